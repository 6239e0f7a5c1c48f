"""A beam search that adds one gate a step, from the end of the circuit to its start."""

from collections.abc import Sequence

import numpy as np

from chemsynth.core.bits import ZERO, bit_mask
from chemsynth.core.gates import as_ops, put_gate
from chemsynth.core.jit import lean_kernel
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.uccsd.lists.frames import AXIS, Frames, Task, copy_through_gate
from chemsynth.uccsd.lists.reach import Reach
from chemsynth.uccsd.lists.settling import settle
from chemsynth.uccsd.lists.values import (
    GATE_BITS,
    KIND_BITS,
    PARENT_BITS,
    PATIENCE,
    SCORE_SHIFT,
    WIRE_BITS,
    Values,
    appraise,
    propose,
    regrade,
)

# Proposals that are carried out and scored exactly, for each state that is kept.
_OVERSAMPLING = 3
# Proposals that are looked at for each of those, since many repeat another.
_REPEATS = 3
_NO_GATE = 0


@lean_kernel
def _carry_out(
    task: Task,
    reach: Reach,
    values: Values,
    old: Frames,
    parents: np.ndarray,
    proposals: np.ndarray,
    new: Frames,
    seen: np.ndarray,
    log: np.ndarray,
) -> tuple[int, int]:
    """Makes a state of each proposal that gives a new one, and moves those to the front.

    Returns their number, and the rows that the last one wrote to `log`.
    """
    count, logged, previous = 0, 0, -1 << 62
    for place in range(len(proposals)):
        proposal = proposals[place]
        # Equal scores nearly always mean the same gates in another order.
        if proposal >> SCORE_SHIFT == previous or count == len(new.heads):
            continue
        previous, kind = proposal >> SCORE_SHIFT, proposal & (1 << KIND_BITS) - 1
        a = proposal >> KIND_BITS + WIRE_BITS & (1 << WIRE_BITS) - 1
        b = proposal >> KIND_BITS & (1 << WIRE_BITS) - 1
        parent = parents[proposal >> GATE_BITS & (1 << PARENT_BITS) - 1]
        copy_through_gate(old, parent, new, count, kind, a, b)
        changed = bit_mask(a) | bit_mask(b) if kind else ~ZERO
        logged = settle(task, reach, new, count, changed, log, put_gate(log, 0, kind, a, b))
        if logged > 1 or not kind:
            regrade(task, values, new, count)
        mark = appraise(task, reach, values, new, count)
        slot = mark & np.uint64(len(seen) - 1)
        if seen[slot] != mark or len(proposals) == 1:
            seen[slot], proposals[count] = mark, proposal
            count += 1
    return count, logged


@lean_kernel
def _rank(heads: np.ndarray, envy: float, leaders: np.ndarray, ranks: np.ndarray) -> None:
    """Writes a number for each state to be sorted by, which ends in the state's index.

    States compete fully only with those that have as many axes left. One that has spent its gates
    on a better frame thus lives to show it.
    """
    least = heads[0].score
    for state in range(len(ranks)):
        leaders[heads[state].left] = heads[state].score
    for state in range(len(ranks)):
        head = heads[state]
        leaders[head.left], least = min(leaders[head.left], head.score), min(least, head.score)
    for state in range(len(ranks)):
        head = heads[state]
        head.score -= least + int((leaders[head.left] - least) * (1 - envy))
        ranks[state] = (head.score - (1 << 40 if head.focus < 0 else 0)) << GATE_BITS | state


