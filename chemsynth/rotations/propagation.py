"""Reads a circuit as one Clifford operator followed by rotations, by pushing them to its end."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import pack, popcount
from chemsynth.core.gates import is_rotation, is_two_qubit
from chemsynth.core.jit import helper, scalar_kernel
from chemsynth.core.one_qubit import ELEMENT, IMAGE
from chemsynth.core.pauli import X, Y, Z


class Strings(NamedTuple):
    """Row `r` is the operator `i^turns[r] · X^x[r] · Z^z[r]`."""

    x: np.ndarray
    z: np.ndarray
    turns: np.ndarray

    @classmethod
    def zeros(cls, count: int, words: int) -> "Strings":
        x, z = np.zeros((2, count, words), np.uint64)
        return cls(x, z, np.zeros(count, np.int64))

    def negative(self) -> np.ndarray:
        """Which of these Hermitian operators are minus their word in I, X, Y and Z."""
        return (self.turns - np.bitwise_count(self.x & self.z).sum(axis=1, dtype=np.int64)) & 2 > 0


@helper
def _multiply_in_place(
    x: np.ndarray, z: np.ndarray, turns: np.ndarray, target: int, right: int
) -> None:
    total = turns[target] + turns[right]
    for word in range(x.shape[1]):
        total += 2 * popcount(z[target, word] & x[right, word])
        x[target, word] ^= x[right, word]
        z[target, word] ^= z[right, word]
    turns[target] = total & 3


@helper
def _copy_row(x: np.ndarray, z: np.ndarray, turns: np.ndarray, target: int, source: int) -> None:
    turns[target] = turns[source]
    for word in range(x.shape[1]):
        x[target, word], z[target, word] = x[source, word], z[source, word]


@scalar_kernel
def _propagate(
    ops: np.ndarray, x: np.ndarray, z: np.ndarray, turns: np.ndarray, spare: int
) -> None:
    """Row `4·wire + letter` holds that letter's image; the rows from `spare + 4` on are output."""
    slot = len(turns)
    for row in range(len(ops) - 1, -1, -1):
        kind, a, b = np.int64(ops[row, 0]), np.int64(ops[row, 1]), np.int64(ops[row, 2])
        if is_rotation(kind):
            slot -= 1
            _copy_row(x, z, turns, slot, 4 * a + kind)
        elif is_two_qubit(kind):
            for letter in range(X, Y + 1):
                if letter != kind >> 2:
                    _multiply_in_place(x, z, turns, 4 * a + letter, 4 * b + (kind & 3))
                if letter != kind & 3:
                    _multiply_in_place(x, z, turns, 4 * b + letter, 4 * a + (kind >> 2))
        else:
            for letter in range(X, Y + 1):
                _copy_row(x, z, turns, spare + letter, 4 * a + letter)
            for letter in range(X, Y + 1):
                image = IMAGE[ELEMENT[kind], letter]
                _copy_row(x, z, turns, 4 * a + letter, spare + abs(image))
                turns[4 * a + letter] ^= 2 * (image < 0)


def propagate(ops: np.ndarray, layout: np.ndarray) -> tuple[Strings, Strings, Strings]:
    """The images of each wire's X and Z at the start, and the axis of each rotation.

    All are written on qubits: qubit `q` is wire `layout[q]` at the end of the circuit.
    """
    spare, units = 4 * len(layout), pack(np.eye(len(layout), dtype=np.uint8))
    rows = Strings.zeros(spare + 4 + is_rotation(ops[:, 0]).sum(), units.shape[1])
    rows.x[4 * layout + X] = rows.x[4 * layout + Y] = units
    rows.z[4 * layout + Z] = rows.z[4 * layout + Y] = units
    rows.turns[4 * layout + Y] = 1
    _propagate(ops, *rows, spare)

    def part(chosen: slice) -> Strings:
        return Strings(rows.x[chosen], rows.z[chosen], rows.turns[chosen])

    return part(slice(X, spare, 4)), part(slice(Z, spare, 4)), part(slice(spare + 4, None))
