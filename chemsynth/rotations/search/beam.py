"""The beam: of all states one gate further on, keep the most promising that differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.gates import controlled
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.pauli import X, Y
from chemsynth.core.ranking import replace_in_heap
from chemsynth.core.records import record
from chemsynth.rotations.search.distance import Terrain, cost_bound
from chemsynth.rotations.search.packing import COST
from chemsynth.rotations.search.scores import Tally, Values, appraise, price_gates
from chemsynth.rotations.search.states import (
    States,
    Task,
    apply_gate,
    copy_state,
    finished_count,
    settle,
    wire_hash,
)

_STATUS = record(
    first=np.int64,  # The beam is `size` states from this one on.
    size=np.int64,
    best=np.int64,  # The highest achievement so far.
    stalled=np.int64,  # The steps since it was reached.
    leader=np.int64,  # The state of the beam that has achieved most.
    stopped=np.bool_,
)
# A state's hash, the best move that leads to it, and that move's score.
_SIGHTING = record(key=np.int64, move=np.int64, score=np.float64)

_NO_MOVE = -1
_LOWEST = -1e300
# Outweighs all else, so that a stalled search takes the shortest way to its next rotation.
_FORCE = 1e6


class Beam(NamedTuple):
    """A heap of the best moves so far, worst first, and the states that they would lead to."""

    scores: np.ndarray
    moves: np.ndarray
    seen: np.ndarray
    hashes: np.ndarray  # By wire, of the state being expanded.
    urgency: np.ndarray  # By wire, what one more layer there costs.
    status: np.ndarray  # One row.

    @classmethod
    def empty(cls, width: int, wires: int) -> Beam:
        status = np.zeros(1, _STATUS)
        status["size"] = 1
        return cls(
            scores=np.zeros(width),
            moves=np.zeros(width, np.int64),
            seen=np.zeros(1 << (32 * width).bit_length(), _SIGHTING),
            hashes=np.zeros(wires, np.int64),
            urgency=np.zeros(wires),
            status=status,
        )


@helper
def _move_of(parent: int, edge: int, kind: int) -> int:
    """A move is a state of the beam and a gate, in one integer."""
    return parent << 40 | edge << 4 | kind


@helper
def parts_of(move: Word) -> tuple[Word, Word, Word]:
    """The parent, the edge and the gate's kind."""
    return move >> 40, (move & (1 << 40) - 1) >> 4, move & 15


@helper
def _offer(beam: Beam, width: int, score: float, move: int, key: int) -> None:
    """Puts a move in place of the worst, unless a better one leads to the same state."""
    seen, place = beam.seen[key & (len(beam.seen) - 1)], 0
    if seen.key == key:
        if seen.score >= score:
            return
        for rival in range(width):
            if beam.moves[rival] == seen.move:
                place = rival
    seen.key, seen.move, seen.score = key, move, score
    replace_in_heap(beam.scores, beam.moves, width, place, score, move)


@helper
def _weigh_levels(by_slack: np.ndarray, levels: np.ndarray, urgency: np.ndarray) -> Word:
    """A soft maximum of the wires' depths; `urgency` becomes its slope on each wire."""
    top, total = 0, 0.0
    for wire in range(len(levels)):
        top = max(top, levels[wire])
    for wire in range(len(levels)):
        urgency[wire] = by_slack[min(top - levels[wire], len(by_slack) - 1)]
        total += urgency[wire]
    steepness = -np.log(by_slack[1])
    for wire in range(len(levels)):
        urgency[wire] /= total * steepness
    return top + np.log(total) / steepness


