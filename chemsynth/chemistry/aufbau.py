"""Finds the filled orbitals of integrals that list them in any order, such as by symmetry."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.orbitals import StoredOrbitals, filled_first
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError

# Energies this close, in hartree, are equal, and the given order then decides.
TIE = 1e-6
# A Hartree-Fock determinant has no larger coupling to its single excitations.
_STATIONARY = 1e-4
# A smaller one-body integral may be what a loose convergence leaves of a forbidden one.
_ALLOWED = 50 * _STATIONARY
# Past this many orbitals, the Fock matrix alone tells which are filled.
_FEW = 30


def first_filled(space: OrbitalSpace) -> np.ndarray:
    """The electrons in each orbital, if the first ones are the filled ones."""
    return np.add(*(np.arange(space.orbitals) < n for n in (space.alpha, space.beta)), dtype=int)


def filled_as(integrals: Integrals, filling: np.ndarray, spin: int) -> StoredOrbitals:
    filled = _by_spin(filling)[:: -1 if spin < 0 else 1]
    return StoredOrbitals(
        spin=spin,
        filling=filling,
        energies=np.diag(integrals.fock(filled).mean(axis=0)),
        irreps=np.zeros(len(filling), int),
        order=filled_first(filling),
        stored=integrals,
    )


def aufbau_filling(integrals: Integrals, space: OrbitalSpace) -> np.ndarray:
    """The determinant that spin-free orbitals were optimized for, or else the best one found."""
    given, energy = first_filled(space), _energy_function(integrals)
    mean_field = _mean_fields(integrals)

    def by_rank(keys: np.ndarray) -> np.ndarray:
        return given[np.argsort(np.argsort(keys.round(6), kind="stable"))]

    def coupling(filling: np.ndarray) -> float:
        return float(np.linalg.norm(_gradient(integrals, mean_field, filling)))

    by_core = by_rank(np.diag(integrals.one_body[0]))
    starts = [given, by_core, by_rank(-_diagonalizing(integrals, mean_field, by_core))]
    starts += [_descend(energy, start) for start in starts]
    if space.orbitals <= _FEW:
        starts += [_descend(coupling, start) for start in starts]
    candidates = list({tuple(filling): filling for filling in starts}.values())
    # Where symmetry allows no rotation at all, being stationary tells nothing.
    allowed = abs(integrals.one_body[0]) > _ALLOWED
    stationary = [
        filling
        for filling in candidates
        if abs(_gradient(integrals, mean_field, filling)).max() < _STATIONARY
        and allowed[filling[:, None] != filling].any()
    ]
    ascending = sorted(stationary or candidates, key=lambda filling: round(energy(filling) / TIE))
    return _most_promising(integrals, ascending, space.spin)


def _most_promising(integrals: Integrals, fillings: list[np.ndarray], spin: int) -> np.ndarray:
    if len(fillings) > 1:
        from chemsynth.chemistry.outlook import (
            best_of,
            is_clearly_sound,
            outlook,
            small_shape,
            window,
        )

        each = [filled_as(integrals, filling, spin) for filling in fillings]
        if not is_clearly_sound(window(each[0])) and (shape := small_shape(each[0])):
            return fillings[best_of([outlook(window(orbitals, shape)) for orbitals in each])]
    return fillings[0]


def of_symmetry(
    name: str, integrals: Integrals, filling: np.ndarray, irreps: np.ndarray, wanted: int
) -> np.ndarray:
    """`filling`, or else the lowest one exchange away, whose open shells have that symmetry."""
    for _, trial in [(0.0, filling), *exchanges(integrals, filling)]:
        if np.bitwise_xor.reduce(irreps[trial == 1]) == wanted:
            return trial
    raise InputError(
        f"{name!r} asks for a state of symmetry ISYM={wanted + 1}, and no low determinant of this "
        "spin has it. Give another spin, or set ISYM=1 for the Hartree-Fock state's symmetry."
    )


def _by_spin(filling: np.ndarray) -> np.ndarray:
    return np.array([filling > 0, filling > 1])


def _mean_fields(integrals: Integrals) -> np.ndarray:
    """The Coulomb and exchange matrices of an electron in each orbital, on the last axis."""
    block = integrals.two_body[0]
    return np.array([np.einsum("pqii->pqi", block), np.einsum("piiq->pqi", block)])


def _gradient(integrals: Integrals, mean_fields: np.ndarray, filling: np.ndarray) -> np.ndarray:
    coulomb, exchange = mean_fields
    shared = integrals.one_body[0] + coulomb @ filling
    spins = _by_spin(filling).astype(float)
    return np.sum([(shared - exchange @ n) * (n[:, None] - n) for n in spins], axis=0)


def _diagonalizing(integrals: Integrals, mean_fields: np.ndarray, near: np.ndarray) -> np.ndarray:
    """The occupations nearest to `near` that make the Fock matrix diagonal, which is linear."""
    upper = np.triu_indices(len(near), 1)
    effect = np.vstack([(mean_fields[0] - mean_fields[1] / 2)[upper], np.ones(len(near))])
    wanted = np.r_[-integrals.one_body[0][upper], near.sum()]
    return near + np.linalg.lstsq(effect, wanted - effect @ near, rcond=1e-6)[0]


def _energy_function(integrals: Integrals) -> Callable[[np.ndarray], float]:
    core, block = np.diag(integrals.one_body[0]), integrals.two_body[0]
    coulomb, exchange = np.einsum("iijj->ij", block).copy(), np.einsum("ijji->ij", block).copy()

    def energy(filling: np.ndarray) -> float:
        same_spin = sum(filled @ exchange @ filled for filled in _by_spin(filling))
        return core @ filling + (filling @ coulomb @ filling - same_spin) / 2

    return energy


def exchanges(integrals: Integrals, filling: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """Each filling in which two orbitals exchange their electrons, after its rise in energy."""
    return _ranked(_energy_function(integrals), filling)


def _ranked(
    cost: Callable[[np.ndarray], float], filling: np.ndarray
) -> list[tuple[float, np.ndarray]]:
    now, trials = cost(filling), []
    for first, second in itertools.combinations(range(len(filling)), 2):
        if filling[first] != filling[second]:
            trial = filling.copy()
            trial[[first, second]] = filling[[second, first]]
            trials.append((cost(trial) - now, trial))
    return sorted(trials, key=lambda pair: round(pair[0] / TIE))


def _descend(cost: Callable[[np.ndarray], float], filling: np.ndarray) -> np.ndarray:
    while (trials := _ranked(cost, filling)) and trials[0][0] < -TIE:
        filling = trials[0][1]
    return filling
