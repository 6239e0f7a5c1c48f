"""Every single and double, between any modes, that keeps the spin projection and the symmetries."""

from itertools import combinations

import numpy as np

from chemsynth.uccsd.excitations import Excitation


def generalized_excitations(modes: int, symmetries: np.ndarray) -> list[Excitation]:
    """One of each excitation and its adjoint. Doubles may name one mode in both halves."""
    rows = np.vstack([symmetries, np.zeros(modes, np.uint8)])
    labels = [int("".join(map(str, column)), 2) for column in rows.T.tolist()]
    kinds: dict[tuple[int, int, int], list[Excitation]] = {}
    for mode in range(modes):
        kinds.setdefault((1, mode % 2, labels[mode]), []).append((mode,))
    for i, j in combinations(range(modes), 2):
        kinds.setdefault((2, i % 2 + j % 2, labels[i] ^ labels[j]), []).append((i, j))
    return [out + into for alike in kinds.values() for out, into in combinations(alike, 2)]


def orbital_pairs(pool: list[Excitation]) -> list[tuple[int, int]]:
    """The pairs of orbitals that may be turned into each other, in both spins at once."""
    singles = {excitation for excitation in pool if len(excitation) == 2}
    return sorted((i // 2, a // 2) for i, a in singles if i % 2 and (i - 1, a - 1) in singles)
