"""Drops the gates that do nothing in a circuit that starts from all zeros.

A controlled-Pauli gate is a mere Pauli gate if one of its ends is in an eigenstate of its letter.
"""

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, first_bit, flip_bit, get_bit, pack, popcount
from chemsynth.core.conjugation import (
    anticommuting,
    apply_controlled_in_place,
    apply_one_qubit_in_place,
)
from chemsynth.core.gates import is_rotation, is_two_qubit
from chemsynth.core.jit import helper, scalar_kernel


@helper
def _is_known(x: np.ndarray, z: np.ndarray, lost: np.ndarray, wire: int, letter: int) -> bool:
    """Whether the letter is a product of stabilizers that no rotation has disturbed."""
    half, clashes = len(lost), ZERO
    for word in range(half):
        clashes |= anticommuting(x[wire, word], z[wire, word], letter)
        clashes |= anticommuting(x[wire, half + word], z[wire, half + word], letter) & lost[word]
    return clashes == ZERO


@helper
def _isolate(part: np.ndarray, others: np.ndarray, pivot: int) -> None:
    """Multiplies the stabilizers `others` by the pivot, and mends the pivot's destabilizer."""
    half = len(others)
    for wire in range(len(part)):
        odd = 0
        for word in range(half):
            odd += popcount(part[wire, half + word] & others[word])
            if get_bit(part[wire], pivot):
                part[wire, word] ^= others[word]
        if np.uint64(odd) & ONE:
            part[wire, half + (pivot >> 6)] ^= bit_mask(pivot)


@scalar_kernel
def _mark_idle(
    ops: np.ndarray,
    x: np.ndarray,
    z: np.ndarray,
    idle: np.ndarray,
    signs: np.ndarray,
    lost: np.ndarray,
    disturbed: np.ndarray,
) -> None:
    """Keeps set only those rows of `idle` that do nothing.

    The first half of each wire's words holds stabilizers, the second half destabilizers.
    """
    for row in range(len(ops)):
        kind, a, b = np.int64(ops[row, 0]), np.int64(ops[row, 1]), np.int64(ops[row, 2])
        if is_two_qubit(kind):
            idle[row] &= _is_known(x, z, lost, a, kind >> 2) or _is_known(x, z, lost, b, kind & 3)
            if not idle[row]:
                apply_controlled_in_place(x, z, signs, kind, a, b)
        elif not is_rotation(kind):
            apply_one_qubit_in_place(x, z, signs, kind, a)
        else:
            for word in range(len(lost)):
                disturbed[word] = anticommuting(x[a, word], z[a, word], kind) & ~lost[word]
            pivot = first_bit(disturbed)
            if pivot >= 0:
                flip_bit(disturbed, pivot)
                flip_bit(lost, pivot)
                _isolate(x, disturbed, pivot)
                _isolate(z, disturbed, pivot)


def pruned(ops: np.ndarray, wires: int, order: np.ndarray, shortcuts: bool) -> np.ndarray:
    """Without `shortcuts` it stops at the first rotation, so that every axis stays as it is.

    A dropped gate multiplies earlier axes by a known parity. The check accepts that only if the
    parity holds at their places in `order`, so gates stay while a block has overtaken another.
    """
    turning, idle = is_rotation(ops[:, 0]), is_two_qubit(ops[:, 0])
    end = len(ops) if shortcuts or not turning.any() else turning.argmax()
    if shortcuts:
        rows = np.flatnonzero(turning)
        positions, firsts = np.unique(np.argsort(order)[ops[rows, 2]], return_index=True)
        begun = np.zeros(len(ops), np.int64)
        begun[rows[firsts]] = positions + 1
        idle &= np.maximum.accumulate(begun) == np.cumsum(begun > 0)
    idle[end:] = False
    units = pack(np.eye(wires, dtype=np.uint8))
    blank = np.zeros_like(units)
    x, z = np.hstack([blank, units]), np.hstack([units, blank])
    lost, disturbed = np.zeros((2, units.shape[1]), np.uint64)
    _mark_idle(ops[:end], x, z, idle, np.zeros(x.shape[1], np.uint64), lost, disturbed)
    return ops[~idle]
