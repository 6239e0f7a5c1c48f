"""How the search stores a string: two bits a wire, 32 wires a word, one plane of words for each.

A state is an array `[plane, column]`. Column `3·q + letter − 1` holds the frame's image of that
letter on qubit `q`, and the pending strings follow, so that a gate updates them all in one loop.
"""

import numpy as np

from chemsynth.core.bits import lowest_bit
from chemsynth.core.jit import Word, helper

# The planes: a string's place in the list, how many strings it waits for, its cost; its letters.
INDEX, BLOCKERS, COST, LETTERS_PLANE = 0, 1, 2, 3
LOW_BITS = 0x5555555555555555


@helper
def plane_of(wire: Word) -> Word:
    return LETTERS_PLANE + (wire >> 5)


@helper
def shift_of(wire: Word) -> Word:
    return 2 * (wire & 31)


@helper
def occupied(word: Word) -> Word:
    """The low bit of each wire that holds a letter."""
    return (word | word >> 1) & LOW_BITS


@helper
def letter_at(strings: np.ndarray, column: int, wire: int) -> Word:
    return strings[plane_of(wire), column] >> shift_of(wire) & 3


@helper
def list_support(strings: np.ndarray, column: int, wires: np.ndarray) -> int:
    """Writes the wires of a string in rising order, and returns how many they are."""
    size = 0
    for plane in range(LETTERS_PLANE, len(strings)):
        rest = occupied(strings[plane, column])
        while rest:
            wires[size] = 32 * (plane - LETTERS_PLANE) + (lowest_bit(rest) >> 1)
            rest &= rest - 1
            size += 1
    return size
