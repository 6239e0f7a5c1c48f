"""The states of the search: each is a Clifford frame, and the rows that are still to be done in it.

The search runs from the end of the circuit to its start. A row is a Pauli string on the wires, as
an X word and a Z word. A state lists one stabilizer for each wire; then, while some items are not
yet in view, the images of each qubit's X and Z; then the items in view, latest first. An item is
the axis of a rotation, or a freedom: a parity by which all axes of its step may be multiplied.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO
from chemsynth.core.jit import Word, helper
from chemsynth.core.records import record

AXIS, FREEDOM, STABILIZER, IMAGE = range(4)
# The items in view. More take time in proportion. They come this many at a time, as that takes a
# pass over all the stabilizers, and in whole steps of up to 16.
WINDOW, REFILL = 96, 12
MOST_ROWS = WINDOW + 16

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
        x, z = np.empty((2, *shape), np.uint64)
        names, grades, scales = np.empty((3, *shape), np.int32)
        pending = np.empty((states, task.before.shape[1]), np.uint64)
        depths = np.zeros((states, task.wires), np.int32)
        return cls(np.zeros(states, HEAD), x, z, names, grades, scales, pending, depths)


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
