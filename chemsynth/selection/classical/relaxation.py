"""Minimizes the estimate over the angles, and over the orbitals where they may turn."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.factors import Factors, Lookup
from chemsynth.selection.classical.functional import Functional
from chemsynth.uccsd.excitations import ABSENT

# Past π/4 an excitation outweighs the reference, and the estimate no longer holds.
LARGEST_ANGLE = 0.8
# In hartree: the least curvature that scales a step, for an angle and for two orbitals.
_SOFTEST_ANGLE, _SOFTEST_TURN = 0.1, 2e-3
_SLOPE_TOLERANCE = 3e-5


def relaxed_angles(functional: Functional, operator: Elements, angles: np.ndarray) -> np.ndarray:
    """The angles that minimize the estimate of `operator`, with its doubt."""
    values, gaps = operator.at(functional.rows), operator.gaps(functional.slots)

    def objective(trial: np.ndarray) -> tuple[float, np.ndarray]:
        doubt, slopes = functional.doubt(trial)
        return functional.densities(trial) @ values + doubt, functional.slopes(
            values, trial
        ) + slopes

    return _minimized(objective, angles, 2 * np.maximum(gaps, _SOFTEST_ANGLE), len(angles), 100)


def relaxed_orbitals(
    functional: Functional,
    factors: Factors,
    penalties: np.ndarray,
    *,
    hamiltonian: Elements,
    filled: np.ndarray,
    irreps: np.ndarray,
    angles: np.ndarray,
    steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The turn of the orbitals and the angles, optimized together.

    Args:
        penalties: Added to the Hamiltonian's values at the functional's rows.
        hamiltonian: The same as `factors`. It only scales the steps.
        irreps: Only orbitals with equal labels mix.
    """
    lookup, count = Lookup(functional.rows, filled), len(angles)
    pairs, identity = np.nonzero(np.tril(irreps[:, None] == irreps, -1)), np.eye(len(irreps))
    gaps, levels = hamiltonian.gaps(functional.slots), hamiltonian.levels.reshape(-1, 2).mean(1)

    def resolvent(point: np.ndarray) -> np.ndarray:
        """Twice this, less the identity, is Cayley's orthogonal matrix."""
        lower = np.zeros_like(identity)
        lower[pairs] = point[count:]
        return np.linalg.inv(identity - (lower - lower.T) / 2)

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        inverse, densities = resolvent(point), np.append(functional.densities(point[:count]), 1)
        turned = factors.rotated(2 * inverse - identity)
        values = lookup.values(turned) + np.append(penalties, 0)
        by_matrix = inverse @ lookup.gradient(turned, densities) @ inverse.T
        doubt, slopes = functional.doubt(point[:count])
        slopes += functional.slopes(values[:-1], point[:count])
        return densities @ values + doubt, np.append(slopes, (by_matrix - by_matrix.T)[pairs])

    turns = _turn_curvatures(functional, angles, gaps, filled, levels)[pairs]
    curvatures = np.append(2 * np.maximum(gaps, _SOFTEST_ANGLE), turns)
    point = _minimized(objective, np.append(angles, 0 * turns), curvatures, count, steps)
    return 2 * resolvent(point) - identity, point[:count]


def _turn_curvatures(
    functional: Functional,
    angles: np.ndarray,
    gaps: np.ndarray,
    filled: np.ndarray,
    levels: np.ndarray,
) -> np.ndarray:
    """Hartree-Fock's between unlike fillings, and the correlation energy that the orbitals hold."""
    shares = functional.amplitudes(angles).excited ** 2 * np.maximum(gaps, _SOFTEST_ANGLE)
    owners, places = np.nonzero(functional.slots != ABSENT)
    held = np.bincount(functional.slots[owners, places] >> 1, shares[owners], len(levels))
    electrons = filled.sum(axis=0)
    spread = np.maximum(abs(levels[:, None] - levels), 2 * _SOFTEST_ANGLE)
    return 2 * abs(electrons[:, None] - electrons) * spread + held[:, None] + held + _SOFTEST_TURN


def _minimized(
    objective: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    curvatures: np.ndarray,
    angles: int,
    steps: int,
) -> np.ndarray:
    """L-BFGS on variables of about unit curvature, of which the first `angles` are bounded."""
    if not len(start):
        return start
    scale = np.sqrt(curvatures)

    def scaled(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, slopes = objective(point / scale)
        return value, slopes / scale

    limits = np.where(np.arange(len(start)) < angles, LARGEST_ANGLE * scale, np.inf)
    found = optimize.minimize(
        scaled,
        np.clip(start * scale, -limits, limits),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-limits, limits),
        options={"maxfun": steps, "maxiter": steps, "ftol": 0, "gtol": _SLOPE_TOLERANCE},
    )
    return found.x / scale
