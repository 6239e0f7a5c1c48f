"""The states of the search: each is a Clifford frame, and the rows that are still to be done in it.

The search runs from the end of the circuit to its start. A row is a Pauli string on the wires, as
an X word and a Z word. A state lists one stabilizer for each wire; then, while some items are not
yet in view, the images of each qubit's X and Z; then the items in view, latest first. An item is
the axis of a rotation, or a freedom: a parity by which all axes of its step may be multiplied.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, lowest_bit
from chemsynth.core.gates import put_gate
from chemsynth.core.jit import Word, helper
from chemsynth.core.pauli import X, Z
from chemsynth.core.records import record
from chemsynth.uccsd.lists.reach import Reach, bulk_of

AXIS, FREEDOM, STABILIZER, IMAGE = range(4)
# The items in view. More take time in proportion. They come this many at a time, as that takes a
# pass over all the stabilizers, and in whole steps of up to 16.
_WINDOW, _REFILL = 96, 12
MOST_ROWS = _WINDOW + 16

# What is fixed about a row. `step` is the place of an item's excitation in time, or that of the
# first one to disturb a stabilizer. `reward` is what finishing it is worth.
ROW = record(x=np.uint64, z=np.uint64, role=int, step=int, scale=int, reward=int)
# `loaded` items have come into view, and `left` axes are to be done, for the rewards `owed`. `open`
# is the least that was ever to be done, and `stall` counts the gates since it fell.
# `focus` is the row that is nearest to being finished, and `score` is less for a better state.
HEAD = record(rows=int, loaded=int, left=int, owed=int, open=int, stall=int, focus=int, score=int)


class Task(NamedTuple):
    """`rows` has the items, then stabilizers and images. Row `r` waits for the bits `before[r]`."""

    rows: np.ndarray
    before: np.ndarray
    items: int
    wires: int


class Frames(NamedTuple):
    """State `s` is entry `s` of each array. Its row `r` is row `names[s, r]` of the task.

    `pending` has a bit for each axis to be done, `grades` and `scales` give each row's value, and
    `depths` counts the layers of gates on each wire.
    """

    heads: np.ndarray
    x: np.ndarray
    z: np.ndarray
    names: np.ndarray
    grades: np.ndarray
    scales: np.ndarray
    pending: np.ndarray
    depths: np.ndarray

    @classmethod
    def empty(cls, states: int, task: Task) -> "Frames":
        shape = states, 3 * task.wires + MOST_ROWS
        return cls(
            np.zeros(states, HEAD),
            *(np.empty(shape, np.uint64) for _ in range(2)),
            *(np.empty(shape, np.int32) for _ in range(3)),
            np.empty((states, task.before.shape[1]), np.uint64),
            np.zeros((states, task.wires), np.int32),
        )


@helper
def letter_at(x: Word, z: Word, wire: int) -> Word:
    return np.int64((x >> np.uint64(wire) & ONE) | (z >> np.uint64(wire) & ONE) << ONE)


@helper
def copy_through_gate(
    old: Frames, parent: int, new: Frames, child: int, kind: int, a: int, b: int
) -> None:
    new.heads[child] = old.heads[parent]
    ax, az = np.uint64(kind >> 2 & 1) << np.uint64(a), np.uint64(kind >> 3) << np.uint64(a)
    bx, bz = np.uint64(kind & 1) << np.uint64(b), np.uint64(kind >> 1 & 1) << np.uint64(b)
    rows = old.heads[parent].rows
    for row in range(rows):
        x, z = old.x[parent, row], old.z[parent, row]
        moves_a, moves_b = (x & bz) != (z & bx), (x & az) != (z & ax)
        new.x[child, row] = x ^ (ax if moves_a else ZERO) ^ (bx if moves_b else ZERO)
        new.z[child, row] = z ^ (az if moves_a else ZERO) ^ (bz if moves_b else ZERO)
    for row in range(rows):
        new.names[child, row] = old.names[parent, row]
    for row in range(rows):
        new.grades[child, row] = old.grades[parent, row]
    for row in range(rows):
        new.scales[child, row] = old.scales[parent, row]
    for word in range(old.pending.shape[1]):
        new.pending[child, word] = old.pending[parent, word]
    for wire in range(old.depths.shape[1]):
        new.depths[child, wire] = old.depths[parent, wire]
    new.depths[child, a] = new.depths[child, b] = (
        max(old.depths[parent, a], old.depths[parent, b]) + 1
    )


@helper
def first_item(task: Task, frames: Frames, state: int) -> int:
    return task.wires * (3 if frames.heads[state].loaded < task.items else 1)


@helper
def _shorten(reach: Reach, x: np.ndarray, z: np.ndarray, by_x: Word, by_z: Word) -> None:
    for row in range(len(x)):
        new_x, new_z = x[row] ^ by_x, z[row] ^ by_z
        is_shorter = bulk_of(reach, new_x | new_z) < bulk_of(reach, x[row] | z[row])
        x[row], z[row] = new_x if is_shorter else x[row], new_z if is_shorter else z[row]


@helper
def _latest_step(task: Task, frames: Frames, state: int) -> Word:
    start, head = first_item(task, frames, state), frames.heads[state]
    name = frames.names[state, start] if start < head.rows else head.loaded
    return task.rows[name].step if name < task.items else -1


@helper
def _use_stabilizers(task: Task, reach: Reach, frames: Frames, state: int, changed: Word) -> None:
    """Multiplies rows by the stabilizers on the wires `changed`, where that shortens them.

    A stabilizer serves the steps before its own, and the stabilizers that are lost no later.
    """
    x, z, names, head = frames.x[state], frames.z[state], frames.names[state], frames.heads[state]
    start, now, waiting = first_item(task, frames, state), _latest_step(task, frames, state), ZERO
    for row in range(task.wires):
        waiting |= bit_mask(row) if (x[row] | z[row]) & changed else ZERO
    while waiting:
        used = lowest_bit(waiting)
        waiting &= waiting - ONE
        lost_at, by_x, by_z = task.rows[task.items + used].step, x[used], z[used]
        for row in range(0 if lost_at > now else used + 1, task.wires):
            new_x, new_z = x[row] ^ by_x, z[row] ^ by_z
            if bulk_of(reach, new_x | new_z) < bulk_of(reach, x[row] | z[row]) and row != used:
                x[row], z[row], waiting = new_x, new_z, waiting | bit_mask(row)
        first, end = start, start if lost_at > now else head.rows
        while first < end:
            middle = (first + end) >> 1
            is_served = task.rows[names[middle]].step < lost_at
            first, end = (first, middle) if is_served else (middle + 1, end)
        _shorten(reach, x[first : head.rows], z[first : head.rows], by_x, by_z)
        if start > task.wires and lost_at > task.rows[head.loaded].step:
            _shorten(reach, x[task.wires : start], z[task.wires : start], by_x, by_z)


@helper
def _use_freedoms(task: Task, reach: Reach, frames: Frames, state: int, changed: Word) -> Word:
    """Likewise with the freedoms, each on all axes of its step. Returns the wires of those used."""
    x, z, names = frames.x[state], frames.z[state], frames.names[state]
    first = end = first_item(task, frames, state)
    used = ZERO
    for row in range(first, frames.heads[state].rows):
        if frames.scales[state, row]:
            first = first if task.rows[names[row]].step == task.rows[names[first]].step else row
            end = row + 1
        elif (x[row] | z[row]) & changed:
            rise = 0
            for axis in range(first, end):
                rise += bulk_of(reach, (x[axis] ^ x[row]) | (z[axis] ^ z[row]))
                rise -= bulk_of(reach, x[axis] | z[axis])
            for axis in range(first, end if rise < 0 else first):
                x[axis], z[axis], used = x[axis] ^ x[row], z[axis] ^ z[row], used | x[row] | z[row]
    return used


@helper
def _move_row(frames: Frames, state: int, target: int, source: int) -> None:
    frames.x[state, target] = frames.x[state, source]
    frames.z[state, target] = frames.z[state, source]
    frames.names[state, target] = frames.names[state, source]
    frames.scales[state, target] = frames.scales[state, source]


@helper
def _rotate(task: Task, frames: Frames, state: int, log: np.ndarray, logged: int) -> int:
    """Logs and drops each axis that lies on one wire and commutes with all the later ones."""
    head, kept = frames.heads[state], first_item(task, frames, state)
    bars_x, bars_z, bars_y, begun, start = ZERO, ZERO, ZERO, -1, kept
    for row in range(kept, head.rows):
        x, z, name = frames.x[state, row], frames.z[state, row], frames.names[state, row]
        support = x | z
        if not frames.scales[state, row]:
            if task.rows[name].step == begun:
                continue
        elif support & (support - ONE) or support & (bars_y if x == z else bars_x if x else bars_z):
            bars_x, bars_z, bars_y = bars_x | z, bars_z | x, bars_y | (x ^ z)
        else:
            begun, letter = task.rows[name].step, X * (x > 0) + Z * (z > 0)
            logged = put_gate(log, logged, letter, lowest_bit(support), begun)
            frames.pending[state, name >> 6] ^= bit_mask(name)
            head.left -= 1
            head.owed -= task.rows[name].reward
            # A later step that this axis has overtaken must go on commuting with it.
            for later in range(start, kept):
                if not frames.scales[state, later] and (
                    frames.x[state, later] & z != frames.z[state, later] & x
                ):
                    frames.x[state, later] = frames.z[state, later] = ZERO
            continue
        if kept < row:
            _move_row(frames, state, kept, row)
        kept += 1
    head.rows = kept
    return logged


@helper
def _load(task: Task, frames: Frames, state: int) -> None:
    """Brings whole steps into view while there is room; drops the images after the last."""
    x, z, head, wires = frames.x[state], frames.z[state], frames.heads[state], task.wires
    while head.loaded < task.items and (
        head.rows < 3 * wires + _WINDOW
        or task.rows[head.loaded].step == task.rows[head.loaded - 1].step
    ):
        item, new_x, new_z = task.rows[head.loaded], ZERO, ZERO
        for side in range(2):
            letters = item.z if side else item.x
            while letters:
                image = wires * (1 + side) + lowest_bit(letters)
                new_x, new_z, letters = (
                    new_x ^ x[image],
                    new_z ^ z[image],
                    letters & (letters - ONE),
                )
        x[head.rows], z[head.rows], frames.names[state, head.rows] = new_x, new_z, head.loaded
        frames.scales[state, head.rows] = item.scale
        head.rows += 1
        head.loaded += 1
        if head.loaded == task.items:
            head.rows -= 2 * wires
            for row in range(wires, head.rows):
                _move_row(frames, state, row, row + 2 * wires)


@helper
def settle(
    task: Task,
    reach: Reach,
    frames: Frames,
    state: int,
    changed: Word,
    log: np.ndarray,
    logged: int,
) -> int:
    """Does all that needs no gate, after a change on some wires. Returns the rows in `log`."""
    head = frames.heads[state]
    while changed:
        _use_stabilizers(task, reach, frames, state, changed)
        changed = _use_freedoms(task, reach, frames, state, changed)
        if changed:
            continue
        then = _latest_step(task, frames, state)
        logged = _rotate(task, frames, state, log, logged)
        if head.loaded < task.items and head.rows < 3 * task.wires + _WINDOW - _REFILL:
            _load(task, frames, state)
            changed = ~ZERO
        now = _latest_step(task, frames, state)
        for row in range(task.wires if now < then else 0):
            if now < task.rows[task.items + row].step <= then:
                changed |= frames.x[state, row] | frames.z[state, row]
    return logged
