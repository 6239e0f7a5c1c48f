"""What a state is worth, and how each gate would change that."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, lowest_bit, popcount
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.random import scramble
from chemsynth.uccsd.lists.frames import FREEDOM, Frames, Task, first_item, letter_at
from chemsynth.uccsd.lists.reach import COMPLETE, Reach, size_of

# A row's grade is how many axes it waits for, up to this, plus this many for each role before its.
GRADES = 128
# An axis that was to wait for none is held if it has since taken a factor that makes it wait.
READY, HELD = 0, GRADES
# The scale of a row that counts fully.
WHOLE = 256
# A search gives up after this many gates in a row that finish nothing, more than any row can need.
PATIENCE = 160
# A proposal is one number: its score, then its parent, its two wires and its kind of gate.
WIRE_BITS, KIND_BITS, PARENT_BITS = 6, 4, 14
GATE_BITS = 2 * WIRE_BITS + KIND_BITS
SCORE_SHIFT = GATE_BITS + PARENT_BITS


class Values(NamedTuple):
    """A row adds its scale times `by_size[grade, size]` and `by_letter[grade]` a letter.

    Attributes:
        by_lead: Scales an item by its place in view, in parts of `WHOLE`.
        by_stall: The price of each gate that the focus still needs, by the state's stall.
        by_depth: The price of each layer of each wire; `deepest` is that of the deepest wire.
        slack: Gates are tried on the ready rows that are at most this much larger than the focus.
        envy: The share by which a state is ranked behind better ones with other axes left.
    """

    by_size: np.ndarray
    by_letter: np.ndarray
    by_lead: np.ndarray
    by_stall: np.ndarray
    by_depth: int
    deepest: int
    slack: int
    envy: float


@helper
def regrade(task: Task, values: Values, frames: Frames, state: int) -> None:
    start, pending = first_item(task, frames, state), frames.pending[state]
    rows = frames.heads[state].rows
    first_word = frames.names[state, start] >> 6 if start < rows else len(pending)
    for row in range(rows):
        name, waits = frames.names[state, row], 0
        for word in range(first_word, min(len(pending), (name >> 6) + 1)):
            waits += popcount(task.before[name, word] & pending[word])
        role = task.rows[name].role
        frames.grades[state, row] = GRADES * role + min(waits + (role == FREEDOM), GRADES - 1)
        lead = values.by_lead[row - start] if row >= start else WHOLE
        frames.scales[state, row] = (task.rows[name].scale * lead + WHOLE - 1) // WHOLE


@helper
def _is_held(task: Task, frames: Frames, state: int, row: int) -> bool:
    x, z, clashes = frames.x[state], frames.z[state], 0
    for later in range(first_item(task, frames, state), row):
        is_axis = frames.scales[state, later] > 0
        clashes |= popcount((x[row] & z[later]) ^ (z[row] & x[later])) & is_axis
    return clashes > 0


@helper
def appraise(task: Task, reach: Reach, values: Values, frames: Frames, state: int) -> Word:
    """Sets the state's score, focus and stall. Returns a hash that no one-qubit gate changes."""
    head, score, mark = frames.heads[state], 0, ZERO
    is_closing, nearest, unfinished = head.rows == task.wires, 1 << 30, 0
    for row in range(head.rows):
        if frames.grades[state, row] & ~HELD == READY:
            frames.grades[state, row] = HELD * _is_held(task, frames, state, row)
        support = frames.x[state, row] | frames.z[state, row]
        size, grade = size_of(reach, support), frames.grades[state, row]
        value = values.by_size[grade, size] + values.by_letter[grade] * popcount(support)
        score += frames.scales[state, row] * value
        mark = mark * np.uint64(0x9E3779B97F4A7C15) + support
        if (grade == 0 or is_closing) and size > 1:
            unfinished += 1
            if size < nearest:
                head.focus, nearest = row, size
    if not unfinished:
        head.focus, nearest = -1, 1
    left = head.owed + (unfinished if is_closing else task.wires)
    head.stall = 0 if left < head.open else min(head.stall + 1, PATIENCE)
    head.open, deepest = min(left, head.open), 0
    for wire in range(task.wires):
        score += values.by_depth * frames.depths[state, wire]
        deepest = max(deepest, frames.depths[state, wire])
    score += values.deepest * deepest + values.by_stall[head.stall] * (nearest - 1)
    head.score = score + head.owed
    return scramble(mark + np.uint64(head.owed))


