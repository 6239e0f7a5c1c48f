"""The lowest state on a basis of determinants, by Davidson's method."""

import numpy as np

from chemsynth.chemistry.integrals import SHRINK
from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory
from chemsynth.simulation.hamiltonian import Hamiltonian

# Up to this many determinants, the whole matrix is quick and separates even nearly equal levels.
_DENSE = 150
# Vectors held: more converge in fewer steps, and take more memory.
_SUBSPACE, _ROUGH_SUBSPACE = 24, 8
_MAX_STEPS = 2000
# The least gap, in hartree, that the preconditioner assumes. Kept positive, it cannot settle on
# an excited state; smaller values favour the lowest determinants more.
_LEAST_GAP = 0.1


def lowest_state(
    hamiltonian: Hamiltonian, start: np.ndarray | None = None, residual: float = 1e-6
) -> tuple[float, np.ndarray]:
    """The lowest eigenvalue, any spin penalty included, and its state.

    A `start` saves steps, but may hold the search to a symmetry of its own, such as its spin.
    """
    return _davidson(hamiltonian, start, residual, _SUBSPACE)


def rough_lowest_state(hamiltonian: Hamiltonian, residual: float) -> tuple[float, np.ndarray]:
    """An upper bound, in little memory. Levels within a few times `residual` may stay mixed."""
    return _davidson(hamiltonian, None, residual, _ROUGH_SUBSPACE)


def _davidson(
    hamiltonian: Hamiltonian, start: np.ndarray | None, residual: float, room: int
) -> tuple[float, np.ndarray]:
    size, keep = hamiltonian.basis.size, room // 4
    if size <= _DENSE:
        energies, states = np.linalg.eigh([hamiltonian(state) for state in np.eye(size)])
        return float(energies[0]), np.ascontiguousarray(states[:, 0])
    what = f"The lowest state of {size:,} determinants"
    require_memory(8 * size * (2 * room + keep + 6), what, SHRINK)
    diagonal = hamiltonian.diagonal
    if start is None:
        # Every determinant gets a random share, so that every symmetry does.
        noise = np.random.default_rng(0).normal(size=size)
        start = noise / (diagonal - diagonal.min() + _LEAST_GAP) ** 2
    vectors, products = np.empty((2, room, size))
    small, count, direction = np.zeros((room, room)), 0, start
    for _ in range(_MAX_STEPS):
        progress.report(what)
        for _ in range(2):
            direction = direction - vectors[:count] @ direction @ vectors[:count]
            direction /= np.linalg.norm(direction)
        vectors[count], products[count] = direction, hamiltonian(direction)
        count += 1
        small[count - 1, :count] = vectors[:count] @ products[count - 1]
        energies, mixes = np.linalg.eigh(small[:count, :count])
        state = mixes[:, 0] @ vectors[:count]
        error = mixes[:, 0] @ products[:count] - energies[0] * state
        if np.linalg.norm(error) < residual:
            return float(energies[0]), state
        direction = error / np.maximum(diagonal - energies[0], _LEAST_GAP)
        if count == room:
            count, kept = keep, mixes[:, :keep].T
            vectors[:count], products[:count] = kept @ vectors, kept @ products
            small[:count, :count] = np.diag(energies[:count])
    raise InputError(f"FCI did not converge in {_MAX_STEPS} steps. {SHRINK}")
