"""Lists of excitations: `(i, a)` is `a†_a a_i`, and `(i, j, a, b)` is `a†_a a†_b a_i a_j`."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb
from numbers import Integral
from typing import Any

import numpy as np

from chemsynth.chemistry.space import OrbitalSpace, mode_labels, occupations
from chemsynth.core.errors import InputError

Excitation = tuple[int, ...]

ABSENT = -1


def rotation_count(space: OrbitalSpace) -> int:
    """The number of rotations of full UCCSD, without listing them."""
    spins = [(filled, space.orbitals - filled) for filled in (space.alpha, space.beta)]
    alpha, beta = (filled * empty for filled, empty in spins)
    same_spin = sum(comb(filled, 2) * comb(empty, 2) for filled, empty in spins)
    return 2 * (alpha + beta) + 8 * (alpha * beta + same_spin)


def listed_rotation_count(excitations: Iterable[Excitation]) -> int:
    """The rotations of these with no shortcuts: 2 a single, 8 a double, 4 if it has a spectator."""
    return sum(2 ** (len(set(excitation)) - 1) for excitation in excitations)


def singles_and_doubles(space: OrbitalSpace, spin_order: str) -> list[Excitation]:
    """Every excitation that conserves the spin projection: sorted singles, then sorted doubles."""
    spins = mode_labels(space.orbitals, spin_order)[1].tolist()
    filled = occupations(space, spin_order)
    occupied, virtual = np.flatnonzero(filled).tolist(), np.flatnonzero(1 - filled).tolist()
    found: list[Excitation] = []
    for rank in (1, 2):
        targets: list[list[Excitation]] = [[] for _ in range(rank + 1)]
        for modes in combinations(virtual, rank):
            targets[sum(spins[mode] for mode in modes)].append(modes)
        for modes in combinations(occupied, rank):
            found += [modes + target for target in targets[sum(spins[mode] for mode in modes)]]
    return found


def checked_excitations(excitations: Any, modes: int) -> list[Excitation]:
    """The user's list as tuples. One mode may stand in both halves of a generalized double."""
    if isinstance(excitations, str) or not isinstance(excitations, Iterable):
        raise InputError(f"excitations is {excitations!r}. Give a list such as [(0, 2), (1, 3)].")
    return [_checked(entry, index, modes) for index, entry in enumerate(excitations)]


def _checked(entry: Any, index: int, modes: int) -> Excitation:
    values = tuple(entry) if isinstance(entry, Iterable) else ()
    if len(values) not in (2, 4) or not all(isinstance(mode, Integral) for mode in values):
        raise InputError(f"Excitation {index} is {entry!r}. Give modes as (i, a) or (i, j, a, b).")
    excitation = tuple(map(int, values))
    if min(excitation) < 0 or max(excitation) >= modes:
        raise InputError(f"Excitation {index} is {excitation}. Use modes from 0 to {modes - 1}.")
    rank = len(excitation) // 2
    emptied, filled = set(excitation[:rank]), set(excitation[rank:])
    if len(emptied) < rank or len(filled) < rank or emptied == filled:
        raise InputError(
            f"Excitation {index} is {excitation}, which moves no electron. Give different modes."
        )
    return excitation


def as_slots(excitations: Sequence[Excitation]) -> np.ndarray:
    """One row `(i, j, a, b)` for each excitation; a single is `(i, ABSENT, a, ABSENT)`."""
    rows = [e if len(e) == 4 else (e[0], ABSENT, e[1], ABSENT) for e in excitations]
    return np.array(rows, np.int64).reshape(-1, 4)


def broken_symmetries(excitations: Sequence[Excitation], symmetries: np.ndarray) -> np.ndarray:
    """A one for each excitation (row) that changes the parity of a set of modes (column)."""
    padded = np.vstack([symmetries.T, np.zeros(len(symmetries), np.uint8)])
    return np.bitwise_xor.reduce(padded[as_slots(excitations)], axis=1)


def spectators(slots: np.ndarray) -> np.ndarray:
    """The mode in both halves of each excitation, which only controls it; else `ABSENT`."""
    shared = (slots[:, :2, None] == slots[:, None, 2:]).any(axis=2)
    return np.where(shared, slots[:, :2], ABSENT).max(axis=1)


def flipped_modes(slots: np.ndarray) -> np.ndarray:
    """The four modes that each excitation flips, or two and then `ABSENT` twice."""
    flipped = np.where(slots == spectators(slots)[:, None], ABSENT, slots)
    pairs = (flipped == ABSENT).any(axis=1)
    flipped[pairs, 0], flipped[pairs, 1] = (
        flipped[pairs, :2].max(axis=1),
        flipped[pairs, 2:].max(axis=1),
    )
    flipped[pairs, 2:] = ABSENT
    return flipped


def incidence(members: np.ndarray, modes: int) -> np.ndarray:
    """A row of zeros and ones for each row of `flipped_modes`."""
    marked = np.zeros((len(members), modes + 1), np.uint8)
    marked[np.arange(len(members))[:, None], members] = 1
    return marked[:, :modes]
