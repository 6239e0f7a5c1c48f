"""The paper's depth-optimized algorithm: greedy row operations, then a matching, for each layer.

`rows[word, qubit]` is a qubit's row of the graph, without its loop, and from the next whole word
on its row of the triangular factor. A layer is `mates`, which pairs the qubits, and `adds`, which
is set where a qubit takes its mate's row. The edge between two mates always goes: by a CZ gate, or
by S gates around their CNOT.
"""

import numpy as np

from chemsynth.core.bits import ONE, bit_mask, pack, popcount
from chemsynth.core.gates import CNOT, CZ, S, controlled, put_gate, relabel_ops
from chemsynth.core.jit import Word, helper, kernel
from chemsynth.core.pauli import Y, Z
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.blossom import SINGLE, match_in_place
from chemsynth.stabilizer.linear import layer_of

# Qubits compared for each row operation. All of them would make the time grow as n⁵.
_WINDOW = 64


@helper
def _edge(rows: np.ndarray, a: int, b: int) -> Word:
    return np.int64(rows[b >> 6, a] >> np.uint64(b & 63) & ONE)


@helper
def _flip_edge(rows: np.ndarray, a: int, b: int) -> None:
    rows[b >> 6, a] ^= bit_mask(b)
    rows[a >> 6, b] ^= bit_mask(a)


@helper
def _add_row(rows: np.ndarray, target: int, source: int) -> None:
    """Adds one row to another, and the graph's column likewise. Their own edge stays."""
    for word in range(len(rows)):
        rows[word, target] ^= rows[word, source]
    read, write = np.uint64(source & 63), np.uint64(target & 63)
    if target >> 6 == source >> 6:  # Spelt out so that the loop is vectorized.
        for qubit in range(rows.shape[1]):
            rows[target >> 6, qubit] ^= (rows[target >> 6, qubit] >> read & ONE) << write
    else:
        for qubit in range(rows.shape[1]):
            rows[target >> 6, qubit] ^= (rows[source >> 6, qubit] >> read & ONE) << write


@helper
def _gain(rows: np.ndarray, target: int, source: int) -> Word:
    """The ones that adding a row removes, with the edge between the two."""
    total = 2 * _edge(rows, target, source)
    for word in range(len(rows)):
        total += popcount(rows[word, target]) - popcount(rows[word, target] ^ rows[word, source])
    return total


@helper
def _add_rows(
    rows: np.ndarray, allowed: np.ndarray, least: int, mates: np.ndarray, adds: np.ndarray
) -> None:
    """Takes the best row operation among free qubits, for as long as it gains `least`."""
    while True:
        best, best_target, best_source, seen = least - 1, 0, 0, 0
        for target in range(len(mates)):
            if mates[target] != SINGLE or (seen >= _WINDOW and best >= least):
                continue
            seen += 1
            for source in range(len(mates)):
                if mates[source] == SINGLE and allowed[target, source]:
                    removed = _gain(rows, target, source)
                    if removed > best:
                        best, best_target, best_source = removed, target, source
        if best < least:
            return
        mates[best_target], mates[best_source], adds[best_target] = best_source, best_target, True
        _add_row(rows, best_target, best_source)


@helper
def _choose_layer(
    start: np.ndarray, allowed: np.ndarray, mates: np.ndarray, adds: np.ndarray
) -> None:
    """Fills in a layer that removes at least a one, unless the rows are finished."""
    rows, edges = start.copy(), np.zeros(allowed.shape, np.bool_)
    for qubit in range(len(mates)):
        mates[qubit], adds[qubit] = SINGLE, False
    _add_rows(rows, allowed, np.int64(2), mates, adds)
    for a in range(len(mates)):
        for b in range(len(mates)):
            edges[a, b] = mates[a] == SINGLE and mates[b] == SINGLE and _edge(rows, a, b) == 1
    match_in_place(edges, mates)
    _add_rows(rows, allowed, np.int64(1), mates, adds)


@kernel
def _next_layer_in_place(rows: np.ndarray, allowed: np.ndarray, ops: np.ndarray) -> Word:
    """Fills `ops` with the layer's gates, and returns their number."""
    mates, adds = np.zeros(len(allowed), np.int64), np.zeros(len(allowed), np.bool_)
    _choose_layer(rows, allowed, mates, adds)
    size = np.int64(0)
    for qubit in range(len(mates)):
        mate = mates[qubit]
        if mate == SINGLE or adds[mate] or (mate < qubit and not adds[qubit]):
            continue
        joined = _edge(rows, qubit, mate)
        if adds[qubit]:
            _add_row(rows, qubit, mate)
        if joined:
            _flip_edge(rows, qubit, mate)
        kind = CZ if not adds[qubit] else controlled(Z, Y) if joined else CNOT
        size = put_gate(ops, size, kind, qubit, mate)
        if adds[qubit] and joined:
            size = put_gate(ops, size, np.int64(S), qubit, np.int64(0))
    return size


def _clear(graph: np.ndarray, lower: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """`allowed[a, b]` lets qubit `a` take the row of `b`."""
    others = ~np.eye(len(graph), dtype=np.bool_)
    rows, allowed = np.hstack([pack(graph & others), pack(lower)]).T.copy(), allowed & others
    layers, ops = [layer_of(S, graph.diagonal())], np.empty((len(graph), 3), np.int32)
    while size := _next_layer_in_place(rows, allowed, ops):
        stop_if_cancelled()
        layers.append(ops[:size].copy())
    return np.concatenate(layers)


def clear_graph(graph: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Gates that leave no edges, and the identity above zeros in the triangular factor `lower`."""
    qubits, inputs = lower.shape
    allowed = np.ones((qubits, qubits), np.bool_)
    allowed[:inputs] = np.tri(inputs, qubits)
    return _clear(graph, lower, allowed)


def clear_bipartite(edges: np.ndarray) -> np.ndarray:
    """Gates that clear the `edges` between the qubits of the rows and those of the columns.

    The rows' qubits come first. CNOT gates stay within one part, and CZ gates join the two.
    """
    rows, size = len(edges), sum(edges.shape)
    graph, part = np.zeros((size, size), np.uint8), np.arange(size) < rows
    graph[:rows, rows:] = edges
    return _clear(graph | graph.T, graph[:, :0], part[:, None] == part)


def clear_shuffled(graph: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Gates that clear a graph, with ties broken by a random order of the qubits."""
    order = rng.permutation(len(graph))
    return relabel_ops(clear_graph(graph[order][:, order], graph[:, :0]), order)
