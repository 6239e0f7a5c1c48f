"""Chooses among the methods for a Clifford operator."""

from dataclasses import replace
from functools import partial

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import two_qubit_count
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.stabilizer import matching, syndrome
from chemsynth.stabilizer.elimination import eliminate_columns
from chemsynth.stabilizer.graph_form import Form
from chemsynth.stabilizer.greedy_count import reduce_by_gates
from chemsynth.stabilizer.greedy_depth import reduce_by_layers
from chemsynth.stabilizer.halving import LEAF, synthesize_by_halving
from chemsynth.stabilizer.line import synthesize_on_path
from chemsynth.stabilizer.lu_split import Clear, synthesize_by_split
from chemsynth.stabilizer.tiles import tiles_of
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

# Budgets at effort 1. Each trades time for gates.
_ELIMINATIONS, _ELIMINATIONS_ALONE = 4, 24  # Tries beside other methods, and as the only one.
_DECODINGS, _LAYERINGS = 2, 6  # Tries for count and for depth.
_DESCENTS = 200  # Of all the decodings, for each qubit.
_BEAM_WORK = 3e6  # The beam's width, times the gates expected, times the square of the qubits.
_WIDTH = 12  # Of the beam, where that allows it.

# Bounds at any effort: choosing a beam's survivors takes time as the square of its width, and
# one pass is worth waiting for even if the budget covers only this share of it.
_WIDEST, _NARROWEST = 4096, 0.1
# The tries by elimination at any effort: off all-to-all, or up to this many qubits.
_FEWEST, _FEWEST_REACH = 4, 12
# The least effort at which the greedy reductions run. They take many times as long as elimination.
_GREEDY_EFFORT = 0.25

# An operator is dense when it takes this share of the square of the qubits in gates.
_DENSE = 0.2
# Two horizons, between which the best one lies. A sparse operator gains from a longer view.
_DENSE_HORIZONS, _SPARSE_HORIZONS = (1.1, 1.4), (1.1, 5.0)
_DENSE_LAYER_HORIZONS, _SPARSE_LAYER_HORIZONS = (1.1, 2.75), (1.1, 110.0)
# Past this many qubits the search by layers stalls, unless there are few gates for each qubit.
_LAYERS_REACH, _FEW_GATES = 48, 8


def split_tries(isometry: PauliTable, search: Search, permute: bool) -> list[Try]:
    form, decodes = Form.of(isometry), paper_method(search) == "syndrome"
    count = fewer_when_large(_DECODINGS if decodes else _LAYERINGS, isometry.qubits, search)
    work = search.budget(_DESCENTS / count)

    def run(attempt: int) -> Routed:
        rng = generator(search, attempt)
        by_syndrome: Clear = partial(syndrome.clear_graph, work=work, rng=rng)
        clear = by_syndrome if decodes else matching.clear_graph
        return synthesize_by_split(form, clear, rng, permute)

    return [partial(run, attempt) for attempt in range(count)]


def path_tries(isometry: PauliTable, device: Device, search: Search) -> list[Try]:
    if device.is_complete or device.path is None or search.objective != "depth":
        return []
    path = device.path
    return [lambda: (synthesize_on_path(isometry, path), np.arange(device.size))]


def _count_tries(tableau: PauliTable, gates: int, search: Search, permute: bool) -> list[Try]:
    qubits, tiles = tableau.qubits, tiles_of(tableau)
    is_dense = gates > _DENSE * qubits**2
    width = min(search.effort * min(_BEAM_WORK / (gates * qubits**2), _WIDTH), _WIDEST)
    if width < _NARROWEST:
        return split_tries(tableau, search, permute) if is_dense else []
    horizons = (_DENSE_HORIZONS if is_dense else _SPARSE_HORIZONS)[: 2 if width >= 1 else 1]

    def run(horizon: float) -> Routed:
        return reduce_by_gates(tiles, permute, horizon, max(round(width / 2), 1)).circuit()

    return [partial(run, horizon) for horizon in horizons]


def _depth_tries(tableau: PauliTable, gates: int, search: Search, permute: bool) -> list[Try]:
    qubits, tiles = tableau.qubits, tiles_of(tableau)
    low, high = _DENSE_LAYER_HORIZONS if gates > _DENSE * qubits**2 else _SPARSE_LAYER_HORIZONS

    def by_layers(attempt: int) -> Routed:
        spread = generator(search, attempt).random() if attempt else 0.5
        return reduce_by_layers(tiles, permute, low * (high / low) ** spread).circuit()

    def by_halving(attempt: int) -> Routed:
        return synthesize_by_halving(Form.of(tableau), generator(search, attempt)), np.arange(
            qubits
        )

    ways = [by_halving] if qubits > LEAF else []
    if qubits <= _LAYERS_REACH or gates < _FEW_GATES * qubits:
        ways.append(by_layers)
    attempts = range(fewer_when_large(_LAYERINGS, qubits, search))
    return [partial(way, attempt) for way in ways for attempt in attempts]


def synthesize_operator(
    tableau: PauliTable, device: Device, search: Search, *, permute: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Gates on the device's edges that carry out `tableau` up to Pauli gates, and their layout.

    Output qubit `q` ends on wire `layout[q]`, which is `q` unless `permute` is set. The paper's
    two methods need every pair coupled; other devices get greedy elimination whatever the method.
    """
    qubits, tiles = device.size, tiles_of(tableau)
    if device.is_complete and search.method in PAPER_METHODS:
        return best_of(split_tries(tableau, search, permute), qubits, search)

    def eliminate(attempt: int) -> Routed:
        # Off all-to-all, a free layout confines the gates to one side, so try a fixed one too.
        is_free = permute and (device.is_complete or attempt % 2 == 0)
        used = device_for(device, attempt // 2)
        return eliminate_columns(tiles, used, search.seed, attempt, is_free).circuit()

    first = eliminate(0)
    gates = two_qubit_count(first[0])
    if gates <= 1:
        return first
    count = fewer_when_large(
        _ELIMINATIONS if device.is_complete else _ELIMINATIONS_ALONE, qubits, search
    )
    count = max(count, _FEWEST if qubits <= _FEWEST_REACH or not device.is_complete else 1)
    tries: list[Try] = [
        lambda: first,
        *(partial(eliminate, attempt) for attempt in range(1, count)),
    ]
    if device.is_complete and search.effort >= _GREEDY_EFFORT:
        more = _depth_tries if search.objective == "depth" else _count_tries
        tries += more(tableau, gates, search, permute)
    # Elimination works on one column at a time, which makes a large operator very deep.
    is_deep = search.objective == "depth" and qubits > _LAYERS_REACH
    if device.is_complete and (search.effort > 1 or is_deep):
        tries += split_tries(tableau, replace(search, effort=search.effort**0.5), permute)
    return best_of(tries + path_tries(tableau, device, search), qubits, search)
