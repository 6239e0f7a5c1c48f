"""What a state of the search does between gates: shorten its rows, rotate, and look further."""

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, lowest_bit
from chemsynth.core.gates import put_gate
from chemsynth.core.jit import Word, helper
from chemsynth.core.pauli import X, Z
from chemsynth.uccsd.lists.frames import REFILL, WINDOW, Frames, Task, first_item
from chemsynth.uccsd.lists.reach import Reach, bulk_of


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
        head.rows < 3 * wires + WINDOW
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
        if head.loaded < task.items and head.rows < 3 * task.wires + WINDOW - REFILL:
            _load(task, frames, state)
            changed = ~ZERO
        now = _latest_step(task, frames, state)
        for row in range(task.wires if now < then else 0):
            if now < task.rows[task.items + row].step <= then:
                changed |= frames.x[state, row] | frames.z[state, row]
    return logged
