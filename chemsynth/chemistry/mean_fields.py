"""A user's PySCF mean field: its orbitals exactly as they are, and its whole Hamiltonian."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyscf import scf

from chemsynth.chemistry.basis_sets import missing_potential
from chemsynth.chemistry.integrals import reference_filling
from chemsynth.chemistry.labels import irreps_of
from chemsynth.chemistry.molecular_orbitals import MolecularOrbitals
from chemsynth.chemistry.moles import basis_names
from chemsynth.chemistry.orbitals import filled_first
from chemsynth.chemistry.outlook import window
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_SAME_ENERGY = 1e-6
# Symmetry-adapted orbitals of a rounded geometry are orthogonal no better than this.
_ORTHONORMAL = 1e-4


def given_orbitals(mean_field: Any) -> MolecularOrbitals:
    """Order, signs and mixing stay, so that states mean the same under the user's own operators."""
    columns, filling, spin = _determinant(mean_field)
    mole, is_hartree_fock = mean_field.mol, not hasattr(mean_field, "xc")
    check_potentials(mean_field)
    density = mean_field.make_rdm1(np.asarray(mean_field.mo_coeff), np.asarray(mean_field.mo_occ))
    field = mean_field.get_veff(mole, density)
    constant, one_body = float(mean_field.energy_nuc()), np.asarray(mean_field.get_hcore())
    if np.iscomplexobj(one_body) or one_body.ndim != 2:
        raise InputError(
            f"The PySCF {type(mean_field).__name__} has a complex or spin-dependent one-electron "
            "Hamiltonian. Give a real one that both spins share, or load it as an operator."
        )
    if (reaction := getattr(field, "v_solvent", None)) is not None:
        one_body = one_body + reaction
        constant += float(field.e_solvent - (reaction * np.asarray(density)).sum())
        constant += float(np.sum(mean_field.scf_summary.get("e_cds", 0)))
        caution(
            "The mean field's solvent is kept as the fixed field of its Hartree-Fock density, and "
            "does not respond to correlation. For the gas phase, load the mean field's .mol."
        )
    constant += is_hartree_fock * mean_field.scf_summary.get("dispersion", 0)
    fock = one_body + np.reshape(field, (-1, *one_body.shape)).mean(axis=0)
    orbitals = MolecularOrbitals(
        spin=spin,
        filling=filling,
        energies=np.mean([(part * (fock @ part)).sum(axis=0) for part in columns], axis=0),
        irreps=irreps_of(mole, columns[0]),
        order=filled_first(filling),
        mean_field=mean_field,
        columns=columns,
        constant=constant,
        one_body=one_body,
    )
    if is_hartree_fock:
        _compare_energies(orbitals)
    return orbitals


def check_potentials(mean_field: Any) -> None:
    # A basis for a relativistic core would fail a test that knows no relativity.
    mole, is_relativistic = mean_field.mol, getattr(mean_field, "with_x2c", None)
    if not is_relativistic and (fault := missing_potential(mole, basis_names(mole))):
        caution(
            f"{fault} Its energies mean nothing. Set the Mole's ecp or pseudo, and run it again."
        )


def _determinant(mean_field: Any) -> tuple[tuple[np.ndarray, ...], np.ndarray, int]:
    """The columns, for one spin or both; the electrons in each; and the spin."""
    kind = type(mean_field).__name__
    if not isinstance(mean_field, scf.hf.RHF | scf.uhf.UHF) or hasattr(mean_field, "cell"):
        raise InputError(f"A PySCF {kind} cannot be loaded. Give a molecular RHF, ROHF or UHF.")
    if mean_field.mo_coeff is None or not mean_field.converged:
        raise InputError(f"The PySCF {kind} has not converged. Run it until `converged` is True.")
    given, occupations = np.array(mean_field.mo_coeff), np.asarray(mean_field.mo_occ)
    if np.iscomplexobj(given) or not np.allclose(occupations, occupations.round()):
        raise InputError(
            f"The PySCF {kind} has complex orbitals or fractional occupations. "
            "Give a single determinant of real orbitals."
        )
    if given.shape[-1] != occupations.shape[-1]:
        raise InputError(f"mo_coeff and mo_occ of the PySCF {kind} differ in length. Match them.")
    check_orthonormal(kind, given, mean_field.get_ovlp())
    filling = occupations.round().astype(int)
    if filling.ndim == 1:
        return (given,), filling, int(sum(filling == 1)) * (-1 if mean_field.mol.spin < 0 else 1)
    columns = tuple(part[:, filled_first(row)] for part, row in zip(given, filling, strict=True))
    return columns, np.sort(filling)[:, ::-1].sum(axis=0), int(filling[0].sum() - filling[1].sum())


def check_orthonormal(kind: str, columns: np.ndarray, overlap: np.ndarray) -> None:
    products = columns.swapaxes(-1, -2) @ overlap @ columns
    if not abs(products - np.eye(columns.shape[-1])).max() < _ORTHONORMAL:
        raise InputError(
            f"The orbitals of the PySCF {kind} are not orthonormal. Remove a repeated column of "
            "mo_coeff, or run it again if its molecule has changed."
        )


def _compare_energies(orbitals: MolecularOrbitals) -> None:
    mean_field, around = orbitals.mean_field, window(orbitals, (1, 1))
    ours = around.integrals.energy(reference_filling(around.space))
    if abs(ours - mean_field.e_tot) > _SAME_ENERGY:
        cause = "It has a term, or an approximation to the repulsion, that its integrals lack"
        if abs(mean_field.copy().energy_tot() - ours) < _SAME_ENERGY:
            cause = "Its filled orbitals or its Hamiltonian have changed since it ran"
        caution(
            f"The reference state has the energy {ours:.6f}, and the PySCF "
            f"{type(mean_field).__name__} reports {mean_field.e_tot:.6f}. {cause}. "
            "If that is not meant, load a plain Hartree-Fock object that has just run."
        )
