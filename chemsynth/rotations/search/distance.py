"""The cost of a string: the gates that gather it onto one wire, along a device's edges.

Each letter but one costs a gate, and each empty wire between them two. That is exact where all
wires are coupled and on a line; elsewhere it follows a spanning tree of the letters.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import popcount
from chemsynth.core.device import Device
from chemsynth.core.jit import Word, helper
from chemsynth.core.random import scramble
from chemsynth.core.records import record
from chemsynth.rotations.search.packing import (
    LETTERS_PLANE,
    list_support,
    occupied,
    plane_of,
    shift_of,
)

NO_WIRE = -1

# Spanning trees are remembered by their wires; more entries save time on larger graphs.
_MEMO_BITS = 18
_MEMO = record(key=np.int64, cost=np.int64)


@helper
def cost_bound(wires: int) -> int:
    """Above any string's cost: a spanning tree of its letters may run along each edge twice."""
    return 4 * wires


class Roads(NamedTuple):
    """A device that couples only some pairs, with scratch space: each search needs its own."""

    is_line: bool
    neighbours: np.ndarray
    neighbour_starts: np.ndarray
    distances: np.ndarray
    memo: np.ndarray
    wires: np.ndarray
    gaps: np.ndarray

    @classmethod
    def of(cls, device: Device) -> Roads:
        size, edges = device.size, device.edges
        is_line = len(edges) == size - 1 and bool((np.diff(edges) == 1).all())
        neighbours = np.ascontiguousarray(np.nonzero(device.coupled)[1])
        starts = np.concatenate([[0], np.cumsum(device.coupled.sum(axis=1))])
        memo = np.zeros(1 if is_line else 2 ** min(size + 2, _MEMO_BITS), _MEMO)
        wires, gaps = np.zeros((2, size + 1), np.int64)
        return cls(is_line, neighbours, starts, device.distances, memo, wires, gaps)


class Terrain(NamedTuple):
    """A device as the kernels read it.

    Where all wires are coupled `roads` is None, and Numba leaves out the code that needs them.
    """

    edges: np.ndarray
    edge_index: np.ndarray
    roads: Roads | None

    @classmethod
    def of(cls, device: Device) -> Terrain:
        edges, index = device.edges, np.zeros((device.size, device.size), np.int32)
        index[edges[:, 0], edges[:, 1]] = index[edges[:, 1], edges[:, 0]] = np.arange(len(edges))
        return cls(edges, index, None if device.is_complete else Roads.of(device))


@helper
def _tree_cost(roads: Roads, strings: np.ndarray, column: int, toggled: int) -> int:
    """Prim's algorithm, on the wires of a string with `toggled` added or removed."""
    wires, gaps = roads.wires, roads.gaps
    size, place = list_support(strings, column, wires), 0
    while place < size and wires[place] != toggled:
        place += 1
    if place < size:
        size -= 1
        wires[place] = wires[size]
    elif toggled != NO_WIRE:
        wires[size] = toggled
        size += 1
    for place in range(size):
        gaps[place] = len(gaps)
    total, nearest = 0, 0
    while size > 1:
        size -= 1
        joined = wires[nearest]
        wires[nearest], gaps[nearest] = wires[size], gaps[size]
        nearest = 0
        for place in range(size):
            gaps[place] = min(gaps[place], roads.distances[joined, wires[place]])
            if gaps[place] < gaps[nearest]:
                nearest = place
        total += 2 * gaps[nearest] - 1
    return total


@helper
def graph_cost(roads: Roads, strings: np.ndarray, column: int, toggled: int) -> Word:
    """The cost on any graph, were the string to gain or lose a letter on the wire `toggled`."""
    key = np.uint64(0)
    for plane in range(LETTERS_PLANE, len(strings)):
        support = occupied(strings[plane, column])
        if plane == plane_of(toggled):
            support ^= 1 << shift_of(toggled)
        key = scramble(key + np.uint64(support))
    known = roads.memo[np.int64(key) & (len(roads.memo) - 1)]
    if known.key != np.int64(key):
        known.key, known.cost = np.int64(key), _tree_cost(roads, strings, column, toggled)
    return known.cost


@helper
def cost_of(roads: Roads | None, strings: np.ndarray, column: int) -> Word:
    if roads is None:
        letters = 0
        for plane in range(LETTERS_PLANE, len(strings)):
            letters += popcount(occupied(strings[plane, column]))
        return letters - 1
    if not roads.is_line:
        return graph_cost(roads, strings, column, NO_WIRE)
    size = list_support(strings, column, roads.wires)
    return 2 * (roads.wires[size - 1] - roads.wires[0]) - size + 1
