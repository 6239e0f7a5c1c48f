"""The parameter-shift rule for one excitation's weight, however many rotations share it.

`T − T†` has the eigenvalues 0 and ±i, so the energy holds just the frequencies 1/2 and 1.
"""

from collections.abc import Iterator

import numpy as np

EXCITATION_FREQUENCIES = (0.5, 1.0)

SHIFTS = np.pi / 2 * np.array([1, -1, 3, -3])
COEFFICIENTS = np.array([2 + 2**0.5, -2 - 2**0.5, 2**0.5 - 2, 2 - 2**0.5]) / 8


def shifted(weights: np.ndarray, index: int) -> Iterator[np.ndarray]:
    """The points whose energies, times `COEFFICIENTS`, sum to the derivative by one weight."""
    for shift in SHIFTS:
        point = weights.copy()
        point[index] += shift
        yield point
