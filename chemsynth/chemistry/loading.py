"""From any source and the user's options to a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

from chemsynth.chemistry import active_space
from chemsynth.chemistry.active_space import Choice
from chemsynth.chemistry.integrals import require_room_for_integrals
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.readers.sources import read_source
from chemsynth.chemistry.readers.stored import Frame, MeanField, StoredIntegrals
from chemsynth.core.errors import InputError
from chemsynth.core.options import choice, whole_number


class _Options(NamedTuple):
    basis: Any
    charge: int | None
    spin: int | None
    frozen_core: Any
    active: Any
    orbitals: str | None
    electrons: int | None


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
        orbitals: `"canonical"` keeps the Hartree-Fock orbitals or the source's own. So does the
            default, but it may turn a mean field's degenerate ones to save gates, with a warning.
            `"natural"` takes MP2's natural orbitals, which serve a small active space better.
        electrons: Their total number, for an operator or an FCIDUMP file.
        encoding: `"jw"`, `"bk"` or `"parity"`: the one that a qubit Hamiltonian is written in.
        unit: `"angstrom"` or `"bohr"`, for a geometry file or text. The default is ångström.

    >>> load("LiH", frozen_core=True).space
    OrbitalSpace(orbitals=5, electrons=2, spin=0)
    """
    options = _Options(basis, charge, spin, frozen_core, active, orbitals, electrons)
    name, chosen = _chosen(_one_frame(source, unit, encoding), options)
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
    options = _Options(basis, charge, spin, frozen_core, active, orbitals, electrons)
    found, core, kept = _chosen(_one_frame(source, unit, encoding), options, only_listing=True)[1]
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


def _one_frame(source: Any, unit: str | None, encoding: str | None) -> Frame:
    frames = read_source(source, unit, encoding)
    if len(frames) > 1:
        raise InputError(
            f"{source} holds {len(frames)} frames, and a problem is one geometry. "
            "Run them all with `chemsynth scan`, or keep one."
        )
    return frames[0]


def _chosen(found: Frame, options: _Options, *, only_listing: bool = False) -> tuple[str, Choice]:
    charge, spin, electrons = (
        None if (value := getattr(options, name)) is None else whole_number(name, value, None)
        for name in ("charge", "spin", "electrons")
    )
    options, basis = options._replace(charge=charge, spin=spin, electrons=electrons), options.basis
    if isinstance(found, StoredIntegrals) and found.molecule:
        stated = found.molecule
        same_basis = basis is None or str(basis).lower() == str(stated.basis).lower()
        if same_basis and charge in (None, stated.charge) and spin in (None, stated.spin):
            basis = charge = None
        else:
            found = stated  # The stored orbitals are those of another calculation.
    if isinstance(found, Molecule):
        return found.name, _from_molecule(_changed(found, options), electrons, only_listing)
    if isinstance(found, MeanField):
        _refuse(found.name, basis=basis, charge=charge, spin=spin, electrons=electrons)
        return found.name, _from_mean_field(found, options)
    _refuse(found.name, " and give electrons", basis=basis, charge=charge)
    return found.name, _from_integrals(found, options)


def _kind(orbitals: object) -> str | None:
    return None if orbitals is None else choice("orbitals", orbitals, active_space.ORBITALS)


def _changed(molecule: Molecule, options: _Options) -> Molecule:
    if options.charge not in (None, molecule.charge):
        molecule = replace(molecule, spin=None)
    changes = options._replace(electrons=None)._asdict()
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


def _from_mean_field(source: MeanField, options: _Options) -> Choice:
    from chemsynth.chemistry import alignment, doubts, mean_fields

    found = mean_fields.given_orbitals(source.solver)
    chosen = active_space.choose(
        found, options.frozen_core, options.active, _kind(options.orbitals)
    )
    doubts.review(source.name, found, doubts.GIVEN, spin_is_stated=True)
    return alignment.aligned(chosen) if options.orbitals is None else chosen


def _from_integrals(source: StoredIntegrals, options: _Options) -> Choice:
    from chemsynth.chemistry import doubts

    found = source.orbitals(source.space(options.electrons, options.spin))
    chosen = active_space.choose(
        found, options.frozen_core, options.active, _kind(options.orbitals)
    )
    if options.frozen_core is True:
        doubts.review_core(source.name, found)
    if chosen.orbitals is found and (not options.active or isinstance(options.active[1], Integral)):
        doubts.review_order(source.name, chosen)
    if source.energy is not None and found.space == source.space(None, None):
        doubts.review_state(source.name, found, source.energy)
    is_stated = options.spin is not None or source.spin is not None
    doubts.review(source.name, found, doubts.GIVEN, spin_is_stated=is_stated)
    return chosen
