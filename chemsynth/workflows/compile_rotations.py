"""Compiles a list of Pauli rotations, or Trotter steps of an operator."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from chemsynth.core.connectivity import resolve_device
from chemsynth.core.device import Device
from chemsynth.core.errors import InputError
from chemsynth.core.limits import check_size
from chemsynth.core.options import ORDERS, Search, choice, real_number, whole_number
from chemsynth.core.relocation import relocated
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.global_phase import clifford_phase
from chemsynth.rotations.ladders import ladder_count
from chemsynth.rotations.program import Rotations
from chemsynth.rotations.trotter import Formula, synthesize_formula
from chemsynth.workflows.circuit import Circuit
from chemsynth.workflows.cost import cost_of
from chemsynth.workflows.terms import Terms, is_operator, read_operator, read_pairs


def compile_rotations(
    rotations: Any,
    *,
    connectivity: Any = "all-to-all",
    objective: str = "count",
    method: str = "auto",
    order: str = "given",
    time: float | None = None,
    steps: int = 1,
    trotter_order: int = 1,
    effort: float = 1,
    seed: int = 0,
) -> Circuit:
    """A checked circuit for a product of Pauli rotations, global phase included.

    The pair `("XYZI", angle)` is `exp(-i·angle/2·P)`, with letter `q` on qubit `q`. The first pair
    acts first. Qubit `q` enters on wire `circuit.input_layout[q]` and ends on `circuit.layout[q]`.
    The circuit is never worse than plain CNOT ladders.

    Args:
        rotations: Pairs, or a Hermitian OpenFermion `QubitOperator` or PennyLane operator `H`.
        connectivity: `"all-to-all"`, `"line"`, `"ring"`, `"grid:4x4"`, a `networkx.Graph` or a
            Qiskit chip. With a calibration, the circuit goes where it is least likely to fail.
        objective: `"count"` or `"depth"`, of two-qubit gates.
        method: `"auto"`, `"frame"`, or the bucket pipeline with `"syndrome"` or `"matching"`.
        order: `"given"` keeps the unitary. `"free"` lets any rotations change places.
        time: With an operator, the circuit is a product formula for `exp(-i·time·H)`.
        steps: The number of its steps, which all take the terms in the same order.
        trotter_order: 1, or 2 for the symmetric formula.
        effort: Multiplies the amount of search.
        seed: The same input, version and seed give the same circuit.

    >>> pairs = [("XXI", 0.1), ("YYI", 0.2), ("ZZI", 0.3), ("IXX", 0.1), ("IYY", 0.2)]
    >>> compile_rotations(pairs).cost.count
    5
    """
    search = Search.checked(objective, method, effort, seed)
    ordered = choice("order", order, ORDERS) == "given"
    formula = _formula(steps, trotter_order)
    table, angles, labels = _angles(rotations, time, formula)
    device = _device(connectivity, labels)
    is_identity = table.weights() == 0
    # A pair keeps its gate even at angle zero; an operator's vanishing term is no term.
    is_gate = ~is_identity & ((angles != 0) | (time is None))
    active = np.flatnonzero(is_gate)
    terms = Rotations.singly(table.take(active), angles[active])
    whole, skeleton, acting = synthesize_formula(terms, formula, device, search, ordered=ordered)
    circuit = finish(skeleton, whole, device)
    device = relocated(device, circuit.gates.ops)

    first_pass = np.arange(len(table))
    first_pass[active] = active[acting]
    phase = -angles[is_identity].sum() / 2 - clifford_phase(circuit.gates)
    return Circuit(
        circuit.gates,
        cost_of(circuit.gates, ladder_count(whole), device),
        device.labels,
        tuple(device.labels[wire] for wire in circuit.input_layout),
        tuple(device.labels[wire] for wire in circuit.layout),
        tuple(formula.sequence(first_pass).ravel().tolist()),
        math.remainder(phase, 2 * math.pi),
    )


def _formula(steps: object, trotter_order: object) -> Formula:
    if whole_number("trotter_order", trotter_order, None) not in (1, 2):
        raise InputError(f"trotter_order is {trotter_order}. Give 1 or 2.")
    return Formula(whole_number("steps", steps, 1), symmetric=trotter_order == 2)


def _angles(source: Any, time: object, formula: Formula) -> Terms:
    """The strings, each with its whole angle."""
    if not is_operator(source):
        if time is not None or formula.passes > 1:
            raise InputError(
                "time, steps and trotter_order are for an operator, and pairs hold their own "
                "angles. Leave those options out, or pass a QubitOperator or PennyLane operator."
            )
        return read_pairs(source)
    terms = read_operator(source)
    if time is None:
        raise InputError("An operator H needs time=, to compile exp(-i·time·H).")
    check_size(terms.table.qubits, max(len(terms.table), 1) * formula.passes, "Take fewer steps.")
    largest = 2 * real_number("time", time) * float(np.abs(terms.values).max(initial=0))
    real_number("time times the largest coefficient", largest)
    return terms._replace(values=2 * real_number("time", time) * terms.values)


def _device(connectivity: Any, labels: tuple[Hashable, ...]) -> Device:
    """A graph or a lattice has names for its wires; elsewhere they are named after the qubits."""
    device = resolve_device(connectivity, len(labels))
    if device.chip:  # The line's circuit is then among those tried, gate for gate.
        return device.along_path()
    is_named = not isinstance(connectivity, str) or ":" in connectivity
    return device if is_named else replace(device, labels=labels)
