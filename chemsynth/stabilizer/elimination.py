"""Greedy elimination on any device: gather the cheapest column on a qubit, and set both aside.

Only a qubit that the others do not need as a bridge may leave, so they stay connected. The first
columns are pairs, the images of an X and a Z; any others are lone strings.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.device import Device
from chemsynth.core.gates import inverse_ops
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.pauli import PauliTable
from chemsynth.core.random import random_below, random_fraction, random_state
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.gathering import Goal, Scratch, gather_in_place
from chemsynth.stabilizer.sparsifying import echelon_in_place, lighten_in_place
from chemsynth.stabilizer.tiles import (
    ADJUGATE,
    COST,
    Reduction,
    inverse_tiles,
    one_qubit_layer,
    tiles_of,
)
from chemsynth.stabilizer.trees import Graph, count_degrees, distance

# Half-gates of noise on the choice of a column, which make tries differ.
_NOISE = 3.0
# Off all-to-all, the qubits tried where any column may go to them. Each takes a pass over all.
_ROOTS = 3
# Gates after which the kernel returns, so that Ctrl-C is seen.
_STRETCH = 512

_NO_STEP: Word = (np.int64(0),) * 3


class _Work(NamedTuple):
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
def _cheapest_column(work: _Work, graph: Graph | None, side: int, root: int) -> tuple[float, int]:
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
def _choose_anywhere(work: _Work, graph: None) -> tuple[int, int, int]:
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
def _choose_on_graph(work: _Work, graph: Graph) -> tuple[int, int, int]:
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


@helper
def _drop_qubit(tiles: np.ndarray, costs: np.ndarray, pairs: int, column: int, root: int) -> None:
    """Clears a finished qubit from every column, by multiplying by the column gathered there.

    Of a commutant, only the strings that commute with that column are of further use.
    """
    own, lightest = tiles[column, root], -1
    for other in range(pairs, len(tiles)):
        if tiles[other, root] and tiles[other, root] != own:
            lightest = other if lightest < 0 or costs[other] < costs[lightest] else lightest
    for step in range(1, len(tiles) + 1):
        other = (lightest + step) % len(tiles)  # The lightest comes last, and clears itself.
        if other >= pairs and tiles[other, root] and tiles[other, root] != own:
            for qubit in range(tiles.shape[1]):
                tiles[other, qubit] ^= tiles[lightest, qubit]
        tiles[other, root] = tiles[other, root] if other == lightest else 0


@helper
def _mirror(work: _Work, side: int, qubit: int) -> None:
    """Brings an operator's other side, and the costs, up to date with a qubit of `side`."""
    tiles, costs, far = work.tiles, work.costs, 1 - side
    for column in range(costs.shape[1]):
        tile = ADJUGATE[tiles[side, column, qubit]]
        change = COST[tile] - COST[tiles[far, qubit, column]]
        tiles[far, qubit, column] = tile
        costs[side, column] += change
        costs[far, qubit] += change


@lean_kernel
def _eliminate_in_place(
    work: _Work,
    graph: Graph | None,
    scratch: Scratch,
    limit: int,
    ops: np.ndarray,
    sizes: np.ndarray,
) -> int:
    """Goes on until `limit` gates are in `ops`, by side; returns how many qubits are left."""
    is_operator, homes = work.pairs == len(work.left), 0 if work.permute else work.pairs
    remaining = 0
    for qubit in range(len(work.left)):
        remaining += work.live[0, qubit] != 0
    while remaining and sizes[0] + sizes[1] < limit:
        if graph is None:
            side, column, root = _choose_anywhere(work, graph)
        else:
            side, column, root = _choose_on_graph(work, graph)
        tiles, costs, live = work.tiles[side], work.costs[side], work.live[side]
        if costs[column] > COST[tiles[column, root]]:
            goal, first = Goal(column, root, homes), sizes[side]
            sizes[side] = gather_in_place(
                tiles, costs, live, goal, graph, scratch, work.state, ops[side], first
            )
            for end in range(2 * first, 2 * sizes[side] if is_operator else 0):
                _mirror(work, side, np.int64(ops[side, end >> 1, 1 + (end & 1)]))
        work.left[root], live[root] = tiles[column, root], False
        if is_operator:
            work.live[1 - side, column] = False
        else:
            _drop_qubit(tiles, costs, work.pairs, column, root)
        remaining -= 1
    return remaining


def _eliminate(
    tiles: np.ndarray,
    pairs: int,
    device: Device,
    seeds: tuple[int, int],
    permute: bool,
    once: bool,
) -> tuple[Reduction, np.ndarray]:
    """The reduction, and the tile left on each qubit. A second seed other than 0 adds noise."""
    qubits, graph, scratch = device.size, Graph.of(device), Scratch.of(*tiles.shape)
    # With a free layout the outputs' wires are known only at the end, so no edge is sure there.
    sides = (0, 1) if pairs < qubits else (1, 2) if permute and graph else (0, 2)
    both = np.ascontiguousarray(
        [tiles, inverse_tiles(tiles) if pairs == qubits else tiles], np.uint8
    )
    costs, live, left = (
        COST[both].sum(axis=2),
        np.ones((2, qubits), np.uint8),
        np.zeros(qubits, np.uint8),
    )
    noise, spare = _NOISE if seeds[1] else 0.0, np.zeros(max(tiles.shape), np.int64)
    work = _Work(both, costs, live, left, pairs, sides, permute, noise, random_state(*seeds), spare)
    found, remaining = Reduction.none(both[0]), qubits
    while remaining:
        stop_if_cancelled()
        ops, sizes = np.empty((2, _STRETCH + 4 * qubits, 3), np.int32), np.zeros(2, np.int64)
        remaining = _eliminate_in_place(work, graph, scratch, 1 if once else _STRETCH, ops, sizes)
        found = found.then(Reduction(ops[1, : sizes[1]], both[0], ops[0, : sizes[0]]))
        if once:
            break
    return found, left


def eliminate_columns(
    tiles: np.ndarray,
    device: Device,
    seed: int,
    attempt: int,
    permute: bool,
    *,
    once: bool = False,
) -> Reduction:
    """Clears an operator's columns, each from the side where that is cheaper.

    With `once`, it stops after the first column that takes a gate.
    """
    return _eliminate(tiles, device.size, device, (seed, attempt), permute, once)[0]


def eliminate_isometry(isometry: PauliTable, device: Device, seed: int, attempt: int) -> np.ndarray:
    inputs = len(isometry) - isometry.qubits
    found, left = _eliminate(tiles_of(isometry), inputs, device, (seed, attempt), False, False)
    return np.concatenate([one_qubit_layer(left), inverse_ops(found.output_gates)])


def eliminate_commutant(
    x: np.ndarray, z: np.ndarray, device: Device, seed: int, attempt: int
) -> np.ndarray:
    """Gates that leave commuting strings one letter on each qubit.

    A qubit is done once a string that commutes with all of them has been gathered on it.
    """
    order = np.random.default_rng((seed, attempt)).permutation(device.size)
    basis = gf2.null_space(np.stack([z[:, order], x[:, order]], axis=2).reshape(len(x), -1))
    tiles = (basis[:, 0::2] | basis[:, 1::2] << 1)[:, np.argsort(order)]
    return _eliminate(tiles, 0, device, (seed, attempt), False, False)[0].output_gates
