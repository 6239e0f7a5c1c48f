"""Shares the effort: many narrow searches, the best of them wider, then its start again."""

from functools import partial
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.bits import pack, unpack
from chemsynth.core.device import Device
from chemsynth.core.gates import SX, H, as_ops, is_rotation, two_qubit_count
from chemsynth.core.pauli import X, Y
from chemsynth.core.threads import thread_map
from chemsynth.rotations.program import Skeleton, best
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import listed_rotation_count
from chemsynth.uccsd.lists.beam import Beam
from chemsynth.uccsd.lists.determinants import MOST_MODES
from chemsynth.uccsd.lists.ends import End, encoding_end, placed_end
from chemsynth.uccsd.lists.needs import needs_of
from chemsynth.uccsd.lists.polishing import polished
from chemsynth.uccsd.lists.reach import COMPLETE, Reach
from chemsynth.uccsd.lists.tasks import task_of
from chemsynth.uccsd.lists.tastes import Taste, taste_for

# Longer lists are left to the frames, whose time grows more slowly.
_MOST_ROTATIONS = 6000
# The widths of all searches together at the default effort: as many as make this many states, but
# within these bounds. A state takes some ten microseconds.
_STATES, _LEAST_WIDTHS, _MOST_WIDTHS = 50_000, 64, 700
# The width of the first searches, and of any.
_NARROW, _WIDEST = 8, 4000
# Their number on a graph at any effort, as the places of the qubits matter much and are a guess.
_PLACEMENTS = 3
# Rounds of those, should all of them stall.
_RETRIES = 3
# How far the settings scatter from search to search.
_SPREAD = 0.5
# The shares of the best circuit, from its end, that later searches keep.
_KEPT_SHARES = ((0.15, 0.3), (0.45, 0.6), (0.7, 0.8))
# A search is given up at this multiple of the best count.
_HOPE = 1.15
# Sweeps of polishing at any effort, and gates swept for each unit of it. On a graph, where half of
# the gates only carry letters along, it gains more and gets this many times as much.
_SWEEPS, _SWEPT_GATES, _ON_A_GRAPH = 6, 15_000, 2.5


class _Found(NamedTuple):
    end: End
    taste: Taste
    gates: np.ndarray
    skeleton: Skeleton


def suits(blueprint: Blueprint) -> bool:
    return (
        blueprint.sparse
        and blueprint.shortcuts
        and blueprint.occupied is not None
        and blueprint.modes <= MOST_MODES
        and blueprint.layers * listed_rotation_count(blueprint.excitations) <= _MOST_ROTATIONS
    )


def listed_skeleton(blueprint: Blueprint, sequence: np.ndarray) -> Skeleton | None:
    """A circuit for the excitations in `sequence`, or None if the search finds none."""
    device = blueprint.device
    if reach := Reach.of(device):
        return _Job(blueprint, blueprint.layered(sequence), reach).skeleton()
    if device.path is None:
        return None
    on_line = listed_skeleton(blueprint.on(Device.line(device.size)), sequence)
    return on_line and on_line.relabelled(device.path)


class _Job:
    def __init__(self, blueprint: Blueprint, order: np.ndarray, reach: Reach) -> None:
        self.blueprint, self.order, self.reach = blueprint, order, reach
        self.search, self.taste = blueprint.search, taste_for(reach, blueprint.search.objective)
        slots = blueprint.slots[order % len(blueprint.slots)]
        needs = needs_of(slots, blueprint.occupied or (), blueprint.modes)
        self.task = task_of(blueprint, order, needs)
        occupations = unpack(needs.witnesses[np.argsort(order), None], blueprint.modes)
        self.witnesses = pack(blueprint.qubit_map.state(occupations))
        self.may_recode = blueprint.encoding != "jw" and not blueprint.symmetries
        self.firsts = (1 if reach.shape == COMPLETE else _PLACEMENTS) * (1 + self.may_recode)
        self.found: list[_Found] = []
        self.attempts = 0

    def skeleton(self) -> Skeleton | None:
        effort, objective = self.search.effort, self.search.objective
        for _ in range(_RETRIES):
            if not self.found:
                self._run_all([(None, _NARROW, 0.0)] * self.firsts)
        if not self.found:
            return None
        gates = len(self.found[0].gates) + 1
        third = effort * min(max(_STATES / gates, _LEAST_WIDTHS), _MOST_WIDTHS) / 3
        if third >= _NARROW and gates > 1:
            width = max(_NARROW, round(third**0.6))
            self._run_all([(None, width, 0.0)] * round(third / width))
            self._run_all([(each, round(third / 2), 0.0) for each in self.found[:2]])
            for done, shares in enumerate(_KEPT_SHARES):
                progress.report("Searching frames", done + 1, len(_KEPT_SHARES))
                self._run_all([(self.found[0], round(third / 3), share) for share in shares])
        sweeps = _SWEEPS + effort * _SWEPT_GATES / (gates + 50)
        sweeps = round(sweeps if self.reach.shape == COMPLETE else sweeps * _ON_A_GRAPH)

        def polish(each: _Found) -> Skeleton:
            return polished(each.skeleton, self.reach, objective, sweeps, self.search.seed)

        return best(thread_map(polish, self.found[: 2 if effort else 1]), objective)

    def _run_all(self, plans: list[tuple[_Found | None, int, float]]) -> None:
        """Each plan is a circuit to vary or None, a width, and the share of it to keep."""
        runs = [partial(self._run, self.attempts + k, *plan) for k, plan in enumerate(plans)]
        self.attempts += len(plans)
        self.found += filter(None, thread_map(lambda run: run(), runs))
        self.found.sort(key=lambda each: each.skeleton.price(self.search.objective))
        del self.found[2:]

    def _end(self, attempt: int, rng: np.random.Generator) -> End:
        if self.may_recode and attempt % 2:
            return encoding_end(self.blueprint)
        return placed_end(self.task.rows, self.reach, rng, _SPREAD * (attempt > 0))

    def _run(self, attempt: int, model: _Found | None, width: int, share: float) -> _Found | None:
        rng, task = np.random.default_rng([self.search.seed, attempt]), self.task
        if model is None:
            end, known = self._end(attempt, rng), []
            taste = self.taste.varied(rng, _SPREAD * (attempt >= self.firsts))
        else:
            end, known = model.end, model.gates[: round(share * len(model.gates))].tolist()
            taste = self.taste.varied(rng, _SPREAD) if share else model.taste
        most = task.wires * len(task.rows)
        if self.found:
            most = round(_HOPE * two_qubit_count(self.found[0].skeleton.ops))
        beam = Beam(taste.weighed(task, rng), self.reach, taste.values(task.wires), end.images())
        gates = beam.search(min(width, _WIDEST), most, known)
        return None if gates is None else _Found(end, taste, gates, self._written(beam, gates, end))

    def _written(self, beam: Beam, gates: np.ndarray, end: End) -> Skeleton:
        backwards, letters = beam.written(gates)
        turns = [
            (H if letter == X else SX, wire, 0)
            for wire, letter in enumerate(letters.tolist())
            if letter in (X, Y)
        ]
        ops = np.concatenate([as_ops(turns), backwards[::-1], end.closing])
        turning = is_rotation(ops[:, 0])
        ops[turning, 2] = self.order[ops[turning, 2]]
        return Skeleton(ops, self.order, end.layout, end.layout, self.witnesses)
