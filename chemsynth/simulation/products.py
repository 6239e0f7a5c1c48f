"""Kernels that apply sparse matrices on one spin's strings to many slices of a state at once."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.simulation.lanes import (
    LANES,
    TILE,
    combine_picked,
    gather_tile,
    row_overlap,
    scatter_tile,
)

# One matrix, and the lanes that it acts on. Indices are unsigned, so that none is tested for sign.
BATCH = np.dtype(
    [
        (name, np.uint64)
        for name in (
            "first_lane",
            "last_lane",
            "first_line",
            "last_line",
            "first_value",
            "length",
            "stride",
        )
    ]
)


class Sparse(NamedTuple):
    """Matrices, line by line. Line `k` has the entries from `starts[k]` to before `starts[k + 1]`.

    It gives element `places[k]` of a result. Entry `e` takes element `columns[e]`, times `signs[e]`
    and the value that stands `picks[e]` after the batch's first.
    """

    starts: np.ndarray
    places: np.ndarray
    columns: np.ndarray
    picks: np.ndarray
    signs: np.ndarray


class Lanes(NamedTuple):
    """Slices of a state: where each begins, where its result begins, and the result's sign.

    A batch has a multiple of `TILE` lanes, filled up with copies of its last that have the sign 0.
    """

    sources: np.ndarray
    targets: np.ndarray
    signs: np.ndarray


def new_scratch(longest: int) -> np.ndarray:
    """A kernel's room for slices up to this long, with each row on whole cache lines."""
    rows = TILE + longest
    room = np.zeros((rows + 1) * LANES)
    return room[-room.__array_interface__["data"][0] % 64 // 8 :][: rows * LANES].reshape(rows, -1)


@helper
def _gather(panel: np.ndarray, state: np.ndarray, sources: np.ndarray, batch: np.ndarray) -> None:
    length, stride = np.int64(batch["length"]), batch["stride"]
    tiled = length // TILE * TILE if stride == 1 else 0
    for place in range(0, tiled, TILE):
        for lane in range(0, len(sources), TILE):
            gather_tile(panel, state, sources, lane, place)
    for place in range(tiled, length):
        for lane in range(len(sources)):
            panel[place, lane] = state[sources[lane] + np.uint64(place) * stride]


@lean_kernel
def add_products(
    result: np.ndarray,
    state: np.ndarray,
    values: np.ndarray,
    batches: np.ndarray,
    matrices: Sparse,
    lanes: Lanes,
    scratch: np.ndarray,
) -> None:
    """Adds each batch's matrix times each of its lanes of `state` to `result`."""
    starts, places, columns, picks, signs = matrices
    totals, panel = scratch[:TILE], scratch[TILE:]
    for batch in batches:
        chosen = slice(batch["first_lane"], batch["last_lane"])
        targets, lane_signs = lanes.targets[chosen], lanes.signs[chosen]
        own, last = values[batch["first_value"] :], np.int64(batch["last_line"])
        _gather(panel, state, lanes.sources[chosen], batch)
        for first in range(np.int64(batch["first_line"]), last, TILE):
            count: Word = min(TILE, last - first)
            for line in range(count):
                start, stop = starts[first + line], starts[first + line + 1]
                combine_picked(totals[line], panel, columns, picks, signs, own, start, stop)
            span = (places[first + count - 1] - places[first]) * batch["stride"]
            if count == TILE and span == TILE - 1:
                for lane in range(0, len(targets), TILE):
                    scatter_tile(result, totals, targets, lane_signs, lane, places[first])
                continue
            for line in range(count):
                offset = places[first + line] * batch["stride"]
                for lane in range(len(targets)):
                    result[targets[lane] + offset] += lane_signs[lane] * totals[line, lane]


@lean_kernel
def add_expectations(
    slopes: np.ndarray,
    state: np.ndarray,
    batches: np.ndarray,
    matrices: Sparse,
    lanes: Lanes,
    scratch: np.ndarray,
) -> None:
    """Adds to `slopes` the derivative of `state · add_products(state)` by each value."""
    starts, places, columns, picks, signs = matrices
    left, panel = scratch[0], scratch[TILE:]
    for batch in batches:
        chosen = slice(batch["first_lane"], batch["last_lane"])
        targets, lane_signs = lanes.targets[chosen], lanes.signs[chosen]
        _gather(panel, state, lanes.sources[chosen], batch)
        for lane in range(LANES):
            left[lane] = 0.0
        for line in range(batch["first_line"], batch["last_line"]):
            offset = places[line] * batch["stride"]
            for lane in range(len(targets)):
                left[lane] = lane_signs[lane] * state[targets[lane] + offset]
            for entry in range(starts[line], starts[line + 1]):
                overlap = row_overlap(left, panel, columns[entry])
                slopes[batch["first_value"] + picks[entry]] += signs[entry] * overlap
