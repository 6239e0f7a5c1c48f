"""A guess of a list's compiled gates, quick enough to price every move of the search.

It is a weighted sum of a few counts. The compiler itself has the last word on the finalists.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, lowest_bit, popcount
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.selection.controls import Knowledge, count_rotations, knowledge_of
from chemsynth.selection.descent import dot
from chemsynth.selection.landscape import Landscape
from chemsynth.simulation.planes import determinant_words, mode_bits

# What is counted: rotations that no neighbour shares; independent flips; modes ever flipped; runs
# on the same flips, by their first excitation's kind; modes that a run's forerunner lacks; modes in
# parity strings; idle orbitals between a run's own; weights.
ROTATIONS, FRESH, MODES, SINGLES, CONTROLLED, DOUBLES, MISFITS, STRINGS, GAPS, WEIGHTS = range(10)
# Gates for each: least-squares fits to compiled lists that the search had found, drawn toward
# plain values so that a search cannot exploit them. They are off by about 8%, and 20% on a line.
_ALL_TO_ALL = np.array([1.25, -0.2, 0.15, -0.7, 0.0, 0.0, 0.3, 0.1, 0.3, 0.1])
_SPARSE = np.array([2.1, -1.6, 0.2, -1.5, 0.8, -0.5, 0.9, 0.2, 0.8, 0.1])
# For each excitation. The fits go below zero on lists unlike any that they saw.
_LEAST_PRICE = 0.5
# Under the objective of depth, the share of a price that is for the longest chain of excitations.
_DEPTH_SHARE = 0.8


class _Tables(NamedTuple):
    """For each excitation of the pool its modes `i, j, a, b`, as bits in block order."""

    bits: np.ndarray
    prices: np.ndarray
    depth_share: float
    orbitals: int
    reference: np.uint64


class _Scratch(NamedTuple):
    """For each mode the step that last touched it, and its depth; for each step its rotations."""

    last: np.ndarray
    depths: np.ndarray
    rotations: np.ndarray
    counts: np.ndarray
    edited: np.ndarray
    knowledge: Knowledge


class GateModel:
    """`places[p]` is where orbital `p` stands in the row of orbitals that the compiler may use."""

    def __init__(self, landscape: Landscape, is_sparse: bool, objective: str) -> None:
        basis = landscape.basis
        self.bits = mode_bits(basis, landscape.pool)
        self.flipped = np.bitwise_xor.reduce(self.bits, axis=1)
        self.touched = np.bitwise_or.reduce(self.bits, axis=1)
        self.rotations = 2.0 ** (np.bitwise_count(self.touched) - 1)
        prices, share = _SPARSE if is_sparse else _ALL_TO_ALL, _DEPTH_SHARE * (objective == "depth")
        reference = determinant_words(basis)[0]
        self._tables = _Tables(self.bits, prices, share, basis.space.orbitals, reference)

    def gates(self, chosen: np.ndarray, places: np.ndarray) -> float:
        return _price(self._tables, chosen, places, self._scratch(len(chosen)))

    def counts(self, chosen: np.ndarray, places: np.ndarray) -> np.ndarray:
        scratch = self._scratch(len(chosen))
        _price(self._tables, chosen, places, scratch)
        return scratch.counts

    def toggled(self, listed: np.ndarray, kept: np.ndarray, places: np.ndarray) -> np.ndarray:
        """How the gates of `listed[kept]` change with each entry in turn added, or taken out."""
        results = np.empty(len(listed))
        _toggle_each(self._tables, listed, kept, places, self._scratch(len(listed)), results)
        return results - self.gates(listed[kept], places)

    def _scratch(self, steps: int) -> _Scratch:
        rotations, edited = np.empty(steps, np.int64), np.empty(steps, np.int64)
        last, depths, counts = np.empty(64, np.int64), np.empty(64), np.empty(len(_SPARSE))
        return _Scratch(last, depths, rotations, counts, edited, knowledge_of())


@lean_kernel
def _toggle_each(
    tables: _Tables,
    listed: np.ndarray,
    kept: np.ndarray,
    places: np.ndarray,
    scratch: _Scratch,
    results: np.ndarray,
) -> None:
    for toggled in range(len(listed)):
        length = 0
        for entry in range(len(listed)):
            if kept[entry] != (entry == toggled):
                scratch.edited[length] = listed[entry]
                length += 1
        results[toggled] = _price(tables, scratch.edited[:length], places, scratch)


@lean_kernel
def _price(tables: _Tables, chosen: np.ndarray, places: np.ndarray, scratch: _Scratch) -> float:
    last, depths, rotations, counts, _, knowledge = scratch
    for kind in range(len(counts)):
        counts[kind] = 0.0
    for mode in range(len(last)):
        last[mode], depths[mode] = -1, 0.0
    fresh = count_rotations(tables.bits, chosen, tables.reference, knowledge, rotations)
    ever_flipped, spent, deepest = ZERO, 0.0, 0.0
    for step in range(len(chosen)):
        bits = tables.bits[chosen[step]]
        ever_flipped |= _flipped(bits)
        _count_step(tables, chosen, step, places, scratch)
        added = dot(tables.prices, counts) - spent
        spent += added
        deepest = max(deepest, _occupy(_touched(bits), step, added, scratch))
    counts[FRESH], counts[MODES], counts[WEIGHTS] = fresh, popcount(ever_flipped), len(chosen)
    fitted = dot(tables.prices, counts) - tables.depth_share * (spent - deepest)
    return max(fitted, _LEAST_PRICE * len(chosen))


@helper
def _count_step(
    tables: _Tables, chosen: np.ndarray, step: int, places: np.ndarray, scratch: _Scratch
) -> None:
    last, rotations, counts = scratch.last, scratch.rotations, scratch.counts
    bits = tables.bits[chosen[step]]
    flipped, touched = _flipped(bits), _touched(bits)
    before = last[lowest_bit(flipped)]
    earlier = tables.bits[chosen[max(before, 0)]]
    if before >= 0 and _flipped(earlier) == flipped and not _others(last, flipped, before):
        # It joins a run, and shares its strings: all, or those without either's control.
        is_new_control = _others(last, touched, before) and bits[1] and earlier[1]
        shared = min(rotations[step], rotations[before]) >> (1 if is_new_control else 0)
        counts[ROTATIONS] += rotations[step] - shared
        counts[MISFITS] += _others(last, touched, before)
        rotations[step] = max(rotations[step], rotations[before])
    else:
        counts[ROTATIONS] += rotations[step]
        counts[SINGLES + popcount(touched) - 2] += 1
        counts[MISFITS] += _misfits(last, touched) if bits[1] else 0
        _count_distances(flipped, touched, tables.orbitals, places, counts)


@helper
def _occupy(modes: Word, step: int, duration: float, scratch: _Scratch) -> float:
    """Marks the modes as this step's, and returns the depth at which it ends."""
    start, rest = 0.0, modes
    while rest:
        start = max(start, scratch.depths[lowest_bit(rest)])
        rest &= rest - ONE
    while modes:
        scratch.last[lowest_bit(modes)], scratch.depths[lowest_bit(modes)] = step, start + duration
        modes &= modes - ONE
    return start + duration


