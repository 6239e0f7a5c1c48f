"""Beam search for the order of the jobs on a line, and for the gadgets that carry them out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chemsynth.core.threads import stop_if_cancelled
from chemsynth.uccsd.routed.jobs import Stage
from chemsynth.uccsd.routed.moves import ENTRY, TOTALS, Lineups, starting_wires
from chemsynth.uccsd.routed.proposals import Prices, Proposer
from chemsynth.uccsd.routed.survivors import best_path, survivors
from chemsynth.uccsd.routed.tables import LEFTWARD, SWAPS, tables
from chemsynth.uccsd.routed.writing import Step


class Rewards(NamedTuple):
    """What a job of each task is expected to cost, in the order in which `tables` numbers them."""

    single: float
    controlled_single: float
    double: float
    tied_double: float
    tie: float


class Policy(NamedTuple):
    width: int  # Of the beam, at the default effort.
    prices: Prices
    rewards: Rewards


POLICIES = {
    "count": Policy(
        width=160,
        prices=Prices(per_gate=1.0, per_level=0.0, per_depth=0.0, reach=3.0),
        rewards=Rewards(single=2.5, controlled_single=6, double=14.5, tied_double=7.5, tie=2),
    ),
    "depth": Policy(
        width=80,
        prices=Prices(per_gate=0.1, per_level=0.25, per_depth=1.5, reach=4.0),
        rewards=Rewards(single=4, controlled_single=10, double=28, tied_double=15, tie=4),
    ),
}
# The spread of a random reward for each job, as a share of the usual one, which sets tries apart.
_NOISE = 0.015
# Moves are kept for this many times the beam's width, since many lead to the same lineup.
_SPARE = 3
# A move carries out at most one group on each wire, and swaps four modes past it.
_ENTRIES_A_WIRE = 6


@dataclass(frozen=True)
class LineSearch:
    """One try, which calls `stepped` after each job."""

    objective: str
    width: int
    rng: np.random.Generator
    stepped: Callable[[], None]

    def plan(self, loops: np.ndarray, stages: list[Stage]) -> list[Step]:
        """The gadgets in the jobs' order. The wires of `loops` are coupled to those three on."""
        wires, totals, known = starting_wires(loops), np.zeros(1, TOTALS), tables(self.objective)
        log = np.zeros(_ENTRIES_A_WIRE * len(wires), ENTRY)
        steps: list[Step] = []
        undecided: dict[int, Step] = {}  # The groups, by their first wire.
        for stage in map(self._rewarded, stages):
            totals["earned"] = 0
            lineup = Lineups.only(wires, totals, stage)
            for move in self._search(lineup, stage, log)[:, None]:
                move["parent"] = 0
                lineup = lineup.after(move, stage, known, log)
                for gadget, wire in log[: lineup.totals["logged"].item()].tolist():
                    if gadget >= SWAPS:
                        undecided.pop(wire).gadget = gadget
                    else:
                        steps.append(Step(gadget, wire))
                steps[-1].excitation = stage.jobs["excitation"][move["job"]].item()
                undecided[steps[-1].wire] = steps[-1]
            wires, totals = lineup.wires[0], lineup.totals
        for wire, step in undecided.items():
            step.gadget = int(known.exits[wires[wire].kind, 0, LEFTWARD])
        return steps

    def _rewarded(self, stage: Stage) -> Stage:
        jobs, usual = stage.jobs.copy(), np.array(POLICIES[self.objective].rewards)
        jobs["reward"] = usual[jobs["task"]] * self.rng.normal(1, _NOISE, len(jobs))
        jobs["label"] = self.rng.integers(2**64, size=len(jobs), dtype=np.uint64)
        return stage._replace(jobs=jobs)

    def _search(self, lineups: Lineups, stage: Stage, log: np.ndarray) -> np.ndarray:
        """The moves of the best lineup, one for each job."""
        known, prices, history = tables(self.objective), POLICIES[self.objective].prices, []
        proposer = Proposer(stage, known, prices, lineups.wires.shape[1], _SPARE * self.width)
        for _ in range(len(stage.jobs)):
            stop_if_cancelled()
            moves = proposer.best_moves(lineups, log)
            history.append(survivors(moves, self.width))
            lineups = lineups.after(history[-1], stage, known, log)
            self.stepped()
        return best_path(history)
