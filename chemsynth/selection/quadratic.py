"""The error as a quadratic in the angles, which forecasts every insertion, removal and exchange."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack


class Forecast(NamedTuple):
    """Changes of the error once the other angles have adjusted. The last row and column stand for
    no removal and no insertion: entry `[i, c]` removes `inside[i]` and inserts `outside[c]`."""

    inside: np.ndarray
    outside: np.ndarray
    changes: np.ndarray


class Quadratic:
    """`error + gradient·d + d·curvature·d` for a step `d` from `angles`."""

    def __init__(self, curvature: np.ndarray, angles: np.ndarray, gradient: np.ndarray) -> None:
        self._curvature = curvature
        self.centre(angles, gradient)

    def centre(self, angles: np.ndarray, gradient: np.ndarray) -> None:
        self._pull = self._curvature @ angles - gradient / 2

    def solve(self, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best values of the `free` angles with the others at 0, and the inverse curvature."""
        inverse = positive_inverse(self._curvature[free][:, free])
        return inverse @ self._pull[free], inverse

    def forecast(self, free: np.ndarray, removable: int) -> Forecast:
        """Only the first `removable` of the free angles may go."""
        best, inverse = self.solve(free)
        outside = np.flatnonzero(~free)
        between = self._curvature[free][:, outside]
        response = inverse @ between
        stiffness = self._curvature[outside, outside] - np.einsum("ic,ic->c", between, response)
        pull = self._pull[outside] - best @ between
        step = np.append(pull / stiffness, 0)
        response = np.column_stack([response[:removable], np.zeros(removable)])
        give = inverse.diagonal()[:removable, None] + response**2 / np.append(stiffness, 1)
        changes = np.zeros((removable + 1, len(step)))
        changes[:-1] = (best[:removable, None] - response * step) ** 2 / give
        changes[:, :-1] -= pull * step[:-1]
        return Forecast(np.flatnonzero(free)[:removable], outside, changes)


def positive_inverse(matrix: np.ndarray) -> np.ndarray:
    if not len(matrix):
        return matrix
    half = lapack.dtrtri(np.linalg.cholesky(matrix).T)[0]
    return half @ half.T
