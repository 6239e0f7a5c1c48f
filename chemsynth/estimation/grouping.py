"""Splits a Hamiltonian's terms into sets that commute.

Terms go, largest first, into the first set that they commute with ("sorted insertion", Crawford et
al., arXiv:1908.06942), which puts large terms together and so needs few shots. Inserting them again
set by set never adds a set and often empties one (Culberson's iterated greedy colouring).
"""

from functools import reduce
from operator import xor

import numpy as np

from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliSum, PauliTable

# More rounds find fewer sets, in more time; large Hamiltonians get fewer, down to none.
_ROUNDS = 24
_TERMS_FOR_ALL_ROUNDS = 2000
# The first sets hold the largest terms, and scattering those would cost several times the shots.
_KEPT_SETS = 3
# The extra shots, in per cent, that are worth paying to run one per cent fewer circuits.
_SET_EXPONENT = 0.5


def commuting_sets(operator: PauliSum, search: Search) -> list[np.ndarray]:
    """The indices of each set's terms, heaviest set first. The identity is in none."""
    letters, sizes = operator.table.letters(), abs(operator.coefficients)
    terms = np.flatnonzero(letters.any(axis=1) & (sizes > 0))
    if not len(terms):
        return []
    best = _first_fit(operator.table, terms[np.argsort(-sizes[terms], kind="stable")])
    kept, rest = best[:_KEPT_SETS], best[_KEPT_SETS:]
    rng = np.random.default_rng(search.seed)
    rounds = int(_ROUNDS * search.effort * min(1, _TERMS_FOR_ALL_ROUNDS / len(terms)))
    for turn in range(rounds if rest else 0):
        rising = np.argsort(set_weights(operator, rest), kind="stable")
        order = (rising, rng.permutation(len(rest)), rising[::-1])[turn % 3]
        rest = _first_fit(operator.table, np.concatenate([rest[index] for index in order]))
        best = min(best, kept + rest, key=lambda sets: _price(operator, sets))
    return [best[index] for index in np.argsort(-set_weights(operator, best), kind="stable")]


def set_weights(operator: PauliSum, sets: list[np.ndarray]) -> np.ndarray:
    """The root of each set's summed squares: its standard deviation in a random state."""
    return np.array([np.linalg.norm(operator.coefficients[members]) for members in sets])


def _price(operator: PauliSum, sets: list[np.ndarray]) -> float:
    """The shots for a given error grow as the square of the summed weights."""
    return set_weights(operator, sets).sum() ** 2 * len(sets) ** _SET_EXPONENT


def _first_fit(table: PauliTable, terms: np.ndarray) -> list[np.ndarray]:
    """Python's integers serve as sets of terms: bit `s` stands for `terms[s]`."""
    chosen = table.take(terms)
    # A term's X on a qubit anticommutes with the others' Z there, and the other way round.
    columns = [int.from_bytes(row.tobytes(), "little") for row in (*chosen.z, *chosen.x)]
    supports = np.hstack(chosen.bits())
    remaining, sets = (1 << len(terms)) - 1, []
    while remaining:
        candidates, members = remaining, []
        while candidates:
            first = candidates & -candidates
            members.append(first.bit_length() - 1)
            touched = np.flatnonzero(supports[members[-1]]).tolist()
            candidates &= ~reduce(xor, (columns[column] for column in touched), first)
            remaining ^= first
        sets.append(terms[members])
    return sets
