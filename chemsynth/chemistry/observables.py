"""Operators other than the Hamiltonian, as Jordan-Wigner strings."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chemsynth.chemistry.hamiltonian import jordan_wigner_hamiltonian
from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.readers.objects import is_fermionic_operator
from chemsynth.chemistry.readers.operators import from_pennylane
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core import gf2
from chemsynth.core.errors import InputError
from chemsynth.core.options import choice
from chemsynth.core.pauli import LETTERS, PauliSum, PauliTable

NAMES = ("number", "sz", "s2", "dipole_x", "dipole_y", "dipole_z")
# An imaginary part below this share of the largest coefficient is taken for rounding error.
_ROUNDING = 1e-10


def jordan_wigner_observable(
    what: Any, space: OrbitalSpace, problem: Problem | None, spin_order: str, shared: bool = True
) -> PauliSum:
    """`what` is one of `NAMES`, or a fermionic operator on the modes in `spin_order`."""
    if isinstance(what, str):
        integrals = named_integrals(choice("observable", what, NAMES), space, problem, shared)
        return jordan_wigner_hamiltonian(Problem("", space, integrals), spin_order)
    if not is_fermionic_operator(what):
        raise InputError(
            f"A {type(what).__name__} is no observable. Give OpenFermion's FermionOperator, "
            f"PennyLane's FermiSentence, or one of {', '.join(NAMES)}."
        )
    import openfermion

    if isinstance(what, dict):
        what = from_pennylane(what)
    elif isinstance(what, openfermion.InteractionOperator):
        what = openfermion.get_fermion_operator(what)
    _check_terms(what, space.modes)
    # OpenFermion drops whatever falls below 1e-8, however small the whole operator is.
    size = max(map(abs, what.terms.values()), default=0) or 1
    terms = {(): 0} | openfermion.jordan_wigner(what / size).terms
    values = np.array(list(terms.values()), complex)
    if abs(values.imag).max() > _ROUNDING:
        raise InputError(
            "The operator is not Hermitian. Add its adjoint: op + hermitian_conjugated(op)."
        )
    letters = np.zeros((len(terms), space.modes), np.uint8)
    for row, word in enumerate(terms):
        for mode, letter in word:
            letters[row, mode] = LETTERS.index(letter)
    return PauliSum(PauliTable.from_letters(letters), size * values.real)


def symmetric_part(operator: PauliSum, symmetries: Sequence[Sequence[int]]) -> PauliSum:
    """Without the strings that change the parity of any of these sets of modes."""
    rows = np.array(symmetries, np.uint8).reshape(-1, operator.table.qubits)
    kept = np.flatnonzero(~gf2.multiply(operator.table.bits()[0], rows.T).any(axis=1))
    return PauliSum(operator.table.take(kept), operator.coefficients[kept])


def spins_share_orbitals(problem: Problem | None) -> bool:
    """False after UHF, which is the only way for a geometry to give spin-dependent integrals."""
    return problem is None or problem._dipoles is None or problem._integrals.is_spin_free


def require_shared_orbitals(shared: bool, what: str) -> None:
    if not shared:
        raise InputError(
            f"{what} needs orbitals that both spins share, and these come from UHF. "
            "Load an RHF or ROHF calculation."
        )


def _check_terms(operator: Any, modes: int) -> None:
    for term, value in operator.terms.items():
        if (mode := max((mode for mode, _ in term), default=0)) >= modes:
            raise InputError(
                f"The operator acts on mode {mode}. Number the active modes from 0 to {modes - 1}."
            )
        if not isinstance(value, int | float | complex | np.number) or not cmath.isfinite(value):
            raise InputError(f"The term {term} has the coefficient {value}. Give a finite number.")


def named_integrals(
    name: str, space: OrbitalSpace, problem: Problem | None, shared: bool = True
) -> Integrals:
    """One of `NAMES`, in the form of a Hamiltonian. `shared` is False for a saved UHF ansatz."""
    same = np.eye(space.orbitals)
    none = Integrals.spin_free(0, 0 * same, np.zeros((space.orbitals,) * 4))
    if name in ("number", "sz"):
        return replace(none, one_body=(same, same) if name == "number" else (same / 2, -same / 2))
    if name == "s2":
        require_shared_orbitals(shared and spins_share_orbitals(problem), "s2")
        # S² = Σ over pairs of electrons of (exchange of their spins − ½), plus ¾ for each.
        coulomb = np.multiply.outer(same, same)
        return Integrals.spin_free(0, 0.75 * same, -coulomb.swapaxes(1, 3) - coulomb / 2)
    if problem is None or problem._dipoles is None:
        raise InputError(
            f"{name} needs the molecule's geometry, which this ansatz does not have. Load the "
            "molecule from its atoms or from PySCF, or pass the dipole as a FermionOperator."
        )
    axis, dipoles = "xyz".index(name[-1]), problem._dipoles
    one_body = tuple(dipoles.one_body[:, axis])
    return replace(none, constant=float(dipoles.constant[axis]), one_body=one_body)
