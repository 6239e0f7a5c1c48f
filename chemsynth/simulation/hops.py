"""What one or two electrons' hops do to the strings of one spin."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from chemsynth.simulation.determinants import BITS, Strings


class Hops(NamedTuple):
    """`⟨target| operator |source⟩ = sign`, with operators numbered as in a flattened array.

    `[p, q]` is `a†_p a_q`, and `[p, r, q, s]` is `a†_p a†_r a_s a_q`, for `p < r` and `q < s`.
    """

    targets: np.ndarray
    sources: np.ndarray
    operators: np.ndarray
    signs: np.ndarray


def hop_count(orbitals: int, electrons: int, rank: int) -> int:
    """The length of `hops` before any class is left out."""
    if electrons < rank:
        return 0
    return math.comb(orbitals, electrons - rank) * math.comb(orbitals - electrons + rank, rank) ** 2


def hops(strings: Strings, orbitals: int, rank: int, *, within_classes: bool) -> Hops:
    """Every hop of `rank` electrons, onto their own orbitals too.

    Two strings are joined through each smaller string that both of them contain.
    """
    electrons = strings.filled.shape[1]
    if electrons < rank:
        return Hops(*np.zeros((4, 0), np.int64))
    places = np.array(list(combinations(range(electrons), rank)))
    taken = strings.filled[:, places]
    smaller = strings.masks[:, None] - BITS[taken].sum(axis=2, dtype=np.uint64)
    groups = np.argsort(smaller, axis=None).reshape(math.comb(orbitals, electrons - rank), -1)
    string, choice = np.divmod(groups, len(places))
    names = (taken @ orbitals ** np.arange(rank)[::-1]).ravel()[groups]
    signs = (1 - 2 * (places.sum(axis=1) & 1))[choice]
    classes = strings.classes[string] * within_classes
    left, column = np.divmod(
        np.flatnonzero(classes[:, :, None] == classes[:, None, :]), groups.shape[1]
    )
    right = left - left % groups.shape[1] + column
    string, names, signs = string.ravel(), names.ravel(), signs.ravel()
    operators = names[left] * orbitals**rank + names[right]
    return Hops(string[left], string[right], operators, signs[left] * signs[right])