@helper
def _expand(
    terrain: Terrain,
    values: Values,
    tally: Tally,
    beam: Beam,
    meanings: np.ndarray,
    width: int,
    parent: int,
    promise: float,
) -> None:
    """Offers every gate on the tallied edges, and clears the tally."""
    placed = terrain.roads is not None  # Only then does it matter which wire holds what.
    edges, hashes, urgency, key = terrain.edges, beam.hashes, beam.urgency, 0
    for wire in range(len(meanings)):
        hashes[wire] = wire_hash(meanings, wire, 0, 0, wire * placed)
        key += hashes[wire]
    for edge in range(len(edges)):
        if not tally.is_touched[edge]:
            continue
        a, b, base = edges[edge, 0], edges[edge, 1], promise
        best = price_gates(tally, terrain.roads, edge, a, b)
        if values.haste:
            after = max(urgency[a], urgency[b]) / values.by_slack[1]
            base -= values.haste * (2 * after - urgency[a] - urgency[b])
        if base + best <= beam.scores[0]:
            continue
        for first in range(X, Y + 1):
            for second in range(X, Y + 1):
                kind = controlled(first, second)
                if base + tally.gains[kind] > beam.scores[0]:
                    child = key - hashes[a] - hashes[b]
                    child += wire_hash(meanings, a, first, meanings[b, second], a * placed)
                    child += wire_hash(meanings, b, second, meanings[a, first], b * placed)
                    move = _move_of(parent, edge, kind)
                    _offer(beam, width, base + tally.gains[kind], move, child)


@helper
def _achievement(task: Task, states: States, state: int) -> Word:
    """The finished rotations; once all are, also how far the frame's cost has come down."""
    done = finished_count(states, state)
    if done == len(task.letters):
        for column in range(states.first_pending):
            done += cost_bound(states.levels.shape[1]) - states.strings[state, COST, column]
    return done


@helper
def _choose_moves(
    terrain: Terrain, values: Values, tally: Tally, states: States, beam: Beam, remaining: int
) -> int:
    """Fills the heap, and returns its size. A stalled search goes on from its leader alone."""
    status, width = beam.status[0], len(beam.scores)
    is_stalled, focus = status.stalled > values.patience, values.focus
    focus += values.urge * (status.stalled * status.stalled)
    if is_stalled:
        width, focus = 1, _FORCE
    frame_weight = values.by_remaining[max(remaining, 0)]
    for place in range(width):
        beam.scores[place], beam.moves[place] = _LOWEST, _NO_MOVE
    for entry in range(len(beam.seen)):
        beam.seen[entry].key = 0
    for parent in range(status.size):
        if not is_stalled or parent == status.leader:
            state = status.first + parent
            promise = appraise(
                terrain.edge_index, terrain.roads, values, tally, states, state, focus, frame_weight
            )
            if values.haste:
                depth = _weigh_levels(values.by_slack, states.levels[state], beam.urgency)
                promise -= values.haste * depth
            _expand(terrain, values, tally, beam, states.meanings[state], width, parent, promise)
    return width


@lean_kernel
def take_steps(
    task: Task,
    terrain: Terrain,
    values: Values,
    tally: Tally,
    states: States,
    beam: Beam,
    trail: np.ndarray,
    no_ops: np.ndarray,
    goal: int,
) -> int:
    """Takes up to `len(trail)` steps, writes the move to each state there, and says how many.

    It stops once it has achieved `goal`, or stalls with only the frame left to undo.
    """
    status = beam.status[0]
    for step in range(len(trail)):
        remaining = len(task.letters) - status.best
        if status.best >= goal or (status.stalled > values.patience and remaining <= 0):
            status.stopped = True
            return step
        # The children go to the half of the states that does not hold their parents.
        children, size, best = len(beam.scores) - status.first, 0, -1
        for place in range(_choose_moves(terrain, values, tally, states, beam, remaining)):
            if beam.moves[place] != _NO_MOVE:
                parent, edge, kind = parts_of(beam.moves[place])
                state, a, b = children + size, terrain.edges[edge, 0], terrain.edges[edge, 1]
                copy_state(states, state, status.first + parent)
                apply_gate(terrain.roads, states, state, kind, a, b)
                settle(task, terrain.roads, states, state, no_ops, 0)
                achieved = _achievement(task, states, state)
                if achieved >= best:
                    best, status.leader = achieved, size
                trail[step, size] = beam.moves[place]
                size += 1
        if not size:  # No gate changes any cost: the frame is undone already.
            status.stopped = True
            return step
        status.first, status.size = children, size
        status.stalled = 0 if best > status.best else status.stalled + 1
        status.best = max(status.best, best)
    return len(trail)
