"""A minimizer for sampled energies, in variables scaled as those of `optimizers.py`."""

from collections.abc import Callable, Iterator

import numpy as np

from chemsynth.estimation.optimizers import Minimum

# A sampled gradient counts as zero within this many standard deviations of its expected square.
_NOISE_DEVIATIONS = 2.0
# Bounds on a noisy step: wider ones cross flat regions sooner, and trust the noise more.
_RATES = (0.25, 2.0)
_LONGEST_STEP = 0.5


def shrunken_descent(
    gradient: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    start: np.ndarray,
    iterations: int,
    tolerance: float,
) -> Iterator[Minimum]:
    """Descent for a gradient that comes with its variances, until it is lost in them.

    Each step is shortened by the part of the gradient's square that is noise, as in the James-Stein
    estimator, so a good start is never spoilt. The rate is Barzilai and Borwein's.
    It yields the point after each step, and the last once more if it has converged there.
    """
    point, rate, step, previous = start, 1.0, np.zeros(len(start)), np.zeros(len(start))
    for _ in range(iterations):
        slope, variances = gradient(point)
        signal = slope @ slope - variances.sum()
        if signal <= 2 * tolerance + _NOISE_DEVIATIONS * np.sqrt(2 * variances @ variances):
            yield Minimum(point, True)
            return
        if (bend := step @ (slope - previous)) > 0:
            rate = np.clip(step @ step / bend, *_RATES)
        step, previous = -rate * signal / (slope @ slope) * slope, slope
        step *= min(1.0, _LONGEST_STEP / np.linalg.norm(step))
        point = point + step
        yield Minimum(point, False)
