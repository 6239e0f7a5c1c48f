"""A minimizer for exact energies.

It takes variables that are scaled so that the energy's second derivatives are near 1. Then the
gradient is the Newton step, and half its square is the energy that is left to gain.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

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
