"""Real states with few basis states, on any number of qubits, and Pauli strings in them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.core import gf2

if TYPE_CHECKING:
    from chemsynth.rotations.program import Rotations

_ROUNDING = 1e-12


def keys_of(bits: np.ndarray) -> np.ndarray:
    """One word for each row. The key of two rows' XOR is the XOR of their keys.

    Rows of up to 64 bits have distinct keys. Two longer ones share a key once in 2^64 times.
    """
    return np.bitwise_xor.reduce(bits * _column_keys(bits.shape[-1]), axis=-1)


@cache
def _column_keys(columns: int) -> np.ndarray:
    keys = np.random.default_rng(0).integers(2**64, size=columns, dtype=np.uint64)
    keys[:64] = np.uint64(1) << np.arange(min(columns, 64), dtype=np.uint64)
    return keys


def _signs(x: np.ndarray, z: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """The sign that each string (row) gives each basis state, but for one `i` if its Ys are odd."""
    pairs_of_y = (x & z).sum(axis=1, dtype=np.uint8) >> 1 & 1
    return 1 - 2 * (gf2.multiply(z, bits.T) ^ pairs_of_y[:, None]).view(np.int8)


@dataclass(frozen=True, eq=False)
class SparseState:
    """Amplitude `k` belongs to the basis state `bits[k]`. `lost` is the weight that was cut off.

    Strings come as X and Z bits, a row each, and are real: they have an even number of Ys.
    """

    bits: np.ndarray
    amplitudes: np.ndarray
    lost: float = 0.0

    @cached_property
    def _keys(self) -> np.ndarray:
        return keys_of(self.bits)

    def largest(self, count: int) -> SparseState:
        """The state of at most `count` of its basis states, normalized."""
        sizes = abs(self.amplitudes)
        kept = np.flatnonzero(sizes > _ROUNDING)
        if len(kept) > count:
            kept = kept[np.argsort(-sizes[kept], kind="stable")[:count]]
        norm = np.linalg.norm(self.amplitudes[kept])
        lost = max(0.0, 1 - (1 - self.lost) * norm**2)
        return SparseState(self.bits[kept], self.amplitudes[kept] / norm, lost)

    def placed(self, layout: np.ndarray) -> SparseState:
        """With qubit `q` moved to `layout[q]`."""
        return SparseState(self.bits[:, np.argsort(layout)], self.amplitudes, self.lost)

    def means(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        flips, flip = np.unique(keys_of(x), return_inverse=True)
        order, images = np.argsort(self._keys), flips[:, None] ^ self._keys
        found = order[np.searchsorted(self._keys, images, sorter=order) % len(order)]
        products = (self._keys[found] == images) * self.amplitudes[found] * self.amplitudes
        return np.einsum("sk,sk->s", _signs(x, z, self.bits), products[flip])

    def covariances(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        """`⟨PQ⟩ − ⟨P⟩⟨Q⟩` for each two of these commuting strings."""
        images, means = self._images(x, z), self.means(x, z)
        return (images @ images.T).toarray() - np.outer(means, means)

    def variance(self, x: np.ndarray, z: np.ndarray, coefficients: np.ndarray) -> float:
        image = coefficients @ self._images(x, z)
        return max(0.0, image @ image - (coefficients @ self.means(x, z)) ** 2)

    def _images(self, x: np.ndarray, z: np.ndarray) -> Any:
        """A sparse matrix whose rows are the strings times the state."""
        from scipy.sparse import csr_array

        flips, flip = np.unique(keys_of(x), return_inverse=True)
        _, columns = np.unique(flips[:, None] ^ self._keys, return_inverse=True)
        values = _signs(x, z, self.bits) * self.amplitudes
        starts = len(self.bits) * np.arange(len(x) + 1)
        return csr_array((values.ravel(), columns.reshape(len(flips), -1)[flip].ravel(), starts))


def evolved(
    reference: np.ndarray, rotations: Rotations, weights: np.ndarray, room: int
) -> SparseState:
    """The excitations `rotations`, in turn, on a basis state. Exact while `room` states suffice.

    Every string of an excitation flips the same qubits and has an odd number of Ys, so the
    excitation turns each basis state towards one other.
    """
    state = SparseState(reference[None], np.ones(1))
    x, z = rotations.table.bits()
    for block, weight in enumerate(weights[rotations.parameters].tolist()):
        if not weight:
            continue
        strings = slice(*rotations.starts[block : block + 2])
        angles = (
            weight / 2 * rotations.factors[strings] @ _signs(x[strings], z[strings], state.bits)
        )
        moving = np.flatnonzero(angles)
        bits = np.vstack([state.bits, state.bits[moving] ^ x[strings.start]])
        parts = state.amplitudes * np.cos(angles), (state.amplitudes * np.sin(angles))[moving]
        _, first, place = np.unique(keys_of(bits), return_index=True, return_inverse=True)
        merged = np.bincount(place, np.concatenate(parts))
        state = SparseState(bits[first], merged, state.lost).largest(room)
    return state
