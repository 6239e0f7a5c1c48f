"""An operator on a few thousand determinants at most, as a matrix that kernels can apply."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import lean_kernel
from chemsynth.core.threads import thread_map
from chemsynth.simulation.lanes import combine_rows

# Entries are rounded to this grid, which drops the noise where a symmetry makes them zero.
_GRID = 2.0**-30


class SparseMatrix(NamedTuple):
    """Row `r` has its entries from `starts[r]` to `starts[r + 1]`: a multiple of four of them."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray


def sparse_matrix(operator: Callable[[np.ndarray], np.ndarray], size: int) -> SparseMatrix:
    """The matrix of a symmetric `operator`, from its action on each determinant."""

    def entries(entry: int) -> tuple[np.ndarray, np.ndarray]:
        row = np.round(operator(np.eye(1, size, entry)[0]) / _GRID) * _GRID
        kept = np.flatnonzero(row)
        padding = np.zeros(-len(kept) % 4, np.int64)
        return np.concatenate([kept, padding]), np.concatenate([row[kept], padding])

    columns, values = zip(*thread_map(entries, range(size)), strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    return SparseMatrix(starts, np.concatenate(columns).astype(np.uint16), np.concatenate(values))


@lean_kernel
def multiply(matrix: SparseMatrix, state: np.ndarray, image: np.ndarray) -> None:
    columns, values = matrix.columns, matrix.values
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for row in range(len(state)):
        first = second = third = fourth = 0.0  # Four sums, so that none waits for another.
        for four in range(matrix.starts[row] >> 2, matrix.starts[row + 1] >> 2):
            at = np.uint64(four << 2)
            first += values[at] * state[columns[at]]
            second += values[at + one] * state[columns[at + one]]
            third += values[at + two] * state[columns[at + two]]
            fourth += values[at + three] * state[columns[at + three]]
        image[row] = (first + second) + (third + fourth)


@lean_kernel
def multiply_panel(matrix: SparseMatrix, panel: np.ndarray, image: np.ndarray) -> None:
    """The same for `LANES` states, one in each column."""
    for row in range(len(panel)):
        start, stop = matrix.starts[row], matrix.starts[row + 1]
        combine_rows(image[row], panel, matrix.columns[start:], matrix.values[start:], stop - start)
