"""Moves an ansatz's closing Clifford operator out of the circuit and into the observable."""

import numpy as np

from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import GateList, inverse_ops, is_rotation, is_two_qubit
from chemsynth.core.pauli import PauliSum, PauliTable


def split_closing(circuit: GateList) -> tuple[GateList, np.ndarray]:
    """The gates that a rotation depends on, and the rows of the Clifford gates that none does."""
    needed = np.zeros(len(circuit), np.bool_)
    live: set[int] = set()
    for row, (kind, a, b) in reversed(list(enumerate(circuit.ops.tolist()))):
        wires = {a, b} if is_two_qubit(kind) else {a}
        if is_rotation(kind) or wires & live:
            needed[row] = True
            live |= wires
    return circuit.take(needed), circuit.ops[~needed]


def pushed_through(operator: PauliSum, ops: np.ndarray) -> PauliSum:
    """`C·H·C†`: what to measure after the Clifford gates `C` in place of `H` before them."""
    table = conjugated(operator.table, ops)
    coefficients = np.where(table.sign_bits(), -operator.coefficients, operator.coefficients)
    return PauliSum(PauliTable.from_bits(*table.bits()), coefficients)


def pulled_back(operator: PauliSum, ops: np.ndarray) -> PauliSum:
    """`C†·H·C`: what to measure before the Clifford gates `C` in place of `H` after them."""
    return pushed_through(operator, inverse_ops(ops))
