"""Fits a finished circuit to any connected graph, by a beam search over the wires' contents.

A swap costs three gates, or one straight after a gate on the same pair. A gate may also reach over
one wire, at four gates and with nothing moved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.device import Device
from chemsynth.core.gates import CNOT, H, S, as_ops, controlled, is_two_qubit
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.pauli import X, Y, Z
from chemsynth.core.random import scramble
from chemsynth.core.records import record
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.uccsd.routed.survivors import best_path, survivors

# A state is charged for the distances that the next gates span, each `_DECAY` times the one before.
_LOOKAHEAD, _DECAY, _FIRST_CHARGE = 24, 0.85, 1.0
# The first gates, routed backwards, choose the starting places; more of them make little odds.
_RUN_UP = 200

_MOVE = record(
    parent=np.int32,
    child=np.int32,  # The row that holds the places after it.
    near=np.int32,  # The wires to which the gate's two ends come. They are neighbours,
    far=np.int32,  # unless the move reaches over the wire between them.
    way=np.int32,
    cost=np.float64,
    score=np.float64,
    fingerprint=np.uint64,
)
_PLAIN, _THEN_SWAP, _REACH_OVER = range(3)

_Row = tuple[int, int, int]


class _Map(NamedTuple):
    arcs: np.ndarray  # Each edge, both ways round.
    distances: np.ndarray
    hops: np.ndarray  # The next wire on a shortest path from one wire to another.


@helper
def _exchange(places: np.ndarray, one: int, other: int) -> None:
    for qubit in range(len(places)):
        if places[qubit] == one or places[qubit] == other:
            places[qubit] ^= one ^ other


@helper
def _walk(places: np.ndarray, qubit: int, goal: int, hops: np.ndarray) -> None:
    while places[qubit] != goal:
        _exchange(places, places[qubit], hops[places[qubit], goal])


@helper
def _score(move: Word, places: np.ndarray, pairs: np.ndarray, distances: np.ndarray) -> None:
    score, charge, fingerprint = move.cost, _FIRST_CHARGE, np.uint64(0)
    for later in range(1, min(len(pairs), _LOOKAHEAD)):
        score += charge * distances[places[pairs[later, 0]], places[pairs[later, 1]]]
        charge *= _DECAY
    for qubit in range(len(places)):
        fingerprint = scramble(fingerprint + np.uint64(places[qubit] + 1))
    move.score, move.fingerprint = score, fingerprint


@lean_kernel
def _list_moves(
    beam: np.ndarray,
    costs: np.ndarray,
    pairs: np.ndarray,
    graph: _Map,
    children: np.ndarray,
    moves: np.ndarray,
) -> int:
    """Writes the ways to do the first of `pairs`, and returns their number."""
    arcs, distances, hops = graph
    first, second, found = pairs[0, 0], pairs[0, 1], 0
    for parent in range(len(beam)):
        a, b = beam[parent, first], beam[parent, second]
        for arc in range(len(arcs)):
            near, far = arcs[arc, 0], arcs[arc, 1]
            if distances[a, near] + 1 + distances[far, b] != distances[a, b]:
                continue
            for way in range(3 if near == a and distances[a, b] == 2 else 2):
                if found == len(moves):
                    return found
                move, places = moves[found], children[found]
                for qubit in range(len(places)):
                    places[qubit] = beam[parent, qubit]
                if way != _REACH_OVER:
                    _walk(places, first, near, hops)
                    _walk(places, second, far, hops)
                if way == _THEN_SWAP:
                    _exchange(places, near, far)
                move.parent, move.child = parent, found
                move.near, move.far, move.way = near, far, way
                move.cost = costs[parent] + 3 * (distances[a, b] - 1) + (way == _THEN_SWAP)
                _score(move, places, pairs, distances)
                found += 1
    return found


def routed(
    ops: np.ndarray, device: Device, places: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Rows on the device's edges for a circuit from all zeros, and where each of its wires ends.

    `places` is a first guess at the device's wire for each of the circuit's.
    """
    pairs = np.ascontiguousarray(ops[is_two_qubit(ops[:, 0]), 1:], np.int64)
    hops = np.array([_first_hops(device, wire) for wire in range(device.size)])
    graph = _Map(np.concatenate([device.edges, device.edges[:, ::-1]]), device.distances, hops)
    _, places = _search(pairs[:_RUN_UP][::-1].copy(), graph, places, width)
    moves, ends = _search(pairs, graph, places, width)
    return as_ops(_rows(ops, iter(moves[["near", "far", "way"]].tolist()), places, hops)), ends


def _first_hops(device: Device, wire: int) -> np.ndarray:
    neighbours = np.flatnonzero(device.coupled[wire])
    return neighbours[device.distances[neighbours].argmin(axis=0)]


def _search(
    pairs: np.ndarray, graph: _Map, places: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The move for each pair, and the places after the last."""
    room = 8 * width + 3 * len(graph.arcs) // 2
    children, moves = np.zeros((room, len(places)), np.int64), np.zeros(room, _MOVE)
    beam, costs, history = places.astype(np.int64)[None], np.zeros(1), []
    for step in range(len(pairs)):
        stop_if_cancelled()
        progress.report("Routing", step, len(pairs))
        found = _list_moves(beam, costs, pairs[step:], graph, children, moves)
        history.append(best := survivors(moves[:found], width))
        beam, costs = children[best["child"]], best["cost"].copy()
    return best_path(history) if history else moves[:0], beam[0]


def _rows(
    ops: np.ndarray, moves: Iterator[_Row], start: np.ndarray, hops: np.ndarray
) -> Iterator[_Row]:
    places, contents = start.tolist(), np.argsort(start).tolist()

    def exchange(one: int, other: int) -> None:
        contents[one], contents[other] = contents[other], contents[one]
        places[contents[one]], places[contents[other]] = one, other

    for kind, a, b in ops.tolist():
        if not is_two_qubit(kind):
            yield kind, places[a], b
            continue
        near, far, way = next(moves)
        if way == _REACH_OVER:
            there = controlled(kind >> 2, X), near, far
            yield from [there, (controlled(Z, kind & 3), far, places[b])] * 2
            continue
        for qubit, goal in ((a, near), (b, far)):
            while (wire := places[qubit]) != goal:
                hop = int(hops[wire, goal])
                yield from [(CNOT, wire, hop), (CNOT, hop, wire), (CNOT, wire, hop)]
                exchange(wire, hop)
        if way == _THEN_SWAP:
            yield from _gate_and_swap(kind, near, far)
            exchange(near, far)
        else:
            yield kind, near, far


def _gate_and_swap(kind: int, a: int, b: int) -> list[_Row]:
    """Three gates with two unlike letters, facing each way in turn, are a swap."""
    if kind >> 2 != kind & 3:
        return [(kind, b, a), (kind, a, b)]
    change, letter = {X: (H, Z), Z: (H, X), Y: (S, X)}[kind & 3]
    return [(change, b, 0), *_gate_and_swap(controlled(kind >> 2, letter), a, b), (change, a, 0)]
