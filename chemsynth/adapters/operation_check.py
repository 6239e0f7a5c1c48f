"""The check of PennyLane's operations against the gate list that they were made from."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from chemsynth.core import gates
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import GateList

_KINDS = {
    "RX": gates.RX,
    "RY": gates.RY,
    "RZ": gates.RZ,
    "CNOT": gates.CNOT,
    "CZ": gates.CZ,
    "Hadamard": gates.H,
    "S": gates.S,
    "SX": gates.SX,
    "PauliX": gates.PAULI_X,
    "PauliY": gates.PAULI_Y,
    "PauliZ": gates.PAULI_Z,
}


def check_operations(
    made: Sequence[Any],
    circuit: GateList,
    labels: Sequence[Hashable],
    values: np.ndarray | None,
    phase: float = 0.0,
) -> None:
    """Reads the operations back. Angles are compared where their `values` are known."""
    if phase:
        *made, last = made
        if last.name != "GlobalPhase" or last.data[0] != -phase:
            raise CheckError("The operations end in the wrong global phase.")
    kinds, first, second = circuit.ops.T
    wires = [
        (labels[a], labels[b]) if is_pair else (labels[a],)
        for is_pair, a, b in zip(
            gates.is_two_qubit(kinds).tolist(), first.tolist(), second.tolist(), strict=True
        )
    ]
    if [_KINDS.get(op.name) for op in made] != kinds.tolist():
        raise CheckError("The operations are not the gates of the checked circuit.")
    if [op.wires.labels for op in made] != wires:
        raise CheckError("The operations are not on the wires of the checked circuit.")
    if values is not None:
        check_angles(made, circuit, values)


def check_angles(made: Sequence[Any], circuit: GateList, values: np.ndarray) -> None:
    rows = np.flatnonzero(gates.is_rotation(circuit.ops[:, 0]))
    found = np.array([made[row].data[0] for row in rows.tolist()], np.float64)
    # `CONSTANT` selects the last entry.
    wanted = circuit.factors[rows] * np.append(values, 1.0)[circuit.parameters[rows]]
    if not np.array_equal(found, wanted, equal_nan=True):
        raise CheckError("An operation does not have the angle of the checked circuit.")
