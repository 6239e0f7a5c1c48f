"""Gathers one column of tiles onto one qubit, by the gates that leave the others cheapest."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.gates import controlled, put_gate
from chemsynth.core.jit import Word, helper
from chemsynth.core.pauli import X, Y
from chemsynth.core.random import random_below, random_fraction
from chemsynth.core.records import record
from chemsynth.stabilizer.tiles import AFTER, COST
from chemsynth.stabilizer.trees import OUTSIDE, Graph, distance, steiner_tree

# Enough to break ties, and too little to overrule the score.
_JITTER = 1e-6
# Gates compared for each one chosen: more give shorter circuits for dense operators, in more time.
_BREADTH = 48
# A column weighs 1/(cost + this). Less favours the columns that will be cleared next.
_SOFTENING = 4.0
# The weight of the column being cleared, whose second string is paid for in full.
_FOCUS = 4.0

_MOVE = record(kind=np.int64, a=np.int64, b=np.int64)


class Goal(NamedTuple):
    """Bring `column` to the qubit `root`. The first `homes` columns must end on their own qubit."""

    column: int
    root: int
    homes: int


class Scratch(NamedTuple):
    string: np.ndarray  # The letters that are being gathered.
    parents: np.ndarray  # The tree along which they go.
    span: np.ndarray  # The same for the whole column.
    inner: np.ndarray  # What `_mark_inner` marks.
    moves: np.ndarray
    weights: np.ndarray  # What each tile's cost counts for.

    @classmethod
    def of(cls, columns: int, qubits: int) -> "Scratch":
        parents, span = np.zeros((2, qubits), np.int64)
        string, inner = np.zeros(qubits, np.uint8), np.zeros(qubits, np.bool_)
        moves, weights = np.zeros(_BREADTH + 2 * qubits + 6, _MOVE), np.zeros((columns, qubits))
        return cls(string, parents, span, inner, moves, weights)


@helper
def _add_move(moves: np.ndarray, size: int, first: int, second: int, a: int, b: int) -> int:
    move = moves[size]
    move.kind, move.a, move.b = controlled(first, second), a, b
    return size + 1


@helper
def _mark_inner(string: np.ndarray, parents: np.ndarray, inner: np.ndarray) -> None:
    """Marks the root, and each qubit that lies between it and a letter."""
    for qubit in range(len(string)):
        inner[qubit] = parents[qubit] == qubit
    for qubit in range(len(string)):
        above = parents[qubit] if string[qubit] else OUTSIDE
        while above != OUTSIDE and not inner[above]:
            inner[above], above = True, parents[above]


@helper
def _list_moves(scratch: Scratch, graph: Graph | None, root_letter: int, offset: int) -> Word:
    """Lists the gates that clear some leaves, or failing those, the gates that reach their parents.

    None of them disturbs a `root_letter` on the root.
    """
    string, parents, moves, size = scratch.string, scratch.parents, scratch.moves, 0
    _mark_inner(string, parents, scratch.inner)
    for step in range(len(string)):
        leaf, start = (step + offset) % len(string), size
        own = np.int64(string[leaf])
        if not own or scratch.inner[leaf] or size >= _BREADTH:
            continue
        for other in range(len(string)):
            if string[other] and distance(graph, leaf, other) == 1:
                is_guarded = (parents[other] == other) & (root_letter != 0)
                for letter in range(X, Y + 1):
                    if letter != string[other] and (letter == root_letter or not is_guarded):
                        size = _add_move(moves, size, own, letter, leaf, other)
        for letters in range(9 if size == start else 0):
            if X + letters // 3 != own:
                size = _add_move(
                    moves, size, X + letters // 3, X + letters % 3, leaf, parents[leaf]
                )
    return size


@helper
def _best_move(
    tiles: np.ndarray, weights: np.ndarray, moves: np.ndarray, count: int, state: np.ndarray
) -> Word:
    best, least = 0, np.inf
    for index in range(count):
        kind, a, b, change = moves[index].kind, moves[index].a, moves[index].b, 0.0
        for column in range(len(tiles)):
            old_a, old_b = tiles[column, a], tiles[column, b]
            change += weights[column, a] * (COST[AFTER[kind, old_a, old_b, 0]] - COST[old_a])
            change += weights[column, b] * (COST[AFTER[kind, old_a, old_b, 1]] - COST[old_b])
        change += _JITTER * random_fraction(state)
        if change < least:
            best, least = index, change
    return best


@helper
def _apply(tiles: np.ndarray, kind: int, a: int, b: int) -> None:
    for column in range(len(tiles)):
        old_a, old_b = tiles[column, a], tiles[column, b]
        tiles[column, a] = AFTER[kind, old_a, old_b, 0]
        tiles[column, b] = AFTER[kind, old_a, old_b, 1]


@helper
def _read(own: np.ndarray, halves: int, string: np.ndarray) -> None:
    """The product of each tile's low letter (1), its high letter (2), or both (3)."""
    for qubit in range(len(own)):
        string[qubit] = (own[qubit] & 3) * (halves & 1) ^ (own[qubit] >> 2) * (halves >> 1)


