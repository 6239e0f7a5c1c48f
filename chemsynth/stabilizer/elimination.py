"""Greedy elimination on any device: gather the cheapest column on a qubit, and set both aside.

Only a qubit that the others do not need as a bridge may leave, so they stay connected. The first
columns are pairs, the images of an X and a Z; any others are lone strings.
"""

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.device import Device
from chemsynth.core.gates import inverse_ops
from chemsynth.core.jit import helper, lean_kernel
from chemsynth.core.pauli import PauliTable
from chemsynth.core.random import random_state
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.gathering import Goal, Scratch, gather_in_place
from chemsynth.stabilizer.pivots import Work, choose_anywhere, choose_on_graph
from chemsynth.stabilizer.tiles import (
    ADJUGATE,
    COST,
    Reduction,
    inverse_tiles,
    one_qubit_layer,
    tiles_of,
)
from chemsynth.stabilizer.trees import Graph

# Half-gates of noise on the choice of a column, which make tries differ.
_NOISE = 3.0
# Gates after which the kernel returns, so that Ctrl-C is seen.
_STRETCH = 512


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
def _mirror(work: Work, side: int, qubit: int) -> None:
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
    work: Work,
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
            side, column, root = choose_anywhere(work, graph)
        else:
            side, column, root = choose_on_graph(work, graph)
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
    work = Work(both, costs, live, left, pairs, sides, permute, noise, random_state(*seeds), spare)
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
