"""The energy's gradient from shots, by the parameter-shift rule, in one round."""

from collections.abc import Sequence

import numpy as np

from chemsynth.adapters.shifts import COEFFICIENTS, shifted
from chemsynth.estimation.experiments import Experiment
from chemsynth.estimation.scheme import Scheme, apportioned
from chemsynth.estimation.tallies import Tally

# The blur for a plan that must serve every shifted state.
SHIFT_DOUBT = 0.02


def typically_shifted(weights: np.ndarray) -> np.ndarray:
    """Weights whose state has about one excitation more, any one, as the shifted states have."""
    return weights + 1.5 / np.sqrt(len(weights)) * np.random.default_rng(0).choice(
        [-1, 1], len(weights)
    )


class Shifts(Experiment):
    """Every group at each shift of each weight."""

    def __init__(self, scheme: Scheme, weights: np.ndarray) -> None:
        super().__init__(scheme, weights)
        self._shape = len(weights), len(COEFFICIENTS), len(scheme.groups)
        self.points = [point for index in range(len(weights)) for point in shifted(weights, index)]
        self.circuits = list(np.ndindex(len(self.points), len(scheme.groups)))

    def shares(self, shots: int) -> np.ndarray:
        """A shifted energy gets up to `shots`, in proportion to its coefficient."""
        budgets = (shots * abs(COEFFICIENTS) / COEFFICIENTS.max()).astype(int)
        budgets = np.maximum(budgets, self.least * len(self.fractions))
        shares = [apportioned(budget, self.fractions) for budget in budgets.tolist()]
        return np.broadcast_to(shares, self._shape).ravel()

    def gradient(
        self, tallies: Sequence[Tally], damping: tuple[float, float]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives and their variances. The shift that noise gives all energies cancels."""
        gains, chosen = 1 / np.array(damping), [tally.selected for tally in tallies]
        means = np.reshape([gains @ moments.mean for moments in chosen], self._shape)
        variances = np.reshape([gains @ each.covariance @ gains for each in chosen], self._shape)
        return means.sum(axis=2) @ COEFFICIENTS, variances.sum(axis=2) @ COEFFICIENTS**2
