"""Few sets of commuting terms that together hold given bundles of terms, each bundle whole.

Bundles go, in their order, into the first set that they commute with ("sorted insertion", Crawford
et al., arXiv:1908.06942). Inserting them again set by set never adds a set and often empties one
(Culberson's iterated greedy colouring).
"""

from functools import reduce
from operator import xor

import numpy as np

from chemsynth.core.pauli import PauliTable


def covering_sets(
    table: PauliTable, bundles: list[np.ndarray], rounds: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """The indices of each set's terms. The terms of one bundle must commute."""
    x, z = table.bits()
    sets = _first_fit(x, z, bundles) if bundles else []
    for turn in range(rounds if len(sets) > 2 else 0):
        order = rng.permutation(len(sets)) if turn % 2 else reversed(range(len(sets)))
        sets = _first_fit(x, z, [bundle for index in order for bundle in sets[index]])
    return [np.concatenate(held) for held in sets]


def _first_fit(x: np.ndarray, z: np.ndarray, bundles: list[np.ndarray]) -> list[list[np.ndarray]]:
    """Python's integers serve as sets of terms: bit `s` stands for the bundles' `s`th term."""
    terms, sizes = np.concatenate(bundles), [len(bundle) for bundle in bundles]
    owners = np.repeat(np.arange(len(bundles)), sizes).tolist()
    starts = np.cumsum([0, *sizes]).tolist()
    supports = np.hstack([x[terms], z[terms]])
    # A term's X on a qubit anticommutes with the others' Z there, and the other way round.
    octets = np.packbits(np.roll(supports, x.shape[1], axis=1).T, axis=1, bitorder="little")
    columns = [int.from_bytes(row.tobytes(), "little") for row in octets]
    remaining, sets = (1 << len(terms)) - 1, []
    while remaining:
        candidates, held = remaining, []
        while candidates:
            owner = owners[(candidates & -candidates).bit_length() - 1]
            whole = (1 << sizes[owner]) - 1 << starts[owner]
            if candidates & whole == whole:
                held.append(bundles[owner])
                remaining ^= whole
                for support in supports[starts[owner] : starts[owner + 1]]:
                    touched = support.nonzero()[0].tolist()
                    candidates &= ~reduce(xor, (columns[column] for column in touched), 0)
            candidates &= ~whole
        sets.append(held)
    return sets
