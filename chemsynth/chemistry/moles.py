"""From a molecule to PySCF's `Mole`, with its basis, charge, spin and symmetry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pyscf import gto

from chemsynth.chemistry import basis_sets
from chemsynth.chemistry.labels import ABELIAN_SUBGROUPS
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError

MAX_BASIS_FUNCTIONS = 2000


def build(molecule: Molecule) -> tuple[Any, OrbitalSpace]:
    """PySCF's molecule, and all of its orbitals and electrons."""
    template, labels = molecule.template, list(molecule.symbols)
    mole = gto.Mole() if template is None else template.copy()
    if template is not None and molecule.basis is None:
        labels = [template.atom_symbol(atom) for atom in range(template.natm)]
        mole.basis, mole.ecp, mole.pseudo = template._basis, template._ecp, template._pseudo
        names = basis_names(template)
    else:
        names = basis_sets.names_by_element(molecule.basis, dict.fromkeys(labels))
        mole.basis = {symbol: basis_sets.functions(name, symbol) for symbol, name in names.items()}
        potentials = {symbol: basis_sets.potential(name, symbol) for symbol, name in names.items()}
        mole.ecp, mole.pseudo = {key: found for key, found in potentials.items() if found}, None
        mole._ecp, mole._pseudo = {}, {}
    mole.atom = list(zip(labels, molecule.angstrom.tolist(), strict=True))
    mole.verbose, mole.output, mole.unit, mole.magmom = 0, None, "angstrom", []
    mole.charge, mole.spin, mole.nelectron = 0, None, None
    mole.symmetry, mole.symmetry_subgroup = False, None
    mole.build(dump_input=False, parse_arg=False)
    if fault := basis_sets.missing_potential(mole, names):
        raise InputError(
            f"{fault} Choose another basis, or load a PySCF Mole that has its ecp or pseudo set."
        )
    space = _whole_space(molecule, mole)
    mole.charge, mole.spin = molecule.charge, space.spin
    return mole, space


def basis_names(mole: Any) -> Mapping[str, Any]:
    return mole.basis if isinstance(mole.basis, Mapping) else {"default": mole.basis}


def _whole_space(molecule: Molecule, mole: Any) -> OrbitalSpace:
    if mole.nao > MAX_BASIS_FUNCTIONS:
        raise InputError(
            f"{molecule.name!r} has {mole.nao:,} basis functions; the limit is "
            f"{MAX_BASIS_FUNCTIONS:,}. Choose a smaller basis or molecule."
        )
    electrons = mole.nelectron - molecule.charge
    if not 0 < electrons <= 2 * mole.nao:
        raise InputError(
            f"A charge of {molecule.charge} gives {molecule.name!r} {electrons} electrons. Give a "
            f"charge from {mole.nelectron - 2 * mole.nao} to {mole.nelectron - 1}."
        )
    spin = electrons % 2 if molecule.spin is None else molecule.spin
    return OrbitalSpace(mole.nao, electrons, spin)


def with_symmetry(mole: Any, symmetric: bool) -> Any:
    """A copy for the SCF, with a spin that is not negative: either sign has the same orbitals."""
    mole = mole.copy()
    mole.symmetry, mole.symmetry_subgroup, mole.spin = symmetric, None, abs(mole.spin)
    mole.build(dump_input=False, parse_arg=False)
    if symmetric and mole.topgroup in ABELIAN_SUBGROUPS:
        mole.symmetry_subgroup = ABELIAN_SUBGROUPS[mole.topgroup]
        mole.build(dump_input=False, parse_arg=False)
    return mole