@helper
def _mark_pairs(
    reach: Reach, values: Values, frames: Frames, state: int, pairs: np.ndarray
) -> Word:
    """Sets bit `b` of `pairs[a]` for the pairs of wires worth a gate; returns all their wires."""
    x, z, head, wires = frames.x[state], frames.z[state], frames.heads[state], ZERO
    largest = size_of(reach, x[head.focus] | z[head.focus]) + values.slack
    for wire in range(len(pairs)):
        pairs[wire] = ZERO
    for row in range(head.rows):
        support, grade = x[row] | z[row], frames.grades[state, row]
        if grade % (2 * GRADES) > 0 or not 1 < size_of(reach, support) <= largest:
            continue
        rest = support
        while rest:
            a, rest = lowest_bit(rest), rest & (rest - ONE)
            pairs[a] |= reach.neighbours[a] & (support if reach.shape == COMPLETE else ~ZERO)
    for a in range(len(pairs)):
        rest, wires = pairs[a], wires | pairs[a]
        while rest:
            b, rest = lowest_bit(rest), rest & (rest - ONE)
            pairs[b], wires = pairs[b] | bit_mask(a), wires | bit_mask(a)
    return wires


@helper
def _tally(
    reach: Reach,
    values: Values,
    frames: Frames,
    state: int,
    pairs: np.ndarray,
    wires: Word,
    rises: np.ndarray,
) -> None:
    """`rises[a, b, p, q]` is the rise in score if the rows with `p` on `a` and `q` on `b` lose `p`,
    or with `q` = 0 gain a letter on `b`. A gain that is alike for every `b` stands at `b = a`."""
    head = frames.heads[state]
    for row in range(head.rows):
        x, z, scale = frames.x[state, row], frames.z[state, row], frames.scales[state, row]
        support, by_size = x | z, values.by_size[frames.grades[state, row]]
        rest, size = support & wires if scale else ZERO, size_of(reach, support)
        each = scale * values.by_letter[frames.grades[state, row]]
        urge = values.by_stall[head.stall] if row == head.focus else 0
        while rest:
            a, rest = lowest_bit(rest), rest & (rest - ONE)
            letter, others = letter_at(x, z, a), pairs[a]
            smaller = size_of(reach, support ^ bit_mask(a))
            loss = (
                scale * np.int64(by_size[smaller] - by_size[size]) + urge * (smaller - size) - each
            )
            gain = 0
            if reach.shape == COMPLETE:
                gain, others = (
                    scale * np.int64(by_size[size + 1] - by_size[size]) + urge,
                    others & support,
                )
                rises[a, a, letter, 0] += gain
            while others:
                b, others = lowest_bit(others), others & (others - ONE)
                if support & bit_mask(b):
                    rises[a, b, letter, letter_at(x, z, b)] += loss
                    rises[a, b, letter, 0] -= gain
                else:
                    larger = size_of(reach, support | bit_mask(b))
                    rise = scale * np.int64(by_size[larger] - by_size[size])
                    rises[a, b, letter, 0] += rise + each + urge * (larger - size)


@helper
def _rise(rises: np.ndarray, a: int, b: int, on_a: int, on_b: int) -> Word:
    """From the rows with a letter on `a`: some lose it, and some gain one on `b`."""
    first, second = on_b % 3 + 1, (on_b + 1) % 3 + 1
    total = rises[a, b, on_a, first] + rises[a, b, on_a, second]
    first, second = on_a % 3 + 1, (on_a + 1) % 3 + 1
    total += rises[a, b, first, 0] + rises[a, a, first, 0]
    return total + rises[a, b, second, 0] + rises[a, a, second, 0]


@helper
def _clear(rises: np.ndarray, a: int, b: int) -> None:
    for letter in range(1, 4):
        for other in range(4):
            rises[a, b, letter, other] = rises[b, a, letter, other] = 0


@lean_kernel
def propose(
    reach: Reach,
    values: Values,
    frames: Frames,
    parents: np.ndarray,
    pairs: np.ndarray,
    rises: np.ndarray,
    proposals: np.ndarray,
) -> int:
    """Writes each gate worth trying on each parent, with the score that it is likely to give."""
    count = 0
    for rank in range(len(parents)):
        state = parents[rank]
        wires = _mark_pairs(reach, values, frames, state, pairs)
        _tally(reach, values, frames, state, pairs, wires, rises)
        base = frames.heads[state].score - frames.heads[parents[0]].score
        depths, deepest = frames.depths[state], 0
        for a in range(len(pairs)):
            deepest = max(deepest, depths[a])
        for a in range(len(pairs)):
            rest = pairs[a] >> np.uint64(a) << np.uint64(a)
            while rest:
                b, rest = lowest_bit(rest), rest & (rest - ONE)
                depth = max(depths[a], depths[b]) + 1
                least = base + values.by_depth * (2 * depth - depths[a] - depths[b])
                least += values.deepest * (depth > deepest)
                place = ((rank << WIRE_BITS | a) << WIRE_BITS | b) << KIND_BITS
                for on_a in range(1, 4):
                    for on_b in range(1, 4):
                        rise = _rise(rises, a, b, on_a, on_b) + _rise(rises, b, a, on_b, on_a)
                        proposals[count] = (least + rise) << SCORE_SHIFT | place | 4 * on_a + on_b
                        count += 1
                _clear(rises, a, b)
            _clear(rises, a, a)
    return count
