"""Density matrices, as the derivatives of a state's energy by the integrals."""

import numpy as np

from chemsynth.core.threads import thread_map
from chemsynth.simulation.couplings import couplings_of
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.products import add_expectations, new_scratch

# Each share of the tasks has sums of its own. The number is fixed, so that the result is too.
_SHARES = 4


def density_matrices(basis: Determinants, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`⟨a†_p a_q⟩` at `[p, q]` and `⟨a†_p a†_r a_s a_q⟩` at `[p, q, r, s]`, summed over spins."""
    (alpha, beta), (same_alpha, between, same_beta) = spin_density_matrices(basis, state)
    return alpha + beta, same_alpha + same_beta + between + between.transpose(2, 3, 0, 1)


def spin_density_matrices(
    basis: Determinants, state: np.ndarray
) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
    """The one-body matrix of each spin, and the two-body matrix of each of `SPIN_PAIRS`."""
    size, state = basis.space.orbitals, basis.checked(state)
    same_spin, matrices, lanes, stages, longest = couplings_of(basis)
    ends = np.cumsum([size**4, *(len(own.targets) for own in same_spin)])
    tasks = [batches for stage in stages for batches in stage]

    def share(first: int) -> np.ndarray:
        slopes = np.zeros(ends[-1])
        for batches in tasks[first::_SHARES]:
            add_expectations(slopes, state, batches, matrices, lanes, new_scratch(longest))
        return slopes

    total = share(0) if len(tasks) == 1 else np.sum(thread_map(share, range(_SHARES)), axis=0)
    one_body, two_body = [], []
    for spin, own in enumerate(same_spin):
        slopes = total[ends[spin] : ends[spin + 1]]
        table = np.bincount(own.operators, own.signs * slopes[own.entries], size**2 + size**4) * 1.0
        pairs = table[size**2 :].reshape((size,) * 4)
        pairs = pairs - pairs.swapaxes(0, 1)
        one_body.append(table[: size**2].reshape(size, size))
        two_body.append((pairs - pairs.swapaxes(2, 3)).swapaxes(1, 2))
    return tuple(one_body), (two_body[0], total[: size**4].reshape((size,) * 4), two_body[1])
