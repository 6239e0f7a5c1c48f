"""Bits packed into 64-bit words: bit `i` of a row is bit `i % 64` of word `i // 64`."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from chemsynth.core.jit import IS_INTERPRETED, Word, helper

ZERO = np.uint64(0)
ONE = np.uint64(1)


@helper
def words_for(bits: int) -> int:
    return (bits + 63) >> 6


def pack(bits: np.ndarray) -> np.ndarray:
    """Packs the last axis of an array of zeros and ones."""
    packed = np.zeros((*bits.shape[:-1], 8 * words_for(bits.shape[-1])), np.uint8)
    octets = np.packbits(bits, axis=-1, bitorder="little")
    packed[..., : octets.shape[-1]] = octets
    return packed.view(np.uint64)


def unpack(words: np.ndarray, count: int) -> np.ndarray:
    """The first `count` bits along the last axis, as uint8 zeros and ones."""
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little")


@intrinsic
def _count_ones(context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic
def _count_trailing_zeros(context: Any, word: Any) -> Any:
    def generate(target: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.cttz(args[0], target.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


@intrinsic
def _count_places_to_top(context: Any, word: Any) -> Any:
    def generate(target: Any, builder: Any, _: Any, args: Any) -> Any:
        zeros = builder.ctlz(args[0], target.get_constant(types.boolean, False))
        return builder.sub(target.get_constant(types.int64, 63), zeros)

    return types.int64(types.uint64), generate


def _plain_ones(word: Word) -> Word:
    return np.int64((int(word) % 2**64).bit_count())


def _plain_trailing_zeros(word: Word) -> Word:
    return _plain_ones(~int(word) & int(word) - 1)


def _plain_places_to_top(word: Word) -> Word:
    return np.int64((int(word) % 2**64).bit_length() - 1)


# Inside kernels only: the number of ones in a word, the place of its lowest one (64 if none), and
# that of its highest (-1 if none).
popcount: Any = _plain_ones if IS_INTERPRETED else _count_ones
lowest_bit: Any = _plain_trailing_zeros if IS_INTERPRETED else _count_trailing_zeros
highest_bit: Any = _plain_places_to_top if IS_INTERPRETED else _count_places_to_top


@helper
def bit_mask(index: int) -> Word:
    return ONE << np.uint64(index & 63)


@helper
def get_bit(row: np.ndarray, index: int) -> Word:
    return np.int64((row[index >> 6] >> np.uint64(index & 63)) & ONE)


@helper
def flip_bit(row: np.ndarray, index: int) -> None:
    row[index >> 6] ^= bit_mask(index)


@helper
def xor_into(target: np.ndarray, source: np.ndarray) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@helper
def weight(row: np.ndarray) -> int:
    total = 0
    for word in range(len(row)):
        total += popcount(row[word])
    return total


@helper
def overlap(left: np.ndarray, right: np.ndarray) -> int:
    """The number of places where both rows hold a one."""
    total = 0
    for word in range(len(left)):
        total += popcount(left[word] & right[word])
    return total


@helper
def first_bit(row: np.ndarray) -> int:
    """The place of the lowest one, or -1."""
    for word in range(len(row)):
        if row[word]:
            return 64 * word + lowest_bit(row[word])
    return -1
