"""The Z2 symmetries of a Hamiltonian: sets of modes that keep the parity of their electrons."""

from __future__ import annotations

import numpy as np

from chemsynth.chemistry.hamiltonian import fermionic_terms
from chemsynth.chemistry.integrals import System
from chemsynth.core import gf2

# Terms reduced at once: more take fewer calls, and more memory.
_BATCH = 20_000


def z2_symmetries(problem: System, spin_order: str) -> np.ndarray:
    """Independent rows of zeros and ones, each a set that every term meets an even number of times.

    They come from the same terms as `jordan_wigner_hamiltonian`, so that the two always agree.
    """
    if (key := ("symmetries", spin_order)) not in problem._cache:
        problem._cache[key] = _symmetries(problem, spin_order)
    return problem._cache[key].copy()


def _symmetries(problem: System, spin_order: str) -> np.ndarray:
    single = np.eye(problem.space.modes, dtype=np.uint8)
    flipped = single[:0]
    for terms in fermionic_terms(problem, spin_order):
        for start in range(0, len(terms.modes), _BATCH):
            batch = np.bitwise_xor.reduce(single[terms.modes[start : start + _BATCH].T])
            reduced, pivots = gf2.row_reduce(np.vstack([flipped, batch]))
            flipped = reduced[: len(pivots)]
    return gf2.null_space(flipped)
