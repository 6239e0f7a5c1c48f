"""Whether a problem is small enough to choose its ansatz by simulation."""

import numpy as np

from chemsynth.chemistry.integrals import SHRINK
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory
from chemsynth.simulation.determinants import determinant_count
from chemsynth.simulation.planes import MAX_ORBITALS

# By size alone, a search is simulated up to this many determinants of the reference's symmetry.
# Past it, a search takes more than a quarter of an hour.
SIMULATED_SIZE = 250_000
_BYTES_A_PLANE = 8
# The tangents of 500 angles, and the panels that they are made in, for two walks.
_BYTES_A_DETERMINANT = 2 * (500 * 4 + 1200)


def symmetric_count(space: OrbitalSpace, symmetries: np.ndarray) -> int:
    """The determinants with the reference's parities, if the symmetries share them out evenly."""
    # Two of the symmetries only say that each spin keeps its electrons.
    return max(1, determinant_count(space) >> max(0, len(symmetries) - 2))


def is_small(space: OrbitalSpace, symmetries: np.ndarray) -> bool:
    return space.orbitals <= MAX_ORBITALS and symmetric_count(space, symmetries) <= SIMULATED_SIZE


def require_room(space: OrbitalSpace, symmetries: np.ndarray) -> None:
    remedy = f"Give max_gates with simulate=False, which needs no state. Or: {SHRINK}"
    if space.orbitals > MAX_ORBITALS:
        raise InputError(
            f"Choosing by simulation takes up to {MAX_ORBITALS} orbitals, not {space.orbitals}. "
            + remedy
        )
    size = symmetric_count(space, symmetries)
    hops = sum(count * (space.orbitals - count) for count in (space.alpha, space.beta))
    links = (hops**2 // 2 + hops * space.electrons) * size // determinant_count(space)
    needed = size * (_BYTES_A_PLANE * links // 2 + _BYTES_A_DETERMINANT)
    require_memory(needed, f"Choosing by simulation on {size:,} determinants", remedy)
