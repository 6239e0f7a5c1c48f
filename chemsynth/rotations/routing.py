"""Orders and routes operations on one or two qubits, by swapping qubits along a device's edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import Word, helper, kernel
from chemsynth.core.random import random_fraction

NO_NODE = -1
SWAP_GATES = 3

# Each later stage pulls on a qubit this much less, and stages beyond the last are out of view.
_STAGE_WEIGHTS = np.array([1.0, 0.5, 0.25, 0.12])
# A swap within an operation must gain this much pull for each gate that it adds.
_GATE_PRICE = 0.2
_NOISE = 0.3


class Queues(NamedTuple):
    """Entries `starts[q] : starts[q+1]` are the operations (nodes) of qubit `q`, in order.

    Those of one stage commute. A node has an entry on each qubit, each the other's `twin`; on one
    qubit it is its own. `gates` is what the node costs without a swap.
    """

    starts: np.ndarray
    qubit: np.ndarray
    node: np.ndarray
    stage: np.ndarray
    twin: np.ndarray
    gates: np.ndarray


class _Progress(NamedTuple):
    queues: Queues
    distances: np.ndarray
    pull: np.ndarray
    layout: np.ndarray
    heads: np.ndarray
    done: np.ndarray


@helper
def _end_of_view(progress: _Progress, qubit: int) -> Word:
    return min(progress.queues.starts[qubit + 1], progress.heads[qubit] + 2 * len(progress.layout))


@helper
def _stages_ahead(progress: _Progress, entry: int) -> Word:
    return (
        progress.queues.stage[entry]
        - progress.queues.stage[progress.heads[progress.queues.qubit[entry]]]
    )


@helper
def _swap_gain(progress: _Progress, p: int, q: int) -> float:
    """How much closer a swap brings two qubits to their other partners."""
    gain = 0.0
    for _ in range(2):
        for entry in range(progress.heads[p], _end_of_view(progress, p)):
            twin = progress.queues.twin[entry]
            partner = progress.queues.qubit[twin]
            if not progress.done[entry] and partner != p and partner != q:
                ahead = max(_stages_ahead(progress, entry), _stages_ahead(progress, twin))
                if ahead < len(_STAGE_WEIGHTS):
                    away = progress.distances[progress.layout[partner]]
                    change = (
                        progress.pull[away[progress.layout[q]]]
                        - progress.pull[away[progress.layout[p]]]
                    )
                    gain += _STAGE_WEIGHTS[ahead] * change
        p, q = q, p
    return gain


@helper
def _best_ready(progress: _Progress, levels: np.ndarray, haste: float, state: np.ndarray) -> int:
    """The entry to carry out next: of the nearest, one that starts early or whose swap gains."""
    queues, chosen, best = progress.queues, -1, -np.inf
    for p in range(len(progress.layout)):
        for entry in range(progress.heads[p], _end_of_view(progress, p)):
            twin = queues.twin[entry]
            if progress.done[entry] or twin < entry:
                continue
            if _stages_ahead(progress, entry) or _stages_ahead(progress, twin):
                continue
            q = queues.qubit[twin]
            a, b = progress.layout[p], progress.layout[q]
            if a == b:
                return entry
            score = _NOISE * random_fraction(state) - 1e9 * progress.distances[a, b]
            if progress.distances[a, b] == 1:
                score += _swap_gain(progress, p, q) - haste * max(levels[a], levels[b])
            if score > best:
                chosen, best = entry, score
    return chosen


@helper
def _best_swap(
    progress: _Progress,
    edges: np.ndarray,
    holders: np.ndarray,
    levels: np.ndarray,
    haste: float,
    state: np.ndarray,
) -> int:
    """An edge on which a swap gains, or −1."""
    chosen, best = -1, -np.inf
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        gain = _swap_gain(progress, holders[a], holders[b])
        score = gain * (1 + _NOISE * random_fraction(state)) - haste * max(levels[a], levels[b])
        if gain > 1e-9 and score > best:
            chosen, best = edge, score
    return chosen


@helper
def _next_wire(distances: np.ndarray, start: int, goal: int) -> int:
    wire = 0
    while distances[start, wire] != 1 or distances[wire, goal] >= distances[start, goal]:
        wire += 1
    return wire


@kernel
def route(
    queues: Queues,
    edges: np.ndarray,
    distances: np.ndarray,
    pull: np.ndarray,
    haste: float,
    layout: np.ndarray,
    state: np.ndarray,
    steps: np.ndarray,
) -> tuple[int, int, int]:
    """Returns the numbers of steps and gates, and the depth; `layout` becomes the final one.

    As many steps `(node, a, b, swaps)` are written as there is room for; `a` is the wire of the
    node's lower qubit. Partners at distance `d` are worth `pull[d]`, and a layer costs `haste`.
    """
    heads, holders = np.zeros(len(layout), np.int64), np.zeros(len(layout), np.int64)
    levels, done = np.zeros(len(layout), np.int64), np.zeros(len(queues.node), np.bool_)
    for qubit in range(len(layout)):
        heads[qubit], holders[layout[qubit]] = queues.starts[qubit], qubit
    progress = _Progress(queues, distances, pull, layout, heads, done)
    size, count, depth, stuck = 0, 0, 0, False
    while True:
        entry = _best_ready(progress, levels, haste, state)
        if entry < 0:
            return size, count, depth
        p, q = queues.qubit[entry], queues.qubit[queues.twin[entry]]
        node, a, b, gates = queues.node[entry], layout[p], layout[q], queues.gates[entry]
        if distances[a, b] <= 1:
            done[entry] = done[queues.twin[entry]] = True
            for qubit in (p, q):
                while heads[qubit] < queues.starts[qubit + 1] and done[heads[qubit]]:
                    heads[qubit] += 1
            stuck = False
            swaps = a != b and _swap_gain(progress, p, q) > _GATE_PRICE * (SWAP_GATES - gates)
        else:
            edge = -1 if stuck else _best_swap(progress, edges, holders, levels, haste, state)
            stuck, node, swaps = edge < 0, NO_NODE, True
            a, b = (a, _next_wire(distances, a, b)) if stuck else (edges[edge, 0], edges[edge, 1])
        if swaps:
            holders[a], holders[b] = holders[b], holders[a]
            layout[holders[a]], layout[holders[b]], gates = a, b, SWAP_GATES
        levels[a] = levels[b] = max(levels[a], levels[b]) + gates
        count, depth = count + gates, max(depth, levels[a])
        if size < len(steps):
            steps[size, 0], steps[size, 1], steps[size, 2], steps[size, 3] = node, a, b, swaps
        size += 1
