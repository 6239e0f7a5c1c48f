"""A minimizer for sampled energies, in variables scaled as those of `optimizers.py`."""

from collections.abc import Callable

import numpy as np

from chemsynth.estimation.optimizers import Minimum, Record

# A sampled gradient counts as zero within this many standard deviations of its expected square.
_NOISE_DEVIATIONS = 2.0
# Bounds on a noisy step: wider ones cross flat regions sooner, and trust the noise more.
_RATES = (0.25, 2.0)
_LONGEST_STEP = 0.5


def shrunken_descent(
    energy: Callable[[np.ndarray], float],
    gradient: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    start: np.ndarray,
    iterations: int,
    tolerance: float,
    record: Record,
) -> Minimum:
    """Descent for a gradient that comes with its variances, until it is lost in them.

    Each step is shortened by the part of the gradient's square that is noise, as in the James-Stein
    estimator, so a good start is never spoilt. The rate is Barzilai and Borwein's. No energy takes
    part in a decision, so those that `record` gets are unbiased.
    """
    point, rate, step, previous = start, 1.0, np.zeros(len(start)), np.zeros(len(start))
    record(energy(point))
    for _ in range(iterations):
        slope, variances = gradient(point)
        signal = slope @ slope - variances.sum()
        if signal <= 2 * tolerance + _NOISE_DEVIATIONS * np.sqrt(2 * variances @ variances):
            return Minimum(point, True)
        if (bend := step @ (slope - previous)) > 0:
            rate = np.clip(step @ step / bend, *_RATES)
        step, previous = -rate * signal / (slope @ slope) * slope, slope
        step *= min(1.0, _LONGEST_STEP / np.linalg.norm(step))
        point = point + step
        record(energy(point))
    return Minimum(point, False)
