"""About how many rotations each excitation needs, given the determinants that can precede it.

An excitation's pattern of up to three parities is 0 on the determinants that it acts on. Each
parity that must be read, to tell those from the others that are present, doubles its rotations.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO
from chemsynth.core.jit import Word, helper

# Determinants are followed one by one up to this many. After that only their span is known.
_FOLLOWED = 64


def _rotations_by_patterns() -> np.ndarray:
    """Bit `p` of the index says that pattern `p` is present."""
    numbers = np.arange(8)
    odd = (np.bitwise_count(numbers[:, None] & numbers) & 1) @ (1 << numbers)
    present, table = np.arange(256) & ~1, np.full(256, 8)
    table[((present[:, None] & ~(odd[:, None] | odd).ravel()) == 0).any(axis=1)] = 4
    table[((present[:, None] & ~odd) == 0).any(axis=1)] = 2
    table[present == 0] = 1
    return table


_ROTATIONS = _rotations_by_patterns()


class Knowledge(NamedTuple):
    """Room for the determinants that are followed, and for a basis of the flips so far."""

    determinants: np.ndarray
    flips: np.ndarray


def knowledge_of() -> Knowledge:
    return Knowledge(np.empty(2 * _FOLLOWED, np.uint64), np.empty(64, np.uint64))


@helper
def count_rotations(
    pool: np.ndarray, chosen: np.ndarray, reference: Word, room: Knowledge, rotations: np.ndarray
) -> int:
    """Fills `rotations`, and returns how many of the excitations' flips are independent."""
    determinants, flips = room
    determinants[0], count, rank = reference, 1, 0
    for step in range(len(chosen)):
        bits = pool[chosen[step]]
        flip = bits[0] ^ bits[1] ^ bits[2] ^ bits[3]
        if count <= _FOLLOWED:
            present, count = _follow(bits, flip, determinants, count)
        else:
            present = _spanned_patterns(bits, flip, reference, flips[:rank])
        rotations[step] = _ROTATIONS[present]
        for earlier in range(rank):
            flip = min(flip, flip ^ flips[earlier])
        if flip:
            flips[rank] = flip
            rank += 1
    return rank


@helper
def _pattern(bits: np.ndarray, flip: Word, determinant: Word) -> int:
    wrong = determinant ^ bits[0] ^ bits[1]
    if wrong & flip & (~flip + ONE):
        wrong ^= flip
    pattern, rest = 0, (bits[0] | bits[1] | bits[2] | bits[3]) ^ (flip & (~flip + ONE))
    for place in range(3):
        pattern |= (wrong & rest & (~rest + ONE) != ZERO) << place
        rest &= rest - ONE
    return pattern


@helper
def _follow(bits: np.ndarray, flip: Word, determinants: np.ndarray, count: int) -> tuple[int, int]:
    """The patterns that are present, and the determinants once the excitation has added its own."""
    present, known = 0, count
    for index in range(known):
        pattern = _pattern(bits, flip, determinants[index])
        present |= 1 << pattern
        if pattern == 0:
            determinants[count] = determinants[index] ^ flip
            matches = 0
            for other in range(known):
                matches += determinants[other] == determinants[count]
            count += matches == 0
    return present, count


@helper
def _spanned_patterns(bits: np.ndarray, flip: Word, reference: Word, flips: np.ndarray) -> int:
    start = _pattern(bits, flip, reference)
    present = 1 << start
    for index in range(len(flips)):
        change = start ^ _pattern(bits, flip, reference ^ flips[index])
        if not present >> (start ^ change) & 1:
            for pattern in range(8):
                present |= (present >> pattern & 1) << (pattern ^ change)
    return present
