"""Shares the search's work among walks: many brief starts, and then ever fewer, longer runs.

Work is counted, each walk has a seed of its own, and walks meet only between rounds. So the
result does not depend on the number of threads.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.threads import thread_map
from chemsynth.selection.annealing import anneal, grow
from chemsynth.selection.gate_model import GateModel
from chemsynth.selection.landscape import Landscape
from chemsynth.selection.trial import Goal
from chemsynth.selection.walk import Walk

# The share of the work that goes to starts, and to each one's first annealing.
_STARTING_SHARE, _BRIEF_SHARE = 0.4, 0.008
_BATCH = 4
# The walks in each later round. They share the rest of the work evenly.
_ROUNDS = (8, 4, 2)
# A walk whose score, about the log of its gates, is this far behind does not catch up.
_GAP = 0.25
# Up to the limit, a search gets the work of this many errors and gradients for each excitation.
_EVALUATIONS_EACH = 4000
_OVERHEAD = 4e-5


class Arena(NamedTuple):
    """A landscape, how its lists are priced, and how far its floor lies above the true one."""

    landscape: Landscape
    model: GateModel
    floor_above: float


class Recipe(NamedTuple):
    arena: Arena
    start: Callable[[Walk], object]


class Tournament:
    """`most_work` and the work for each excitation are both multiplied by `effort`."""

    def __init__(self, goal: Goal, effort: float, seed: int, most_work: float) -> None:
        self.goal, self._effort, self._seed, self._most_work = goal, effort, seed, most_work
        self.entrants: list[tuple[Walk, Arena]] = []
        self._budget, self._spent, self._seeds = 0.0, 0.0, 0
        self._start_work, self._shown = 1.0, np.inf

    def ranked(self) -> list[Walk]:
        return sorted((walk for walk, _ in self.entrants), key=lambda w: w.goal.score(w.best))

    def open(self, recipes: list[Recipe], share: float = 1.0) -> None:
        """Starts each recipe once, and then mostly those that have done best."""
        walks = self._entered(recipes, 0.0)
        leader = min(walks, key=lambda walk: walk.goal.score(walk.best))
        self._start_work = leader.work
        each = leader.landscape.work(leader.now.chosen) + _OVERHEAD
        wanted = _EVALUATIONS_EACH * len(leader.now.chosen) * each
        self._budget = self._effort * min(self._most_work, wanted)
        self._run(walks, _BRIEF_SHARE * self._budget)
        records = np.array([walk.goal.score(walk.best) for walk in walks])
        rng, dearest = np.random.default_rng(self._seed), max(walk.work for walk in walks)
        allowed = share * _STARTING_SHARE * self._budget
        while (count := min(_BATCH, 2 * round((allowed - self._spent) / dearest / 2))) > 0:
            odds = np.exp((records.min() - records) / 0.15) + 0.03
            drawn = rng.choice(len(recipes), count, p=odds / odds.sum())
            walks = self._entered([recipes[index] for index in drawn], _BRIEF_SHARE * self._budget)
            np.minimum.at(records, drawn, [walk.goal.score(walk.best) for walk in walks])

    def restart(self, recipes: list[Recipe]) -> None:
        """Leaves the entrants so far, and goes on from these starts."""
        self.entrants, self._shown = [], np.inf
        self._entered(recipes, 4 * _BRIEF_SHARE * self._budget)

    def play(self, recalibrate: Callable[[], None], share: float = 1.0) -> None:
        """The later rounds. `recalibrate` runs before each, and may `aim` anew."""
        each_round = share * (1 - _STARTING_SHARE) * self._budget / len(_ROUNDS)
        for done, count in enumerate(_ROUNDS):
            recalibrate()
            # Where one start takes most of a round's work, a share of that would gain nothing.
            affordable = max(2, int(2 * each_round / self._start_work))
            walks = self.ranked()[: min(count, affordable)]
            scores = [walk.goal.score(walk.best) for walk in walks]
            walks = [w for w, score in zip(walks, scores, strict=True) if score < scores[0] + _GAP]
            walks += [self._twin(walks[0])] if len(walks) % 2 else []
            for walk in walks:
                walk.judged = walk.best
            self._run(walks, each_round / len(walks), heat=1 - done / (len(_ROUNDS) + 1))

    def aim(self, goal: Goal) -> None:
        self.goal = goal
        for walk, arena in self.entrants:
            walk.aim(self._goal_in(arena))

    def _goal_in(self, arena: Arena) -> Goal:
        return self.goal._replace(accuracy=max(self.goal.accuracy - arena.floor_above, 0.0))

    def _next_seeds(self) -> tuple[int, int]:
        self._seeds += 1
        return self._seed, self._seeds

    def _entered(self, recipes: list[Recipe], work: float) -> list[Walk]:
        def begin(entry: tuple[Walk, Recipe]) -> None:
            walk, recipe = entry
            recipe.start(walk)
            grow(walk, self._show)
            anneal(walk, work, self._show)

        walks = [
            Walk(arena.landscape, arena.model, self._goal_in(arena), self._next_seeds())
            for arena, _ in recipes
        ]
        thread_map(begin, zip(walks, recipes, strict=True))
        self.entrants += [(walk, recipe.arena) for walk, recipe in zip(walks, recipes, strict=True)]
        self._spent += sum(walk.work for walk in walks)
        return walks

    def _twin(self, walk: Walk) -> Walk:
        twin = copy(walk)
        twin.rng, twin.found = np.random.default_rng(self._next_seeds()), dict(walk.found)
        self.entrants.append((twin, next(arena for each, arena in self.entrants if each is walk)))
        return twin

    def _run(self, walks: list[Walk], work: float, heat: float = 1.0) -> None:
        before = sum(walk.work for walk in walks)
        thread_map(partial(anneal, work=work, watch=self._show, heat=heat), walks)
        self._spent += sum(walk.work for walk in walks) - before

    def _show(self, walk: Walk) -> None:
        """Threads race here, which can change what is shown and nothing else."""
        judged = walk.best if walk.goal.shortfall(walk.best) < 1.3 else walk.judged
        standing = walk.goal.score(judged) + 100 * np.log(max(walk.goal.shortfall(judged), 1.3))
        if standing < self._shown:
            self._shown = standing
            figures = f"about {judged.trial.gates:.0f} gates, {1e3 * judged.above:.2f} mHa"
            progress.report(f"Choosing excitations ({figures} above FCI)")
