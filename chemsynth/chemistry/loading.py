"""From any source and the user's options to a problem."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from chemsynth.chemistry.active_space import choose_active
from chemsynth.chemistry.integrals import require_room_for_integrals
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.readers.sources import read_source
from chemsynth.chemistry.readers.stored import MeanField, StoredIntegrals
from chemsynth.core.errors import InputError
from chemsynth.core.options import whole_number


def load(
    source: Any,
    *,
    basis: str | None = None,
    charge: int | None = None,
    spin: int | None = None,
    frozen_core: bool | int | None = None,
    active: tuple[int, int] | None = None,
    electrons: int | None = None,
    unit: str | None = None,
) -> Problem:
    """The electronic problem of a molecule. An option that is given overrides the source.

    Args:
        source: A built-in name; the path of an XYZ, FCIDUMP, molecule TOML or OpenFermion HDF5
            file; OpenFermion's `MolecularData`, `InteractionOperator` or `FermionOperator`;
            a PennyLane `Molecule`; or a PySCF mean-field object.
        basis: The name of a basis in PySCF. The default is STO-3G.
        charge: The net charge. The default is 0.
        spin: N(alpha) − N(beta). The default is the lowest possible.
        frozen_core: True freezes the atoms' inner shells, and a number that many orbitals.
        active: `(electrons, orbitals)` to keep, around the highest filled orbital.
        electrons: Their total number, for an operator or an FCIDUMP file.
        unit: `"angstrom"` or `"bohr"`, for a geometry file. The default is ångström.

    >>> load("LiH", frozen_core=True).space
    OrbitalSpace(orbitals=5, electrons=2, spin=0)
    """
    frames = read_source(source, unit)
    if len(frames) > 1:
        raise InputError(
            f"{source} holds {len(frames)} frames, and a problem is one geometry. "
            "Run them all with `chemsynth scan`, or keep one."
        )
    charge, spin, electrons = (
        None if value is None else whole_number(option, value, None)
        for option, value in (("charge", charge), ("spin", spin), ("electrons", electrons))
    )
    (found,) = frames
    if isinstance(found, StoredIntegrals) and found.molecule:
        stated = found.molecule
        same_basis = basis is None or str(basis).lower() == str(stated.basis).lower()
        if same_basis and charge in (None, stated.charge) and spin in (None, stated.spin):
            basis = charge = None
        else:
            found = stated  # The stored orbitals are those of another calculation.
    if isinstance(found, Molecule):
        changes = {"basis": basis, "spin": spin, "frozen_core": frozen_core, "active": active}
        return _from_molecule(_changed(found, charge, changes), electrons)
    if isinstance(found, MeanField):
        _refuse(found.name, basis=basis, charge=charge, spin=spin, electrons=electrons)
        return _from_mean_field(found, frozen_core, active)
    _refuse(found.name, " and give electrons", basis=basis, charge=charge)
    return _from_integrals(found, electrons, spin, frozen_core, active)


def _changed(molecule: Molecule, charge: int | None, changes: dict[str, Any]) -> Molecule:
    if charge not in (None, molecule.charge):
        molecule = replace(molecule, charge=charge, spin=None)
    return replace(molecule, **{key: value for key, value in changes.items() if value is not None})


def _refuse(name: str, hint: str = "", **options: object) -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(
                f"{option}={value!r} cannot apply to {name!r}, whose orbitals are already "
                f"computed. Leave it out{hint if option == 'charge' else ''}, or load a geometry."
            )


def _from_molecule(molecule: Molecule, electrons: int | None) -> Problem:
    from chemsynth.chemistry import hartree_fock, orbitals

    mole, whole = hartree_fock.build(molecule)
    if electrons not in (None, whole.electrons):
        raise InputError(
            f"electrons is {electrons}, and {molecule.name!r} has {whole.electrons}. "
            "For a geometry, give a charge or an active space instead."
        )
    inner = orbitals.chemical_core(mole)
    core, space = choose_active(whole, molecule.frozen_core, molecule.active, inner)
    require_room_for_integrals(core + space.orbitals)  # Refuses before the long calculation.
    mean_field = MeanField(molecule.name, hartree_fock.solve(mole, molecule.name))
    return _from_mean_field(mean_field, molecule.frozen_core, molecule.active)


def _from_mean_field(found: MeanField, frozen_core: object, active: object) -> Problem:
    from chemsynth.chemistry import orbitals

    whole, mole = orbitals.mean_field_space(found.solver), found.solver.mol
    inner = orbitals.chemical_core(mole) if mole.natm else None
    core, space = choose_active(whole, frozen_core, active, inner)
    integrals = orbitals.orbital_integrals(found.solver, core + space.orbitals)
    dipoles = orbitals.orbital_dipoles(found.solver, core + space.orbitals)
    kept = core, space.orbitals
    return Problem(found.name, space, integrals.frozen(*kept), dipoles and dipoles.frozen(*kept))


def _from_integrals(
    found: StoredIntegrals,
    electrons: int | None,
    spin: int | None,
    frozen_core: object,
    active: object,
) -> Problem:
    whole = found.space(electrons, spin)
    core, space = choose_active(whole, frozen_core, active, found.chemical_core)
    return Problem(found.name, space, found.ordered_for(whole).frozen(core, space.orbitals))
