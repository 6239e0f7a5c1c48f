"""Shortens a circuit by simulated annealing, which rewrites one patch of three wires at a time.

Most new patches are as long as the old, and move gates to where a later rewriting can save one.
"""

from dataclasses import replace

import numpy as np

from chemsynth.core.bits import bit_mask, lowest_bit, popcount
from chemsynth.core.gates import H, as_ops, inverse_ops, is_two_qubit, price, relabel_ops
from chemsynth.core.jit import helper, lean_kernel
from chemsynth.core.one_qubit import IMAGE, WORD
from chemsynth.core.pauli import X, Z
from chemsynth.core.random import random_below, random_fraction, random_state
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Skeleton
from chemsynth.uccsd.lists import patches
from chemsynth.uccsd.lists.patches import MOST_GATES, MOST_ROWS, Patch
from chemsynth.uccsd.lists.reach import COMPLETE, Reach
from chemsynth.uccsd.lists.triples import Triples, triples

# The first chance that a patch may grow by a gate. It falls to nothing before the last sweeps.
_HEAT, _COOLED_AT = 0.08, 0.85
# The rows by which a circuit may grow in a sweep.
_ROOM = 32


@helper
def _third_wire(ops: np.ndarray, start: int, skips: int) -> int:
    """The other wire of a later gate that shares one with the gate at `start`, or -1."""
    pair, third = bit_mask(ops[start, 1]) | bit_mask(ops[start, 2]), -1
    for row in range(start + 1, min(len(ops), start + MOST_ROWS)):
        if is_two_qubit(ops[row, 0]):
            other = (bit_mask(ops[row, 1]) | bit_mask(ops[row, 2])) & ~pair
            if popcount(other) == 1:
                third, skips = lowest_bit(other), skips - 1
                if skips < 0:
                    break
    return third


@lean_kernel
def _sweep(
    ops: np.ndarray,
    ends: np.ndarray,
    reach: Reach,
    heat: float,
    table: Triples,
    patch: Patch,
    state: np.ndarray,
) -> int:
    """Tries a patch at each gate of `ops[_ROOM:]`, moves the rows to the front and counts them.

    `ends[4·wire + letter]` follows each letter to where it is after the last row.
    """
    size, start = 0, _ROOM
    while start < len(ops):
        a, b, rows = ops[start, 1], ops[start, 2], 1
        c = _third_wire(ops, start, random_below(state, 2)) if is_two_qubit(ops[start, 0]) else -1
        if c >= 0:
            if not reach.neighbours[b] & bit_mask(c):
                a, b = b, a
            patch.wires[0], patch.wires[1], patch.wires[2] = a, b, c
            shape = 2 if reach.shape == COMPLETE else int(reach.neighbours[a] & bit_mask(c) > 0)
            wanted = 2 + random_below(state, MOST_GATES - 1)
            joined, passed, gates = patches.gather(ops, start, len(ops), wanted, patch)
            rotations, first = joined - gates, patch.walk[0]
            first.frame = patches.read(table, patch, joined, rotations)
            first.done = patches.done_at(table.shown[first.frame], patch.axes, rotations, 0)
            length = patches.find_walk(table, patch, rotations, shape, gates - 1, state)
            if length < 0:
                most = gates + int(size < start and random_fraction(state) < heat)
                length = patches.find_walk(table, patch, rotations, shape, most, state)
            if length >= 0:
                rows = patches.write(table, patch, length)
                patches.copy_rows(ops, start + joined, patch.outside, 0, passed)
                patches.rename(ops, start + joined, len(ops), patch, ends)
                start += joined - rows
                patches.copy_rows(ops, start, patch.inside, 0, rows)
        if rows:
            patches.copy_rows(ops, size, ops, start, 1)
            size, start = size + 1, start + 1
    return size


def _turns(ends: np.ndarray) -> np.ndarray:
    """The one-qubit gates that take each wire's letters to its `ends`."""
    images = ends.reshape(-1, 4)[:, [X, Z]]
    words = WORD[(abs(IMAGE[:, [X, Z]]) == images[:, None] % 4).all(axis=2).argmax(axis=1)]
    wires, steps = np.nonzero(words)
    return as_ops(np.column_stack([words[wires, steps], images[wires, 0] // 4, 0 * wires]))


def polished(
    skeleton: Skeleton, reach: Reach, objective: str, sweeps: int, *seeds: int
) -> Skeleton:
    """The best circuit met in `sweeps` forth and back. It must start from all zeros."""
    wires = len(skeleton.layout)
    state, patch, ops = random_state(*seeds), Patch.empty(wires), simplify(skeleton.ops, wires)
    ops, tail = ops[ops[:, 0] < H], ops[ops[:, 0] >= H]
    ends = np.tile(np.arange(4 * wires), (2, 1))
    kept = price(ops, wires, objective), ops, ends.copy()
    for heat in np.linspace(_HEAT, _HEAT * (1 - 1 / _COOLED_AT), sweeps).tolist():
        stop_if_cancelled()
        for end in ends:
            room = np.empty((_ROOM + len(ops), 3), np.int32)
            room[_ROOM:] = ops
            ops = as_ops(room[: _sweep(room, end, reach, heat, triples(), patch, state)][::-1])
        if (cost := price(ops, wires, objective)) < kept[0]:
            kept = cost, ops, ends.copy()
    _, ops, (last, first) = kept
    places = last[X::4] // 4
    parts = _turns(first), ops, inverse_ops(_turns(last)), relabel_ops(tail, places)
    layout = places[skeleton.layout]
    return replace(skeleton, ops=np.concatenate(parts), input_layout=layout, layout=layout)
