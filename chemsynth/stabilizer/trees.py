"""Trees in a device, along which a string is gathered onto one qubit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.jit import Word, helper
from chemsynth.core.records import record

OUTSIDE = -1

# How far a growing tree is from a qubit and by which neighbour; and a qubit's edges in a tree.
_NOTE = record(gap=np.int64, via=np.int64, is_open=np.bool_, degree=np.int64)


class Graph(NamedTuple):
    """A device that couples only some pairs, with scratch space: each search needs its own.

    Where all are coupled a kernel gets None instead, and Numba leaves out the code for graphs.
    """

    coupled: np.ndarray
    distances: np.ndarray
    farthest: np.ndarray  # For each qubit, all qubits by falling distance from it.
    notes: np.ndarray

    @classmethod
    def of(cls, device: Device) -> Graph | None:
        if device.is_complete:
            return None
        farthest = np.argsort(-device.distances, kind="stable")
        return cls(device.coupled, device.distances, farthest, np.zeros(device.size, _NOTE))


@helper
def distance(graph: Graph | None, a: int, b: int) -> Word:
    if graph is None:
        return np.int64(a != b)
    return graph.distances[a, b]


@helper
def steiner_tree(
    graph: Graph, live: np.ndarray, wanted: np.ndarray, root: int, parents: np.ndarray
) -> int:
    """Joins the `wanted` qubits to `root` through few other `live` ones, and returns how many.

    The root becomes its own parent, and qubits that are not needed get `OUTSIDE`.
    """
    size, notes, spare = len(live), graph.notes, 0
    for qubit in range(size):
        parents[qubit], notes[qubit].gap = OUTSIDE, 2 * size
    parents[root], notes[root].gap, nearest = root, 0, root
    while nearest >= 0:
        qubit = nearest
        while wanted[nearest] and parents[qubit] == OUTSIDE:
            note = notes[qubit]
            parents[qubit], note.gap, note.is_open = note.via, 0, True
            spare += wanted[qubit] == 0
            qubit = note.via
        notes[nearest].is_open, source, nearest, least = False, nearest, -1, 4 * size
        reached = notes[source].gap
        for qubit in range(size):
            note, gap = notes[qubit], reached + (wanted[qubit] == 0)
            if graph.coupled[source, qubit] and live[qubit] and gap < note.gap:
                note.gap, note.via, note.is_open = gap, source, True
            if note.is_open and note.gap < least:
                nearest, least = qubit, note.gap
    return spare


@helper
def count_degrees(graph: Graph, live: np.ndarray, start: int, parents: np.ndarray) -> None:
    """Notes the degrees in a spanning tree of the live qubits. Any one of its ends may leave."""
    steiner_tree(graph, live, live, start, parents)
    for qubit in range(len(live)):
        graph.notes[qubit].degree = qubit != start
    for qubit in range(len(live)):
        if live[qubit] and qubit != start:
            graph.notes[parents[qubit]].degree += 1
