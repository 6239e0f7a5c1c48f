"""One move of the search: a job's modes leave their groups, meet by swaps, and form a new group.

A lineup is what stands on each wire. Until a group's gadget is chosen, it is counted as the
cheapest that leaves its modes unfolded.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.records import record
from chemsynth.uccsd.routed.jobs import Stage
from chemsynth.uccsd.routed.tables import DOUBLE, LEFTWARD, NONE, RIGHTWARD, TIE, Tables

WIRE = record(
    mode=np.int32,
    arriving=np.int32,  # The next mode, while a gadget is carried out.
    kind=np.int32,  # Of its group, or `NONE` if it stands alone.
    start=np.int32,  # The first wire of its group.
    level=np.int32,  # The depth before the group.
    due=np.int32,  # The depth expected after it.
    has_loop=np.bool_,  # Whether an edge leads three wires on.
)
TOTALS = record(
    gates=np.int64,
    earned=np.float64,  # The rewards of the jobs done.
    done=np.uint64,  # The sum of their labels.
    logged=np.int64,  # The entries that the last move wrote to the log.
)
MOVE = record(
    parent=np.int32,  # The lineup that it extends.
    job=np.int32,
    host=np.int32,  # The first wire of the group whose modes stay while the others come.
    gadget=np.int32,  # Which carries the host out, or `NONE` for a lone mode.
    score=np.float64,
    fingerprint=np.uint64,
)
# A gadget that is carried out from `wire` on, or `NONE` for a new group there.
ENTRY = record(gadget=np.int32, wire=np.int32)


class Lineups(NamedTuple):
    """The states of the search. Each array has an entry for each."""

    wires: np.ndarray
    totals: np.ndarray
    pending: np.ndarray  # The jobs that are left.
    counts: np.ndarray  # The stage's counters.

    @classmethod
    def only(cls, wires: np.ndarray, totals: np.ndarray, stage: Stage) -> Lineups:
        """One lineup, with all the jobs of `stage` before it."""
        pending = np.arange(len(stage.jobs), dtype=np.int32)
        return cls(wires[None].copy(), totals.copy(), pending[None], stage.counts[None].copy())

    def after(self, moves: np.ndarray, stage: Stage, tables: Tables, log: np.ndarray) -> Lineups:
        """A new lineup for each move. `log` tells what the last of them did."""
        wires, totals, pending, counts = (part.take(moves["parent"], axis=0) for part in self)
        pending = pending[pending != moves["job"][:, None]].reshape(len(moves), -1)
        children = Lineups(wires, totals, pending, counts)
        _make_moves(children, moves, stage, tables, log)
        return children


def starting_wires(loops: np.ndarray) -> np.ndarray:
    """Mode `m` on wire `m`. The wires of `loops` are coupled to those three further on."""
    wires = np.zeros(len(loops), WIRE)
    wires["mode"] = wires["start"] = np.arange(len(loops))
    wires["has_loop"], wires["kind"] = loops, NONE
    return wires


@helper
def _wants(job: Word, mode: int) -> Word:
    modes = job.modes
    return (modes[0] == mode) | (modes[1] == mode) | (modes[2] == mode) | (modes[3] == mode)


@helper
def wanted_slots(wires: np.ndarray, start: int, job: Word) -> int:
    """A bit for each wire of the group at `start` that holds a mode of the job."""
    wire, slots = start, 0
    while wire < len(wires) and wires[wire].start == start:
        slots |= _wants(job, wires[wire].mode) << wire - start
        wire += 1
    return slots


@helper
def _note(log: np.ndarray, totals: Word, gadget: int, wire: int) -> None:
    entry = log[totals.logged]
    entry.gadget, entry.wire = gadget, wire
    totals.logged += 1


@helper
def _expect(wires: np.ndarray, totals: Word, start: int, gadget: Word) -> None:
    totals.gates += gadget.gates
    for end in range(gadget.width):
        due = 0
        for slot in range(gadget.width):
            due = max(due, wires[start + slot].level + gadget.delays[end, slot])
        wires[start + end].due = due


@helper
def _carry_out(wires: np.ndarray, totals: Word, start: int, gadget: Word) -> None:
    """Afterwards each of the gadget's wires stands alone."""
    _expect(wires, totals, start, gadget)
    for slot in range(gadget.width):
        wires[start + slot].arriving = wires[start + gadget.sources[slot]].mode
    for place in range(start, start + gadget.width):
        wire = wires[place]
        wire.mode, wire.level, wire.kind, wire.start = wire.arriving, wire.due, NONE, place


