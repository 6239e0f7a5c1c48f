"""From a mean field to a problem, on orbitals that come out the same in every run."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyscf import ao2mo, scf

from chemsynth.chemistry.active_space import core_electrons
from chemsynth.chemistry.dipoles import Dipoles
from chemsynth.chemistry.hartree_fock import threads_for
from chemsynth.chemistry.integrals import SPIN_PAIRS, Integrals, require_room_for_integrals
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError

# Orbital energies this close, in hartree, are one level, whose orbitals may be mixed freely.
_DEGENERATE = 1e-7
# An orbital's first coefficient above this share of its largest is made positive. The largest
# itself will not do, because symmetry makes several equally large.
_LEADING_SHARE = 0.61


def chemical_core(mole: Any) -> int:
    """The number of orbitals below the atoms' valence shells."""
    removed = [mole.atom_nelec_core(atom) for atom in range(mole.natm)]
    charges = zip(mole.atom_charges(), removed, strict=True)
    return sum(max(0, core_electrons(z + gone) - gone) for z, gone in charges) // 2


def mean_field_space(mean_field: Any) -> OrbitalSpace:
    """The orbitals and electrons of a user's mean field, which must be one that we can use."""
    kind = type(mean_field).__name__
    if not isinstance(mean_field, scf.hf.RHF | scf.uhf.UHF) or hasattr(mean_field, "cell"):
        raise InputError(f"A PySCF {kind} cannot be loaded. Give a molecular RHF, ROHF or UHF.")
    if mean_field.mo_coeff is None or not mean_field.converged:
        raise InputError(f"The PySCF {kind} has not converged. Run it until `converged` is True.")
    filling = np.asarray(mean_field.mo_occ)
    if np.iscomplexobj(mean_field.mo_coeff) or not np.allclose(filling, filling.round()):
        raise InputError(
            f"The PySCF {kind} has complex orbitals or fractional occupations. "
            "Give a single determinant of real orbitals."
        )
    filling = filling.round()
    alpha, beta = filling.sum(1) if filling.ndim == 2 else ((filling > 0).sum(), sum(filling > 1))
    sign = -1 if filling.ndim == 1 and mean_field.mol.spin < 0 else 1
    return OrbitalSpace(filling.shape[-1], int(alpha + beta), sign * int(alpha - beta))


def orbital_integrals(mean_field: Any, count: int) -> Integrals:
    """The integrals of the lowest `count` orbitals, filled ones first."""
    require_room_for_integrals(count)
    fields = mean_field.mo_coeff, mean_field.mo_energy, mean_field.mo_occ
    spins = zip(*fields, strict=True) if np.ndim(mean_field.mo_occ) == 2 else [fields]
    settled = [_settled(mean_field.mol, *spin) for spin in spins]
    orbitals = [(columns[:, :count], irreps[:count]) for columns, irreps in settled]
    core_hamiltonian, constant = mean_field.get_hcore(), float(mean_field.energy_nuc())
    with threads_for(len(core_hamiltonian) / 60):
        one = [(c.T @ core_hamiltonian @ c) * (irreps[:, None] == irreps) for c, irreps in orbitals]
        if len(orbitals) == 1:
            return Integrals.spin_free(constant, one[0], _repulsion(mean_field, *orbitals * 2))
        two = [_repulsion(mean_field, orbitals[s], orbitals[t]) for s, t in SPIN_PAIRS]
    return Integrals(constant, tuple(one), tuple(two))


def orbital_dipoles(mean_field: Any, count: int) -> Dipoles | None:
    mole = mean_field.mol
    if not mole.natm:
        return None
    fields = mean_field.mo_coeff, mean_field.mo_energy, mean_field.mo_occ
    spins = zip(*fields, strict=True) if np.ndim(mean_field.mo_occ) == 2 else [fields] * 2
    columns = [_settled(mole, *spin)[0][:, :count] for spin in spins]
    with mole.with_common_origin((0, 0, 0)):
        position = mole.intor_symmetric("int1e_r")
    nuclei = mole.atom_charges() @ mole.atom_coords()
    return Dipoles(nuclei, np.array([-c.T @ position @ c for c in columns]))


def _repulsion(mean_field: Any, *pair: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    (left, left_irreps), (right, right_irreps) = pair
    source = mean_field.mol if mean_field._eri is None else mean_field._eri
    block = ao2mo.kernel(source, (left, left, right, right), compact=False)
    block = block.reshape((len(left_irreps),) * 4)
    # A rounded geometry leaves traces of what symmetry forbids. They shift no energy at first
    # order, and would hide the symmetry from screening and tapering.
    products = (np.bitwise_xor.outer(irreps, irreps) for irreps in (left_irreps, right_irreps))
    return block * np.equal.outer(*products)


def _settled(
    mole: Any, columns: Any, energies: np.ndarray, filling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Orbitals with order, mixing and signs fixed, and their irreps, which multiply by XOR."""
    irreps = _irreps(mole, columns)
    ascending = np.argsort(energies)
    level = np.empty(len(energies), int)
    level[ascending] = np.cumsum(np.diff(energies[ascending], prepend=-np.inf) > _DEGENERATE)
    keys = np.column_stack([-np.round(filling), level, irreps])
    groups = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    settled = np.hstack([_unmixed(np.asarray(columns)[:, groups == g]) for g in np.unique(groups)])
    leading = (abs(settled) > _LEADING_SHARE * abs(settled).max(axis=0)).argmax(axis=0)
    signs = np.sign(settled[leading, np.arange(len(leading))])
    return settled * signs, irreps[np.argsort(groups, kind="stable")]


def _irreps(mole: Any, columns: Any) -> np.ndarray:
    labels = getattr(columns, "orbsym", None)
    if labels is None or not mole.symmetry:
        return np.zeros(columns.shape[1], int)
    return np.asarray(labels) % 10  # PySCF's way from a linear molecule's group to D2h or C2v.


def _unmixed(level: np.ndarray) -> np.ndarray:
    """The one basis of a degenerate level that diagonalizes a fixed weight on atomic orbitals."""
    weights = np.sqrt(np.arange(len(level)))
    return level @ np.linalg.eigh(level.T * weights @ level)[1]
