"""Minimizers for exact and for sampled energies.

Both take variables that are scaled so that the energy's second derivatives are near 1. Then the
gradient is the Newton step, and half its square is the energy that is left to gain.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# A sampled gradient counts as zero within this many standard deviations of its expected square.
_NOISE_DEVIATIONS = 2.0
# Bounds on a noisy step: wider ones cross flat regions sooner, and trust the noise more.
_RATES = (0.25, 2.0)
_LONGEST_STEP = 0.5

Record = Callable[[float], None]


class Minimum(NamedTuple):
    point: np.ndarray
    converged: bool


def quasi_newton(
    with_gradient: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    iterations: int,
    tolerance: float,
    record: Record,
) -> Minimum:
    """BFGS. `record` gets the energy at the start and after each step."""
    from scipy.optimize import minimize

    first = with_gradient(start)
    record(first[0])

    def callback(intermediate_result: Any) -> None:
        record(intermediate_result.fun)

    result = minimize(
        lambda point: first if np.array_equal(point, start) else with_gradient(point),
        start,
        jac=True,
        method="BFGS",
        callback=callback,
        options={"maxiter": iterations, "gtol": np.sqrt(2 * tolerance), "norm": 2},
    )
    return Minimum(result.x, bool(result.jac @ result.jac / 2 <= tolerance))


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
