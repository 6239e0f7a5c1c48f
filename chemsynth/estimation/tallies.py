"""What is kept of a circuit's shots: a few sums, however many shots there are."""

from typing import Any

import numpy as np

from chemsynth.core.errors import InputError
from chemsynth.estimation.scheme import LEAST_SHOTS, Group, outcomes
from chemsynth.estimation.states import keys_of

_CHUNK = 2**15


class Moments:
    """Of several values that each shot has."""

    def __init__(self, values: int) -> None:
        self.count, self.mean, self.scatter = 0, np.zeros(values), np.zeros((values, values))

    def add(self, values: np.ndarray, repeats: np.ndarray) -> None:
        """Chan's update, which loses no digits where the mean is far larger than the spread."""
        if count := int(repeats.sum()):
            mean = repeats @ values / count
            step, share = mean - self.mean, count / (self.count + count)
            self.scatter += (values - mean).T * repeats @ (values - mean)
            self.scatter += self.count * share * np.outer(step, step)
            self.count, self.mean = self.count + count, self.mean + share * step

    @property
    def covariance(self) -> np.ndarray:
        """Of `mean`."""
        return self.scatter / (self.count * (self.count - 1))


class Tally:
    """The moments of `every` shot of one circuit, and of the `sound` ones that pass its checks.

    Each of `columns` weighs the group's terms, and gives one value.
    """

    def __init__(self, group: Group, columns: np.ndarray) -> None:
        self._group, self.columns, self.tapes = group, columns, 0
        self.every, self.sound = Moments(columns.shape[1]), Moments(columns.shape[1])

    @property
    def selected(self) -> Moments:
        """The sound shots, unless they are too few to have a variance."""
        return self.sound if self.sound.count >= LEAST_SHOTS else self.every

    def add(self, samples: np.ndarray) -> None:
        self.tapes += 1
        for start in range(0, len(samples), _CHUNK):
            chunk = samples[start : start + _CHUNK].astype(np.uint8)
            _, first, repeats = np.unique(keys_of(chunk), return_index=True, return_counts=True)
            values = outcomes(self._group.reads, chunk[first]) @ self.columns
            passed = (outcomes(self._group.checks, chunk[first]) > 0).all(axis=1)
            self.every.add(values, repeats)
            self.sound.add(values, repeats * passed)


def checked_samples(result: Any, index: int, wires: int) -> np.ndarray:
    try:
        samples = np.asarray(result)
    except ValueError:  # Rows of unequal lengths.
        samples = np.zeros(0)
    samples = samples[:, None] if samples.ndim == wires == 1 else samples
    shaped = samples.ndim == 2 and samples.shape[1] == wires and len(samples) >= LEAST_SHOTS
    if not shaped or not ((samples == 0) | (samples == 1)).all():
        raise InputError(
            f"Result {index} is not a table of samples. Give zeros and ones, with a row for each "
            f"of at least {LEAST_SHOTS} shots and a column for each of the {wires} wires."
        )
    return samples
