"""The paper's codiagonalization: a circuit after which commuting strings hold only I and Z.

Hadamard gates make the X part of `k` independent strings invertible on `k` pivot qubits. Then
either the X part of the other qubits is cleared, which leaves a graph state on the pivots, or the
strings are completed to a graph state on all qubits. The tries take turns at the two ways, each
with the qubits in a random order.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.gates import H, as_ops, inverse_ops, relabel_ops
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.stabilizer import matching, syndrome
from chemsynth.stabilizer.complementation import thin_in_place
from chemsynth.stabilizer.elimination import eliminate_commutant
from chemsynth.stabilizer.graph_form import exchanged
from chemsynth.stabilizer.line import synthesize_on_path
from chemsynth.stabilizer.linear import layer_of
from chemsynth.stabilizer.tiles import diagonalizing_layer
from chemsynth.stabilizer.tries import (
    PAPER_METHODS,
    Routed,
    Try,
    best_of,
    device_for,
    fewer_when_large,
    generator,
    paper_method,
)

_Way = Callable[[], np.ndarray]

# The tries of each method at effort 1. More find shorter circuits, in more time.
_DECODINGS, _MATCHINGS, _ELIMINATIONS = 4, 6, 2
# Descents of all the decodings for each qubit, over the square of the qubits.
_DESCENTS = 0.8
# From this many qubits on, the budgets stop growing, to keep the time in bounds.
_LARGE = 64
# Up to this many qubits, one elimination tends to beat one decoding on sparse strings.
_ELIMINATION_REACH = 32
# Below this effort, `auto` runs only the method that is likely to win.
_THOROUGH = 0.5


def _standard_form(
    x: np.ndarray, z: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For independent strings: an order of the qubits, and in that order the Hadamard gates and
    the X and Z parts of a basis whose X part starts with the identity."""
    qubits = len(order)
    reduced, pivots = gf2.row_reduce(np.hstack([x[:, order], z[:, order]]), qubits)
    x, z, others = reduced[:, :qubits], reduced[:, qubits:], np.ones(qubits, np.bool_)
    others[pivots] = False
    turned = np.zeros(qubits, np.bool_)
    turned[gf2.row_reduce(z[len(pivots) :] & others)[1]] = True
    places = np.argsort(others & ~turned, kind="stable")
    reduced, _ = gf2.row_reduce(np.hstack([part[:, places] for part in exchanged(x, z, turned)]))
    return order[places], turned[places], reduced[:, :qubits], reduced[:, qubits:]


def _completed_graph(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """A graph whose state the strings stabilize, after Hadamard gates on all but the pivots."""
    rank, qubits = x.shape
    graph = np.zeros((qubits, qubits), np.uint8)
    graph[:rank, rank:], graph[rank:, :rank] = x[:, rank:], x[:, rank:].T
    graph[:rank, :rank] = z[:, :rank] ^ gf2.multiply(z[:, rank:], x[:, rank:].T)
    return graph


def _graph_on_pivots(x: np.ndarray, z: np.ndarray, ops: np.ndarray) -> np.ndarray:
    rank = len(x)
    x, z = conjugated(PauliTable.from_bits(x, z), ops).bits()
    return gf2.row_reduce(np.hstack([x[:, :rank], z[:, :rank]]))[0][:, rank:]


def _by_graph_state(
    x: np.ndarray, z: np.ndarray, method: str, work: float, search: Search, attempt: int
) -> np.ndarray:
    """Gates that leave one letter on each qubit."""
    (rank, qubits), rng = x.shape, generator(search, attempt)
    order, turned, x, z = _standard_form(x, z, rng.permutation(qubits))
    parts, spare = [layer_of(H, turned)], layer_of(H, np.arange(qubits) >= rank)
    if attempt % 2 or rank == qubits:
        graph = _completed_graph(x, z)
        parts.append(spare)
    else:
        if method == "syndrome":
            parts.append(syndrome.clear_rows(x.T, z.T, work, rng))
        else:
            parts.append(np.concatenate([spare, matching.clear_bipartite(x[:, rank:])]))
        graph = _graph_on_pivots(x, z, parts[-1])
    if search.method not in PAPER_METHODS and attempt > 1:
        parts.append(thin_in_place(graph, rng.integers(len(graph), size=rng.integers(len(graph)))))
    if method == "syndrome":
        parts.append(syndrome.clear_graph(graph, graph[:, :0], work, rng))
    else:
        parts.append(matching.clear_shuffled(graph, rng))
    return relabel_ops(np.concatenate(parts), order)


def _on_path(x: np.ndarray, z: np.ndarray, path: tuple[int, ...]) -> np.ndarray:
    order, turned, x, z = _standard_form(x, z, np.array(path))
    turned[len(x) :] = True
    state = exchanged(np.eye(len(order), dtype=np.uint8), _completed_graph(x, z), turned)
    return inverse_ops(synthesize_on_path(PauliTable.from_bits(*state).placed(order), path))


def _basis(x: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    reduced, pivots = gf2.row_reduce(np.hstack([x, z]))
    return reduced[: len(pivots), : x.shape[1]], reduced[: len(pivots), x.shape[1] :]


def _ways(x: np.ndarray, z: np.ndarray, device: Device, search: Search) -> list[_Way]:
    qubits, is_named, ways = device.size, search.method in PAPER_METHODS, list[_Way]()
    is_thorough = search.effort >= _THOROUGH
    eliminates = not is_named and qubits <= (_LARGE if is_thorough else _ELIMINATION_REACH)
    if eliminates or not device.is_complete:
        count = fewer_when_large(_ELIMINATIONS, qubits, search)
        for attempt in range(max(count, 1 if device.is_complete else 2)):
            used = device_for(device, attempt)
            ways.append(partial(eliminate_commutant, x, z, used, search.seed, attempt))
    if device.is_complete and (is_thorough or not eliminates or search.objective == "depth"):
        method = paper_method(search)
        count, work = fewer_when_large(_MATCHINGS, qubits, search), 0.0
        if method == "syndrome":
            count = max(round(_DECODINGS * search.effort**0.5), 1) if qubits <= _LARGE else 2
            work = qubits + _DESCENTS * min(qubits, _LARGE) ** 2 * search.effort / count
        ways += [partial(_by_graph_state, x, z, method, work, search, k) for k in range(count)]
    if not device.is_complete and device.path is not None and search.objective == "depth":
        ways.append(partial(_on_path, x, z, device.path))
    return ways


def codiagonalize(table: PauliTable, device: Device, search: Search) -> np.ndarray:
    """Gates on the device's edges after which every string of `table` is diagonal.

    The strings must commute, and may depend on each other. The paper's two methods need every pair
    coupled; other devices get greedy elimination whatever the method.
    """
    mixed = table.x.any(axis=1) & table.z.any(axis=1) & (table.x != table.z).any(axis=1)
    ops = as_ops()
    if mixed.any():
        # A qubit with only one letter needs no two-qubit gate, but may be needed as a bridge.
        used = np.flatnonzero(mixed | (not device.is_complete))
        part = Device.complete(len(used)) if device.is_complete else device
        x, z = _basis(*(bits[:, used] for bits in table.bits()))

        def run(way: _Way) -> Routed:
            return way(), used

        tries: list[Try] = [partial(run, way) for way in _ways(x, z, part, search)]
        ops = relabel_ops(best_of(tries, len(used), search)[0], used)
    return np.concatenate([ops, diagonalizing_layer(conjugated(table, ops))])
