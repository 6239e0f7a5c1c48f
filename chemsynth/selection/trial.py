"""One ansatz that the search has reached, and the goal that it is judged by."""

import math
from typing import NamedTuple

import numpy as np

# The most that ⟨S²⟩ may lie above the reference's. Users are promised 0.05.
SPIN_TOLERANCE = 0.045
# Good circuits trade about this share of their gates for a factor of e in the error.
_ELASTICITY = 0.35
# Gates that every circuit is taken to have already, so that the first few are worth their price.
_OFFSET = 4.0


class Trial(NamedTuple):
    """A list and its angles in a `Landscape`.

    Attributes:
        error: The landscape's, with the penalty on spin.
        gates: By the `GateModel`, with the orbitals at `places`.
    """

    chosen: np.ndarray
    angles: np.ndarray
    error: float
    gates: float
    places: np.ndarray


class Judged(NamedTuple):
    """A trial with its energy above the landscape's floor, and its ⟨S²⟩ above the reference's."""

    trial: Trial
    above: float
    spin_excess: float


class Goal(NamedTuple):
    """An error in hartree, or a number of modelled gates: whichever is met first."""

    accuracy: float
    gates: float

    def shortfall(self, judged: Judged) -> float:
        """About the factor by which the error should still fall. Below 1, gates should go."""
        by_spin = judged.spin_excess / SPIN_TOLERANCE
        by_error = max(judged.above / max(self.accuracy, 1e-10), by_spin)
        by_gates = (self.gates + _OFFSET) / (judged.trial.gates + _OFFSET)
        return min(by_error, by_gates ** (1 / _ELASTICITY))

    def score(self, judged: Judged) -> float:
        """About the log of the gates at the goal's error. It trusts no guess from far away."""
        size = judged.trial.gates + _OFFSET
        error = max(judged.above, judged.trial.error / 2, 0.6 * self.accuracy, 1e-10)
        short = math.log(max(self.shortfall(judged), 1))
        over = math.log(max(size / (self.gates + _OFFSET), 1))
        return math.log(size * error**_ELASTICITY) + 0.15 * short + 0.6 * short**2 + 2 * over


def exchange_rate(trial: Trial) -> float:
    """The gates that a factor of e in the error is usually worth."""
    return _ELASTICITY * (trial.gates + _OFFSET)