class Beam:
    """Searches from one frame: `images` has the X and Z words of each qubit's X, then of its Z."""

    def __init__(self, task: Task, reach: Reach, values: Values, images: np.ndarray) -> None:
        self._given = self._task, self._reach, self._values = task, reach, values
        self._start = _first_frame(task, images)
        self._log = np.empty((task.items + 1, 3), np.int32)

    def search(self, width: int, most_gates: int, known: Sequence[int] = ()) -> np.ndarray | None:
        """Gates that go on from the `known` ones, latest first; None if it finds no end in time."""
        wires, room = self._task.wires, _OVERSAMPLING * width
        old, new = Frames.empty(room, self._task), Frames.empty(room, self._task)
        seen = np.zeros(1 << (64 * room).bit_length(), np.uint64)
        pairs, rises = np.zeros(wires, np.uint64), np.zeros((wires, wires, 4, 4), np.int64)
        edges = int(np.bitwise_count(self._reach.neighbours).sum()) // 2
        buffer, parents = np.empty(9 * edges * width, np.int64), np.zeros(1, np.int64)
        self._step(self._start, _NO_GATE, old)
        for gate in known:
            self._step(old, gate, new)
            old, new = new, old
        trail: list[np.ndarray] = []
        leaders, ranks = np.empty(self._task.items + 1, np.int64), np.empty(room, np.int64)
        focus, next_focus = old.heads["focus"], new.heads["focus"]
        while focus[parents[0]] >= 0:
            stop_if_cancelled()
            found = buffer[: propose(self._reach, self._values, old, parents, pairs, rises, buffer)]
            if len(found) > _REPEATS * room:
                found.partition(_REPEATS * room)
                found = found[: _REPEATS * room]
            found.sort()
            count, _ = _carry_out(*self._given, old, parents, found, new, seen, self._log)
            if (
                not count
                or old.heads[parents[0]].stall == PATIENCE
                or len(known) + len(trail) >= most_gates
            ):
                return None
            _rank(new.heads, self._values.envy, leaders, ranks[:count])
            parents = np.sort(ranks[:count])[:width] & (1 << GATE_BITS) - 1
            trail.append(found[parents])
            old, new, focus, next_focus = new, old, next_focus, focus
        gates, rank = [], 0
        for proposals in trail[::-1]:
            gates.append(int(proposals[rank]) & (1 << GATE_BITS) - 1)
            rank = int(proposals[rank]) >> GATE_BITS & (1 << PARENT_BITS) - 1
        return np.array([*known, *gates[::-1]], np.int64)

    def written(self, gates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows of gates and rotations, latest first, and each wire's stabilizer's letter."""
        old, new = Frames.empty(1, self._task), Frames.empty(1, self._task)
        parts = [self._log[: self._step(self._start, _NO_GATE, old)][1:].copy()]
        for gate in gates.tolist():
            parts.append(self._log[: self._step(old, gate, new)].copy())
            old, new = new, old
        x, z = (np.bitwise_or.reduce(part[0, : self._task.wires]) for part in (old.x, old.z))
        wires = np.arange(self._task.wires, dtype=np.uint64)
        return as_ops(np.concatenate(parts)), (x >> wires & 1 | (z >> wires & 1) << 1).astype(int)

    def _step(self, old: Frames, gate: int, new: Frames) -> int:
        first, seen = np.zeros(1, np.int64), np.zeros(1, np.uint64)
        return _carry_out(*self._given, old, first, np.array([gate]), new, seen, self._log)[1]


def _first_frame(task: Task, images: np.ndarray) -> Frames:
    frame, wires = Frames.empty(1, task), task.wires
    named = task.rows[task.items :]
    bits = np.uint64(1) << np.arange(wires, dtype=np.uint64)
    uses = np.hstack([named["x"][:, None] & bits, named["z"][:, None] & bits]) > 0
    for side, words in zip((frame.x, frame.z), images.T, strict=True):
        side[0, : 3 * wires] = np.bitwise_xor.reduce(uses * words, axis=1)
    frame.names[0, : 3 * wires] = task.items + np.arange(3 * wires)
    is_axis = np.zeros(64 * frame.pending.shape[1], np.uint8)
    is_axis[: task.items] = task.rows["role"][: task.items] == AXIS
    frame.pending[0] = np.packbits(is_axis, bitorder="little").view(np.uint64)
    head = frame.heads[0]
    head.rows, head.open = wires * (3 if task.items else 1), 1 << 62
    head.left, head.owed = is_axis.sum(), task.rows["reward"].sum()
    return frame
