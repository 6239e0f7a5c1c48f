"""A patch is some gates and rotations on three wires that can be brought together in a circuit.

It walks from one frame of those wires to another, past frames that carry its axes. Any other such
walk may take its place.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import bit_mask, lowest_bit, popcount
from chemsynth.core.gates import controlled, is_rotation, is_two_qubit, put_gate
from chemsynth.core.jit import Word, helper
from chemsynth.core.random import random_below
from chemsynth.core.records import record
from chemsynth.uccsd.lists.triples import MOVES_ON_A_PAIR, PAIRS, Triples

MOST_GATES, _MOST_ROTATIONS = 5, 16
# Rows that are looked at for a patch, and frames that are looked at for a walk.
MOST_ROWS, _MOST_VISITS = 96, 400
_X_BITS = 0b010101

# An axis in the patch's last frame, its block, and a bit for each earlier one that must stay so.
_AXIS = record(string=int, block=int, after=int)
# A frame of a walk, a bit for each rotation done by then, and the moves from it that were tried.
_STOP = record(frame=int, done=int, first=int, tried=int, move=int)


class Patch(NamedTuple):
    """Scratch space. The patch's wire `w` is `wires[w]`, and carries `strings[w, letter]`.

    `inside` has its rows, and `outside` those that they pass. `renamed` rests as the identity.
    """

    wires: np.ndarray
    barred: np.ndarray
    strings: np.ndarray
    inside: np.ndarray
    outside: np.ndarray
    axes: np.ndarray
    walk: np.ndarray
    renamed: np.ndarray

    @classmethod
    def empty(cls, wires: int) -> "Patch":
        own, barred = np.zeros((2, 3), np.int64)
        inside, outside = np.zeros((2, MOST_ROWS, 3), np.int32)
        axes, walk = np.zeros(_MOST_ROTATIONS, _AXIS), np.zeros(MOST_GATES + 3, _STOP)
        strings, renamed = np.zeros((3, 4), np.int64), np.arange(4 * wires)
        return cls(own, barred, strings, inside, outside, axes, walk, renamed)


@helper
def _local(patch: Patch, wire: int) -> int:
    wires = patch.wires
    return 0 if wire == wires[0] else 1 if wire == wires[1] else 2 if wire == wires[2] else -1


@helper
def gather(ops: np.ndarray, start: int, end: int, most: int, patch: Patch) -> tuple[int, int, int]:
    """Sorts the rows from `start` on into those that join the patch and those that they pass.

    Returns how many of each, and how many gates joined. `barred` has the letters that cannot pass.
    """
    barred, joined, passed, gates = patch.barred, 0, 0, 0
    barred[0] = barred[1] = barred[2] = 0
    for row in range(start, min(end, start + MOST_ROWS - 2 * MOST_GATES)):
        kind, is_gate = ops[row, 0], is_two_qubit(ops[row, 0])
        a, b = _local(patch, ops[row, 1]), _local(patch, ops[row, 1 + is_gate])
        on_a, on_b = kind >> 2 * is_gate, kind & 3
        if a >= 0 and b >= 0 and not (barred[a] >> on_a | barred[b] >> on_b) & 1:
            if joined - gates == _MOST_ROTATIONS:
                break
            joined = put_gate(patch.inside, joined, kind, a, b if is_gate else ops[row, 2])
            gates += is_gate
        else:
            passed = put_gate(patch.outside, passed, kind, ops[row, 1], ops[row, 2])
            if a >= 0:
                barred[a] |= 0b1110 ^ 1 << on_a
            if b >= 0:
                barred[b] |= 0b1110 ^ 1 << on_b
        if gates == most or barred[1] & (barred[0] | barred[2]) | barred[0] & barred[2] == 0b1110:
            break
    return joined, passed, gates


@helper
def _apply(strings: np.ndarray, a: int, b: int, on_a: int, on_b: int) -> None:
    for letter in range(1, 4):
        strings[a, letter] ^= strings[b, on_b] * (letter != on_a)
        strings[b, letter] ^= strings[a, on_a] * (letter != on_b)


@helper
def _rank(strings: np.ndarray, wire: int, letter: int) -> int:
    own = strings[wire, letter]
    return int(strings[wire, 1] < own) + int(strings[wire, 2] < own) + int(strings[wire, 3] < own)


@helper
def read(triples: Triples, patch: Patch, rows: int, rotations: int) -> Word:
    """Goes back through the patch from frame 0 and notes its axes. Returns its first frame."""
    strings, axes, frame, axis = patch.strings, patch.axes, 0, rotations
    for wire in range(3):
        for letter in range(4):
            strings[wire, letter] = letter << 2 * wire
    for row in range(rows - 1, -1, -1):
        kind, a, b = patch.inside[row, 0], patch.inside[row, 1], patch.inside[row, 2]
        if is_rotation(kind):
            axis -= 1
            axes[axis].string, axes[axis].block, axes[axis].after = strings[a, kind], b, 0
            turned = (strings[a, kind] & _X_BITS) << 1 | strings[a, kind] >> 1 & _X_BITS
            for later in range(axis + 1, rotations):
                axes[later].after |= (popcount(np.uint64(axes[later].string & turned)) & 1) << axis
            continue
        on_a, on_b = kind >> 2, kind & 3
        if a > b:
            a, b, on_a, on_b = b, a, on_b, on_a
        pair = a if b == a + 1 else 2
        move = MOVES_ON_A_PAIR * pair + 3 * _rank(strings, a, on_a) + _rank(strings, b, on_b)
        frame = triples.after[frame, move]
        _apply(strings, a, b, on_a, on_b)
    return frame


@helper
def done_at(shown: Word, axes: np.ndarray, rotations: int, done: int) -> int:
    """The rotations `done`, and those that a frame with the strings `shown` lets follow them."""
    for axis in range(rotations):
        if shown & bit_mask(axes[axis].string) and not axes[axis].after & ~done:
            done |= 1 << axis
    return done


@helper
def find_walk(
    triples: Triples, patch: Patch, rotations: int, shape: int, most: int, state: np.ndarray
) -> int:
    """A random walk of at most `most` gates on from `walk[0]`. Returns its length, or -1."""
    walk, distances, everything = patch.walk, triples.distances[shape], (1 << rotations) - 1
    moves, depth, visits = MOVES_ON_A_PAIR * min(2 + shape, 3), 0, 0
    walk[0].first, walk[0].tried = random_below(state, moves), 0
    while depth >= 0 and visits < _MOST_VISITS:
        stop = walk[depth]
        if stop.done == everything and distances[stop.frame] == 0:
            return depth
        frame, tried, move = -1, stop.tried, 0
        while frame < 0 and tried < moves:
            move, tried = stop.first + tried - moves * (stop.first + tried >= moves), tried + 1
            if distances[triples.after[stop.frame, move]] < most - depth:
                frame = triples.after[stop.frame, move]
        stop.tried, stop.move = tried, move
        if frame < 0:
            depth -= 1
        elif depth == 0 or frame != walk[depth - 1].frame or stop.done != walk[depth - 1].done:
            depth, visits = depth + 1, visits + 1
            walk[depth].frame, walk[depth].first = frame, random_below(state, moves)
            walk[depth].done = done_at(triples.shown[frame], patch.axes, rotations, stop.done)
            walk[depth].tried = moves * (depth == most)
    return -1


@helper
def _find(strings: np.ndarray, string: int) -> int:
    """`4·wire + letter` of a string that the frame carries."""
    place = 0
    while strings[place >> 2, place & 3] != string:
        place += 1
    return place


@helper
def write(triples: Triples, patch: Patch, length: int) -> int:
    """Puts the walk's rows in `inside`, on the circuit's wires, and returns their number."""
    rows, done = 0, 0
    for depth in range(length + 1):
        stop = patch.walk[depth]
        while done != stop.done:
            axis = lowest_bit(np.uint64(stop.done ^ done))
            place, done = _find(patch.strings, patch.axes[axis].string), done | 1 << axis
            block = patch.axes[axis].block
            rows = put_gate(patch.inside, rows, place & 3, patch.wires[place >> 2], block)
        if depth < length:
            a, b = PAIRS[stop.move // MOVES_ON_A_PAIR, 0], PAIRS[stop.move // MOVES_ON_A_PAIR, 1]
            on_a = _find(patch.strings, triples.carried[stop.frame, a, stop.move // 3 % 3]) & 3
            on_b = _find(patch.strings, triples.carried[stop.frame, b, stop.move % 3]) & 3
            kind = controlled(on_a, on_b)
            rows = put_gate(patch.inside, rows, kind, patch.wires[a], patch.wires[b])
            _apply(patch.strings, a, b, on_a, on_b)
    return rows


@helper
def copy_rows(target: np.ndarray, to: int, source: np.ndarray, start: int, count: int) -> None:
    for row in range(count):
        for column in range(3):
            target[to + row, column] = source[start + row, column]


@helper
def rename(ops: np.ndarray, start: int, end: int, patch: Patch, ends: np.ndarray) -> None:
    """The later rows find each letter where the new walk has left it."""
    renamed = patch.renamed
    for old in range(12):
        new = _find(patch.strings, (old & 3) << 2 * (old >> 2))
        renamed[4 * patch.wires[old >> 2] + (old & 3)] = 4 * patch.wires[new >> 2] + (new & 3)
    for row in range(start, end):
        kind, is_gate = ops[row, 0], is_two_qubit(ops[row, 0])
        a = renamed[4 * ops[row, 1] + (kind >> 2 * is_gate)]
        b = renamed[4 * ops[row, 1 + is_gate] + (kind & 3)]
        kind = controlled(a & 3, b & 3) if is_gate else a & 3
        put_gate(ops, row, kind, a >> 2, b >> 2 if is_gate else ops[row, 2])
    for place in range(len(ends)):
        ends[place] = renamed[ends[place]]
    for old in range(12):
        renamed[4 * patch.wires[old >> 2] + (old & 3)] = 4 * patch.wires[old >> 2] + (old & 3)
