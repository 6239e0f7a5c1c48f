"""The gate list: rows `(kind, a, b)` of int32, with each angle as factor × parameter.

| kind | gate | a, b |
| --- | --- | --- |
| `RX`, `RZ`, `RY` (a letter `P`) | `exp(-i·angle/2·P)` | the wire; the block that it belongs to |
| `4·P + Q` (`CNOT`, `CZ`, …) | `Q` on `b` where `P` on `a` is −1 | the two wires |
| `H` and above | a one-qubit Clifford gate | the wire; 0 |

The nine controlled-Pauli gates are symmetric in their two ends, and each is its own inverse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chemsynth.core.jit import Word, helper, scalar_kernel
from chemsynth.core.pauli import X, Y, Z

RX, RZ, RY = X, Z, Y
CNOT, CZ = 4 * Z + X, 4 * Z + Z
H, S, S_DAG, SX, SX_DAG = 16, 17, 18, 19, 20
PAULI = 20  # `PAULI + letter` is that Pauli gate.
PAULI_X, PAULI_Z, PAULI_Y = PAULI + X, PAULI + Z, PAULI + Y

CONSTANT = -1  # The parameter of an angle that is its factor alone.

_INVERSE_KIND = np.arange(PAULI_Y + 1, dtype=np.int32)
_INVERSE_KIND[[S, S_DAG, SX, SX_DAG]] = S_DAG, S, SX_DAG, SX


@helper
def controlled(first_letter: int, second_letter: int) -> int:
    return 4 * first_letter + second_letter


@helper
def is_rotation(kind: Word) -> Word:
    return kind <= RY


@helper
def is_two_qubit(kind: Word) -> Word:
    return (kind > RY) & (kind < H)


@helper
def put_gate(ops: np.ndarray, size: int, kind: int, a: int, b: int) -> int:
    """Writes row `size` of a buffer, which must have room for it, and returns the new size."""
    ops[size, 0], ops[size, 1], ops[size, 2] = kind, a, b
    return size + 1


def as_ops(rows: Iterable[Sequence[int]] | np.ndarray = ()) -> np.ndarray:
    rows = rows if isinstance(rows, np.ndarray) else list(rows)
    return np.ascontiguousarray(rows, np.int32).reshape(-1, 3)


def inverse_ops(ops: np.ndarray) -> np.ndarray:
    """The rows that undo the Clifford gates of `ops`."""
    backwards = ops[::-1]
    undone = backwards[~is_rotation(backwards[:, 0])]
    undone[:, 0] = _INVERSE_KIND[undone[:, 0]]
    return as_ops(undone)


def relabel_ops(ops: np.ndarray, wires: np.ndarray | Sequence[int]) -> np.ndarray:
    """The rows with wire `w` renamed to `wires[w]`."""
    names, renamed, pairs = np.asarray(wires, np.int32), ops.copy(), is_two_qubit(ops[:, 0])
    renamed[:, 1] = names[ops[:, 1]]
    renamed[pairs, 2] = names[ops[pairs, 2]]
    return renamed


def two_qubit_count(ops: np.ndarray) -> int:
    return int(np.count_nonzero(is_two_qubit(ops[:, 0])))


def gates_on_pairs(ops: np.ndarray, wires: int) -> np.ndarray:
    """The symmetric matrix of the number of two-qubit gates on each pair of wires."""
    first, second = ops[is_two_qubit(ops[:, 0]), 1:].T.astype(np.int64)
    counts = np.bincount(first * wires + second, minlength=wires**2).reshape(wires, wires)
    return counts + counts.T


@scalar_kernel
def _deepest(ops: np.ndarray, levels: np.ndarray) -> int:
    depth = 0
    for row in range(len(ops)):
        if is_two_qubit(ops[row, 0]):
            a, b = ops[row, 1], ops[row, 2]
            levels[a] = levels[b] = max(levels[a], levels[b]) + 1
            depth = max(depth, levels[a])
    return depth


def two_qubit_depth(ops: np.ndarray, wires: int) -> int:
    return _deepest(ops, np.zeros(wires, np.int64))


def price(ops: np.ndarray, wires: int, objective: str) -> tuple[int, int]:
    """A sort key: the objective's figure, then the other one."""
    count, depth = two_qubit_count(ops), two_qubit_depth(ops, wires)
    return (depth, count) if objective == "depth" else (count, depth)


@dataclass(frozen=True, eq=False)
class GateList:
    """Row `g` of `ops`, if a rotation, turns by `factors[g]` times parameter `parameters[g]`."""

    wires: int
    ops: np.ndarray
    factors: np.ndarray
    parameters: np.ndarray

    @classmethod
    def from_ops(cls, wires: int, ops: np.ndarray) -> GateList:
        """A list whose angles are all zero; all that a Clifford circuit needs."""
        return cls(wires, ops, np.zeros(len(ops)), np.full(len(ops), CONSTANT, np.int32))

    def __len__(self) -> int:
        return len(self.ops)

    def rows(self) -> Iterator[tuple[int, int, int, float, int]]:
        """Each gate's kind, a, b, factor and parameter, as Python numbers."""
        columns = *self.ops.T.tolist(), self.factors.tolist(), self.parameters.tolist()
        return zip(*columns, strict=True)

    def take(self, rows: np.ndarray) -> GateList:
        return GateList(self.wires, self.ops[rows], self.factors[rows], self.parameters[rows])

    def relabelled(self, wires: np.ndarray | Sequence[int]) -> GateList:
        return replace(self, ops=relabel_ops(self.ops, wires))
