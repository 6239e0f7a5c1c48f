"""The kernels of the search on a line, beside a plain twin on lists."""

from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np
import pytest

from chemsynth.core.device import Device
from chemsynth.core.options import Search
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.routed.beam import POLICIES
from chemsynth.uccsd.routed.gadgets import all_gadgets, fold_of, two_qubit_rows
from chemsynth.uccsd.routed.jobs import chosen_ties, stages
from chemsynth.uccsd.routed.moves import ENTRY, TOTALS, Lineups, starting_wires
from chemsynth.uccsd.routed.proposals import Proposer
from chemsynth.uccsd.routed.tables import (
    DOUBLE,
    HOSTING,
    LEFTWARD,
    NONE,
    RIGHTWARD,
    TIE,
    tables,
)
from tests.fermions import random_excitations

TABLES = tables("depth")
FOLD_NUMBERS = {"": 0, "A": 1, "B": 2, "G": 3, "N": 4}


@dataclass
class Plain:
    modes: list
    loops: list
    levels: list
    gates: int = 0
    groups: dict = field(default_factory=dict)  # The kind and the width, by first wire.

    def run(self, index, start):
        gadget = all_gadgets()[index]
        for _, a, b in two_qubit_rows(gadget.word, start):
            self.levels[a] = self.levels[b] = max(self.levels[a], self.levels[b]) + 1
        moved = [self.modes[start + source] for source in gadget.sources]
        self.modes[start : start + len(moved)] = moved
        self.gates += len(gadget.word)

    def wires_of(self, job):
        return [wire for wire, mode in enumerate(self.modes) if mode in job.modes]

    def slots(self, start, job):
        inside = range(start, start + self.groups[start][1])
        return sum(1 << wire - start for wire in self.wires_of(job) if wire in inside)

    def swap(self, left):
        is_tied = [mode >= len(self.modes) for mode in self.modes[left : left + 2]]
        self.run(2 * is_tied[0] + is_tied[1], left)

    def hosts(self, job):
        starts = {w: s for s, (_, width) in self.groups.items() for w in range(s, s + width)}
        held = [starts.get(wire, wire) for wire in self.wires_of(job)]
        for start in {start for start in held if held.count(start) == max(map(held.count, held))}:
            if start not in self.groups:
                yield start, NONE
                continue
            ways = TABLES.exits[self.groups[start][0], self.slots(start, job), HOSTING:]
            yield from ((start, gadget) for gadget in ways[ways != NONE].tolist())

    def after(self, job, host, hosting):
        """The next lineup, or None if no gadget takes the fold that the host leaves."""
        new, wires = deepcopy(self), self.wires_of(job)
        for start, (kind, width) in self.groups.items():
            if start + width > wires[0] and start <= wires[-1]:
                side = RIGHTWARD if start < host else LEFTWARD
                leaving = TABLES.exits[kind, self.slots(start, job), side]
                new.run(hosting if start == host else leaving, start)
                del new.groups[start]
        fold, offset = ("", 0) if hosting == NONE else fold_of(all_gadgets()[hosting].exit)
        wires = new.wires_of(job)
        anchor = min(wire for wire in wires if wire >= host + offset)
        start = anchor - wires.index(anchor)
        for goal, wire in sorted(enumerate(wires, start), key=lambda pair: abs(pair[0] - anchor)):
            for left in range(wire, goal) if wire < goal else reversed(range(goal, wire)):
                new.swap(left)
        met = new.modes[start : start + job.width]
        variant = met.index(job.marked) + 1 if job.marked in met else 0
        variant += self.loops[start] and job.task == DOUBLE
        kind = TABLES.kinds[job.task, FOLD_NUMBERS[fold], anchor - start if fold else 0, variant]
        if job.task == TIE:
            new.modes[start] = job.marked
        new.groups[start] = kind, job.width
        return None if kind == NONE else new

    def finished(self):
        done = deepcopy(self)
        for start, (kind, _) in self.groups.items():
            done.run(TABLES.exits[kind, 0, LEFTWARD], start)
        return done

    def cost(self, prices):
        done = self.finished()
        depth = prices.per_depth * len(done.levels) * max(done.levels)
        return prices.per_gate * done.gates + prices.per_level * sum(done.levels) + depth


@pytest.mark.parametrize(("modes", "seed"), [(4, 0), (6, 1), (8, 2), (8, 3), (9, 4), (65, 5)])
def test_moves_and_their_scores_are_those_of_the_plain_twin(modes, seed):
    rng, prices, wanted = np.random.default_rng(seed), POLICIES["depth"].prices, 12
    excitations, line = tuple(random_excitations(rng, modes, 10)), Device.line(modes)
    blueprint = Blueprint(modes, excitations, line, (0, 1), None, Search(), shortcuts=True)
    (stage,), loops = stages(blueprint, chosen_ties(blueprint, 1, rng)), rng.random(modes) < 0.3
    stage.jobs["reward"] = 20 * rng.random(len(stage.jobs))
    proposer = Proposer(stage, TABLES, prices._replace(reach=999.0), modes, wanted)
    lineup = Lineups.only(starting_wires(loops), np.zeros(1, TOTALS), stage)
    log, plain = np.zeros(6 * modes, ENTRY), Plain(list(range(modes)), loops.tolist(), [0] * modes)
    pending, earned = set(range(len(stage.jobs))), 0.0
    while pending:
        held_back, children, scores = set(stage.holds_back[list(pending)].ravel()), {}, {}
        for index in pending:
            job = stage.jobs[index]
            for way in plain.hosts(job) if job.waits_for not in held_back else ():
                if child := plain.after(job, *way):
                    children[index, *way] = child
                    scores[index, *way] = child.cost(prices) - earned - job.reward
        moves = proposer.best_moves(lineup, log)
        keys = moves[["job", "host", "gadget"]].tolist()
        assert moves["score"] == pytest.approx([scores[key] for key in keys])
        assert sorted(moves["score"])[:wanted] == pytest.approx(sorted(scores.values())[:wanted])

        chosen = rng.integers(len(moves))
        lineup, plain = lineup.after(moves[[chosen]], stage, TABLES, log), children[keys[chosen]]
        pending.remove(keys[chosen][0])
        earned += stage.jobs[keys[chosen][0]].reward
        assert lineup.wires["mode"].tolist() == [plain.modes]
        assert lineup.wires["due"].tolist() == [plain.finished().levels]
        assert lineup.totals["gates"] == plain.finished().gates
