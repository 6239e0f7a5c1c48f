"""Which rotation gate of a circuit carries out which string of its block.

From a basis state, rotations reach only the basis states that differ from it by sums of their X
parts. A product of Z letters that is constant on those states acts as a number, so two strings
that differ by it can share a gate. That is what a `Reference` with shortcuts allows.
"""

import numpy as np

from chemsynth.core.bits import first_bit, get_bit, overlap, pack, popcount, xor_into
from chemsynth.core.jit import helper, lean_kernel
from chemsynth.rotations.program import Reference, Rotations
from chemsynth.rotations.propagation import Strings

UNUSED = np.inf  # The factor of a gate that carries out no string.


@helper
def extend_basis(basis: np.ndarray, pivots: np.ndarray, rank: int, vector: np.ndarray) -> int:
    """Adds `vector` to the span of the first `rank` rows, and returns the new rank."""
    for word in range(len(vector)):
        basis[rank, word] = vector[word]
    for row in range(rank):
        if get_bit(basis[rank], pivots[row]):
            xor_into(basis[rank], basis[row])
    pivots[rank] = first_bit(basis[rank])
    return rank + (pivots[rank] >= 0)


@helper
def _differ(left: np.ndarray, row: int, right: np.ndarray, other: int) -> bool:
    word = 0
    while word < left.shape[1] and left[row, word] == right[other, word]:
        word += 1
    return word < left.shape[1]


@helper
def _act_alike(left: np.ndarray, right: np.ndarray, basis: np.ndarray, rank: int) -> bool:
    for row in range(rank):
        shared = 0
        for word in range(len(left)):
            shared += popcount((left[word] ^ right[word]) & basis[row, word])
        if shared & 1:
            return False
    return True


@lean_kernel
def _share_out(
    gate_x: np.ndarray,
    gate_z: np.ndarray,
    gate_turns: np.ndarray,
    gate_starts: np.ndarray,
    x: np.ndarray,
    z: np.ndarray,
    factors: np.ndarray,
    spans: np.ndarray,
    state: np.ndarray,
    shortcuts: bool,
    basis: np.ndarray,
    pivots: np.ndarray,
    shares: np.ndarray,
) -> int:
    """Adds each string's factor to its gate's share. Returns a string with no gate, or -1."""
    rank = 0
    for block in range(len(spans)):
        for string in range(spans[block, 0], spans[block, 1]):
            if shortcuts:
                rank = extend_basis(basis, pivots, rank, x[string])
        for string in range(spans[block, 0], spans[block, 1]):
            gate, end = gate_starts[block], gate_starts[block + 1]
            while gate < end and (
                _differ(gate_x, gate, x, string)
                or not (
                    _act_alike(gate_z[gate], z[string], basis, rank)
                    if shortcuts
                    else not _differ(gate_z, gate, z, string)
                )
            ):
                gate += 1
            if gate == end:
                return string
            turns = overlap(x[string], z[string]) - gate_turns[gate]
            turns += 2 * (overlap(z[string], state) + overlap(gate_z[gate], state))
            if shares[gate] == UNUSED:
                shares[gate] = 0.0
            shares[gate] += -factors[string] if turns & 2 else factors[string]
    return -1


def required_factors(
    axes: Strings,
    positions: np.ndarray,
    rotations: Rotations,
    order: np.ndarray,
    reference: Reference | None,
) -> tuple[np.ndarray, int]:
    """The factor that each gate needs, given its axis and the position of its block in `order`.

    Also returns the index of a string that no gate of its block carries out, or -1.
    """
    by_block = np.argsort(positions, kind="stable")
    gate_starts = np.searchsorted(positions[by_block], np.arange(len(order) + 1))
    spans = np.column_stack([rotations.starts[order], rotations.starts[order + 1]])
    state = pack(reference.bits if reference else np.zeros(rotations.qubits, np.uint8))
    shares, factors = np.full(len(positions), UNUSED), np.empty(len(positions))
    basis = np.zeros((64 * len(state) + 1, len(state)), np.uint64)
    missing = _share_out(
        *(part[by_block] for part in axes),
        gate_starts,
        *rotations.rows,
        rotations.factors,
        spans,
        state,
        reference is not None and reference.shortcuts,
        basis,
        np.zeros(len(basis), np.int64),
        shares,
    )
    factors[by_block] = shares
    return factors, missing


def witnessed_factors(
    axes: Strings, blocks: np.ndarray, rotations: Rotations, witnesses: np.ndarray
) -> np.ndarray:
    """The factors with which the gates of each block share alike in turning its witness.

    A witness is a basis state, as a row of words. All strings of a block must flip the same qubits.
    """

    def signs(z: np.ndarray, turns: np.ndarray, owners: np.ndarray) -> np.ndarray:
        ones = np.bitwise_count(z & witnesses[owners]).sum(axis=1, dtype=np.int64)
        return 1 - ((turns + 2 * ones) & 2)

    (x, z), count = rotations.rows, rotations.blocks
    owners = np.repeat(np.arange(count), np.diff(rotations.starts))
    y_letters = np.bitwise_count(x & z).sum(axis=1, dtype=np.int64)
    whole = np.bincount(owners, rotations.factors * signs(z, y_letters, owners), count)
    return signs(axes.z, axes.turns, blocks) * whole[blocks] / np.bincount(blocks)[blocks]
