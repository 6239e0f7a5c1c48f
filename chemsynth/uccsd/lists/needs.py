"""The rotations that each excitation of an ordered list still needs, given the reference."""

from collections.abc import Iterable, Sequence

import numpy as np

from chemsynth.uccsd.excitations import Excitation, as_slots, flipped_modes, spectators
from chemsynth.uccsd.lists.determinants import (
    MOST_MODES,
    MOST_PARITIES,
    NEVER_ACTIVE,
    OWN_CONTROLS,
    Moves,
    Needs,
    Scratch,
    find_needs,
)

# Determinants are listed up to this many. More take time in proportion, and save few controls.
_MOST_DETERMINANTS = 2**15

# The word of each mode, and after them the zero that `ABSENT` selects.
MODE_BITS = np.append(np.uint64(1) << np.arange(MOST_MODES, dtype=np.uint64), np.uint64(0))


def moves_of(slots: np.ndarray) -> Moves:
    """Each excitation as its flip and its controls: `n_i ≠ n_a`, `n_i = n_j` and `n_a = n_b`."""
    i, j, a, b = MODE_BITS[flipped_modes(slots)].T
    spectator, is_double = MODE_BITS[spectators(slots)], a > 0
    controls = np.where(is_double, [i ^ a, i ^ j, a ^ b], [i ^ j, spectator, 0 * spectator])
    wanted = np.where(spectator > 0, 0b11, 0b01).astype(np.uint64)
    return Moves(i ^ j ^ a ^ b, np.ascontiguousarray(controls.T), wanted)


def needs_of(slots: np.ndarray, occupied: Iterable[int], modes: int) -> Needs:
    """For the excitations in the rows of `slots`, as they act. At most `MOST_MODES` modes."""
    count = len(slots)
    shapes = (count, OWN_CONTROLS), (count, MOST_PARITIES), count, count, modes
    needs = Needs(np.zeros(count, np.int64), *(np.zeros(shape, np.uint64) for shape in shapes))
    scratch = Scratch.of(min(2 ** min(count, modes), _MOST_DETERMINANTS))
    find_needs(moves_of(slots), MODE_BITS[list(occupied)].sum(), modes, scratch, needs)
    return needs


def rotations_needed(
    excitations: Sequence[Excitation], occupied: Iterable[int], modes: int
) -> np.ndarray:
    """1, 2, 4 or 8 for each excitation as they act in turn, or 0 if it can never move anything.

    >>> rotations_needed([(0, 1, 4, 5), (2, 3, 4, 5), (0, 6), (7, 9)], range(4), 10).tolist()
    [1, 2, 2, 0]
    """
    counts = needs_of(as_slots(excitations), occupied, modes).counts
    return np.where(counts == NEVER_ACTIVE, 0, 1 << np.maximum(counts, 0))
