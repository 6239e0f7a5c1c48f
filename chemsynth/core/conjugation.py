"""Clifford gates acting on Pauli tables: `P` becomes `G·P·G†`."""

import numpy as np

from chemsynth.core.bits import ZERO
from chemsynth.core.gates import is_rotation, is_two_qubit
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.one_qubit import ELEMENT, IMAGE
from chemsynth.core.pauli import PauliTable, X, Y, Z


@helper
def everywhere(condition: Word) -> Word:
    """A word of ones if `condition` holds, else of zeros."""
    return ~ZERO if condition else ZERO


@helper
def anticommuting(x: Word, z: Word, letter: int) -> Word:
    """The strings, of the 64 in one qubit's words, that anticommute with `letter` there."""
    return (x & everywhere(letter & Z)) ^ (z & everywhere(letter & X))


@helper
def holding(x: Word, z: Word, letter: int) -> Word:
    """The strings that have exactly `letter` on this qubit."""
    return (x ^ everywhere(letter & X == 0)) & (z ^ everywhere(letter & Z == 0))


@helper
def _successor(letter: int) -> int:
    """The next letter in the cycle X, Y, Z."""
    return (letter + 1) % 3 + 1


@helper
def apply_controlled_in_place(
    x: np.ndarray, z: np.ndarray, signs: np.ndarray, kind: int, a: int, b: int
) -> None:
    first, second = kind >> 2, kind & 3
    for word in range(x.shape[1]):
        xa, za, xb, zb = x[a, word], z[a, word], x[b, word], z[b, word]
        moves_b, moves_a = anticommuting(xa, za, first), anticommuting(xb, zb, second)
        # Where both ends change, each gives a factor ±i, and unlike turns make a minus sign.
        unequal = holding(xa, za, _successor(first)) ^ holding(xb, zb, _successor(second))
        signs[word] ^= moves_a & moves_b & unequal
        x[a, word] = xa ^ (moves_a & everywhere(first & X))
        z[a, word] = za ^ (moves_a & everywhere(first & Z))
        x[b, word] = xb ^ (moves_b & everywhere(second & X))
        z[b, word] = zb ^ (moves_b & everywhere(second & Z))


@helper
def apply_one_qubit_in_place(
    x: np.ndarray, z: np.ndarray, signs: np.ndarray, kind: int, wire: int
) -> None:
    for word in range(x.shape[1]):
        old_x, old_z, new_x, new_z = x[wire, word], z[wire, word], ZERO, ZERO
        for letter in range(X, Y + 1):
            strings, image = holding(old_x, old_z, letter), IMAGE[ELEMENT[kind], letter]
            signs[word] ^= strings & everywhere(image < 0)
            new_x |= strings & everywhere(abs(image) & X)
            new_z |= strings & everywhere(abs(image) & Z)
        x[wire, word], z[wire, word] = new_x, new_z


@lean_kernel
def conjugate_in_place(x: np.ndarray, z: np.ndarray, signs: np.ndarray, ops: np.ndarray) -> None:
    """Applies the Clifford gates of `ops` in turn, and passes over its rotations."""
    for row in range(len(ops)):
        kind, a, b = np.int64(ops[row, 0]), np.int64(ops[row, 1]), np.int64(ops[row, 2])
        if is_two_qubit(kind):
            apply_controlled_in_place(x, z, signs, kind, a, b)
        elif not is_rotation(kind):
            apply_one_qubit_in_place(x, z, signs, kind, a)


def conjugated(table: PauliTable, ops: np.ndarray) -> PauliTable:
    """`C·P·C†` for each string, with its sign, where `C` is the Clifford gates of `ops`."""
    result = table.copy()
    conjugate_in_place(result.x, result.z, result.signs, ops)
    return result


def tableau_of(ops: np.ndarray, wires: int) -> PauliTable:
    return conjugated(PauliTable.identity_tableau(wires), ops)
