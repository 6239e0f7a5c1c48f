"""What a circuit costs."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import (
    GateList,
    gates_on_pairs,
    is_rotation,
    two_qubit_count,
    two_qubit_depth,
)


@dataclass(frozen=True, repr=False)
class Cost:
    """Gate counts of a tape, and its chance of running without error.

    Attributes:
        count: Two-qubit gates.
        depth: Layers of two-qubit gates.
        one_qubit: One-qubit Clifford gates.
        rotations: RX, RY and RZ gates.
        ladder_count: Two-qubit gates of plain CNOT ladders for the same rotations, with every pair
            of qubits coupled; 0 for a Clifford circuit.
        success_probability: On a calibrated device, the chance that no two-qubit gate and no
            wire's read-out fails; else None.
    """

    count: int
    depth: int
    one_qubit: int
    rotations: int
    ladder_count: int
    success_probability: float | None = None

    def __repr__(self) -> str:
        return f"Cost({', '.join(f'{name}={value}' for name, value in figures_of(self).items())})"


def figures_of(cost: Cost) -> dict[str, float]:
    """The fields that have a value."""
    return {name: value for name, value in asdict(cost).items() if value is not None}


def cost_of(gates: GateList, ladder_count: int = 0, device: Device | None = None) -> Cost:
    count, rotations = (
        two_qubit_count(gates.ops),
        int(np.count_nonzero(is_rotation(gates.ops[:, 0]))),
    )
    depth = two_qubit_depth(gates.ops, gates.wires)
    chance = None
    if device and device.calibration:
        chance = math.exp(-device.calibration.loss(gates_on_pairs(gates.ops, gates.wires)))
    return Cost(count, depth, len(gates) - count - rotations, rotations, ladder_count, chance)
