"""The Pauli rotations of `exp(w/2 · (T − T†))`, one block for each excitation `T`.

Under Jordan-Wigner, `T` flips its modes, takes a sign from the parity below each, and projects on
their occupations. Expanding the projectors gives one string for each subset of the modes, and
those with an odd number of Y letters make up `T − T†`.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.encodings import QubitMap
from chemsynth.core.bits import pack
from chemsynth.core.pauli import PauliTable, batch_slices
from chemsynth.rotations.program import Rotations
from chemsynth.uccsd.excitations import ABSENT

_ACTING_ORDER = (1, 0, 3, 2)  # The slots of a†_a a†_b a_i a_j, from the right.
_SUBSETS = np.arange(16)
_EMPTIED = 0b0011


class _Modes(NamedTuple):
    """Packed strings for each mode: its X, its Z, and the Z of all below. A last word is a sign."""

    flips: np.ndarray
    reads: np.ndarray
    below: np.ndarray


def excitation_rotations(slots: np.ndarray, qubit_map: QubitMap) -> Rotations:
    """Block `k` is the excitation in row `k` of `slots`, and turns with parameter `k`."""
    qubits, signs = qubit_map.qubits, qubit_map.offsets[:, None]
    reads = np.hstack([_by_mode(qubit_map.reads), _by_mode(signs)])
    flips = np.hstack([_by_mode(qubit_map.flips), _by_mode(0 * signs)])
    below = np.bitwise_xor.accumulate(reads, axis=0) ^ reads
    below[ABSENT] = 0
    modes = _Modes(flips, reads, below)
    # Each excitation is expanded into 16 strings at first, so a long list goes in batches.
    batches = list(batch_slices(len(slots), qubits)) or [slice(0)]
    x, z, factors, sizes = zip(*(_strings(slots[batch], modes) for batch in batches), strict=True)
    x, z = np.concatenate(x), np.concatenate(z)
    starts = np.concatenate([[0], np.cumsum(np.concatenate(sizes))])
    parameters = np.arange(len(slots), dtype=np.int32)
    return Rotations(
        PauliTable.from_rows(x, z, qubits), np.concatenate(factors), starts, parameters
    )


def _strings(slots: np.ndarray, modes: _Modes) -> tuple[np.ndarray, ...]:
    """The X and Z rows and the factor of each string, and how many each excitation has."""
    x = np.bitwise_xor.reduce(modes.flips[slots], axis=1)
    projected = slots.copy()
    projected[:, 2:][(slots[:, 2:, None] == slots[:, None, :2]).any(axis=2)] = ABSENT
    z = np.bitwise_xor.reduce(modes.below[slots], axis=1)[:, None]
    for reads in modes.reads[projected.T]:
        z = np.concatenate([z, z ^ reads[:, None]], axis=1)
    y_letters = np.bitwise_count(x[:, None] & z).sum(axis=2, dtype=np.int64)
    unused = (projected == ABSENT) @ (1 << np.arange(4))
    block, subset = np.nonzero((y_letters & 1 == 1) & (unused[:, None] & _SUBSETS == 0))

    minus = _crossings(slots)[block] + np.bitwise_count(subset & _EMPTIED)
    minus += z[block, subset, -1].astype(np.int64) + (y_letters[block, subset] >> 1)
    factors = np.where(minus & 1, -1 / 8, 1 / 8) * 2.0 ** np.bitwise_count(unused)[block]
    return x[block, :-1], z[block, subset, :-1], factors, np.bincount(block, minlength=len(slots))


def _by_mode(rows: np.ndarray) -> np.ndarray:
    """Packed rows, and after them a row of zeros, which `ABSENT` selects."""
    return pack(np.vstack([rows, 0 * rows[0]]))


def _crossings(slots: np.ndarray) -> np.ndarray:
    """How many times an operator of `T` finds a mode below it flipped by an earlier one."""
    count = np.zeros(len(slots), np.int64)
    for earlier, later in combinations(_ACTING_ORDER, 2):
        count += (slots[:, earlier] != ABSENT) & (slots[:, earlier] < slots[:, later])
    return count
