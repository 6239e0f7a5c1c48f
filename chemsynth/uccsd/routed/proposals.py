"""Tries the next jobs on every lineup of a beam, and scores the lineups that they lead to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.random import scramble
from chemsynth.core.ranking import replace_in_heap
from chemsynth.uccsd.routed.jobs import Stage
from chemsynth.uccsd.routed.moves import MOVE, TOTALS, WIRE, Lineups, make_move, wanted_slots
from chemsynth.uccsd.routed.tables import FERMIONIC_SWAP_GATES, HOSTING, NONE, Tables

# A job seldom costs this many gates less than its swaps and reward, so hopeless ones are skipped.
_LUCK = 5
# Room for the moves that were among the best when they were found, as a multiple of those kept.
_ROOM = 16

_HELD_BACK = 1 << 30


class Prices(NamedTuple):
    """What a score charges."""

    per_gate: float
    per_level: float  # For each wire's own depth.
    per_depth: float  # On each wire, for the deepest.
    reach: float  # How many more swaps than the nearest job a job may need, and still be tried.


class _Scratch(NamedTuple):
    trial: np.ndarray  # The wires of the lineup that is being tried.
    totals: np.ndarray  # One row, for the same.
    places: np.ndarray  # By mode, its wire.
    gaps: np.ndarray  # By pending job, what `_measure_gaps` fills in.
    candidates: np.ndarray  # Moves for one job.
    merits: np.ndarray  # A heap of minus the best scores, the worst first.
    rows: np.ndarray  # The moves that have those scores.


class Proposer:
    """Finds the `wanted` best moves, and any that tie with the last of them."""

    def __init__(
        self, stage: Stage, tables: Tables, prices: Prices, wires: int, wanted: int
    ) -> None:
        self._stage, self._tables, self._prices = stage, tables, prices
        self._moves = np.zeros(_ROOM * wanted, MOVE)
        self._scratch = _Scratch(
            trial=np.zeros(wires, WIRE),
            totals=np.zeros(1, TOTALS),
            places=np.zeros(2 * wires, np.int64),
            gaps=np.zeros(len(stage.jobs), np.int64),
            candidates=np.zeros(4 * tables.exits.shape[2], MOVE),
            merits=np.zeros(wanted),
            rows=np.zeros(wanted, np.int64),
        )

    def best_moves(self, lineups: Lineups, log: np.ndarray) -> np.ndarray:
        """A score is the cost of the new lineup, less the rewards of its jobs."""
        scratch, moves = self._scratch, self._moves
        scratch.merits.fill(-np.inf)
        found = _propose(lineups, self._stage, self._tables, self._prices, scratch, log, moves)
        return moves.compress(moves["score"][:found] <= -scratch.merits[0])


@helper
def _measure_gaps(
    places: np.ndarray, pending: np.ndarray, counts: np.ndarray, jobs: np.ndarray, gaps: np.ndarray
) -> int:
    """Fills in the swaps that would bring each job's modes together, and returns the fewest."""
    fewest = _HELD_BACK
    for index in range(len(pending)):
        job, gap = jobs[pending[index]], _HELD_BACK
        if counts[job.waits_for] == 0:
            modes = job.modes
            a, b, c, d = places[modes[0]], places[modes[1]], places[modes[2]], places[modes[3]]
            gap = max(max(a, b), max(c, d)) - min(min(a, b), min(c, d)) + 1 - job.width
            if job.width == 4:
                gap += abs(min(max(a, b), max(c, d)) - max(min(a, b), min(c, d))) - 1
        gaps[index], fewest = gap, min(fewest, gap)
    return fewest


@helper
def _list_hosts(
    wires: np.ndarray, places: np.ndarray, job: Word, exits: np.ndarray, candidates: np.ndarray
) -> int:
    """Lists each gadget of the groups that hold most of the job's modes."""
    listed = most = 0
    for one in range(job.width):
        start, shared = np.int64(wires[places[job.modes[one]]].start), 0
        for other in range(one, job.width):
            shared += wires[places[job.modes[other]]].start == start
        if shared > most:
            listed, most = 0, shared
        kind, slots = wires[start].kind, wanted_slots(wires, start, job)
        for way in range(HOSTING, exits.shape[2] if shared == most else 0):
            gadget = NONE if kind == NONE else exits[kind, slots, way]
            if gadget == NONE and way > HOSTING:
                break
            candidates[listed].host, candidates[listed].gadget = start, gadget
            listed += 1
    return listed


@helper
def _cost(wires: np.ndarray, gates: int, prices: Prices) -> float:
    total, depth = 0, 0
    for wire in range(len(wires)):
        total, depth = total + wires[wire].due, max(depth, wires[wire].due)
    cost = prices.per_gate * gates + prices.per_level * total
    return cost + prices.per_depth * len(wires) * depth


@helper
def _fingerprint(wires: np.ndarray) -> Word:
    """Blind to the order within each half of a group, which its gadgets can change for nothing."""
    total = np.uint64(0)
    for index in range(len(wires)):
        wire = wires[index]
        place = 2 * wire.start + (index - wire.start) // 2 + 4 * len(wires) * (wire.kind + 1)
        total += scramble(np.uint64((np.int64(place) << 32) + wire.mode))
    return total


@lean_kernel
def _propose(
    lineups: Lineups,
    stage: Stage,
    tables: Tables,
    prices: Prices,
    scratch: _Scratch,
    log: np.ndarray,
    moves: np.ndarray,
) -> int:
    """Writes each move that is among the best so far, and returns their number."""
    trial, totals, places, gaps = scratch.trial, scratch.totals[0], scratch.places, scratch.gaps
    merits, found = scratch.merits, 0
    for parent in range(len(lineups.wires)):
        wires, pending = lineups.wires[parent], lineups.pending[parent]
        before = lineups.totals[parent]
        for wire in range(len(wires)):
            places[wires[wire].mode] = wire
        nearest = _measure_gaps(places, pending, lineups.counts[parent], stage.jobs, gaps)
        for index in range(len(pending)):
            if gaps[index] > nearest + prices.reach:
                continue
            least = before.gates + FERMIONIC_SWAP_GATES * gaps[index] - _LUCK - before.earned
            if least >= -merits[0] and not prices.per_depth:
                continue
            job = stage.jobs[pending[index]]
            for way in range(_list_hosts(wires, places, job, tables.exits, scratch.candidates)):
                move, totals.gates = scratch.candidates[way], before.gates
                for wire in range(len(wires)):
                    trial[wire] = wires[wire]
                if not make_move(trial, totals, job, move, tables, log):
                    continue
                move.score = _cost(trial, totals.gates, prices) - before.earned - job.reward
                if move.score < -merits[0] and found < len(moves):
                    replace_in_heap(merits, scratch.rows, len(merits), 0, -move.score, found)
                    move.parent, move.job = parent, pending[index]
                    move.fingerprint = _fingerprint(trial) + before.done + job.label
                    moves[found] = move
                    found += 1
    return found
