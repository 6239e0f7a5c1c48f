"""From gates to the `Circuit` that users get, which always passes through the check."""

from collections.abc import Callable

import numpy as np
import stim

from chemsynth.clifford.check import check_images
from chemsynth.core import gates
from chemsynth.core.device import Device
from chemsynth.core.errors import InputError
from chemsynth.core.gates import GateList
from chemsynth.core.lowering import lowered
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.check import check_edges
from chemsynth.stabilizer.signs import opening_paulis
from chemsynth.workflows.circuit import Circuit
from chemsynth.workflows.cost import cost_of

# Stim's names for the gates that a finished circuit may hold.
NAMES = {
    gates.H: "H",
    gates.S: "S",
    gates.SX: "SQRT_X",
    gates.PAULI_X: "X",
    gates.PAULI_Y: "Y",
    gates.PAULI_Z: "Z",
    gates.CNOT: "CNOT",
    gates.CZ: "CZ",
}


def native(ops: np.ndarray, device: Device) -> np.ndarray:
    return lowered(GateList.from_ops(device.size, ops)).ops


def checked_circuit(
    ops: np.ndarray,
    device: Device,
    check: Callable[[np.ndarray], None],
    layout: np.ndarray | None = None,
) -> Circuit:
    check_edges(ops, device)
    check(ops)
    made, labels = GateList.from_ops(device.size, ops), device.labels
    ends = labels if layout is None else tuple(labels[wire] for wire in layout)
    return Circuit(made, cost_of(made, device=device), labels, labels, ends)


def exact_circuit(
    ops: np.ndarray,
    device: Device,
    images: PauliTable,
    inputs: int,
    layout: np.ndarray | None = None,
) -> Circuit:
    """The checked circuit for gates that are right up to Pauli gates."""
    placed = images if layout is None else images.placed(layout)
    exact = native(np.concatenate([opening_paulis(ops, placed), ops]), device)
    return checked_circuit(exact, device, lambda done: check_images(done, placed, inputs), layout)


def named_gates(ops: np.ndarray) -> tuple[tuple[str, tuple[int, ...]], ...]:
    return tuple(
        (NAMES[kind], (a, b) if gates.is_two_qubit(kind) else (a,)) for kind, a, b in ops.tolist()
    )


def stim_circuit(ops: np.ndarray, wires: int) -> stim.Circuit:
    # Stim counts only the qubits that a gate names, so an identity names the last.
    rows = [("I", (wires - 1,))] * (wires > 0) + list(named_gates(ops))
    return stim.Circuit("\n".join(" ".join([name, *map(str, on)]) for name, on in rows))


def to_stim(circuit: Circuit) -> stim.Circuit:
    """A Clifford circuit for Stim, whose qubit `q` is the wire `circuit.wires[q]`.

    >>> from chemsynth.clifford import stabilizer_state
    >>> to_stim(stabilizer_state(["XX", "-ZZ"])).to_tableau().to_stabilizers(canonicalize=True)
    [stim.PauliString("+XX"), stim.PauliString("-ZZ")]
    """
    if not isinstance(circuit, Circuit) or circuit.cost.rotations:
        raise InputError("Stim takes no rotations. Give a Circuit from chemsynth.clifford.")
    return stim_circuit(circuit._gates.ops, len(circuit.wires))
