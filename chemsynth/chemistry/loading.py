"""From any source and the user's options to a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from chemsynth.chemistry import active_space
from chemsynth.chemistry.active_space import Choice
from chemsynth.chemistry.integrals import require_room_for_integrals
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.readers.sources import read_source
from chemsynth.chemistry.readers.stored import MeanField, StoredIntegrals
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.options import choice, whole_number

# The gap, in hartree, below which the last inner shell may as well be a valence orbital.
_CORE_GAP = 0.3


def load(
    source: Any,
    *,
    basis: str | Mapping[str, str] | None = None,
    charge: int | None = None,
    spin: int | None = None,
    frozen_core: bool | int | None = None,
    active: tuple[int, int | Sequence[int]] | None = None,
    orbitals: str | None = None,
    electrons: int | None = None,
    encoding: str | None = None,
    unit: str | None = None,
) -> Problem:
    """The electronic problem of a molecule. An option that is given overrides the source.

    It warns if the reference state may not lead to the ground state.

    Args:
        source: A built-in name; atoms as text, such as `"H 0 0 0; H 0 0 0.74"`; the path of an
            XYZ, SDF, MOL, MOL2, PDB, Gaussian, Z-matrix, molecule TOML, FCIDUMP or OpenFermion
            HDF5 file; PySCF's `Mole`, mean field, CASCI or CASSCF; PennyLane's `Molecule`;
            OpenFermion's `MolecularData`; or a fermionic or qubit Hamiltonian of either library.
        basis: The name of a basis in PySCF, or a dict of names by element and `"default"`.
            The default is STO-3G.
        charge: The net charge. The default is 0.
        spin: N(alpha) − N(beta). The default is the lowest possible.
        frozen_core: True freezes the atoms' inner shells, and a number that many orbitals.
        active: `(electrons, orbitals)` to keep: a number of orbitals around the highest filled
            one, or a list of their indices in `orbital_table`.
        orbitals: `"canonical"`, the default, keeps the Hartree-Fock orbitals or the source's own.
            `"natural"` takes MP2's natural orbitals, which serve a small active space better.
        electrons: Their total number, for an operator or an FCIDUMP file.
        encoding: `"jw"`, `"bk"` or `"parity"`: the one that a qubit Hamiltonian is written in.
        unit: `"angstrom"` or `"bohr"`, for a geometry file or text. The default is ångström.

    >>> load("LiH", frozen_core=True).space
    OrbitalSpace(orbitals=5, electrons=2, spin=0)
    """
    wanted = {"frozen_core": frozen_core, "active": active, "orbitals": orbitals}
    name, chosen = _chosen(source, unit, encoding, basis, charge, spin, electrons, wanted)
    found, core, kept = chosen
    return Problem(name, chosen.space, found.integrals(core, kept), found.dipoles(core, kept))


def orbital_table(
    source: Any,
    *,
    basis: str | Mapping[str, str] | None = None,
    charge: int | None = None,
    spin: int | None = None,
    frozen_core: bool | int | None = None,
    active: tuple[int, int | Sequence[int]] | None = None,
    orbitals: str | None = None,
    electrons: int | None = None,
    encoding: str | None = None,
    unit: str | None = None,
) -> list[dict[str, Any]]:
    """A row for each orbital of a source, to choose an active space from. The options are `load`'s.

    A row has the `index` that `active` takes; the `energy` in hartree; the `symmetry` in an
    abelian point group and the atomic `character`, or None if unknown; the `occupation`; and the
    `role` that these options give it: `"frozen"`, `"active"` or `"dropped"`.

    >>> [(row["index"], row["symmetry"], row["occupation"]) for row in orbital_table("H2")]
    [(0, 'Ag', 2.0), (1, 'B1u', 0.0)]
    """
    wanted = {"frozen_core": frozen_core, "active": active, "orbitals": orbitals}
    found, core, kept = _chosen(
        source, unit, encoding, basis, charge, spin, electrons, wanted, True
    )[1]
    occupations = found.filling if found.occupations is None else found.occupations
    return [
        {
            "index": index,
            "energy": float(found.energies[index]),
            "symmetry": symmetry,
            "occupation": float(occupations[index]),
            "character": character,
            "role": "frozen" if index in core else "active" if index in kept else "dropped",
        }
        for index, (symmetry, character) in enumerate(found.descriptions())
    ]


def _chosen(
    source: Any,
    unit: str | None,
    encoding: str | None,
    basis: Any,
    charge: int | None,
    spin: int | None,
    electrons: int | None,
    wanted: dict[str, Any],
    only_listing: bool = False,
) -> tuple[str, Choice]:
    frames = read_source(source, unit, encoding)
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
        molecule = _changed(found, charge, {"basis": basis, "spin": spin, **wanted})
        return found.name, _from_molecule(molecule, electrons, only_listing)
    options = wanted["frozen_core"], wanted["active"], _kind(wanted["orbitals"])
    if isinstance(found, MeanField):
        _refuse(found.name, basis=basis, charge=charge, spin=spin, electrons=electrons)
        return found.name, _from_mean_field(found, options)
    _refuse(found.name, " and give electrons", basis=basis, charge=charge)
    return found.name, _from_integrals(found, electrons, spin, options)


def _kind(orbitals: object) -> str | None:
    return None if orbitals is None else choice("orbitals", orbitals, active_space.ORBITALS)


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


def _from_molecule(molecule: Molecule, electrons: int | None, only_listing: bool) -> Choice:
    from chemsynth.chemistry import core_shells, doubts, moles, reference

    mole, whole = moles.build(molecule)
    if electrons not in (None, whole.electrons):
        raise InputError(
            f"electrons is {electrons}, and {molecule.name!r} has {whole.electrons}. "
            "For a geometry, give a charge or an active space instead."
        )
    # Refuses what cannot work before the long calculation.
    frozen_core, kind = molecule.frozen_core, _kind(molecule.orbitals)
    inner = int(core_shells.inner_orbitals_by_atom(mole).sum()) if frozen_core is True else None
    frozen = active_space.frozen_count(whole, frozen_core, inner)
    space, _ = active_space.active_space(whole, frozen, molecule.active)
    if not only_listing:
        require_room_for_integrals(space.orbitals)
    found, is_sound = reference.solve(mole, molecule.name)
    if not is_sound:
        is_stated = molecule.spin is not None
        doubts.review(molecule.name, found, doubts.FOUND_BY_US, spin_is_stated=is_stated)
    return active_space.choose(found, frozen_core, molecule.active, kind)


def _from_mean_field(source: MeanField, options: tuple[Any, Any, str | None]) -> Choice:
    from chemsynth.chemistry import doubts, mean_fields

    found = mean_fields.given_orbitals(source.solver)
    chosen = active_space.choose(found, *options)
    doubts.review(source.name, found, doubts.GIVEN, spin_is_stated=True)
    return chosen


def _from_integrals(
    source: StoredIntegrals,
    electrons: int | None,
    spin: int | None,
    options: tuple[Any, Any, str | None],
) -> Choice:
    from chemsynth.chemistry import doubts

    found = source.orbitals(source.space(electrons, spin))
    chosen = active_space.choose(found, *options)
    if options[0] is True and found.inner:
        last, following = found.energies[found.order[found.inner - 1 : found.inner + 1]]
        if following - last < _CORE_GAP:
            caution(
                f"{source.name!r} does not say where its orbitals lie, and no gap parts its lowest "
                f"{found.inner} from the rest, so they may not be the core. Load its geometry."
            )
    is_stated = spin is not None or source.spin is not None
    doubts.review(source.name, found, doubts.GIVEN, spin_is_stated=is_stated)
    return chosen
