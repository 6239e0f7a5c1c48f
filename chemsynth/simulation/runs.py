"""Cuts a list of excitations into runs that fit the cache, and that threads can share.

Neighbouring excitations flip few alpha orbitals between them. The rows of a state then fall into
small groups that the whole run keeps apart, so a group is read from memory once for the run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from chemsynth.core.threads import thread_map
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.sweeps import Groups

# Up to this many determinants a state stays in the cache, and threads cost more than they save.
_WHOLE = 100_000
# The determinants of a typical group. More make runs longer, but spill from the cache.
_GROUP_SIZE = 30_000
# A run's shares. Their number is fixed, so that sums do not depend on the threads.
_SHARES = 8


class Run(NamedTuple):
    span: slice
    shares: list[Groups]

    def map(self, function: Callable[[slice, Groups], Any]) -> list[Any]:
        if len(self.shares) == 1:
            return [function(self.span, self.shares[0])]
        return thread_map(partial(function, self.span), self.shares)


def plan_runs(basis: Determinants, moves: np.ndarray, flips: list[int]) -> list[Run]:
    """For excitations with these alpha `moves`, of which move `m` flips the bits `flips[m]`."""
    count = len(basis.alpha)
    whole = Groups(
        np.arange(count, dtype=np.uint32),
        np.array([0, count], np.uint64),
        basis.row_starts.astype(np.uint64),
        basis.alpha.classes.astype(np.uint32),
    )
    if basis.size <= _WHOLE:
        return [Run(slice(0, len(moves)), [whole])]
    # Of the 2^rank patterns that flips reach, about a quarter keep the number of electrons.
    rows = min(_GROUP_SIZE * count // basis.size, count // (2 * _SHARES))
    rank = max(1, (4 * rows).bit_length() - 1)
    runs = []
    for span, generators in _spans([flips[move] for move in moves.tolist()], rank):
        names = basis.alpha.masks.copy()
        for generator in map(np.uint64, generators):
            names = np.minimum(names, names ^ generator)
        order = np.argsort(names, kind="stable").astype(np.uint32)
        bounds = np.append(np.unique(names[order], return_index=True)[1], count).astype(np.uint64)
        cuts = np.unique(np.searchsorted(bounds, np.arange(_SHARES + 1) * count // _SHARES))
        pieces = (bounds[start : stop + 1] for start, stop in pairwise(cuts))
        runs.append(Run(span, [whole._replace(rows=order, bounds=piece) for piece in pieces]))
    return runs


def _spans(flips: list[int], rank: int) -> Iterator[tuple[slice, list[int]]]:
    """The longest stretches whose flips have at most this rank over GF(2), each with a basis."""
    start, generators = 0, list[int]()
    for place, flip in enumerate(flips):
        rest = flip
        for generator in generators:
            rest = min(rest, rest ^ generator)
        if rest and len(generators) == rank:
            yield slice(start, place), generators
            start, generators = place, [flip]
        elif rest:
            generators.append(rest)
    yield slice(start, len(flips)), generators
