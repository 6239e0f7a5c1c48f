"""BFGS that starts from a known curvature, and gives up early on a value that it cannot reach.

The caller evaluates each trial point, so the same steps serve inside a kernel and from Python.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import helper, lean_kernel
from chemsynth.core.records import record
from chemsynth.simulation.planes import Planes, Product, prepare, sweep_back
from chemsynth.simulation.sparse_matrix import SparseMatrix, multiply

# In radians. Longer steps leave the region that the curvature describes.
_LONGEST_STEP = 0.6
# The recent pace is this mix of the old pace and the last gain.
_MEMORY = 0.7
# A descent gives up if this many more steps at the recent pace would not reach its goal.
_PATIENCE = 25.0

_STATUS = record(
    value=np.float64,  # At `point`.
    goal=np.float64,  # A result above this is of no use.
    tolerance=np.float64,  # The share of the value below which the pace counts as none.
    length=np.float64,  # Of the step to `trial`, in units of `direction`.
    pace=np.float64,
    evaluations=np.int64,
    limit=np.int64,
)


class Descent(NamedTuple):
    """`inverse` is the inverse Hessian. The caller writes the gradient at `trial` to `probed`."""

    status: np.ndarray
    inverse: np.ndarray
    point: np.ndarray
    gradient: np.ndarray
    trial: np.ndarray
    probed: np.ndarray
    direction: np.ndarray
    scratch: np.ndarray


def descent_from(
    start: np.ndarray, inverse: np.ndarray, goal: float, tolerance: float, limit: int
) -> Descent:
    status = np.array([(np.inf, goal, tolerance, 0.0, 0.0, 0, limit)], _STATUS)
    return Descent(status, np.array(inverse, order="C"), *np.tile(start, (6, 1)))


@lean_kernel
def run_descent(
    descent: Descent, planes: Planes, product: Product, matrix: SparseMatrix, vectors: np.ndarray
) -> None:
    state, image, going = vectors[0], vectors[1], True
    while going:
        prepare(state, planes, product, descent.trial)
        multiply(matrix, state, image)
        value = sweep_back(state, image, planes, product, descent.trial, descent.probed)
        going = advance_descent(descent, value)


@lean_kernel
def advance_descent(descent: Descent, value: float) -> bool:
    """Takes the value at `trial`, and sets the next trial. False when there is none."""
    status = descent.status[0]
    status.evaluations += 1
    if status.evaluations == 1 or value < status.value:
        if status.evaluations > 1:
            _learn_curvature(descent)
            status.pace = _MEMORY * status.pace + (1 - _MEMORY) * (status.value - value)
        status.value = value
        status.length = _move_on(descent)
        expected = -dot(descent.gradient, descent.direction) / 2
        if status.evaluations == 1:
            status.pace = expected
        outlook = max(status.pace, expected)
        if outlook <= status.tolerance * abs(value) or value - _PATIENCE * outlook > status.goal:
            return False
    else:
        promised = -status.length * dot(descent.gradient, descent.direction)
        status.length *= max(0.1, promised / (2 * (value - status.value + promised)))
    for index in range(len(descent.point)):
        descent.trial[index] = descent.point[index] + status.length * descent.direction[index]
    return status.evaluations < status.limit and status.length > 1e-6


@helper
def _move_on(descent: Descent) -> float:
    """Makes the trial the point, aims from there, and returns the length to try."""
    for index in range(len(descent.point)):
        descent.point[index] = descent.trial[index]
        descent.gradient[index] = descent.probed[index]
    _times(descent.inverse, descent.gradient, -1.0, descent.direction)
    return min(1.0, _LONGEST_STEP / np.sqrt(dot(descent.direction, descent.direction) + 1e-300))


@helper
def _learn_curvature(descent: Descent) -> None:
    step, change, bent = descent.direction, descent.gradient, descent.scratch
    for index in range(len(step)):
        step[index] = descent.trial[index] - descent.point[index]
        change[index] = descent.probed[index] - change[index]
    bend = dot(step, change)
    if bend <= 1e-6 * dot(step, step):
        return
    _times(descent.inverse, change, 1 / bend, bent)
    factor = (1 + dot(change, bent)) / bend
    for index in range(len(step)):
        row, along, across = descent.inverse[index], factor * step[index] - bent[index], step[index]
        for other in range(len(step)):
            row[other] += along * step[other] - across * bent[other]


@helper
def _times(symmetric: np.ndarray, vector: np.ndarray, scale: float, result: np.ndarray) -> None:
    for index in range(len(vector)):
        result[index] = 0.0
    for index in range(len(vector)):
        row, factor = symmetric[index], scale * vector[index]
        for other in range(len(vector)):
            result[other] += factor * row[other]


@helper
def dot(left: np.ndarray, right: np.ndarray) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total
