"""Rewrites a gate list with CNOT and CZ as its only two-qubit gates, merging one-qubit gates.

Each wire carries a pending one-qubit Clifford operator, and later gates are pulled back through it.
A one-qubit gate is written only where a two-qubit gate needs another basis, and at the end.
"""

import numpy as np

from chemsynth.core.gates import (
    CNOT,
    CONSTANT,
    CZ,
    PAULI,
    SX,
    GateList,
    H,
    S,
    is_rotation,
    is_two_qubit,
    put_gate,
    two_qubit_count,
)
from chemsynth.core.jit import helper, scalar_kernel
from chemsynth.core.one_qubit import ELEMENT, IMAGE, INVERSE, LONGEST_WORD, PRODUCT, WORD
from chemsynth.core.pauli import X, Y, Z


@helper
def _pulled_back(pending: np.ndarray, wire: int, letter: int) -> int:
    return IMAGE[INVERSE[pending[wire]], letter]


@helper
def _change_basis(out: np.ndarray, size: int, pending: np.ndarray, kind: int, wire: int) -> int:
    pending[wire] = PRODUCT[pending[wire], INVERSE[ELEMENT[kind]]]
    return put_gate(out, size, kind, wire, 0)


@helper
def _lower_controlled(
    out: np.ndarray, size: int, pending: np.ndarray, kind: int, a: int, b: int
) -> int:
    if abs(_pulled_back(pending, a, kind >> 2)) == Y:
        size = _change_basis(out, size, pending, SX, a)
    if abs(_pulled_back(pending, b, kind & 3)) == Y:
        needs_z = abs(_pulled_back(pending, a, kind >> 2)) == X
        size = _change_basis(out, size, pending, SX if needs_z else S, b)
    if abs(_pulled_back(pending, a, kind >> 2)) == abs(_pulled_back(pending, b, kind & 3)) == X:
        size = _change_basis(out, size, pending, H, a)
    first, second = _pulled_back(pending, a, kind >> 2), _pulled_back(pending, b, kind & 3)
    # A minus sign on one end is the plain gate, then the other end's Pauli gate.
    if first < 0:
        pending[b] = PRODUCT[pending[b], ELEMENT[PAULI + abs(second)]]
    if second < 0:
        pending[a] = PRODUCT[pending[a], ELEMENT[PAULI + abs(first)]]
    if abs(first) == X:
        return put_gate(out, size, CNOT, b, a)
    return put_gate(out, size, CZ if abs(second) == Z else CNOT, a, b)


@scalar_kernel
def _lower(ops: np.ndarray, pending: np.ndarray, out: np.ndarray, negated: np.ndarray) -> int:
    size = 0
    for row in range(len(ops)):
        kind, a, b = np.int64(ops[row, 0]), np.int64(ops[row, 1]), np.int64(ops[row, 2])
        if is_rotation(kind):
            axis = _pulled_back(pending, a, kind)
            negated[row] = axis < 0
            size = put_gate(out, size, abs(axis), a, b)
        elif is_two_qubit(kind):
            size = _lower_controlled(out, size, pending, kind, a, b)
        else:
            pending[a] = PRODUCT[ELEMENT[kind], pending[a]]
    for wire in range(len(pending)):
        for place in range(LONGEST_WORD):
            if WORD[pending[wire], place]:
                size = put_gate(out, size, WORD[pending[wire], place], wire, 0)
    return size


def lowered(gates: GateList) -> GateList:
    """The same unitary up to phase, in H, S, SX, X, Y, Z, RX, RY, RZ, CNOT and CZ."""
    room = len(gates) + 2 * two_qubit_count(gates.ops) + LONGEST_WORD * gates.wires
    out, negated = np.empty((room, 3), np.int32), np.zeros(len(gates), np.bool_)
    ops = out[: _lower(gates.ops, np.zeros(gates.wires, np.int64), out, negated)].copy()
    before, after = is_rotation(gates.ops[:, 0]), is_rotation(ops[:, 0])
    factors, parameters = np.zeros(len(ops)), np.full(len(ops), CONSTANT, np.int32)
    factors[after] = np.where(negated, -gates.factors, gates.factors)[before]
    parameters[after] = gates.parameters[before]
    return GateList(gates.wires, ops, factors, parameters)
