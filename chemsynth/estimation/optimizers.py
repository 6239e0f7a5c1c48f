"""A minimizer for exact energies.

It takes variables that are scaled so that the energy's second derivatives are near 1. Then the
gradient is the Newton step, and half its square is the energy that is left to gain.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Record = Callable[[float], None]
WithGradient = Callable[[np.ndarray], tuple[float, np.ndarray]]

# Wolfe's conditions: the share of the promised fall that a step must deliver, and the share of
# the slope that may be left after it.
_FALL, _SLOPE = 1e-4, 0.9
_TRIES = 30


class Minimum(NamedTuple):
    point: np.ndarray
    converged: bool


class _Step(NamedTuple):
    change: np.ndarray
    energy: float
    gradient: np.ndarray


def quasi_newton(
    with_gradient: WithGradient,
    start: np.ndarray,
    iterations: int,
    tolerance: float,
    record: Record,
) -> Minimum:
    """BFGS. `record` gets the energy at the start and after each step.

    The inverse Hessian is the identity plus `Σ left ⊗ right`. SciPy's BFGS multiplies whole
    matrices, which takes longer than the energies do from some hundred weights on.
    """
    point, (energy, gradient) = start, with_gradient(start)
    record(energy)
    left, right = np.zeros((2, 0, len(start)))
    for _ in range(iterations):
        if gradient @ gradient / 2 <= tolerance:
            break
        newton = gradient + right @ gradient @ left
        step = _search(with_gradient, point, -newton, energy, -float(newton @ gradient))
        if step is None:
            break
        change, rise = step.change, step.gradient - gradient
        if (bend := change @ rise) > 0:
            guess = rise + right @ rise @ left
            mend = ((1 + rise @ guess / bend) / 2 * change - guess) / bend
            left, right = np.vstack([left, mend, change]), np.vstack([right, change, mend])
        point, energy, gradient = point + change, step.energy, step.gradient
        record(energy)
    return Minimum(point, bool(gradient @ gradient / 2 <= tolerance))


def _search(
    with_gradient: WithGradient,
    point: np.ndarray,
    direction: np.ndarray,
    energy: float,
    slope: float,
) -> _Step | None:
    """A step that meets Wolfe's conditions, or else the last that went down, if any did."""
    short, long, best = 0.0, np.inf, None
    length = min(1.0, 1 / np.linalg.norm(direction))
    for _ in range(_TRIES):
        step = _Step(length * direction, *with_gradient(point + length * direction))
        if step.energy <= energy + _FALL * length * slope:
            best, short = step, length
            if step.gradient @ direction >= _SLOPE * slope:
                break
            length = min(4 * length, (short + long) / 2)
        else:
            # The minimum of the parabola through both ends, kept well inside the bracket.
            long, vertex = length, -slope * length**2 / 2 / (step.energy - energy - slope * length)
            length = short + (long - short) * min(max(0.1, (vertex - short) / (long - short)), 0.5)
    return best
