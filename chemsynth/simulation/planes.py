"""Excitations as lists of the planes that they turn, for a search that runs each of them often.

`exp(θ·(T − T†))` turns each pair of determinants that `T` links by the angle `θ`, which is half of
an ansatz's weight. A pair that `T` links with a minus sign is listed the other way round.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.space import mode_labels
from chemsynth.core.bits import ONE, ZERO, popcount
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.simulation.determinants import Determinants

MAX_ORBITALS = 32  # A determinant is one word.


class Planes(NamedTuple):
    """Excitation `e` turns `sources[k]` to `targets[k]`, from `starts[e]` to `starts[e + 1]`."""

    starts: np.ndarray
    sources: np.ndarray
    targets: np.ndarray


class Product(NamedTuple):
    """Excitations of a `Planes` as they act, and the index of the angle that each takes."""

    excitations: np.ndarray
    owners: np.ndarray


def determinant_words(basis: Determinants) -> np.ndarray:
    """Each determinant's filled modes as bits, in block order."""
    return basis.alpha_masks | basis.beta_masks << np.uint64(basis.space.orbitals)


def mode_bits(basis: Determinants, excitations: Sequence[Sequence[int]]) -> np.ndarray:
    """A row `i, j, a, b` of one-bit words for each excitation; a single has 0 for `j` and `b`."""
    orbital, spin = mode_labels(basis.space.orbitals, basis.spin_order)
    bits = np.append(ONE << (orbital + spin * basis.space.orbitals).astype(np.uint64), ZERO)
    slots = [e if len(e) == 4 else (e[0], -1, e[1], -1) for e in excitations]
    return bits[np.array(slots, np.int64).reshape(-1, 4)]


def planes_of(basis: Determinants, excitations: Sequence[Sequence[int]]) -> Planes:
    """The excitations must keep the basis's symmetries."""
    words, bits = determinant_words(basis), mode_bits(basis, excitations)
    emptied, touched = bits[:, 0] | bits[:, 1], np.bitwise_or.reduce(bits, axis=1)
    starts = np.zeros(len(bits) + 1, np.int64)
    _count_planes(words, emptied, touched, starts)
    planes = Planes(starts, *np.empty((2, starts[-1]), np.uint32))
    order = np.argsort(words)
    _list_planes(words, words[order], order, bits, planes)
    return planes


@lean_kernel
def _count_planes(
    words: np.ndarray, emptied: np.ndarray, touched: np.ndarray, starts: np.ndarray
) -> None:
    for excitation in range(len(emptied)):
        count = 0
        for entry in range(len(words)):
            count += words[entry] & touched[excitation] == emptied[excitation]
        starts[excitation + 1] = starts[excitation] + count


@lean_kernel
def _list_planes(
    words: np.ndarray, rising: np.ndarray, order: np.ndarray, bits: np.ndarray, planes: Planes
) -> None:
    at = 0
    for excitation in range(len(bits)):
        i, j = bits[excitation, 0], bits[excitation, 1]
        a, b = bits[excitation, 2], bits[excitation, 3]
        for entry in range(len(words)):
            word = words[entry]
            if word & (i | j | a | b) != i | j:
                continue
            crossed = 0
            for bit in (j, i, b, a):
                if bit:
                    crossed += popcount(word & (bit - ONE))
                    word ^= bit
            other = order[_place(rising, word)]
            planes.sources[at] = other if crossed & 1 else entry
            planes.targets[at] = entry if crossed & 1 else other
            at += 1


@helper
def _place(rising: np.ndarray, word: Word) -> int:
    low, length = 0, len(rising)
    while length > 1:
        half = length >> 1
        low += half * (rising[low + half] <= word)
        length -= half
    return low


@helper
def plane_range(planes: Planes, excitation: int) -> range:
    # Unsigned indices spare Numba's test for negative ones.
    return range(np.uint64(planes.starts[excitation]), np.uint64(planes.starts[excitation + 1]))


@helper
def turn(state: np.ndarray, planes: Planes, excitation: int, angle: float) -> None:
    cosine, sine = np.cos(angle), np.sin(angle)
    for plane in plane_range(planes, excitation):
        source, target = planes.sources[plane], planes.targets[plane]
        old, new = state[source], state[target]
        state[source], state[target] = cosine * old - sine * new, cosine * new + sine * old


@lean_kernel
def prepare(state: np.ndarray, planes: Planes, product: Product, angles: np.ndarray) -> None:
    """Overwrites `state` with the product acting on the reference, which is entry 0."""
    for entry in range(len(state)):
        state[entry] = entry == 0
    for step in range(len(product.excitations)):
        angle = angles[product.owners[step]]
        if angle:
            turn(state, planes, product.excitations[step], angle)


@lean_kernel
def sweep_back(
    state: np.ndarray,
    image: np.ndarray,
    planes: Planes,
    product: Product,
    angles: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """`⟨state|image⟩` and its gradient, where `image` is an operator times the prepared `state`.

    Both vectors are turned back to before the first excitation.
    """
    value = 0.0
    for entry in range(len(state)):
        value += state[entry] * image[entry]
    for owner in range(len(gradient)):
        gradient[owner] = 0.0
    for step in range(len(product.excitations) - 1, -1, -1):
        owner, slope = product.owners[step], 0.0
        cosine, sine = np.cos(angles[owner]), np.sin(angles[owner])
        for plane in plane_range(planes, product.excitations[step]):
            source, target = planes.sources[plane], planes.targets[plane]
            old, new, was, gets = state[source], state[target], image[source], image[target]
            slope += gets * old - was * new
            state[source], state[target] = cosine * old + sine * new, cosine * new - sine * old
            image[source], image[target] = cosine * was + sine * gets, cosine * gets - sine * was
        gradient[owner] += 2 * slope
    return value
