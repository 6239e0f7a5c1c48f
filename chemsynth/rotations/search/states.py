"""States of the search: a Clifford frame, and a window of pending strings as it sees them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import popcount
from chemsynth.core.gates import put_gate
from chemsynth.core.jit import Word, helper, scalar_kernel
from chemsynth.core.pauli import X, Y, Z
from chemsynth.core.random import scramble
from chemsynth.rotations.search.distance import Roads, cost_of
from chemsynth.rotations.search.packing import (
    BLOCKERS,
    COST,
    INDEX,
    LETTERS_PLANE,
    LOW_BITS,
    letter_at,
    list_support,
    plane_of,
    shift_of,
)

_STALE = -1


class Task(NamedTuple):
    """A row of letters for each string. If `ordered`, none may pass one it anticommutes with."""

    letters: np.ndarray
    ordered: bool


class States(NamedTuple):
    """Many states of a search. Each array but `scratch` has an entry for each."""

    strings: np.ndarray  # As `packing` describes.
    first_pending: int  # The first column after the frame's.
    columns: np.ndarray  # How many are in use.
    loaded: np.ndarray  # How many strings have come into view.
    levels: np.ndarray  # By wire, the two-qubit depth.
    meanings: np.ndarray  # By wire and letter, a hash of the operator that it stands for.
    scratch: np.ndarray

    @classmethod
    def start(cls, count: int, layout: np.ndarray, window: int) -> States:
        """Room for `count` states; the first has qubit `q` on wire `layout[q]`."""
        size = len(layout)
        strings = np.zeros((count, plane_of(size - 1) + 1, 3 * size + window), np.int64)
        levels, meanings = np.zeros((count, size), np.int64), np.zeros((count, size, 4), np.int64)
        meanings[0, :, X:Y] = np.random.default_rng(0).integers(2**62, size=(size, 2))
        meanings[0, :, Y] = meanings[0, :, X] ^ meanings[0, :, Z]
        for letter in (X, Z, Y):
            images = 3 * np.arange(size) + letter - 1
            strings[0, plane_of(layout), images] = letter << shift_of(layout)
        scratch = np.zeros(strings.shape[2], np.int64)
        columns, loaded = np.full(count, 3 * size), np.zeros(count, np.int64)
        return cls(strings, 3 * size, columns, loaded, levels, meanings, scratch)


@helper
def finished_count(states: States, state: int) -> Word:
    return states.loaded[state] - states.columns[state] + states.first_pending


@helper
def copy_state(states: States, target: int, source: int) -> None:
    columns = states.columns[source]
    states.columns[target], states.loaded[target] = columns, states.loaded[source]
    for plane in range(states.strings.shape[1]):
        new, old = states.strings[target, plane], states.strings[source, plane]
        for column in range(columns):
            new[column] = old[column]
    for wire in range(states.levels.shape[1]):
        states.levels[target, wire] = states.levels[source, wire]
        for letter in range(4):
            states.meanings[target, wire, letter] = states.meanings[source, wire, letter]


@helper
def wire_hash(meanings: np.ndarray, wire: int, letter: int, factor: Word, salt: Word) -> Word:
    """A hash, blind to one-qubit gates, of a wire with its other letters times `factor`."""
    total = np.uint64(salt)
    for other in range(X, Y + 1):
        total += scramble(np.uint64(meanings[wire, other] ^ (factor if other != letter else 0)))
    return np.int64(scramble(total))


@helper
def apply_gate(roads: Roads | None, states: States, state: int, kind: int, a: int, b: int) -> None:
    strings, columns = states.strings[state], states.columns[state]
    first, second, flips = kind >> 2, kind & 3, states.scratch
    on_a, on_b, costs = strings[plane_of(a)], strings[plane_of(b)], strings[COST]
    shift_a, shift_b, complete = shift_of(a), shift_of(b), roads is None
    for column in range(columns):
        old_a, old_b = on_a[column] >> shift_a & 3, on_b[column] >> shift_b & 3
        flip_a = first if (old_b != 0) & (old_b != second) else 0
        flip_b = second if (old_a != 0) & (old_a != first) else 0
        flips[column] = 4 * flip_a + flip_b
        growth = np.int64(old_a != flip_a) - (old_a != 0) + (old_b != flip_b) - (old_b != 0)
        costs[column] = costs[column] + growth if complete | (growth == 0) else _STALE
    for column in range(columns):
        on_a[column] ^= flips[column] >> 2 << shift_a
    for column in range(columns):
        on_b[column] ^= (flips[column] & 3) << shift_b
    if roads is not None:
        for column in range(columns):
            if costs[column] == _STALE:
                costs[column] = cost_of(roads, strings, column)
    meanings, levels = states.meanings[state], states.levels[state]
    for letter in range(X, Y + 1):
        meanings[a, letter] ^= meanings[b, second] if letter != first else 0
        meanings[b, letter] ^= meanings[a, first] if letter != second else 0
    levels[a] = levels[b] = max(levels[a], levels[b]) + 1


@helper
def _mark_anticommuting(strings: np.ndarray, string: int, end: int, marks: np.ndarray) -> None:
    for column in range(end):
        marks[column] = 0
    for plane in range(LETTERS_PLANE, len(strings)):
        words = strings[plane]
        swapped = (words[string] >> 1 & LOW_BITS) | (words[string] & LOW_BITS) << 1
        for column in range(end):
            marks[column] ^= popcount(words[column] & swapped) & 1


@helper
def _load(task: Task, roads: Roads | None, states: States, state: int) -> None:
    strings, column, index = states.strings[state], states.columns[state], states.loaded[state]
    letters, blockers = task.letters[index], 0
    for plane in range(LETTERS_PLANE, len(strings)):
        word = 0
        for qubit in range(len(letters)):
            if letters[qubit]:
                word ^= strings[plane, 3 * qubit + np.int64(letters[qubit]) - 1]
        strings[plane, column] = word
    if task.ordered:
        _mark_anticommuting(strings, column, column, states.scratch)
        for other in range(states.first_pending, column):
            blockers += states.scratch[other]
    strings[INDEX, column], strings[BLOCKERS, column] = index, blockers
    strings[COST, column] = cost_of(roads, strings, column)
    states.columns[state], states.loaded[state] = column + 1, index + 1


@helper
def _retire(task: Task, states: States, state: int, column: int) -> None:
    strings, last = states.strings[state], states.columns[state] - 1
    if task.ordered:
        _mark_anticommuting(strings, column, last + 1, states.scratch)
        blockers = strings[BLOCKERS]
        for other in range(last + 1):
            blockers[other] -= states.scratch[other]
    for plane in range(len(strings)):
        strings[plane, column] = strings[plane, last]
    states.columns[state] = last


@helper
def settle(
    task: Task, roads: Roads | None, states: States, state: int, ops: np.ndarray, size: int
) -> int:
    """Rotates about every string whose turn has come and that lies on one wire, and refills.

    The rotations are written to `ops` from row `size`, if it has rows; returns the new size.
    """
    strings, first = states.strings[state], states.first_pending
    costs, blockers = strings[COST], strings[BLOCKERS]
    while True:
        while states.columns[state] < len(costs) and states.loaded[state] < len(task.letters):
            _load(task, roads, states, state)
        before = states.columns[state]
        for column in range(before - 1, first - 1, -1):
            if costs[column] | blockers[column] == 0:
                if len(ops):
                    list_support(strings, column, states.scratch)
                    wire = states.scratch[0]
                    letter = letter_at(strings, column, wire)
                    size = put_gate(ops, size, letter, wire, strings[INDEX, column])
                _retire(task, states, state, column)
        if states.columns[state] == before:
            return size


@scalar_kernel
def replay(
    task: Task, roads: Roads | None, states: States, gates: np.ndarray, ops: np.ndarray
) -> Word:
    """Takes the first state through `gates`, and writes them to `ops`, rotations between."""
    state = size = 0
    for row in range(len(gates) + 1):
        size = settle(task, roads, states, state, ops, size)
        if row < len(gates):
            kind, a, b = np.int64(gates[row, 0]), np.int64(gates[row, 1]), np.int64(gates[row, 2])
            apply_gate(roads, states, state, kind, a, b)
            size = put_gate(ops, size, kind, a, b)
    return size
