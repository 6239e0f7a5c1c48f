"""Greedy reduction of an operator from both sides, by a beam that takes one gate at a time."""

from functools import partial

import numpy as np

from chemsynth.core.gates import as_ops
from chemsynth.core.jit import helper, kernel
from chemsynth.core.ranking import insert_in_order
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.greedy import reduce_fully, reduction_of
from chemsynth.stabilizer.scores import (
    Gate,
    Scorer,
    apply_gate_in_place,
    gate_change,
    images_of,
    measure,
    score_products,
)
from chemsynth.stabilizer.tiles import Reduction

# Children measured exactly for each one kept, since the scores that propose them are estimates.
_SURPLUS = 4
# Gates without a new lowest potential after which the search counts as stalled.
_PATIENCE = 6
# Steps in one kernel call, times the width and the square of the qubits: short enough for Ctrl-C.
_STRETCH = 20_000


@helper
def _move_of(parent: int, gate: Gate) -> int:
    """A move is a state of the beam and a gate, in one integer."""
    return parent << 33 | gate.side << 32 | gate.first << 16 | gate.second


@helper
def _parts_of(move: int) -> tuple[int, Gate]:
    return move >> 33, Gate(move >> 32 & 1, move >> 16 & 0xFFFF, move & 0xFFFF)


@helper
def _propose(beam: np.ndarray, scorer: Scorer, moves: np.ndarray, potentials: np.ndarray) -> None:
    """Lists the most promising moves."""
    last, changes, live = len(potentials) - 1, scorer.changes, scorer.live
    for place in range(len(potentials)):
        potentials[place] = np.inf
    for parent in range(len(beam)):
        potential = measure(beam[parent], scorer)
        for side in range(2):
            for first in range(score_products(beam[parent], scorer, side)):
                for second in range(first - first % 3):
                    estimate = potential + gate_change(changes, first, second)
                    if estimate < potentials[last]:
                        move = _move_of(parent, Gate(side, live[first], live[second]))
                        insert_in_order(potentials, moves, estimate, move)


@helper
def _make(parents: np.ndarray, move: int, child: np.ndarray) -> None:
    parent, gate = _parts_of(move)
    for side in range(2):
        for part in range(2):
            for word in range(child.shape[2]):
                for image in range(child.shape[3]):
                    child[side, part, word, image] = parents[parent, side, part, word, image]
    apply_gate_in_place(child, gate)


@kernel
def _add_gates(
    beams: np.ndarray, size: int, scorer: Scorer, history: np.ndarray, lows: np.ndarray
) -> int:
    """Takes an even number of steps from the `size` states in `beams[0]`, and returns the new size.

    Each step writes its surviving moves, best first, and its lowest potential.
    """
    width = beams.shape[1]
    proposed = np.zeros(_SURPLUS * (width + 1), np.int64)
    estimates, potentials = np.zeros(len(proposed)), np.zeros(width)
    for step in range(len(history)):
        parents, children = beams[step & 1], beams[1 - step & 1]
        _propose(parents[:size], scorer, proposed, estimates)
        size = 0
        for place in range(width):
            potentials[place] = np.inf
        for place in range(len(proposed)):
            if estimates[place] < np.inf:
                _make(parents, proposed[place], children[0])
                potential = measure(children[0], scorer)
                is_new = potential < potentials[-1]
                for other in potentials:  # An equal one is mostly the same gates in another order.
                    is_new &= other != potential
                if is_new:
                    insert_in_order(potentials, history[step], potential, proposed[place])
                    size = min(size + 1, width)
        for place in range(size):
            _make(parents, history[step, place], children[place])
        lows[step] = potentials[0]
        if lows[step] == 0:
            break
    return size


def _search_gates(tiles: np.ndarray, scorer: Scorer, width: int) -> Reduction:
    images, size = images_of(tiles), 1
    beams = np.empty((2, width, *images.shape), np.uint64)
    beams[0, 0], stretch = images, 2 * (1 + _STRETCH // (width * len(tiles) ** 2 + 1000))
    history: list[np.ndarray] = []
    least, length = np.inf, 0
    while least > 0 and len(history) < length + _PATIENCE:
        stop_if_cancelled()
        steps, lows = np.zeros((stretch, width), np.int64), np.full(stretch, np.inf)
        size = _add_gates(beams, size, scorer, steps, lows)
        if lows.min() < least:
            least, length = lows.min(), len(history) + int(lows.argmin()) + 1
        history += list(steps)
    path, place = [], 0
    for step in reversed(history[:length]):
        place, gate = _parts_of(int(step[place]))
        path.append(gate)
    return reduction_of(tiles, as_ops(path[::-1]))


def reduce_by_gates(tiles: np.ndarray, permute: bool, horizon: float, width: int) -> Reduction:
    scorer = Scorer.of(len(tiles), permute, horizon)
    return reduce_fully(tiles, partial(_search_gates, scorer=scorer, width=width), permute)
