"""OpenQASM 2 and 3 text for a gate list."""

import json
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from chemsynth.core import gates
from chemsynth.core.gates import GateList

GATE_NAMES = {
    gates.RX: "rx",
    gates.RY: "ry",
    gates.RZ: "rz",
    gates.CNOT: "cx",
    gates.CZ: "cz",
    gates.H: "h",
    gates.S: "s",
    gates.SX: "sx",
    gates.PAULI_X: "x",
    gates.PAULI_Y: "y",
    gates.PAULI_Z: "z",
}
# The standard qelib1.inc has no sx. This differs from it by a phase, which version 2 cannot state.
_VERSION_2_NAMES = GATE_NAMES | {gates.SX: "rx(pi/2)"}


def register_indices(labels: Sequence[Any]) -> dict[Hashable, int]:
    """Numbered wires keep their numbers; other labels are numbered in turn."""
    numbers = [int(label) for label in labels if isinstance(label, Integral) and int(label) >= 0]
    indices = numbers if len(numbers) == len(labels) else range(len(labels))
    return dict(zip(labels, indices, strict=True))


def qasm_text(
    circuit: GateList,
    labels: Sequence[Hashable],
    weights: np.ndarray | int,
    *,
    version: int,
    notes: Mapping[str, object],
    phase: float = 0.0,
) -> str:
    """`weights` is the values to bind, or the number of inputs to declare."""
    indices = list(register_indices(labels).values())
    size = max(indices, default=0) + 1
    if indices != list(labels):
        notes = {**notes, "wires": [str(label) for label in labels]}
    lines = [f"OPENQASM {version}.0;", f'include "{"qelib1" if version == 2 else "stdgates"}.inc";']
    # JSON escapes every line break and all that is not ASCII, so no text can leave its comment.
    lines += [f"// {name}: {json.dumps(value)}" for name, value in notes.items()]
    values = _input_names(weights) if isinstance(weights, int) else weights.tolist()
    if isinstance(weights, int):
        lines += [f"input float[64] {name};" for name in values]
    lines.append(f"qreg q[{size}];" if version == 2 else f"qubit[{size}] q;")
    lines += _statements(circuit, indices, values, _VERSION_2_NAMES if version == 2 else GATE_NAMES)
    if phase and version == 3:
        lines.append(f"gphase({_real(phase)});")
    return "\n".join(lines) + "\n"


def _input_names(count: int) -> list[str]:
    """Padded with zeros, because readers such as Qiskit bind inputs in alphabetical order."""
    return [f"w{index:0{len(str(count - 1))}}" for index in range(count)]


def _statements(
    circuit: GateList, indices: list[int], values: Sequence[str | float], names: Mapping[int, str]
) -> list[str]:
    lines = []
    for kind, a, b, factor, parameter in circuit.rows():
        if gates.is_rotation(kind):
            value = 1.0 if parameter == gates.CONSTANT else values[parameter]
            angle = f"{_real(factor)}*{value}" if isinstance(value, str) else _real(factor * value)
            lines.append(f"{names[kind]}({angle}) q[{indices[a]}];")
        elif gates.is_two_qubit(kind):
            lines.append(f"{names[kind]} q[{indices[a]}], q[{indices[b]}];")
        else:
            lines.append(f"{names[kind]} q[{indices[a]}];")
    return lines


def _real(value: float) -> str:
    """Every digit, and always a decimal point, which version 2 demands."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")
