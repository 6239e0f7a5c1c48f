"""The inner loops of a sparse matrix times `LANES` vectors. A panel has a column for each."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils

from chemsynth.simulation.vectors import Vectors, compiled_as

# Enough sums to hide the delay of a multiply-add; more would spill AVX2's sixteen registers.
LANES = 32
# Slices change places with lanes in squares of this side.
TILE = 4


def _sum_rows(v: Vectors, panel: Any, rows: Any, weight: Any, start: Any, stop: Any) -> Any:
    total = cgutils.alloca_once_value(v.builder, v.zeros(LANES))
    with cgutils.for_range(v.builder, stop, start) as loop:
        row = v.load(panel, v.offset(0, v.item(rows, loop.index), LANES), LANES)
        factor = v.spread(weight(loop.index), LANES)
        v.builder.store(v.multiply_add(factor, row, v.builder.load(total)), total)
    return v.builder.load(total)


def _combine_rows(v: Vectors, total: Any, panel: Any, rows: Any, weights: Any, count: Any) -> None:
    v.store(_sum_rows(v, panel, rows, lambda k: v.item(weights, k), None, count), total, 0)


@compiled_as(_combine_rows)
def combine_rows(
    total: np.ndarray, panel: np.ndarray, rows: np.ndarray, weights: np.ndarray, count: int
) -> None:
    """`total = Σ weights[k] · panel[rows[k]]`, over `k < count`."""
    total[:] = weights[:count] @ panel[rows[:count]]


def _combine_picked(v: Vectors, total: Any, panel: Any, *arguments: Any) -> None:
    rows, picks, signs, values, start, stop = arguments

    def weight(k: Any) -> Any:
        return v.builder.fmul(v.item(signs, k), v.item(values, v.item(picks, k)))

    v.store(_sum_rows(v, panel, rows, weight, start, stop), total, 0)


@compiled_as(_combine_picked)
def combine_picked(
    total: np.ndarray,
    panel: np.ndarray,
    rows: np.ndarray,
    picks: np.ndarray,
    signs: np.ndarray,
    values: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """`total = Σ signs[k] · values[picks[k]] · panel[rows[k]]`, over `start ≤ k < stop`."""
    total[:] = signs[start:stop] * values[picks[start:stop]] @ panel[rows[start:stop]]


def _row_overlap(v: Vectors, vector: Any, panel: Any, row: Any) -> Any:
    sums = v.builder.fmul(v.load(vector, 0, LANES), v.load(panel, v.offset(0, row, LANES), LANES))
    while half := sums.type.count // 2:
        sums = v.builder.fadd(*(v.pick(sums, sums, range(at, at + half)) for at in (0, half)))
    return v.element(sums, 0)


@compiled_as(_row_overlap, types.float64)
def row_overlap(vector: np.ndarray, panel: np.ndarray, row: int) -> float:
    """`vector · panel[row]`."""
    return float(vector @ panel[row])


def _gather_tile(v: Vectors, panel: Any, state: Any, starts: Any, lane: Any, place: Any) -> None:
    firsts = (v.offset(v.item(starts, v.offset(lane, k)), place) for k in range(TILE))
    for k, row in enumerate(v.transposed([v.load(state, first, TILE) for first in firsts])):
        v.store(row, panel, v.offset(lane, v.offset(place, k), LANES))


@compiled_as(_gather_tile)
def gather_tile(
    panel: np.ndarray, state: np.ndarray, starts: np.ndarray, lane: int, place: int
) -> None:
    """Copies `TILE` places of `TILE` lanes' slices of `state` into the panel."""
    for each in range(lane, lane + TILE):
        panel[place : place + TILE, each] = state[starts[each] :][place : place + TILE]


def _scatter_tile(v: Vectors, result: Any, totals: Any, *arguments: Any) -> None:
    starts, signs, lane, place = arguments
    rows = [v.load(totals, v.offset(lane, k, LANES), TILE) for k in range(TILE)]
    firsts = [v.offset(v.item(starts, v.offset(lane, k)), place) for k in range(TILE)]
    factors = [v.spread(v.item(signs, v.offset(lane, k)), TILE) for k in range(TILE)]
    for first, sign, column in zip(firsts, factors, v.transposed(rows), strict=True):
        v.store(v.multiply_add(sign, column, v.load(result, first, TILE)), result, first)


@compiled_as(_scatter_tile)
def scatter_tile(
    result: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    signs: np.ndarray,
    lane: int,
    place: int,
) -> None:
    """Adds the `TILE` rows of `totals` to `TILE` lanes' slices of `result`, from `place` on."""
    for each in range(lane, lane + TILE):
        result[starts[each] :][place : place + TILE] += signs[each] * totals[:, each]
