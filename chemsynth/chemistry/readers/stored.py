"""What a source holds when its orbitals are already computed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from chemsynth.chemistry.aufbau import TIE, aufbau_filling, filled_as, first_filled, of_symmetry
from chemsynth.chemistry.dipoles import Dipoles
from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.orbitals import StoredOrbitals
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError


@dataclass(frozen=True)
class MeanField:
    name: str
    solver: Any


@dataclass(frozen=True, eq=False)
class StoredIntegrals:
    """Integrals, with as much as the source says of their electrons and atoms.

    Attributes:
        order: "filled first" if the source promises that. Otherwise the filled orbitals are found
            from the integrals, and the others keep a "chosen" order, or go by energy for "any".
        inner: The number of orbitals that are the atoms' inner shells.
        symmetry: The orbitals' labels, and that of the state which the source asks for.
        energy: That of the lowest state which the source has computed.
    """

    name: str
    integrals: Integrals
    electrons: int | None = None
    spin: int | None = None
    molecule: Molecule | None = None
    order: Literal["filled first", "chosen", "any"] = "filled first"
    dipoles: Dipoles | None = None
    inner: int | None = None
    symmetry: tuple[np.ndarray, int] | None = None
    energy: float | None = None

    def __post_init__(self) -> None:
        parts: tuple[Any, ...] = (
            self.integrals.constant,
            *self.integrals.one_body,
            *self.integrals.two_body,
        )
        if not all(np.isfinite(part).all() for part in parts):
            raise InputError(f"{self.name!r} holds NaN or infinity. Give finite coefficients.")

    def space(self, electrons: int | None, spin: int | None) -> OrbitalSpace:
        """The whole space, with the user's `electrons` and `spin` where they are given."""
        electrons = self.electrons if electrons is None else electrons
        if electrons is None:
            raise InputError(
                f"{self.name!r} does not say how many electrons there are. Give electrons=."
            )
        if spin is None and electrons == self.electrons:
            spin = self.spin
        spin = electrons % 2 if spin is None else spin
        return OrbitalSpace(self.integrals.orbitals, electrons, spin)

    def orbitals(self, space: OrbitalSpace) -> StoredOrbitals:
        is_known = self.order == "filled first"
        filling = first_filled(space) if is_known else aufbau_filling(self.integrals, space)
        if self.symmetry and (space.electrons, space.spin) == (self.electrons, self.spin):
            filling = of_symmetry(self.name, self.integrals, filling, *self.symmetry)
        found = filled_as(self.integrals, filling, space.spin)
        if self.order == "any":
            found = replace(found, order=np.lexsort((np.round(found.energies / TIE), -filling)))
        return replace(found, stored_dipoles=self.dipoles, inner=self.inner)


Frame = Molecule | StoredIntegrals | MeanField
