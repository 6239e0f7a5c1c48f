"""The check of a reader, against PennyLane's own matrix for an example of its class."""

from functools import reduce
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.steps import Clifford
from chemsynth.adapters.tapes import OPERATORS
from chemsynth.adapters.vocabulary import CLIFFORD_WORDS, FIXED_GATES
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import CNOT, CONSTANT, RX, RY, GateList, S, as_ops

_LETTERS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def stand_in(kind: Any) -> Any:
    """A small operation of the class. None for one that is read only through its decomposition."""
    if kind in CLIFFORD_WORDS:
        return kind(wires=range(kind.num_wires or 1))
    if kind in FIXED_GATES or kind is qp.MultiRZ:
        return kind(0.7, wires=range(kind.num_wires or 2))
    terms, filled = 0.3 * qp.X(0) @ qp.Y(1) + 0.2 * qp.I(0), np.array([1, 0, 1, 0])
    rows = as_ops([(RX, 0, 0), (CNOT, 0, 1), (S, 1, 0), (RY, 1, 0)])
    gates = GateList(2, rows, np.array([0.5, 0, 0, -0.3]), np.array([0, *[CONSTANT] * 3]))
    frozen = FrozenGates(gates, ((0.5,),), 0.4)
    examples = {
        qp.FermionicSingleExcitation: lambda: kind(0.7, [2, 0, 1, 3]),
        qp.FermionicDoubleExcitation: lambda: kind(0.7, [1, 0], [2, 4, 3]),
        qp.PauliRot: lambda: kind(0.7, "XIY", [2, 0, 1]),
        qp.ops.Exp: lambda: kind(terms, 0.7j),
        qp.ops.Evolution: lambda: kind(terms, 0.7),
        qp.UCCSD: lambda: kind([0.7, 0.2], range(4), [[0, 1], [1, 2, 3]], None, filled),
        qp.AllSinglesDoubles: lambda: kind([0.7, 0.2], range(4), filled, [[0, 1]], [range(4)]),
        qp.GateFabric: lambda: kind([[[0.7, 0.2]]], range(4), filled, include_pi=True),
        qp.BasisRotation: lambda: kind([0, 1], np.array([[0.6j, 0.8], [-0.8j, 0.6]])),
        qp.ops.Adjoint: lambda: kind(CompiledGates(0.7, wires=[1, 0], frozen=frozen)),
        qp.GlobalPhase: lambda: kind(0.7, wires=[0]),
        CompiledGates: lambda: kind(0.7, wires=[1, 0], frozen=frozen),
    }
    return examples[kind]() if kind in examples else None


def check_reading(op: Any, reading: Any) -> None:
    order = sorted(op.wires)
    found = np.exp(-1j * sum(reading.phases + reading.side_phases)) * np.eye(2 ** len(order))
    for step in reading.steps:
        found = qp.math.expand_matrix(_matrix(step, reading.values), step.wires, order) @ found
    if not np.allclose(found, qp.matrix(op, wire_order=order), atol=1e-9):
        raise CheckError(f"{op.name} was read as other gates than PennyLane means by it.")


def _matrix(step: Any, values: list[Any]) -> np.ndarray:
    if isinstance(step, Clifford):
        return OPERATORS[step.kind].compute_matrix()
    value = 1 if step.parameter == CONSTANT else values[step.parameter]
    product = np.eye(2 ** len(step.wires))
    for word, factor in zip(step.shape.words, step.shape.factors, strict=True):
        axis, half = reduce(np.kron, (_LETTERS[letter] for letter in word)), factor * value / 2
        product = np.cos(half) * product - 1j * np.sin(half) * axis @ product
    return product