@helper
def _touched(bits: np.ndarray) -> Word:
    return bits[0] | bits[1] | bits[2] | bits[3]


@helper
def _flipped(bits: np.ndarray) -> Word:
    return bits[0] ^ bits[1] ^ bits[2] ^ bits[3]


@helper
def _others(last: np.ndarray, modes: Word, step: int) -> int:
    """How many of `modes` were last touched by another step than this."""
    count = 0
    while modes:
        count += last[lowest_bit(modes)] != step
        modes &= modes - ONE
    return count


@helper
def _misfits(last: np.ndarray, modes: Word) -> int:
    """The modes that are new to an excitation, after the earlier one that it is most like."""
    fewest, rest = popcount(modes) - 1, modes
    while rest:
        if last[lowest_bit(rest)] >= 0:
            fewest = min(fewest, _others(last, modes, last[lowest_bit(rest)]))
        rest &= rest - ONE
    return fewest


@helper
def _count_distances(
    flipped: Word, touched: Word, orbitals: int, places: np.ndarray, counts: np.ndarray
) -> None:
    """The parity string within each spin's row, and the idle orbitals among the touched ones."""
    string, ends, reached = ZERO, ZERO, ZERO
    while touched:
        mode = lowest_bit(touched)
        place = places[mode - orbitals if mode >= orbitals else mode]
        bit = ONE << np.uint64(place + orbitals if mode >= orbitals else place)
        reached |= ONE << np.uint64(place)
        ends |= bit
        if flipped >> np.uint64(mode) & ONE:
            string ^= bit - ONE
        touched &= touched - ONE
    counts[STRINGS] += popcount(string & ~ends)
    rest = reached >> np.uint64(lowest_bit(reached))
    while rest:
        counts[GAPS] += 1 - np.int64(rest & ONE)
        rest >>= ONE
