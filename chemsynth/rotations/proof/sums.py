"""Proofs that the gates of each block sum to the generator that the block asks for.

Take the gates' axes times their factors, less the block's strings times theirs. Where that
difference vanishes on every basis state that can be present, the gates act rightly at any weight.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, lowest_bit
from chemsynth.core.jit import helper, lean_kernel

# Sums of factors may differ by this share of the factors, through rounding.
_ROUNDING = 1e-13
# Basis states are listed up to this many, which is more than any synthesis relies on.
_MOST_STATES = 2**18


class Differences(NamedTuple):
    """The terms `starts[k] : starts[k+1]` are block `k`'s, and those before `splits[k]` its gates.

    Term `t` is `sizes[t] · X^x[t] · Z^z[t]`, times `i` if an odd number of its letters are Y.
    Qubits count from the reference state, which is thus all zeros.
    """

    x: np.ndarray
    z: np.ndarray
    sizes: np.ndarray
    starts: np.ndarray
    splits: np.ndarray


class Span(NamedTuple):
    """The sums of the gates' flips so far. The first `rank[0]` rows of `basis` span them, each with
    a qubit in `pivots` that the later ones lack. `columns` is the transpose of `basis`."""

    rank: np.ndarray
    basis: np.ndarray
    pivots: np.ndarray
    columns: np.ndarray

    @classmethod
    def empty(cls, words: int) -> "Span":
        basis, columns = np.zeros((2, 64 * words + 1, words), np.uint64)
        return cls(np.zeros(1, np.int64), basis, np.zeros(len(basis), np.int64), columns)


@helper
def _include(span: Span, flips: np.ndarray, term: int) -> None:
    basis, rank = span.basis, span.rank[0]
    for word in range(flips.shape[1]):
        basis[rank, word] = flips[term, word]
    for row in range(rank):
        if basis[rank, span.pivots[row] >> 6] & bit_mask(span.pivots[row]):
            for word in range(flips.shape[1]):
                basis[rank, word] ^= basis[row, word]
    for word in range(flips.shape[1]):
        rest = basis[rank, word]
        while rest:
            qubit, rest = 64 * word + lowest_bit(rest), rest & (rest - ONE)
            span.columns[qubit, rank >> 6] |= bit_mask(rank)
            span.pivots[rank], span.rank[0] = qubit, rank + 1


@helper
def _act_alike(terms: Differences, span: Span, is_state: bool, term: int, other: int) -> bool:
    words, flips, signs = terms.x.shape[1], ZERO, ZERO
    for word in range(words):
        flips |= terms.x[term, word] ^ terms.x[other, word]
        signs |= terms.z[term, word] ^ terms.z[other, word]
    if flips or not signs or not is_state:
        return not flips | signs
    for rows in range(words):  # The flips that change the parity by which the two differ.
        for word in range(words):
            rest = terms.z[term, word] ^ terms.z[other, word]
            while rest:
                flips ^= span.columns[64 * word + lowest_bit(rest), rows]
                rest &= rest - ONE
        if flips:
            return False
    return True


@lean_kernel
def _merge(terms: Differences, span: Span, is_state: bool, leaders: np.ndarray) -> None:
    """Gives each term the first of its block that acts alike on all the sums of the gates' flips.

    For a unitary, terms act alike only if they are equal.
    """
    for block in range(len(terms.splits)):
        start = terms.starts[block]
        for term in range(start, terms.splits[block] if is_state else start):
            is_new = term == start
            for word in range(terms.x.shape[1]):
                is_new |= terms.x[term, word] != terms.x[start, word]
            if is_new:
                _include(span, terms.x, term)
        for term in range(start, terms.starts[block + 1]):
            leader = start
            while leader < term and not _act_alike(terms, span, is_state, term, leader):
                leader += 1
            leaders[term] = leader


def unproved_by_parities(terms: Differences, span: Span, is_state: bool) -> np.ndarray:
    """The terms that are left when those that act alike are added up. Works at any size."""
    leaders = np.empty(len(terms.sizes), np.int64)
    _merge(terms, span, is_state, leaders)
    # With no gate to flip them, a real term and an imaginary one can act alike up to that `i`.
    groups = 2 * leaders + (np.bitwise_count(terms.x & terms.z).sum(axis=1, dtype=np.int64) & 1)
    sums, scales = np.bincount(groups, terms.sizes), np.bincount(groups, abs(terms.sizes))
    return np.flatnonzero((abs(sums) > _ROUNDING * scales)[groups])


def first_unproved_by_states(terms: Differences, doubted: np.ndarray) -> int:
    """Lists the basis states in reach. Returns the first `doubted` block to fail on one, or -1."""
    if terms.x.shape[1] > 1:
        return int(doubted[0])
    x, z, present = terms.x[:, 0], terms.z[:, 0], np.zeros(1, np.uint64)
    sizes = terms.sizes * np.where(np.bitwise_count(x & z) & 1, 1j, 1)
    parts = np.column_stack([sizes.real, sizes.imag])
    for block, (start, end) in enumerate(pairwise(terms.starts[: doubted[-1] + 2].tolist())):
        # A block with two flips could go on from where one of them leads.
        if len(present) > _MOST_STATES or (x[start:end] != x[start : start + 1]).any():
            return int(doubted[doubted >= block][0])
        signs = 1.0 - 2 * (np.bitwise_count(z[start:end, None] & present) & 1)
        limit, split = _ROUNDING * abs(sizes[start:end]).sum(), terms.splits[block]
        if (abs(parts[start:end].T @ signs) > limit).any():
            return block
        is_moved = (abs(parts[split:end].T @ signs[split - start :]) > limit).any(axis=0)
        if is_moved.any():
            present = np.sort(np.concatenate([present, present[is_moved] ^ x[start]]))
            present = present[np.append(True, present[1:] != present[:-1])]
    return -1
