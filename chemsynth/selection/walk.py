"""The state of one search: where it stands, the best that it has seen, and the work it has done."""

import numpy as np

from chemsynth.selection.gate_model import GateModel
from chemsynth.selection.landscape import Landscape
from chemsynth.selection.quadratic import positive_inverse
from chemsynth.selection.trial import SPIN_TOLERANCE, Goal, Judged, Trial, exchange_rate
from chemsynth.simulation.derivatives import Vectors

# The curvature that every angle is taken to have, as a share of the error. Less lets forecasts
# reach further along flat valleys, and makes more of them wrong.
_DAMPING = 0.15
# A descent ends once a step gains less than this share of the error.
_TOLERANCE = 3e-4
_EVALUATIONS = 60
# The error's price follows the shortfall to this power at once, and drifts with it from then on.
_STIFFNESS, _DRIFT = 1.5, 0.1


class Walk:
    """A move is taken if it lowers `gates + rate · log(error)`, give or take the temperature.

    Attributes:
        found: The trial with the least error in the right spin, for each number of half gates.
        work: In the units of `Landscape.work`. Budgets count this, and never the time.
    """

    def __init__(
        self, landscape: Landscape, model: GateModel, goal: Goal, seeds: tuple[int, ...]
    ) -> None:
        self.landscape, self.model, self.goal = landscape, model, goal
        self.rng = np.random.default_rng(seeds)
        self.found: dict[int, Judged] = {}
        self.work, self.temperature, self._pressure = 0.0, 0.0, 1.0

    @property
    def now(self) -> Trial:
        return self.judged.trial

    @property
    def shortfall(self) -> float:
        return self.goal.shortfall(self.judged)

    @property
    def rate(self) -> float:
        return exchange_rate(self.now) * self._pressure * self._bounded_shortfall() ** _STIFFNESS

    def begin(self, chosen: np.ndarray, *starts: np.ndarray, places: np.ndarray) -> None:
        """At this list, with the best angles that any of `starts` leads down to."""
        gates = self.model.gates(chosen, places)
        trials = [self.settled(Trial(chosen, angles, np.inf, gates, places)) for angles in starts]
        self.best = self.judged = self.judge(min(trials, key=lambda trial: trial.error))

    def settled(self, trial: Trial, rounds: int = 2, tolerance: float = _TOLERANCE) -> Trial:
        """With its angles optimized, from fresh curvatures."""
        for _ in range(rounds):
            error, _, vectors = self.landscape.evaluate(trial.chosen, trial.angles)
            inverse = positive_inverse(self.curvature(trial.chosen, trial.angles, vectors, error))
            trial = self._descended(trial, inverse, np.inf, tolerance, 3 * _EVALUATIONS)
        return trial

    def curvature(
        self, chosen: np.ndarray, angles: np.ndarray, vectors: Vectors, error: float
    ) -> np.ndarray:
        self.work += 0.12 * len(angles) * self.landscape.work(chosen)
        curvature = self.landscape.curvature(chosen, angles, vectors)
        rounding = 1e-5 * curvature.diagonal().max(initial=0) + 1e-9
        return curvature + (_DAMPING * max(error, 0) + rounding) * np.eye(len(angles))

    def attempt(
        self, chosen: np.ndarray, angles: np.ndarray, inverse: np.ndarray, rate: float | None
    ) -> bool:
        """Descends from `angles`, and moves there if that pays at `rate`; with None, always."""
        now = self.now
        trial = Trial(chosen, angles, np.inf, self.model.gates(chosen, now.places), now.places)
        allowance = self.temperature * self.rng.exponential() + now.gates - trial.gates
        limit = np.inf if rate is None else now.error * np.exp(min(allowance / rate, 8))
        trial = self._descended(trial, inverse, limit, _TOLERANCE, _EVALUATIONS)
        if trial.error < limit:
            self.move_to(self.judge(trial))
        elif trial.error < 2 * self.goal.accuracy and self._is_record(trial):
            self.judge(trial)
        return bool(trial.error < limit)

    def move_to(self, judged: Judged) -> None:
        self.judged = judged
        self.best = min(self.best, judged, key=self.goal.score)

    def aim(self, goal: Goal) -> None:
        self.goal = goal
        self.best = min([self.best, *self.found.values()], key=goal.score)

    def drift(self) -> None:
        """Raises the error's price while the goal is missed, and lowers it while it is met."""
        self._pressure = min(max(self._pressure * self._bounded_shortfall() ** _DRIFT, 0.2), 10)

    def _bounded_shortfall(self) -> float:
        return min(max(self.shortfall, 0.5), 2.0)

    def _descended(
        self, trial: Trial, inverse: np.ndarray, goal: float, tolerance: float, limit: int
    ) -> Trial:
        angles, error, evaluations = self.landscape.descend(
            trial.chosen, trial.angles, inverse / 2, goal=goal, tolerance=tolerance, limit=limit
        )
        self.work += evaluations * self.landscape.work(trial.chosen) + 3e-4
        return trial._replace(angles=angles, error=max(error, 1e-12))

    def _is_record(self, trial: Trial) -> bool:
        rival = self.found.get(round(2 * trial.gates))
        return rival is None or trial.error < rival.trial.error

    def judge(self, trial: Trial) -> Judged:
        landscape = self.landscape
        excess = landscape.spin_excess(landscape.state(trial.chosen, trial.angles))
        judged = Judged(trial, trial.error - landscape.spin_penalty * excess, excess)
        self.work += landscape.work(trial.chosen) + 1e-4
        if excess <= SPIN_TOLERANCE and self._is_record(trial):
            self.found[round(2 * trial.gates)] = judged
        return judged
