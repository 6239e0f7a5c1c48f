"""An orbital rotation as one turn for each pair of orbitals, which acts after the excitations.

The turn `(p, q)` by `θ` takes orbital `p` to `cos θ · p + sin θ · q`. The pairs act in their order.
"""

from collections.abc import Sequence

import numpy as np


def rotation_matrix(size: int, pairs: Sequence[tuple[int, int]], angles: np.ndarray) -> np.ndarray:
    """Column `k` is what orbital `k` becomes."""
    matrix = np.eye(size)
    for pair, angle in zip(pairs, angles, strict=True):
        matrix[list(pair)] = _turn(angle) @ matrix[list(pair)]
    return matrix


def neighbour_turns(matrix: np.ndarray, row: Sequence[int]) -> list[tuple[int, int, float]]:
    """Turns `(p, q, angle)` between neighbours in `row`, as they act, that make up `matrix`.

    The matrix must leave the orbitals outside `row` alone, and have determinant 1.
    """
    rest, undone = matrix.copy(), []
    for done, column in enumerate(row[:-1]):
        for place in range(len(row) - 1, done, -1):
            p, q = row[place - 1], row[place]
            angle = float(np.arctan2(rest[q, column], rest[p, column]))
            rest[[p, q]] = _turn(-angle) @ rest[[p, q]]
            undone.append((p, q, angle) if p < q else (q, p, -angle))
    return undone[::-1]


def _turn(angle: float) -> np.ndarray:
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])
