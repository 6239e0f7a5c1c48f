"""Kernels that apply sparse matrices on one spin's strings to many slices of a state at once."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import helper, kernel
from chemsynth.simulation.lanes import LANES, combine_rows, row_overlap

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
    """Slices of a state: where each begins, where its result begins, and the result's sign."""

    sources: np.ndarray
    targets: np.ndarray
    signs: np.ndarray


@helper
def _aligned_panel(batches: np.ndarray) -> np.ndarray:
    """Room for the longest slices, with each row on whole cache lines."""
    length = 0
    for batch in batches:
        length = max(length, np.int64(batch["length"]))
    room = np.zeros((length + 1) * LANES)
    skipped = -np.int64(room.ctypes.data) % 64 // 8
    return room[skipped : skipped + length * LANES].reshape(length, LANES)


@helper
def _gather(panel: np.ndarray, state: np.ndarray, sources: np.ndarray, batch: np.ndarray) -> None:
    for place in range(batch["length"]):
        offset = np.uint64(place) * batch["stride"]
        for lane in range(len(sources)):
            panel[place, lane] = state[sources[lane] + offset]


@kernel
def add_products(
    result: np.ndarray,
    state: np.ndarray,
    values: np.ndarray,
    batches: np.ndarray,
    matrices: Sparse,
    lanes: Lanes,
) -> None:
    """Adds each batch's matrix times each of its lanes of `state` to `result`."""
    starts, places, columns, picks, signs = matrices
    panel, total = _aligned_panel(batches), np.zeros(LANES)
    weights = np.zeros(len(panel) + 64)
    for batch in batches:
        chosen = slice(batch["first_lane"], batch["last_lane"])
        targets, lane_signs = lanes.targets[chosen], lanes.signs[chosen]
        _gather(panel, state, lanes.sources[chosen], batch)
        for line in range(batch["first_line"], batch["last_line"]):
            first, count = starts[line], starts[line + 1] - starts[line]
            for entry in range(count):
                weights[entry] = (
                    signs[first + entry] * values[batch["first_value"] + picks[first + entry]]
                )
            combine_rows(total, panel, columns[first:], weights, count)
            offset = places[line] * batch["stride"]
            for lane in range(len(targets)):
                result[targets[lane] + offset] += lane_signs[lane] * total[lane]


@kernel
def add_expectations(
    slopes: np.ndarray, state: np.ndarray, batches: np.ndarray, matrices: Sparse, lanes: Lanes
) -> None:
    """Adds to `slopes` the derivative of `state · add_products(state)` by each value."""
    starts, places, columns, picks, signs = matrices
    panel, left = _aligned_panel(batches), np.zeros(LANES)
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
