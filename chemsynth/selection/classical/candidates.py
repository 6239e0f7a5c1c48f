"""The excitations worth considering, and the energy that each would gain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from chemsynth.selection.classical.couplings import couplings, keys
from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.functional import Functional, crowding_rates, overlaps
from chemsynth.uccsd.excitations import ABSENT

# In hartree. A gain below this is not worth any gate.
_WORTHLESS = 1e-9
# Candidates times listed excitations that are compared in one step, which bounds the memory.
_PAIRS_AT_ONCE = 5_000_000


class Candidates(NamedTuple):
    """Excitations, the energy that each gains beside a list's others, and its angle there."""

    slots: np.ndarray
    gains: np.ndarray
    angles: np.ndarray


def shortlist(
    hamiltonian: Elements, filled: np.ndarray, symmetries: np.ndarray, size: int, singles: bool
) -> np.ndarray:
    """The `size` doubles with the most second-order energy, and all `singles` if asked for."""
    levels, is_filled = hamiltonian.levels, filled.T.ravel()
    holes, particles = np.flatnonzero(is_filled), np.flatnonzero(~is_filled)
    targets = particles[np.column_stack(np.triu_indices(len(particles), 1))]

    def allowed(sources: np.ndarray, ends: np.ndarray) -> np.ndarray:
        left, right = np.nonzero((sources & 1).sum(axis=1)[:, None] == (ends & 1).sum(axis=1))
        slots = np.column_stack([sources[left], ends[right]])
        return slots[~_breaks(slots, symmetries)]

    best, gains = np.zeros((0, 4), np.int64), np.zeros(0)
    for place, hole in enumerate(holes):  # One at a time, to bound the memory.
        slots = allowed(np.column_stack(np.broadcast_arrays(hole, holes[place + 1 :])), targets)
        found, _ = _two_levels(hamiltonian.at(slots), levels[slots] @ [-1, -1, 1, 1])
        best, gains = np.vstack([best, slots]), np.append(gains, found)
        if len(best) > size:
            kept = np.sort(np.argpartition(-gains, size)[:size])
            best, gains = best[kept], gains[kept]
    if not singles:
        return best
    padded = (np.column_stack(np.broadcast_arrays(modes, ABSENT)) for modes in (holes, particles))
    return np.vstack([best, allowed(*padded)])


def _breaks(slots: np.ndarray, symmetries: np.ndarray) -> np.ndarray:
    padded = np.vstack([symmetries.T, np.zeros(len(symmetries), np.uint8)])
    return np.bitwise_xor.reduce(padded[slots], axis=1).any(axis=1)


def appraised(
    pool: np.ndarray, functional: Functional, angles: np.ndarray, operator: Elements
) -> Candidates:
    """The list's excitations and then the pool's, each added to all of the list's others."""
    listed = functional.slots
    slots = np.vstack([listed, pool[~np.isin(keys(pool), keys(listed))]])
    excited, remaining = functional.amplitudes(angles)
    energies = operator.at(listed) * excited * remaining
    slopes, gaps = operator.at(slots), operator.gaps(slots)
    step = 1 + _PAIRS_AT_ONCE // (len(listed) + 1)
    for start in range(0, len(slots) * bool(len(listed)), step):
        part = slice(start, start + step)
        terms, others = couplings(slots[part], listed), overlaps(slots[part], listed)
        if start < len(listed):
            others -= sparse.eye_array(*others.shape, k=start, format="csr")
        reach = np.exp(others @ np.log(np.cos(angles)))
        through = terms.signs * operator.at(terms.rows) * excited[terms.kets]
        through *= terms.bras + start != terms.kets
        slopes[part] = slopes[part] * reach + np.bincount(terms.bras, through, len(reach))
        # An excitation also blocks those that share its modes, and loses their energy.
        gaps[part] += crowding_rates(others, angles) / reach**2 - others @ energies
    gains, guesses = _two_levels(slopes, gaps)
    guesses[: len(listed)] = angles
    useful = gains > _WORTHLESS
    return Candidates(slots[useful], gains[useful], guesses[useful])


def _two_levels(couplings: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The energy gained by mixing with the reference, and the angle; finite where gaps close."""
    half = np.maximum(gaps, 0) / 2
    return np.hypot(half, couplings) - half, -np.arctan2(couplings, half) / 2
