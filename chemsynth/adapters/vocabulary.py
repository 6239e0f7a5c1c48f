"""The PennyLane operations that can be read, and when the transform recompiles each."""

from enum import Enum, auto
from typing import Any

import pennylane as qp

from chemsynth.core.gates import CNOT, CZ, PAULI_X, PAULI_Y, PAULI_Z, SX, H, S

# Native gates with the same matrix, phase included: each is a kind, and places among the wires.
CLIFFORD_WORDS: dict[type, list[tuple[int, ...]]] = {
    qp.Identity: [],
    qp.Hadamard: [(H, 0)],
    qp.S: [(S, 0)],
    qp.SX: [(SX, 0)],
    qp.PauliX: [(PAULI_X, 0)],
    qp.PauliY: [(PAULI_Y, 0)],
    qp.PauliZ: [(PAULI_Z, 0)],
    qp.CNOT: [(CNOT, 0, 1)],
    qp.CZ: [(CZ, 0, 1)],
    qp.CY: [(S, 1), (PAULI_Z, 1), (CNOT, 0, 1), (S, 1)],
    qp.SWAP: [(CNOT, 0, 1), (CNOT, 1, 0), (CNOT, 0, 1)],
    qp.ISWAP: [(S, 0), (S, 1), (H, 0), (CNOT, 0, 1), (CNOT, 1, 0), (H, 1)],
}

_COMPILED_GATES = (
    *(qp.SingleExcitation, qp.DoubleExcitation, qp.OrbitalRotation),
    *(qp.IsingXX, qp.IsingYY, qp.IsingZZ, qp.IsingXY),
)
_ONE_QUBIT_GATES = (qp.RX, qp.RY, qp.RZ, qp.PhaseShift)
_ROUTED_GATES = (
    *(qp.CRX, qp.CRY, qp.CRZ, qp.ControlledPhaseShift),
    *(qp.SingleExcitationPlus, qp.SingleExcitationMinus),
    *(qp.DoubleExcitationPlus, qp.DoubleExcitationMinus),
)
# One parameter, a fixed number of wires, and a generator whose Pauli words commute.
FIXED_GATES = (*_COMPILED_GATES, *_ONE_QUBIT_GATES, *_ROUTED_GATES)

# Templates that hand each weight to one gate, with the arguments of their decompositions.
LAYERED: dict[type, tuple[str, ...]] = {
    qp.UCCSD: ("s_wires", "d_wires", "init_state", "n_repeats"),
    qp.kUpCCGSD: ("s_wires", "d_wires", "k", "init_state"),
    qp.AllSinglesDoubles: ("hf_state", "singles", "doubles"),
    qp.GateFabric: ("init_state", "include_pi"),
}
# Templates that work out their angles, and so are decomposed at every call.
PRODUCTS = (qp.BasisRotation, qp.TrotterProduct, qp.ApproxTimeEvolution, qp.CommutingEvolution)

_COMPILED = (
    *_COMPILED_GATES,
    *LAYERED,
    *PRODUCTS,
    *(qp.FermionicSingleExcitation, qp.FermionicDoubleExcitation),
    *(qp.PauliRot, qp.MultiRZ, qp.ops.Exp),
)


class Role(Enum):
    COMPILED = auto()  # Always recompiled.
    BETWEEN = auto()  # Recompiled with such neighbours, and otherwise left as it is.
    OTHER = auto()  # Left as it is, unless it must be routed.


def role(op: Any, *, on_device: bool) -> Role:
    while isinstance(op, qp.ops.Adjoint):
        op = op.base
    # With its own frequencies, a commuting evolution has a cheaper shift rule than its parts.
    if isinstance(op, qp.CommutingEvolution) and op.hyperparameters["frequencies"] is not None:
        return Role.OTHER
    if isinstance(op, _COMPILED):
        return Role.COMPILED
    # On a device each end of a run costs gates, as the qubits must return to their own wires.
    if type(op) in CLIFFORD_WORDS or (on_device and type(op) in _ONE_QUBIT_GATES):
        return Role.BETWEEN
    return Role.OTHER
