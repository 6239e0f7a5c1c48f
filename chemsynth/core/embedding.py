"""The nodes of a chip on which a pattern of gates loses least: a beam search, wire by wire.

Each partial placement is ranked by its loss so far plus a lower bound on the rest. The bound places
a spanning tree of the pattern, and lets a node be used twice unless that turns straight back, so
dynamic programming finds it. On sparse chips it is nearly exact.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.chip import Calibration

# Partial placements kept, and a cap on the extensions that one search prices. More of either finds
# better placements for circuits that fill much of the chip, in more time.
_WIDTH, _MOST_WORK = 2000, 1_500_000


class _Step(NamedTuple):
    """The next wire joins the one placed at step `parent`, and those at the steps in `others`."""

    wire: int
    parent: int
    others: np.ndarray


class _Bound(NamedTuple):
    """The least loss of a step and of all that hangs from it, given the node of its parent.

    `by_exit[node, k]` takes the `k`-th neighbour. `best` takes the best one, which is `favourite`,
    and `second` avoids that.
    """

    by_exit: np.ndarray
    best: np.ndarray
    second: np.ndarray
    favourite: np.ndarray

    def at(self, nodes: np.ndarray, came_from: np.ndarray) -> np.ndarray:
        return np.where(self.favourite[nodes] == came_from, self.second[nodes], self.best[nodes])


class _Placements(NamedTuple):
    """A row for each partial placement: each step's node, whether each node is taken, its rank."""

    placed: np.ndarray
    taken: np.ndarray
    ranks: np.ndarray

    def extended(self, choices: np.ndarray, ranks: np.ndarray, width: int) -> "_Placements":
        """The best ways to add one of a row's `choices` to it, which then has that of `ranks`."""
        ranks = np.where(np.take_along_axis(self.taken, choices, axis=1), np.inf, ranks).ravel()
        kept = _least(ranks, width)
        kept = kept[np.argsort(ranks[kept], kind="stable")]
        rows, nodes = kept // choices.shape[1], choices.ravel()[kept]
        taken = self.taken[rows]
        taken[np.arange(len(nodes)), nodes] = True
        return _Placements(np.column_stack([self.placed[rows], nodes]), taken, ranks[kept])

    def distinct(self, is_open: np.ndarray) -> "_Placements":
        """Rows that agree on the nodes taken and on the steps still open have one future."""
        ends = np.ascontiguousarray(self.placed[:, is_open], np.uint16).view(np.uint8)
        keys = np.hstack([np.packbits(self.taken, axis=1), ends])
        _, first = np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)
        return _Placements(*(column[first] for column in self))


def cheapest_nodes(uses: np.ndarray, calibration: Calibration) -> np.ndarray | None:
    """A node for each wire, with a working edge wherever `uses` is not zero; None if none is found.

    `uses` is the symmetric matrix of the gates on each pair of wires, and joins all the wires.
    """
    steps, exits = _steps(uses), _exits(calibration)
    wires, bounds = [step.wire for step in steps], _bounds(steps, uses, exits, calibration)
    ranks = calibration.readout_losses.copy()
    for step, bound in zip(steps[1:], bounds, strict=True):
        ranks += bound.best if step.parent == 0 else 0
    work = exits.shape[1] * sum(1 + len(step.others) / 4 for step in steps)
    width = max(1, min(_WIDTH, int(_MOST_WORK / work)))
    nodes = _least(ranks, len(ranks))
    beam = _Placements(nodes[:, None], nodes[:, None] == np.arange(len(exits)), ranks[nodes])
    for index, (step, bound) in enumerate(zip(steps[1:], bounds, strict=True), start=1):
        parents = beam.placed[:, step.parent]
        came_from = beam.placed[:, steps[step.parent].parent] if step.parent else np.array(-1)
        choices = exits[parents]
        ranks = (beam.ranks - bound.at(parents, came_from))[:, None] + bound.by_exit[parents]
        for other in step.others:
            losses = calibration.gate_losses[beam.placed[:, other, None], choices]
            ranks += uses[step.wire, steps[other].wire] * losses
        is_open = uses[np.ix_(wires[: index + 1], wires[index + 1 :])].sum(axis=1) > 0
        beam = beam.extended(choices, ranks, width).distinct(is_open)
    if not len(beam.ranks):
        return None
    return beam.placed[beam.ranks.argmin(), np.argsort(wires)]


def _least(ranks: np.ndarray, count: int) -> np.ndarray:
    """The indices of the least finite ranks; ties go to the first, on every machine."""
    limit = np.partition(ranks, count - 1)[count - 1] if count < len(ranks) else np.inf
    below = np.flatnonzero(ranks < limit)
    ties = np.flatnonzero(ranks == limit) if np.isfinite(limit) else below[:0]
    return np.concatenate([below, ties[: count - len(below)]])


def _steps(uses: np.ndarray) -> list[_Step]:
    """The busiest wire first; then the one most tied to those placed, so that loops close soon."""
    order = [int(uses.sum(axis=1).argmax())]
    steps, pull = [_Step(order[0], 0, np.arange(0))], np.zeros(len(uses))
    ties = (uses > 0) + uses / (uses.sum() + 1)
    while len(order) < len(uses):
        pull += ties[order[-1]]
        pull[order[-1]] = -np.inf
        wire = int(pull.argmax())
        joined, parent = np.flatnonzero(uses[wire, order]), int(uses[wire, order].argmax())
        steps.append(_Step(wire, parent, joined[joined != parent]))
        order.append(wire)
    return steps


def _exits(calibration: Calibration) -> np.ndarray:
    """A row of neighbours for each node, padded with the node itself, to which no edge leads."""
    alive = np.isfinite(calibration.gate_losses)
    nodes = np.arange(len(alive))[:, None]
    first = np.argsort(~alive, axis=1, kind="stable")[:, : max(alive.sum(axis=1).max(), 2)]
    return np.where(alive[nodes, first], first, nodes)


def _bounds(
    steps: list[_Step], uses: np.ndarray, exits: np.ndarray, calibration: Calibration
) -> list[_Bound]:
    """One for each step but the first."""
    nodes = np.arange(len(exits))[:, None]
    below: dict[int, np.ndarray] = {}
    bounds = []
    for index in range(len(steps) - 1, 0, -1):
        wire, parent, _ = steps[index]
        by_exit = uses[wire, steps[parent].wire] * calibration.gate_losses[nodes, exits]
        by_exit += calibration.readout_losses[exits] + below.pop(index, 0.0)
        best, second = np.partition(by_exit, 1, axis=1)[:, :2].T
        bounds.append(_Bound(by_exit, best, second, exits[nodes[:, 0], by_exit.argmin(axis=1)]))
        below[parent] = below.get(parent, 0.0) + bounds[-1].at(exits, nodes)
    return bounds[::-1]
