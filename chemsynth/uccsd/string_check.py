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

# The slots of `a†_a a†_b a_i a_j` from the left, each with the sign of its `Z_m`.
_LADDERS = ((2, 1), (3, 1), (0, -1), (1, -1))
_BATCH = 4096  # Excitations at a time, which bounds the memory.
_MIXER = np.uint64(0xD6E8FEB86659FD93)


def check_strings(rotations: Rotations, slots: np.ndarray, qubit_map: QubitMap) -> None:
    """Raises `CheckError` unless block `k` sums to `i·(T − T†)` for row `k`, with weight `k`.

    The two sums are compared by 64-bit fingerprints.
    """
    batches = np.split(slots, range(_BATCH, len(slots), _BATCH))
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
    flips, reads = pack(qubit_map.flips), pack(qubit_map.reads)
    values = 1 - 2 * qubit_map.offsets.astype(np.int64)
    below, below_values = np.bitwise_xor.accumulate(reads) ^ reads, np.cumprod(values) * values
    x = z = np.zeros((1, len(slots), flips.shape[1]), np.uint64)
    sixteenths = np.ones((1, len(slots)), np.int64)
    for place, (slot, sign) in enumerate(_LADDERS):
        mode, is_there = slots[:, slot], slots[:, slot] != ABSENT
        # Its Z letters pass the X letters of the ladders to its right.
        later = slots[:, [each for each, _ in _LADDERS[place + 1 :]]].T
        passed = ((later != ABSENT) & (later < mode)).sum(axis=0)
        string = np.where(is_there, below_values[mode] * (1 - 2 * (passed & 1)), 1)
        letter = np.where(is_there, sign * values[mode] * (1 - 2 * (later == mode).sum(axis=0)), 1)
        x, z = x ^ flips[mode] * is_there[:, None], z ^ below[mode] * is_there[:, None]
        z = np.concatenate([z, z ^ reads[mode] * is_there[:, None]])
        sixteenths = np.concatenate([sixteenths * string, sixteenths * (string * letter)])
    return x, z, sixteenths


def _fingerprints(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    marks = np.ones(1, np.uint64)
    for part in (x, z):
        for word in range(part.shape[-1]):
            marks = marks ^ part[..., word]
            for _ in range(2):
                marks = (marks ^ marks >> np.uint64(32)) * _MIXER
    return marks
