"""How far above the reference the determinants next to it lie."""

import numpy as np

from chemsynth.chemistry.integrals import Integrals, reference_filling
from chemsynth.chemistry.space import OrbitalSpace, mode_labels


def flip_energies(
    integrals: Integrals, space: OrbitalSpace, spin_order: str, flipped: np.ndarray
) -> np.ndarray:
    """What it costs to flip some modes of the reference, for each row of zeros and ones."""
    orbital, spin = mode_labels(space.orbitals, spin_order)
    filled = reference_filling(space)
    levels = np.einsum("spp->sp", integrals.fock(filled))[spin, orbital]
    pairs = np.empty((2, 2, space.orbitals, space.orbitals))
    for first, second in np.ndindex(2, 2):
        block = integrals.repulsion(first, second)
        exchange = np.einsum("pqqp->pq", block) * (first == second)
        pairs[first, second] = np.einsum("ppqq->pq", block) - exchange
    changes = flipped * (1.0 - 2 * filled[spin, orbital])
    between = pairs[spin[:, None], spin, orbital[:, None], orbital]
    return changes @ levels + (changes @ between * changes).sum(axis=1) / 2


def least_gap(integrals: Integrals, space: OrbitalSpace) -> float:
    """The least that it costs to move one electron, whatever the symmetry."""
    filled, single = reference_filling(space), np.eye(space.modes).reshape(2, space.orbitals, -1)
    moves = [(modes[full, None] + modes[~full]) for modes, full in zip(single, filled, strict=True)]
    flipped = np.vstack([each.reshape(-1, space.modes) for each in moves])
    return float(flip_energies(integrals, space, "block", flipped).min(initial=np.inf))
