"""The check of the excitations' strings against the product of their ladder operators.

`a†_m` is `X_m · Z_(<m) · (1 + Z_m)/2`, and `a_m` has a minus sign there. This multiplies them out,
and shares nothing with `strings.py` but the encoding's map, which the Hamiltonian follows too.
"""

import numpy as np

from chemsynth.chemistry.encodings import QubitMap
from chemsynth.core.bits import pack
from chemsynth.core.errors import CheckError
from chemsynth.rotations.program import Rotations
from chemsynth.uccsd.excitations import ABSENT

# The slots of `a†_a a†_b a_i a_j` from the left, and which of those ladders empty their modes.
_LADDERS, _EMPTIES = [2, 3, 0, 1], np.array([[0], [0], [1], [1]], np.uint8)
_IS_RIGHT_OF = np.triu(np.ones((4, 4), np.bool_), 1)[:, :, None]
# The ladders whose `Z_m` each term takes.
_SUBSETS = np.arange(16)[:, None] >> np.arange(4) & 1
_BATCH = 4096  # Excitations at a time, which bounds the memory.
_MIXER = np.uint64(0xD6E8FEB86659FD93)


def check_strings(rotations: Rotations, slots: np.ndarray, qubit_map: QubitMap) -> None:
    """Raises `CheckError` unless block `k` sums to `i·(T − T†)` for row `k`, with weight `k`.

    The two sums are compared by 64-bit fingerprints.
    """
    batches = (slots[first : first + _BATCH] for first in range(0, len(slots) + 1, _BATCH))
    wanted = np.concatenate([_generator_fingerprints(batch, qubit_map) for batch in batches])
    given = (16 * rotations.factors).astype(np.int64)
    marks = given.view(np.uint64) * _fingerprints(*rotations.rows)
    found = np.diff(np.append(np.uint64(0), np.cumsum(marks))[rotations.starts])
    if not (
        np.array_equal(found, wanted)
        and np.array_equal(given, 16 * rotations.factors)
        and np.array_equal(rotations.parameters, np.arange(len(slots)))
    ):
        raise CheckError("The Pauli rotations are not those of the excitations.")


def _generator_fingerprints(slots: np.ndarray, qubit_map: QubitMap) -> np.ndarray:
    x, z, sixteenths = _multiplied_out(slots, qubit_map)
    y_letters = np.bitwise_count(x & z).sum(axis=2, dtype=np.int64)
    # The terms with an even number of Y letters cancel; each other one doubles.
    sixteenths = 2 * sixteenths * (y_letters & 1) * (1 - (y_letters & 2))
    return (sixteenths.view(np.uint64) * _fingerprints(x, z)).sum(axis=0)


def _multiplied_out(slots: np.ndarray, qubit_map: QubitMap) -> tuple[np.ndarray, ...]:
    """The 16 terms `c/16 · X^x · Z^z` of each `T`, along the first axis."""
    modes = slots.T[_LADDERS]
    is_there, offsets = modes != ABSENT, qubit_map.offsets
    flips, reads = pack(qubit_map.flips), pack(qubit_map.reads)
    below = np.bitwise_xor.accumulate(reads) ^ reads
    flips, reads, below = np.array([flips, reads, below])[:, modes] * is_there[:, :, None]
    # The Z letters of a ladder pass the X letters of the ladders to its right.
    meets = _IS_RIGHT_OF & is_there & is_there[:, None]
    minus = (meets & (modes < modes[:, None])).sum(axis=(0, 1))
    minus += ((np.bitwise_xor.accumulate(offsets) ^ offsets)[modes] & is_there).sum(
        axis=0, dtype=int
    )
    turned = (
        (meets & (modes == modes[:, None])).any(axis=1) ^ offsets[modes] ^ _EMPTIES
    ) & is_there
    z = np.bitwise_xor.reduce(below)[None]
    for letters in reads:
        z = np.concatenate([z, z ^ letters])
    return np.bitwise_xor.reduce(flips), z, 1 - 2 * ((minus + _SUBSETS @ turned) & 1)


def _fingerprints(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    marks = np.ones(1, np.uint64)
    for part in (x, z):
        for word in range(part.shape[-1]):
            marks = (marks ^ part[..., word]) * _MIXER
            marks ^= marks >> np.uint64(32)
    marks *= _MIXER
    return marks ^ marks >> np.uint64(32)
