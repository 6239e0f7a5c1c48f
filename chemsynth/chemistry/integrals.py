"""A real Hamiltonian of one- and two-body terms that conserves the electrons of each spin."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.memory import require_memory

SPIN_PAIRS = ((0, 0), (0, 1), (1, 1))
SHRINK = "Choose a smaller basis or an active space."


@dataclass(frozen=True, eq=False)
class Integrals:
    """`constant + Σ h[p,q] a†_pσ a_qσ + ½ Σ (pq|rs) a†_pσ a†_rτ a_sτ a_qσ`, over spins σ and τ.

    `one_body` holds `h` for alpha and beta. `two_body` holds `(pq|rs)` for each of `SPIN_PAIRS`.
    Where spin makes no difference, the entries of each are one and the same array.
    """

    constant: float
    one_body: tuple[np.ndarray, ...]
    two_body: tuple[np.ndarray, ...]

    @classmethod
    def spin_free(cls, constant: float, one_body: np.ndarray, two_body: np.ndarray) -> Integrals:
        return cls(float(constant), (one_body,) * 2, (two_body,) * 3)

    @property
    def orbitals(self) -> int:
        return len(self.one_body[0])

    @property
    def is_spin_free(self) -> bool:
        return self.one_body[0] is self.one_body[1] and self.two_body[0] is self.two_body[1]

    def repulsion(self, first_spin: int, second_spin: int) -> np.ndarray:
        """`(pq|rs)` with `p, q` of the first spin and `r, s` of the second."""
        block = self.two_body[first_spin + second_spin]
        return block.transpose(2, 3, 0, 1) if first_spin > second_spin else block

    def fock(self, filled: np.ndarray) -> np.ndarray:
        """The Fock matrix of each spin, for the determinant `filled[spin, orbital]`."""
        matrices = np.array(self.one_body)
        for spin, other in np.ndindex(2, 2):
            matrices[spin] += np.einsum("pqii,i->pq", self.repulsion(spin, other), filled[other])
            if spin == other:
                matrices[spin] -= np.einsum("piiq,i->pq", self.repulsion(spin, spin), filled[spin])
        return matrices

    def energy(self, filled: np.ndarray) -> float:
        """The energy of the determinant `filled[spin, orbital]`."""
        both = self.fock(filled) + np.array(self.one_body)
        return self.constant + float(np.einsum("sii,si", both, filled)) / 2

    def take(self, orbitals: np.ndarray) -> Integrals:
        """The integrals among `orbitals`, in that order."""

        def chosen(block: np.ndarray) -> np.ndarray:
            return block[np.ix_(*[orbitals] * block.ndim)]

        return Integrals(self.constant, _each(chosen, self.one_body), _each(chosen, self.two_body))

    def rotated(self, matrix: np.ndarray) -> Integrals:
        """In the orbitals that are the columns of the orthogonal `matrix`."""

        def turned(block: np.ndarray) -> np.ndarray:
            for _ in range(block.ndim):
                block = np.tensordot(block, matrix, (0, 0))
            return block

        return Integrals(self.constant, _each(turned, self.one_body), _each(turned, self.two_body))

    def frozen(self, core: int, active: int) -> Integrals:
        """For the `active` orbitals that follow the first `core`, which stay doubly filled."""
        if (core, active) == (0, self.orbitals):
            return self
        filled = np.tile(np.arange(self.orbitals) < core, (2, 1))
        alpha, beta = self.fock(filled)
        screened = (alpha, alpha if self.is_spin_free else beta)
        whole = Integrals(self.energy(filled), screened, self.two_body)
        return whole.take(np.arange(core, core + active))


class System(Protocol):
    """Electrons under a Hamiltonian: a `Problem`, for the modules that it imports."""

    _integrals: Integrals
    _cache: dict[Any, Any]

    @property
    def space(self) -> OrbitalSpace: ...


def reference_filling(space: OrbitalSpace) -> np.ndarray:
    """`filled[spin, orbital]` for the Hartree-Fock state."""
    return np.arange(space.orbitals) < np.array([[space.alpha], [space.beta]])


def require_room_for_integrals(orbitals: int) -> None:
    copies = 4
    require_memory(copies * 8 * orbitals**4, f"The integrals of {orbitals:,} orbitals", SHRINK)


def _each(
    function: Callable[[np.ndarray], np.ndarray], blocks: tuple[np.ndarray, ...]
) -> tuple[np.ndarray, ...]:
    """Maps `blocks`, and keeps shared arrays shared."""
    if all(block is blocks[0] for block in blocks):
        return (function(blocks[0]),) * len(blocks)
    return tuple(map(function, blocks))