@helper
def _plan(
    string: np.ndarray, root: int, graph: Graph | None, live: np.ndarray, parents: np.ndarray
) -> int:
    """Fills in a tree for gathering `string`, and returns about how many gates that takes."""
    gates = 0 if string[root] else 2
    for qubit in range(len(string)):
        parents[qubit] = root
        gates += string[qubit] != 0
    if graph is not None:
        gates += 2 * steiner_tree(graph, live, string, root, parents)
    return gates


@helper
def _weigh(costs: np.ndarray, homes: int, graph: Graph | None, weights: np.ndarray) -> None:
    """A tile where its column must end counts in reverse."""
    for column in range(len(costs)):
        for qubit in range(weights.shape[1]):
            reach = 1
            if column < homes:
                reach = -1 if qubit == column else distance(graph, column, qubit)
            weights[column, qubit] = reach / (costs[column] + _SOFTENING)


@helper
def gather_in_place(
    tiles: np.ndarray,
    costs: np.ndarray,
    live: np.ndarray,
    goal: Goal,
    graph: Graph | None,
    scratch: Scratch,
    state: np.ndarray,
    ops: np.ndarray,
    size: int,
) -> int:
    """Gathers string after string. Writes `ops` from row `size` on; returns the size."""
    own, root, string, weights = tiles[goal.column], goal.root, scratch.string, scratch.weights
    _weigh(costs, goal.homes, graph, weights)
    _plan(own, root, graph, live, scratch.span)
    first, fewest, root_letter = 1, 4 * len(own), np.int64(0)
    for halves in range(1, 4):
        _read(own, halves, string)
        gates = _plan(string, root, graph, live, scratch.parents)
        if gates < fewest and (string[root] or gates > 2):
            first, fewest = halves, gates
    # Of a lone string, halves 1 and 3 are the string itself, and the second pass finds no work.
    for halves in (first, first % 3 + 1):
        _read(own, halves, string)
        _plan(string, root, graph, live, scratch.parents)
        while True:
            count = _list_moves(scratch, graph, root_letter, random_below(state, len(own)))
            if count == 0:
                break
            # A gap on the way to the root would have to be filled.
            _mark_inner(own, scratch.span, scratch.inner)
            for qubit in range(len(own)):
                weights[goal.column, qubit] = -_FOCUS if scratch.inner[qubit] else _FOCUS
            move = scratch.moves[_best_move(tiles, weights, scratch.moves, count, state)]
            size = put_gate(ops, size, move.kind, move.a, move.b)
            _apply(tiles, move.kind, move.a, move.b)
            _read(own, halves, string)
        root_letter = np.int64(string[root])
    return size
