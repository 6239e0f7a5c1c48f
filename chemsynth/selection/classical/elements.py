"""Operators in normal order with respect to the reference, looked up by rows of modes.

The row `(p, q, r, s)` names `<pq||rs>`, and `(p, ABSENT, r, ABSENT)` the Fock matrix's `f_pr`. So
an excitation's own row names its coupling to the reference.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.uccsd.excitations import ABSENT

_SIGNS = (-1, -1, 1, 1)  # An excitation empties two modes and fills two.


@dataclass(frozen=True, eq=False)
class Elements:
    """A spin-conserving operator.

    Attributes:
        reference: Its mean in the reference state.
        fock: Its Fock matrix for each spin.
        repulsion: From two spins and arrays of orbitals `(p, q, r, s)` to `(pq|rs)`.
    """

    reference: float
    fock: np.ndarray
    repulsion: Callable[[int, int, tuple[np.ndarray, ...]], np.ndarray]

    @classmethod
    def of(cls, integrals: Integrals, filled: np.ndarray) -> "Elements":
        def repulsion(first: int, second: int, orbitals: tuple[np.ndarray, ...]) -> np.ndarray:
            return integrals.repulsion(first, second)[orbitals]

        return cls(integrals.energy(filled), integrals.fock(filled), repulsion)

    @classmethod
    def spin_excess(cls, filled: np.ndarray) -> "Elements":
        """S² less its value in the reference. It exchanges the orbitals of two electrons."""

        def repulsion(first: int, second: int, orbitals: tuple[np.ndarray, ...]) -> np.ndarray:
            p, q, r, s = orbitals
            return -1.0 * ((p == s) & (q == r))

        return cls(0.0, np.array([np.diag(-1.0 * filled.sum(axis=0))] * 2), repulsion)

    def plus(self, weight: float, other: "Elements") -> "Elements":
        def repulsion(*where: Any) -> np.ndarray:
            return self.repulsion(*where) + weight * other.repulsion(*where)

        reference = self.reference + weight * other.reference
        return Elements(reference, self.fock + weight * other.fock, repulsion) if weight else self

    @property
    def levels(self) -> np.ndarray:
        """The Fock matrix's diagonal, by mode."""
        return np.einsum("spp->ps", self.fock).ravel()

    def at(self, rows: np.ndarray) -> np.ndarray:
        p, q, r, s = rows.T
        values = np.where(q == ABSENT, self.fock[p & 1, p >> 1, r >> 1], 0.0)
        for sign, left, right in ((1, r, s), (-1, s, r)):
            kept = (q != ABSENT) & ((p ^ left) & 1 == 0) & ((q ^ right) & 1 == 0)
            for first, second in np.ndindex(2, 2):
                here = np.flatnonzero(kept & (p & 1 == first) & (q & 1 == second))
                orbitals = tuple(modes[here] >> 1 for modes in (p, left, q, right))
                values[here] += sign * self.repulsion(first, second, orbitals)
        return values

    def gaps(self, slots: np.ndarray) -> np.ndarray:
        """The mean in each excited determinant, less that in the reference."""
        signs = (slots != ABSENT) * _SIGNS
        gaps = (signs * self.levels[slots]).sum(axis=1)
        for first, second in combinations(range(4), 2):
            between = self.at(slots[:, [first, second, first, second]])
            gaps += signs[:, first] * signs[:, second] * between
        return gaps
