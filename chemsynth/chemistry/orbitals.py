"""All the orbitals of a source, numbered as the source numbers them, before some are chosen."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from chemsynth.chemistry.dipoles import Dipoles
from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.space import OrbitalSpace

# An orbital's first coefficient above this share of its largest is made positive. The largest
# itself will not do, because symmetry makes several equally large.
_LEADING_SHARE = 0.61


@dataclass(frozen=True, eq=False, kw_only=True)
class Orbitals(ABC):
    """Each array has an entry for each orbital.

    Attributes:
        spin: N(alpha) − N(beta).
        filling: Its electrons in the reference state: 2, 1 or 0.
        energies: The diagonal of the Fock matrix.
        irreps: Its symmetry label, or 0 if none is known.
        order: The orbitals from the first that would be frozen to the first that would be dropped.
        occupations: Of natural orbitals, their electrons in the correlated state.
    """

    spin: int
    filling: np.ndarray
    energies: np.ndarray
    irreps: np.ndarray
    order: np.ndarray
    occupations: np.ndarray | None = None

    @property
    def space(self) -> OrbitalSpace:
        return OrbitalSpace(len(self.filling), int(self.filling.sum()), self.spin)

    @abstractmethod
    def integrals(self, core: np.ndarray, active: np.ndarray) -> Integrals:
        """Among the `active` orbitals, with those of `core` doubly filled."""

    @abstractmethod
    def dipoles(self, core: np.ndarray, active: np.ndarray) -> Dipoles | None: ...

    @abstractmethod
    def exchange(self, filled: np.ndarray, empty: np.ndarray) -> np.ndarray | None:
        """`(ia|jb)`, or None if the two spins do not share it."""

    @abstractmethod
    def chemical_core(self) -> np.ndarray | None:
        """The orbitals of the atoms' inner shells, or None if the source names no atoms."""

    @abstractmethod
    def rotated(self, matrix: np.ndarray) -> Orbitals:
        """With the columns of `matrix` as orbitals. The arrays of this class stay as they are."""

    def descriptions(self) -> list[tuple[str | None, str | None]]:
        """The name of each orbital's symmetry, and its main atomic orbitals, where known."""
        return [(None, None)] * len(self.filling)


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredOrbitals(Orbitals):
    """Orbitals that are known by their integrals. `inner` of them are the atoms' inner shells."""

    stored: Integrals
    stored_dipoles: Dipoles | None = None
    inner: int | None = None

    def integrals(self, core: np.ndarray, active: np.ndarray) -> Integrals:
        return self.stored.take(np.r_[core, active]).frozen(len(core), len(active))

    def dipoles(self, core: np.ndarray, active: np.ndarray) -> Dipoles | None:
        if self.stored_dipoles is None:
            return None
        chosen = np.eye(len(self.filling))[:, np.r_[core, active]]
        return self.stored_dipoles.rotated(chosen).frozen(len(core), len(active))

    def exchange(self, filled: np.ndarray, empty: np.ndarray) -> np.ndarray | None:
        block = self.stored.two_body[0][np.ix_(filled, empty, filled, empty)]
        return block if self.stored.is_spin_free else None

    def chemical_core(self) -> np.ndarray | None:
        return None if self.inner is None else self.order[: self.inner]

    def rotated(self, matrix: np.ndarray) -> Orbitals:
        dipoles = self.stored_dipoles and self.stored_dipoles.rotated(matrix)
        return replace(self, stored=self.stored.rotated(matrix), stored_dipoles=dipoles)


def filled_first(filling: np.ndarray) -> np.ndarray:
    return np.argsort(-filling, kind="stable")


def with_fixed_signs(columns: np.ndarray) -> np.ndarray:
    leading = (abs(columns) > _LEADING_SHARE * abs(columns).max(axis=0)).argmax(axis=0)
    return columns * np.sign(columns[leading, np.arange(len(leading))])
