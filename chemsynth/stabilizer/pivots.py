"""Which column greedy elimination gathers next, from which side, and on which qubit."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import Word, helper
from chemsynth.core.random import random_below, random_fraction
from chemsynth.stabilizer.sparsifying import echelon_in_place, lighten_in_place
from chemsynth.stabilizer.tiles import (
    COST,
)
from chemsynth.stabilizer.trees import Graph, count_degrees, distance

# Off all-to-all, the qubits tried where any column may go to them. Each takes a pass over all.
_ROOTS = 3

_NO_STEP: Word = (np.int64(0),) * 3


class Work(NamedTuple):
    """Side 0 is the outputs. Side 1 is the inputs, which only an operator's reduction uses."""

    tiles: np.ndarray  # By side. With lone strings, the second is spare room.
    costs: np.ndarray  # By side and column.
    live: np.ndarray  # By side and qubit.
    left: np.ndarray  # By qubit, the tile that was set aside with it.
    pairs: int
    sides: tuple[int, int]  # The range of those that may take gates.
    permute: bool
    noise: float
    state: np.ndarray
    spare: np.ndarray  # An integer for each qubit or column.


@helper
def _add_costs(tiles: np.ndarray, costs: np.ndarray) -> None:
    for column in range(len(tiles)):
        total = 0
        for qubit in range(tiles.shape[1]):
            total += COST[tiles[column, qubit]]
        costs[column] = total


@helper
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for column in range(len(source)):
        for qubit in range(source.shape[1]):
            target[column, qubit] = source[column, qubit]


@helper
def _cheapest_column(work: Work, graph: Graph | None, side: int, root: int) -> tuple[float, int]:
    """About how many half-gates bring the best column to `root`, and that column."""
    tiles, costs, least, best = work.tiles[side], work.costs[side], np.inf, 0
    first, end = (root, root + 1) if root < work.pairs else (work.pairs, len(tiles))
    if work.permute:
        first, end = 0, work.pairs
    for column in range(first, end):
        if costs[column] == 0 or (work.permute and not work.live[1 - side, column]):
            continue
        price, reach = costs[column] - 2.0 * COST[tiles[column, root]], 0
        if graph is not None:
            for qubit in range(tiles.shape[1]):
                reach = max(reach, distance(graph, root, qubit) if tiles[column, qubit] else 0)
        if price + 4 * reach < least:
            price += 4 * reach + work.noise * random_fraction(work.state)
            if price < least:
                least, best = price, column
    return least, best


@helper
def _random_qubit(live: np.ndarray, state: np.ndarray) -> Word:
    qubit = random_below(state, len(live))
    while not live[qubit]:
        qubit = (qubit + 1) % len(live)
    return qubit


@helper
def choose_anywhere(work: Work, graph: None) -> tuple[int, int, int]:
    """The side, the column and the root of the next step, after free column operations."""
    qubits, least, best = len(work.left), np.inf, _NO_STEP
    for side in range(work.sides[0], work.sides[1]):
        start = _random_qubit(work.live[side], work.state)
        if work.pairs < qubits:
            lighten_in_place(work.tiles[0], work.pairs, graph, start, work.spare)
            _add_costs(work.tiles[0], work.costs[0])
        for step in range(qubits):
            root = (start + step) % qubits
            if work.live[side, root]:
                price, column = _cheapest_column(work, graph, side, root)
                if price < least:
                    least, best = price, (side, column, root)
    return best


@helper
def choose_on_graph(work: Work, graph: Graph) -> tuple[int, int, int]:
    """The same among a few qubits that may leave. The free operations depend on the root."""
    qubits, least, best = len(work.left), np.inf, _NO_STEP
    has_lone, tiles = work.pairs < qubits, work.tiles[0]
    for side in range(work.sides[0], work.sides[1]):
        start, tried = _random_qubit(work.live[side], work.state), 0
        count_degrees(graph, work.live[side], start, work.spare)
        for step in range(qubits):
            root = (start + step) % qubits
            if not work.live[side, root] or graph.notes[root].degree > 1 or tried == _ROOTS:
                continue
            tried += has_lone or work.permute
            if has_lone:
                echelon_in_place(tiles, work.pairs, graph.farthest[root], work.spare)
                lighten_in_place(tiles, work.pairs, graph, root, work.spare)
                _add_costs(tiles, work.costs[0])
            price, column = _cheapest_column(work, graph, side, root)
            if price < least:
                least, best = price, (side, column, root)
                if has_lone:
                    _copy(work.tiles[1], tiles)
    if has_lone:
        _copy(tiles, work.tiles[1])
        _add_costs(tiles, work.costs[0])
    return best
