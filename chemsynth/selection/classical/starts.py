"""Orbitals to start from, found from the integrals alone. Only orbitals of one class mix."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from chemsynth.chemistry.integrals import Integrals
from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.factors import Factors
from chemsynth.selection.classical.functional import Functional
from chemsynth.selection.classical.relaxation import relaxed_orbitals

# In hartree: the least denominator of an amplitude, which keeps a closed gap from ruling.
_LEAST_GAP = 0.2
# In hartree: an integral that symmetry forbids, and a sweep of localization that gains nothing.
_FORBIDDEN, _SETTLED = 1e-10, 1e-5
_MOST_SWEEPS = 30
# The slope in hartree below which orbitals are Hartree-Fock's, and the steps that find those.
_STATIONARY, _RESTARTS, _STEPS = 1e-3, 4, 30


class Start(NamedTuple):
    """Columns over the problem's orbitals, and labels of which only equal ones may mix."""

    orbitals: np.ndarray
    irreps: np.ndarray


def labels(*columns: np.ndarray) -> np.ndarray:
    """Numbers alike the orbitals that agree in every column."""
    return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()


def starts(
    integrals: Integrals,
    factors: Factors,
    filled: np.ndarray,
    irreps: np.ndarray,
    count: int,
    seed: int,
) -> list[Start]:
    """Localized orbitals, natural ones that keep the point group, and random ones up to `count`.

    All of them keep `irreps`.
    """
    solved = _self_consistent(integrals, factors, filled, irreps)
    one_body = solved.T @ integrals.one_body[0] @ solved
    _, own = connected_components(abs(one_body) > _FORBIDDEN, directed=False)
    classes, generator = labels(irreps, *filled), np.random.default_rng(seed)
    if not np.array_equal(solved, np.eye(len(solved))):
        integrals = integrals.rotated(solved)
    fock = integrals.fock(filled).mean(axis=0)
    canonical = _eigenvectors(fock, labels(classes, own))
    levels = np.diag(canonical.T @ fock @ canonical)
    amplitudes = _amplitudes(integrals.rotated(canonical), levels, filled.any(axis=0).sum())
    base, held = solved @ canonical, classes[: len(amplitudes)]
    noises = generator.normal(size=(count - 2, len(held), len(held)))
    mixes = [_localized(factors.rotated(base), held)]
    mixes += [_eigenvectors(each + each.T, held) for each in noises]
    found = [Start(base @ _with_partners(amplitudes, classes, mix), irreps) for mix in mixes]
    found.insert(1, Start(base @ _natural(amplitudes, labels(classes, own)), labels(irreps, own)))
    return found


def _self_consistent(
    integrals: Integrals, factors: Factors, filled: np.ndarray, irreps: np.ndarray
) -> np.ndarray:
    """Hartree-Fock orbitals. A lattice model, for one, does not come in them."""
    orbitals, nothing = np.eye(len(irreps)), Functional(np.zeros((0, 4), np.int64))
    mean_field = Elements.of(integrals, filled)
    slopes = (mean_field.fock * (1.0 * filled[:, None] - filled[:, :, None])).sum(axis=0)
    if abs(slopes).max() < _STATIONARY:
        return orbitals
    for _ in range(_RESTARTS):  # One Cayley matrix cannot turn far.
        turn, _angles = relaxed_orbitals(
            nothing,
            factors.rotated(orbitals),
            np.zeros(0),
            hamiltonian=mean_field,
            filled=filled,
            irreps=irreps,
            angles=np.zeros(0),
            steps=_STEPS,
        )
        orbitals = orbitals @ turn
    return orbitals


def _amplitudes(integrals: Integrals, levels: np.ndarray, held: int) -> np.ndarray:
    """MP2's `t[i, a, j, b]` from the `held` orbitals that have an electron to those with none."""
    gaps = levels[held:] - levels[:held, None]
    exchange = integrals.two_body[0][:held, held:, :held, held:]
    return -exchange / np.maximum(np.add.outer(gaps, gaps), _LEAST_GAP)


def _eigenvectors(matrix: np.ndarray, classes: np.ndarray) -> np.ndarray:
    result = np.zeros_like(matrix)
    for label in np.unique(classes):
        block = np.ix_(classes == label, classes == label)
        result[block] = np.linalg.eigh(matrix[block])[1]
    return result


def _natural(amplitudes: np.ndarray, classes: np.ndarray) -> np.ndarray:
    held, both = len(amplitudes), 2 * amplitudes - amplitudes.swapaxes(1, 3)
    density = np.zeros((len(classes),) * 2)
    density[:held, :held] = -np.tensordot(amplitudes, both, ((1, 2, 3), (1, 2, 3)))
    density[held:, held:] = np.tensordot(amplitudes, both, ((0, 2, 3), (0, 2, 3)))
    return _eigenvectors(-density, classes)


def _localized(factors: Factors, classes: np.ndarray) -> np.ndarray:
    """Edmiston and Ruedenberg's mix of the first orbitals, which maximizes `Σ (pp|pp)`."""
    count, signs = len(classes), factors.signs
    columns, vectors = np.eye(count), factors.vectors[:count, :count].copy()
    pairs = [[p, q] for p, q in combinations(range(count), 2) if classes[p] == classes[q]]
    for _ in range(_MOST_SWEEPS):
        gained = 0.0
        for pair in pairs:
            (first, left), (right, second) = vectors[np.ix_(pair, pair)]
            mixed, apart = (left + right) / 2, (first - second) / 2
            even, odd = (apart**2 - mixed**2) @ signs, 2 * (mixed * apart) @ signs
            if (gain := np.hypot(even, odd) - even) > _SETTLED / len(pairs):
                angle, gained = np.arctan2(odd, even) / 4, gained + gain
                turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
                columns[:, pair] = columns[:, pair] @ turn.T
                vectors[pair] = np.tensordot(turn, vectors[pair], 1)
                vectors[:, pair] = turn @ vectors[:, pair]
        if gained < _SETTLED:
            break
    return columns


def _with_partners(amplitudes: np.ndarray, classes: np.ndarray, occupied: np.ndarray) -> np.ndarray:
    """`occupied`, and as empty orbitals the natural ones of their pairs.

    Each occupied orbital takes its best partner from the space that is left, in rounds.
    """
    held, result = len(occupied), np.eye(len(classes))
    result[:held, :held] = occupied
    pairs = np.einsum("kajb,jk->kab", np.tensordot(occupied, amplitudes, (0, 0)), occupied)
    empty, waiting = result[held:, held:], np.ones(held, bool)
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
    return result
