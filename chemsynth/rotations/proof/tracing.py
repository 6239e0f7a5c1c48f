"""Pushes the rotations of a circuit to its end, by rules that come from the gates' matrices."""

from functools import cache
from typing import NamedTuple

import numpy as np

from chemsynth.core import gates
from chemsynth.core.bits import pack, popcount
from chemsynth.core.gates import is_rotation
from chemsynth.core.jit import scalar_kernel

_I, _X, _Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
_LETTERS = {gates.RX: _X, gates.RY: np.array([[0, -1j], [1j, 0]]), gates.RZ: _Z}
_S, _SX = np.diag([1, 1j]), np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
_ONE_QUBIT = {
    gates.H: (_X + _Z) / np.sqrt(2),
    gates.S: _S,
    gates.S_DAG: _S.conj(),
    gates.SX: _SX,
    gates.SX_DAG: _SX.conj(),
    **{gates.PAULI + letter: matrix for letter, matrix in _LETTERS.items()},
}
# A gate on the wires `a` and `b` is told by what it makes of X_a, Z_a, X_b and Z_b, its four
# generators. A rule is the number `16·p + s`, for `i^p` times the generators in the subset `s`.
_GENERATORS = 4


class Terms(NamedTuple):
    """Row `r` is `i^powers[r] · X^x[r] · Z^z[r]`, with a row of words in `x` and in `z`."""

    x: np.ndarray
    z: np.ndarray
    powers: np.ndarray

    def take(self, rows: np.ndarray) -> "Terms":
        return Terms(*(part.take(rows, axis=0) for part in self))


@cache
def _rules() -> np.ndarray:
    """For each kind of gate, the rule for each generator; for a rotation, that for its axis."""
    halves = np.array([_I, _X, _Z, _X @ _Z])
    products = np.einsum("aij,bkl->baikjl", halves, halves).reshape(16, 4, 4)
    unitaries = np.tile(np.eye(4, dtype=complex), (gates.PAULI_Y + 1, 1, 1))
    for kind, matrix in _ONE_QUBIT.items():
        unitaries[kind] = np.kron(matrix, _I)
    for first, on_a in _LETTERS.items():
        for second, on_b in _LETTERS.items():
            unitaries[4 * first + second] -= np.kron(_I - on_a, _I - on_b) / 2
    images = np.einsum("kij,gjl,kml->kgim", unitaries, products[[1, 2, 4, 8]], unitaries.conj())
    for letter, matrix in _LETTERS.items():
        images[letter, 0] = np.kron(matrix, _I)
    overlaps = np.einsum("kgij,sij->kgs", images, products)
    powers = np.rint(np.angle(overlaps.sum(axis=2)) / (np.pi / 2)).astype(np.int64) % 4
    return 16 * powers + abs(overlaps).argmax(axis=2)


@scalar_kernel
def _trace(ops: np.ndarray, rules: np.ndarray, terms: Terms, spare: int) -> None:
    """Rows `2w` and `2w + 1` are wire `w`'s X and Z. Four spare rows follow, then the axes."""
    x, z, powers = terms
    axis = len(powers)
    for row in range(len(ops) - 1, -1, -1):
        kind, a, b = int(ops[row, 0]), int(ops[row, 1]), int(ops[row, 2])
        turns = is_rotation(kind)
        axis -= turns
        for made in range(1 if turns else _GENERATORS):
            rule, target = rules[kind, made], axis if turns else spare + made
            if rule == 1 << made and not turns:
                continue
            power = rule >> 4
            for word in range(x.shape[1]):
                x[target, word] = z[target, word] = 0
            for factor in range(_GENERATORS):
                if not rule >> factor & 1:
                    continue
                source = 2 * (a if factor < 2 else b) + (factor & 1)
                power += powers[source]
                for word in range(x.shape[1]):
                    power += 2 * popcount(z[target, word] & x[source, word])
                    x[target, word] ^= x[source, word]
                    z[target, word] ^= z[source, word]
            powers[target] = power & 3
        for made in range(0 if turns else _GENERATORS):
            if rules[kind, made] != 1 << made:
                target = 2 * (a if made < 2 else b) + (made & 1)
                powers[target] = powers[spare + made]
                for word in range(x.shape[1]):
                    x[target, word], z[target, word] = x[spare + made, word], z[spare + made, word]


def traced(ops: np.ndarray, layout: np.ndarray) -> tuple[Terms, Terms, Terms]:
    """What each wire's X and Z at the start become, and the axis of each rotation.

    All are on qubits, where qubit `q` is wire `layout[q]` at the end.
    """
    spare, units = 2 * len(layout), pack(np.eye(len(layout), dtype=np.uint8))
    rows = spare + _GENERATORS + np.count_nonzero(is_rotation(ops[:, 0]))
    x, z = np.zeros((2, rows, units.shape[1]), np.uint64)
    x[2 * layout] = z[2 * layout + 1] = units
    terms = Terms(x, z, np.zeros(rows, np.int64))
    _trace(ops, _rules(), terms, spare)
    axes = Terms(*(part[spare + _GENERATORS :] for part in terms))
    return terms.take(np.arange(0, spare, 2)), terms.take(np.arange(1, spare, 2)), axes
