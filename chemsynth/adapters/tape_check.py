"""The checks of a rewritten tape that look at PennyLane's own operations."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.coupling import Coupling
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import is_two_qubit

# However many wires these name, they hold no two-qubit gate.
_WIRE_BY_WIRE = (qp.Barrier, qp.BasisState, qp.GlobalPhase, qp.Identity, qp.Snapshot, qp.WireCut)


def lies_on_edges(op: Any, coupling: Coupling) -> bool:
    if coupling.is_complete or len(op.wires) < 2:
        return True
    while isinstance(op, qp.ops.Adjoint | qp.ops.Conditional):
        op = op.base
    if isinstance(op, CompiledGates):
        rows = op.frozen.gates.ops
        pairs = np.unique(rows[is_two_qubit(rows[:, 0]), 1:], axis=0).tolist()
        return all(coupling.couples((op.wires[a], op.wires[b])) for a, b in pairs)
    return isinstance(op, _WIRE_BY_WIRE) or coupling.couples(all_wires(op))


def all_wires(op: Any) -> list[Any]:
    """With the work wires that its decomposition may use."""
    return list(dict.fromkeys([*op.wires, *(op.hyperparameters.get("work_wires") or ())]))


def check_on_edges(ops: Iterable[Any], coupling: Coupling) -> None:
    for op in ops:
        if not lies_on_edges(op, coupling):
            raise CheckError(f"{op.name} on {list(op.wires)} lies off the device's edges.")


def check_detour(op: Any, gates: list[Any]) -> None:
    """The middle gate must be `op` on the same qubits, and the swaps must bring all qubits home."""
    holder: dict[Any, Any] = {}
    is_right = True
    for place, gate in enumerate(gates):
        qubits = [holder.get(wire, wire) for wire in gate.wires]
        if place == len(gates) // 2:
            is_right &= gate.name == op.name and qubits == list(op.wires)
        else:
            is_right &= gate.name == "SWAP"
            holder |= zip(gate.wires, qubits[::-1], strict=True)
    if not is_right or any(wire != qubit for wire, qubit in holder.items()):
        raise CheckError(f"The swaps around {op.name} leave its qubits on the wrong wires.")


def check_known(ops: Iterable[Any], wires: Collection[Any], ones: Collection[Any]) -> None:
    """From all zeros, `ops` must leave `wires` in the basis state that has these `ones`."""
    bits = {wire: wire in ones for wire in wires}
    for op in ops:
        if bits.keys().isdisjoint(op.wires) or op.name in ("Barrier", "Identity", "Snapshot"):
            continue
        if op.name != "PauliX" and not isinstance(op, qp.BasisState):
            raise CheckError(f"The wires are taken to be in a basis state after {op.name}.")
        for wire, bit in zip(op.wires, op.data[0] if op.data else [1], strict=True):
            if wire in bits:
                bits[wire] ^= bool(bit)
    if any(bits.values()):
        raise CheckError("The wires are taken to be in another basis state than they are.")
