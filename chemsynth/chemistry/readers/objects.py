"""Tells apart the objects of PySCF, OpenFermion and PennyLane, and reads PennyLane's `Molecule`."""

from __future__ import annotations

from typing import Any

import numpy as np

from chemsynth.chemistry.molecule import Molecule, elements
from chemsynth.chemistry.readers.molecular_data import read_molecular_data
from chemsynth.chemistry.readers.operators import read_operator
from chemsynth.chemistry.readers.pyscf_objects import formula, read_cas, read_mole
from chemsynth.chemistry.readers.stored import Frame, MeanField
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_QUBITS = {"openfermion.QubitOperator", "pennylane.Operator", "pennylane.PauliSentence"}
_FERMIONS = {"openfermion.FermionOperator", "openfermion.InteractionOperator"}
_FERMIONS |= {"pennylane.FermiSentence", "pennylane.FermiWord"}


def _kinds(source: Any) -> set[str]:
    """By name, because asking `isinstance` would import each library."""
    return {f"{kind.__module__.split('.')[0]}.{kind.__name__}" for kind in type(source).__mro__}


def _operator_of(source: Any) -> Any:
    """PennyLane's `molecular_hamiltonian` returns the operator and its number of qubits."""
    is_pair = isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], int)
    return source[0] if is_pair and _kinds(source[0]) & _QUBITS else source


def is_qubit_operator(source: Any) -> bool:
    return bool(_kinds(_operator_of(source)) & _QUBITS)


def is_fermionic_operator(source: Any) -> bool:
    return bool(_kinds(source) & _FERMIONS)


def read_object(source: Any, encoding: str | None) -> Frame:
    kinds = _kinds(source)
    if isinstance(source, Frame):
        return source
    if is_qubit_operator(source):
        from chemsynth.chemistry.encodings import encoding_name
        from chemsynth.chemistry.readers.qubit_operators import read_qubit_operator

        named = None if encoding is None else encoding_name(encoding)
        return read_qubit_operator(_operator_of(source), named)
    if is_fermionic_operator(source):
        return read_operator(source)
    if "openfermion.MolecularData" in kinds:
        return read_molecular_data(source)
    if "pennylane.Molecule" in kinds:
        return _read_pennylane(source)
    if "pyscf.SCF" in kinds:
        return MeanField(formula(source.mol.elements), source)
    if "pyscf.MoleBase" in kinds:
        return read_mole(source)
    if "pyscf.CASBase" in kinds:
        return read_cas(source)
    call = " If it makes a Hamiltonian, call it first." * callable(source)
    raise InputError(
        f"A {type(source).__name__} cannot be loaded.{call} Give a built-in name, a path, atoms as "
        "text, PySCF's Mole, mean field, CASCI or CASSCF, PennyLane's Molecule, OpenFermion's "
        "MolecularData, or a fermionic or qubit Hamiltonian of either."
    )


def _read_pennylane(molecule: Any) -> Molecule:
    """PennyLane keeps its coordinates in bohr, whichever unit they were given in."""
    name = str(molecule.name)
    standard = type(molecule)(
        molecule.symbols,
        molecule.coordinates,
        basis_name=molecule.basis_name,
        load_data=molecule.load_data,
        normalize=molecule.normalize,
    )
    ours, theirs = ([*m.alpha, *m.coeff] for m in (standard, molecule))
    if len(ours) != len(theirs) or not all(map(_same_numbers, ours, theirs)):
        raise InputError(
            f"{name!r} has basis functions of its own, and only a named basis can be loaded. "
            "Leave out alpha and coeff, or load its Hamiltonian."
        )
    symbols = elements(molecule.symbols, name)
    # Symmetry leaves two like atoms with one orbital each no term that a sign could change.
    if molecule.n_orbitals > 2 or len(set(symbols)) > 1:
        caution(
            f"PySCF computes the orbitals of {name!r}, whose signs may differ from PennyLane's, "
            "so measure ansatz.hamiltonian. For states that suit a Hamiltonian of PennyLane's, "
            "load that Hamiltonian, with electrons=."
        )
    places = np.array(molecule.coordinates, float).reshape(-1, 3)
    charge, spin = int(molecule.charge), int(molecule.mult) - 1
    return Molecule(name, symbols, places, "bohr", charge, spin, molecule.basis_name)


def _same_numbers(left: Any, right: Any) -> bool:
    return np.shape(left) == np.shape(right) and np.allclose(left, right)
