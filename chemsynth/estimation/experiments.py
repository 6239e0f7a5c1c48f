"""The circuits that one energy takes, and the energy that their tallies give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chemsynth.estimation.scheme import LEAST_SHOTS, Scheme, apportioned
from chemsynth.estimation.tallies import Tally

# With this many shots, a group's own variance counts half.
_HANDFUL = 30
# Chance alone seldom makes the whole variance this many times the expected one.
_OUTLIER = 8


class Reading(NamedTuple):
    """`variances` holds each circuit's part of the energy's variance.

    `damping` is how much of a change the device shows, in the diagonal terms and in the others.
    """

    energy: float
    variances: np.ndarray
    raw_energy: float
    kept: float = 1.0
    damping: tuple[float, float] = (1.0, 1.0)

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.variances.sum()))


class Experiment:
    """One circuit for each group, at `weights`.

    Attributes:
        points: The weights that circuits run at.
        circuits: For each, the index of its point and of its group. The first are the groups' own.
        fractions: Each circuit's share of the shots.
        variances: The variance that each is expected to give the energy, with one shot.
    """

    least = LEAST_SHOTS

    def __init__(self, scheme: Scheme, weights: np.ndarray) -> None:
        self.scheme, self.points = scheme, [weights]
        self.circuits = [(0, group) for group in range(len(scheme.groups))]
        self.fractions = scheme.fractions
        self.variances = np.array([group.variance for group in scheme.groups])

    def shares(self, shots: int) -> np.ndarray:
        return apportioned(shots, self.fractions, self.least)

    def tally(self, group: int) -> Tally:
        return Tally(self.scheme.groups[group], self.scheme.groups[group].parts)

    def reading(self, tallies: Sequence[Tally]) -> Reading:
        return plain_reading(self.scheme, tallies)


def plain_reading(scheme: Scheme, tallies: Sequence[Tally]) -> Reading:
    """The mean of every shot, from one tally for each group."""
    energy = float(scheme.constant + sum(tally.every.mean.sum() for tally in tallies))
    variances = np.array([tally.every.covariance.sum() for tally in tallies])
    counts = np.array([tally.every.count for tally in tallies])
    expected = np.array([group.variance for group in scheme.groups]) / counts
    return Reading(energy, _steadied(variances, expected, counts), energy)


def _steadied(seen: np.ndarray, expected: np.ndarray, shots: np.ndarray) -> np.ndarray:
    """A handful of shots often all agree, or miss a rare outcome, and so understate their variance.

    There the plan's expectation stands in, raised if the groups together show more. One rare
    outcome in one group is no sign of that.
    """
    if expected.sum() > 0:
        shown = max(seen.sum() - (seen - expected).max(initial=0), seen.sum() / _OUTLIER)
        expected = expected * max(1, shown / expected.sum())
    return np.maximum(seen + (expected - seen) / (1 + (shots / _HANDFUL) ** 2), 0)