@helper
def _swap(wires: np.ndarray, totals: Word, place: int, tables: Tables, log: np.ndarray) -> None:
    left, right = wires[place], wires[place + 1]
    gadget = 2 * (left.mode >= len(wires)) + (right.mode >= len(wires))
    gates = tables.gadgets[gadget].gates
    left.mode, right.mode = right.mode, left.mode
    left.level = left.due = right.level = right.due = max(left.level, right.level) + gates
    totals.gates += gates
    _note(log, totals, gadget, place)


@helper
def _release(
    wires: np.ndarray, totals: Word, job: Word, move: Word, tables: Tables, log: np.ndarray
) -> None:
    """Carries out every group from the job's first mode to its last."""
    first, last, exits = 0, len(wires) - 1, tables.exits
    while not _wants(job, wires[first].mode):
        first += 1
    while not _wants(job, wires[last].mode):
        last -= 1
    for wire in range(np.int64(wires[first].start), last + 1):
        kind, gadget = wires[wire].kind, np.int64(move.gadget)
        if kind != NONE:
            if wire != move.host:
                side = RIGHTWARD if wire < move.host else LEFTWARD
                gadget = exits[kind, wanted_slots(wires, wire, job), side]
            _note(log, totals, gadget, wire)
            totals.gates -= tables.gadgets[exits[kind, 0, LEFTWARD]].gates
            _carry_out(wires, totals, wire, tables.gadgets[gadget])


@helper
def _gather(
    wires: np.ndarray, totals: Word, job: Word, anchor: int, tables: Tables, log: np.ndarray
) -> int:
    """Swaps the job's other modes towards the one on `anchor`, and returns their first wire."""
    start, end = anchor, anchor + 1
    for wire in range(start - 1, -1, -1):
        if _wants(job, wires[wire].mode):
            start -= 1
            for left in range(wire, start):
                _swap(wires, totals, left, tables, log)
    for wire in range(end, len(wires)):
        if _wants(job, wires[wire].mode):
            for left in range(wire - 1, end - 1, -1):
                _swap(wires, totals, left, tables, log)
            end += 1
    return start


@helper
def make_move(
    wires: np.ndarray, totals: Word, job: Word, move: Word, tables: Tables, log: np.ndarray
) -> bool:
    """Logs each gadget, and then the new group.

    Returns False, and spoils the lineup, if the job cannot take the fold that the host leaves.
    """
    totals.logged = 0
    _release(wires, totals, job, move, tables, log)
    fold = 0 if move.gadget == NONE else tables.gadgets[move.gadget].fold
    anchor = move.host + (tables.gadgets[move.gadget].fold_start if fold else 0)
    while not _wants(job, wires[anchor].mode):
        anchor += 1
    start = _gather(wires, totals, job, anchor, tables, log)

    variant = np.int64(wires[start].has_loop & (job.task == DOUBLE))
    for slot in range(job.width):
        variant += (slot + 1) * (wires[start + slot].mode == job.marked)
    kind = tables.kinds[job.task, fold, anchor - start if fold else 0, variant]
    if kind == NONE:
        return False
    if job.task == TIE:  # The other wire holds a constant, like a mode that is finished.
        wires[start].mode = job.marked
    for wire in range(start, start + job.width):
        wires[wire].kind, wires[wire].start = kind, start
    _expect(wires, totals, start, tables.gadgets[tables.exits[kind, 0, LEFTWARD]])
    _note(log, totals, NONE, start)
    return True


@lean_kernel
def _make_moves(
    lineups: Lineups, moves: np.ndarray, stage: Stage, tables: Tables, log: np.ndarray
) -> None:
    """Makes move `k` on lineup `k`."""
    for index in range(len(moves)):
        move, totals = moves[index], lineups.totals[index]
        job = stage.jobs[move.job]
        make_move(lineups.wires[index], totals, job, move, tables, log)
        totals.earned += job.reward
        totals.done += job.label
        for slot in range(stage.holds_back.shape[1]):
            lineups.counts[index, stage.holds_back[move.job, slot]] -= 1
