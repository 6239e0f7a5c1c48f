"""Linear algebra over GF(2), on matrices of zeros and ones."""

import numpy as np

from chemsynth.core.bits import get_bit, pack, unpack, xor_into
from chemsynth.core.jit import lean_kernel


@lean_kernel
def row_reduce_in_place(rows: np.ndarray, columns: int, pivots: np.ndarray) -> int:
    """Reduces packed rows on their first `columns` columns; fills `pivots` and returns the rank."""
    rank = 0
    for column in range(columns):
        found = rank
        while found < len(rows) and not get_bit(rows[found], column):
            found += 1
        if found == len(rows):
            continue
        for word in range(rows.shape[1]):
            rows[rank, word], rows[found, word] = rows[found, word], rows[rank, word]
        for other in range(len(rows)):
            if other != rank and get_bit(rows[other], column):
                xor_into(rows[other], rows[rank])
        pivots[rank] = column
        rank += 1
    return rank


def row_reduce(matrix: np.ndarray, columns: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The reduced row echelon form and its pivots, sought in the first `columns` columns."""
    rows, pivots = pack(matrix), np.empty(len(matrix), np.int64)
    rank = row_reduce_in_place(rows, matrix.shape[1] if columns is None else columns, pivots)
    return unpack(rows, matrix.shape[1]), pivots[:rank]


def packed_pivots(rows: np.ndarray, columns: int) -> np.ndarray:
    """The columns of packed rows that are independent of those before them."""
    pivots = np.empty(len(rows), np.int64)
    return pivots[: row_reduce_in_place(rows.copy(), columns, pivots)]


def multiply(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    # Floats, because NumPy has no fast product for integers.
    return ((left.astype(np.float32) @ right.astype(np.float32)).astype(np.int32) & 1).astype(
        np.uint8
    )


def inverse(matrix: np.ndarray) -> np.ndarray:
    size = len(matrix)
    reduced, pivots = row_reduce(np.hstack([matrix, np.eye(size, dtype=np.uint8)]), size)
    if len(pivots) < size:
        raise np.linalg.LinAlgError("the matrix is singular over GF(2)")
    return reduced[:, size:]


def null_space(matrix: np.ndarray) -> np.ndarray:
    """Rows that span the vectors `v` with `matrix @ v = 0`."""
    reduced, pivots = row_reduce(matrix)
    free = np.setdiff1d(np.arange(matrix.shape[1]), pivots)
    basis = np.zeros((len(free), matrix.shape[1]), np.uint8)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = reduced[: len(pivots), free].T
    return basis
