"""The size of a string: one more than the gates that gather it onto one wire of a device.

A string's letters are joined by a tree of coupled wires. Each letter counts one, and each empty
wire in the tree two.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, highest_bit, lowest_bit, popcount
from chemsynth.core.device import Device
from chemsynth.core.jit import Word, helper
from chemsynth.uccsd.lists.needs import MODE_BITS

COMPLETE, LINE, GRAPH = range(3)
# Other graphs than those two have a table with a byte for each set of wires.
MOST_TABULATED_WIRES = 20


class Reach(NamedTuple):
    """`neighbours[w]` has a bit for each wire coupled to `w`; `trees` serves a `GRAPH` only."""

    shape: int
    neighbours: np.ndarray
    trees: np.ndarray

    @classmethod
    def of(cls, device: Device) -> "Reach | None":
        """None for a graph that is too large."""
        neighbours = (device.coupled * MODE_BITS[: device.size]).sum(axis=1)
        if device.is_complete or np.array_equal(device.coupled, Device.line(device.size).coupled):
            return cls(COMPLETE if device.is_complete else LINE, neighbours, np.zeros(1, np.uint8))
        if device.size > MOST_TABULATED_WIRES:
            return None
        return cls(GRAPH, neighbours, _smallest_trees(tuple(neighbours.tolist())))


@lru_cache(maxsize=4)
def _smallest_trees(neighbours: tuple[int, ...]) -> np.ndarray:
    """For each set of wires, the fewest wires of a connected set that holds it."""
    around = np.zeros(1, np.int32)
    for wire, coupled in enumerate(neighbours):
        around = np.concatenate([around, around | coupled | 1 << wire])
    sets = np.arange(len(around), dtype=np.int32)
    reached = sets & -sets
    for _ in neighbours:
        reached = around[reached] & sets
    trees = np.where(reached == sets, np.bitwise_count(sets), np.uint8(len(neighbours)))
    for wire in range(len(neighbours)):
        halves = trees.reshape(-1, 2, 1 << wire)
        np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return trees


@helper
def tree_size(reach: Reach, support: Word) -> Word:
    if reach.shape == COMPLETE:
        return popcount(support)
    if reach.shape == LINE:
        return max(highest_bit(support | ONE) + 1 - lowest_bit(support), 0)
    return np.int64(reach.trees[support])


@helper
def size_of(reach: Reach, support: Word) -> Word:
    return 2 * tree_size(reach, support) - popcount(support)


@helper
def bulk_of(reach: Reach, support: Word) -> Word:
    """Ranks strings that act alike. A known wire is never added just to fill a gap."""
    return 4 * tree_size(reach, support) + popcount(support)
