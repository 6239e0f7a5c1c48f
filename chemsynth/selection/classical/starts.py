"""Orbitals to start from, found from the integrals alone. Only orbitals of one class mix."""

from itertools import combinations

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.selection.classical.factors import Factors

# In hartree: the least denominator of an amplitude, which keeps a closed gap from ruling.
_LEAST_GAP = 0.2
_MOST_SWEEPS, _SETTLED = 30, 1e-6


def localized(factors: Factors, classes: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Edmiston and Ruedenberg's orbitals, which maximize `Σ (pp|pp)`; class −1 is left alone."""
    moving = np.flatnonzero(classes >= 0)
    columns = start[:, moving]
    vectors, signs = factors.rotated(columns).vectors, factors.signs
    pairs = [
        (p, q)
        for p, q in combinations(range(len(moving)), 2)
        if classes[moving[p]] == classes[moving[q]]
    ]
    for _ in range(_MOST_SWEEPS):
        gained = 0.0
        for p, q in pairs:
            mixed, apart = (vectors[p, q] + vectors[q, p]) / 2, (vectors[p, p] - vectors[q, q]) / 2
            even, odd = (apart**2 - mixed**2) @ signs, 2 * (mixed * apart) @ signs
            if (gain := np.hypot(even, odd) - even) > _SETTLED / len(pairs):
                angle, gained = np.arctan2(odd, even) / 4, gained + gain
                turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
                columns[:, [p, q]] = columns[:, [p, q]] @ turn.T
                vectors[[p, q]] = np.tensordot(turn, vectors[[p, q]], 1)
                vectors[:, [p, q]] = turn @ vectors[:, [p, q]]
        if gained < _SETTLED:
            break
    result = start.copy()
    result[:, moving] = columns
    return result


def _amplitudes(integrals: Integrals, filled: np.ndarray) -> np.ndarray:
    """MP2's `t[i, a, j, b]` from the orbitals with an electron to those with none."""
    levels, held = np.einsum("spp->p", integrals.fock(filled)) / 2, filled.any(axis=0).sum()
    gaps = levels[held:] - levels[:held, None]
    exchange = integrals.two_body[0][:held, held:, :held, held:]
    return -exchange / np.maximum(np.add.outer(gaps, gaps), _LEAST_GAP)


def natural(integrals: Integrals, filled: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """MP2's natural orbitals."""
    amplitudes = _amplitudes(integrals, filled)
    held, both = len(amplitudes), 2 * amplitudes - amplitudes.swapaxes(1, 3)
    density, result = np.zeros((len(classes),) * 2), np.eye(len(classes))
    density[:held, :held] = -np.tensordot(amplitudes, both, ((1, 2, 3), (1, 2, 3)))
    density[held:, held:] = np.tensordot(amplitudes, both, ((0, 2, 3), (0, 2, 3)))
    for label in np.unique(classes):
        block = np.ix_(classes == label, classes == label)
        result[block] = np.linalg.eigh(-density[block])[1]
    return result


def with_partners(
    integrals: Integrals, filled: np.ndarray, classes: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """The filled orbitals of `start`, and as empty ones their pairs' natural orbitals.

    Each filled orbital takes its best partner from the space that is left, in rounds.
    """
    amplitudes = _amplitudes(integrals, filled)
    held, result = len(amplitudes), start.copy()
    own = start[:held, :held]
    pairs = np.einsum("kajb,jk->kab", np.tensordot(own, amplitudes, (0, 0)), own)
    empty, waiting = np.eye(len(classes) - held), np.ones(held, bool)
    free = {label: np.flatnonzero(classes[held:] == label) for label in np.unique(classes[held:])}
    while free and held:
        offers = []
        for label, places in free.items():
            values, bases = np.linalg.eigh(empty[:, places].T @ pairs[waiting] @ empty[:, places])
            taker = values[:, 0].argmin()
            offers.append((values[taker, 0], label, np.flatnonzero(waiting)[taker], bases[taker]))
        _, label, taker, basis = min(offers, key=lambda offer: offer[:2])
        empty[:, free[label]] = empty[:, free[label]] @ basis
        free[label], waiting[taker] = free[label][1:], False
        free = {label: places for label, places in free.items() if len(places)}
        waiting |= not waiting.any()
    result[held:, held:] = empty
    return result


def starting_orbitals(
    integrals: Integrals, factors: Factors | None, filled: np.ndarray, classes: np.ndarray
) -> list[np.ndarray]:
    """Localized and natural ones; with no `factors`, the orbitals are fixed."""
    given = np.eye(len(classes))
    if factors is None:
        return [given]
    local = localized(factors, np.where(filled.any(axis=0), classes, -1), given)
    return [with_partners(integrals, filled, classes, local), natural(integrals, filled, classes)]
