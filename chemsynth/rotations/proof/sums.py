"""Proofs that the gates of each block sum to the generator that the block asks for.

Take the gates' axes times their factors, less the block's strings times theirs. Where that
difference vanishes on every basis state that can be present, the gates act rightly at any weight.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, popcount
from chemsynth.core.jit import lean_kernel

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


@lean_kernel
def _merge(terms: Differences, is_state: bool, span: np.ndarray, leaders: np.ndarray) -> None:
    """Gives each term the first of its block that acts alike on all the sums of the gates' flips.

    For a unitary, terms act alike only if they are equal.
    """
    x, z, rank, words = terms.x, terms.z, 0, terms.x.shape[1]
    for block in range(len(terms.splits)):
        start = terms.starts[block]
        for term in range(start, terms.splits[block] if is_state else start):
            is_new = False
            for word in range(words):
                span[rank, word] = x[term, word]
                is_new |= term == start or x[term, word] != x[term - 1, word]
            for row in range(rank if is_new else 0):
                word = 0
                while not span[row, word]:
                    word += 1
                if span[rank, word] & span[row, word] & ~(span[row, word] - ONE):
                    for word in range(words):
                        span[rank, word] ^= span[row, word]
            left = ZERO
            for word in range(words):
                left |= span[rank, word]
            rank += is_new and left > 0
        for term in range(start, terms.starts[block + 1]):
            leader, is_alike = start - 1, False
            while not is_alike:
                leader, flips, signs, row = leader + 1, ZERO, ZERO, 0
                for word in range(words):
                    flips |= x[term, word] ^ x[leader, word]
                    signs |= z[term, word] ^ z[leader, word]
                is_alike = not flips and (is_state or not signs)
                while is_alike and signs and row < rank:
                    shared = 0
                    for word in range(words):
                        shared += popcount((z[term, word] ^ z[leader, word]) & span[row, word])
                    is_alike, row = shared & 1 == 0, row + 1
            leaders[term] = leader


def unproved_by_parities(terms: Differences, is_state: bool) -> np.ndarray:
    """The terms that are left when those that act alike are added up. Works at any size."""
    words, leaders = terms.x.shape[1], np.empty(len(terms.sizes), np.int64)
    _merge(terms, is_state, np.zeros((64 * words * is_state + 1, words), np.uint64), leaders)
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
