"""Greedy reduction of an operator from both sides, with each layer from a weighted matching."""

from functools import partial

import numpy as np

from chemsynth.core.gates import as_ops, put_gate
from chemsynth.core.jit import Word, helper, kernel
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.stabilizer.greedy import reduce_fully, reduction_of
from chemsynth.stabilizer.scores import (
    Gate,
    Scorer,
    apply_gate_in_place,
    gate_change,
    images_of,
    measure,
    score_products,
)
from chemsynth.stabilizer.tiles import Reduction

# Layers without a new lowest potential after which the search counts as stalled.
_PATIENCE = 3
# Times that the scores are refreshed while a layer fills: its gates affect each other's gains.
_REFRESHES = 3


@helper
def _match(gains: np.ndarray, mates: np.ndarray) -> None:
    """Exchanges partners for as long as the total gain rises. A single is its own mate."""
    for qubit in range(len(mates)):
        mates[qubit] = qubit
    improved = True
    while improved:
        improved = False
        for a in range(len(mates)):
            for b in range(a):
                c, d = mates[a], mates[b]
                joined = gains[a, b] + (gains[c, d] if c != a and d != b else 0)
                if c != b and joined > gains[a, c] + gains[b, d]:
                    mates[c], mates[d] = (d, c) if c != a and d != b else (c, d)
                    mates[a], mates[b], improved = b, a, True


@helper
def _best_gates(
    scorer: Scorer, count: int, busy: np.ndarray, gains: np.ndarray, ends: np.ndarray
) -> None:
    """The best of the nine gates on each two free qubits; `ends[a, b]` is its image on `a`."""
    live, changes = scorer.live, scorer.changes
    for first in range(count):
        for second in range(first - first % 3):
            a, b = live[first] // 3, live[second] // 3
            gain = 0.0 if busy[a] or busy[b] else -gate_change(changes, first, second)
            if gain > gains[a, b]:
                gains[a, b] = gains[b, a] = gain
                ends[a, b], ends[b, a] = live[first], live[second]


@kernel
def _add_layer_in_place(
    images: np.ndarray, scorer: Scorer, side: int, moves: np.ndarray
) -> tuple[float, Word]:
    """Fills `moves` with a layer on one side; returns the new potential and their number."""
    qubits, size = len(moves), np.int64(0)
    busy, mates = np.zeros(qubits, np.bool_), np.zeros(qubits, np.int64)
    for remaining in range(_REFRESHES, 0, -1):
        gains, ends = np.zeros((qubits, qubits)), np.zeros((qubits, qubits), np.int64)
        measure(images, scorer)
        count = score_products(images, scorer, side)
        _best_gates(scorer, count, busy, gains, ends)
        _match(gains, mates)
        for _ in range(max(count // 6 - size, 1) // remaining + 1):
            best, most = -1, 0.0
            for qubit in range(qubits):
                if not busy[qubit] and gains[qubit, mates[qubit]] > most:
                    best, most = qubit, gains[qubit, mates[qubit]]
            if best >= 0:
                a, b = max(best, mates[best]), min(best, mates[best])
                gate, busy[a], busy[b] = Gate(side, ends[a, b], ends[b, a]), True, True
                apply_gate_in_place(images, gate)
                size = put_gate(moves, size, side, gate.first, gate.second)
    return measure(images, scorer), size


def _search_layers(tiles: np.ndarray, scorer: Scorer) -> Reduction:
    images, layers = images_of(tiles), [as_ops()]
    least, length = np.inf, 1
    while least > 0 and len(layers) < length + _PATIENCE:
        stop_if_cancelled()
        options = []
        for side in range(2):
            trial, moves = images.copy(), np.empty((len(tiles), 3), np.int32)
            potential, size = _add_layer_in_place(trial, scorer, side, moves)
            options.append((potential, trial, moves[:size]))
        potential, images, moves = min(options, key=lambda option: option[0])
        layers.append(moves)
        if potential < least:
            least, length = potential, len(layers)
    return reduction_of(tiles, np.concatenate(layers[:length]))


def reduce_by_layers(tiles: np.ndarray, permute: bool, horizon: float) -> Reduction:
    scorer = Scorer.of(len(tiles), permute, horizon)
    return reduce_fully(tiles, partial(_search_layers, scorer=scorer), permute)
