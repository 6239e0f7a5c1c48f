"""Chooses and orders excitations so that most of them need 2 or 4 rotations in place of 8.

Two modes are tied while every excitation has flipped both or neither, and each tie that a double
flips halves its rotations. A plan pairs the modes off and gives the order in which the ties break.
The doubles on two ties come first, and a double on one is cheap if that tie outlasts those that it
breaks. Tying each bond to its antibond, spin by spin, makes all dispersion between bonds cheap.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from chemsynth.selection.classical.candidates import Candidates
from chemsynth.selection.classical.numbering import places
from chemsynth.uccsd.excitations import ABSENT

# Doubles past this angle act first in their turn, where the estimate is best for them.
_STRONG = 0.3


class Pairing(Enum):
    """A mode is tied to its orbital's other spin, or a filled one to an empty one of its spin."""

    SPINS = 0
    EXCITONS = 1


class Tariff(NamedTuple):
    """The gates expected of an excitation, with those between it and its neighbours.

    Attributes:
        doubles: With 0, 1 and 2 live ties.
        spread: More for each place between its outermost orbitals, when they are lined up.
    """

    doubles: tuple[float, float, float]
    single: float
    spread: float


# Only the ratios matter much, as the real count decides the size of the list.
ALL_TO_ALL = Tariff((12.5, 7.5, 2.0), 5.0, 0.0)
SPARSE = Tariff((16.0, 9.0, 2.0), 6.0, 1.5)


class Plan(NamedTuple):
    """Indices of candidates in the order in which they act, and the gates expected of each.

    `price` is the gain a gate of the best candidate that was left out, or zero.
    """

    sequence: np.ndarray
    gates: np.ndarray
    price: float
    pairing: Pairing


class _Roles(NamedTuple):
    """For each slot of each candidate, its tie; and whether the candidate keeps or breaks it."""

    ties: np.ndarray
    kept: np.ndarray
    broken: np.ndarray


def plan(
    candidates: Candidates, filled: np.ndarray, budget: float, tariff: Tariff, pairing: Pairing
) -> Plan:
    """What gains most within `budget` expected gates."""
    slots, gains, angles = candidates
    likely = np.argsort(-gains, kind="stable")[: int(budget / tariff.doubles[1]) + 1]
    along = places(slots[likely], filled.shape[1])
    tie_of = _ties(candidates, filled, pairing)
    roles, is_double = _roles(slots, tie_of), slots[:, 1] != ABSENT
    live = roles.kept.sum(axis=1) // 2
    spots = along[np.where(slots == ABSENT, slots[:, :1], slots) >> 1]
    far = tariff.spread * np.ptp(spots, axis=1)
    cheap = np.where(is_double, np.array(tariff.doubles)[live], tariff.single) + far
    dear = np.where(is_double, tariff.doubles[0], tariff.single) + far
    centres = np.bincount(tie_of, np.repeat(along, 2)) / np.bincount(tie_of)
    gates, ends = cheap, np.argsort(np.argsort(centres, kind="stable"))
    for _ in range(2):  # The order of breaking and the price of a gate depend on each other.
        _, price = _knapsack(gains, gates, budget)
        savings = np.maximum(gains - price * cheap, 0) - np.maximum(gains - price * dear, 0)
        at_stake = (savings > 0) & roles.broken.any(axis=1)
        ends = _breaking_order(_Roles(*(part[at_stake] for part in roles)), savings[at_stake], ends)
        times, is_in_time = _timing(roles, ends)
        gates = np.where(is_in_time, cheap, dear)
    chosen, price = _knapsack(gains, gates, budget)
    # Singles come last, as the estimate takes them to.
    times = np.where(is_double, np.where(is_in_time & (live > 0), times, len(ends)), len(ends) + 1)
    keys = np.column_stack([times, abs(angles) < _STRONG, np.sort(spots, axis=1), spots, slots])
    chosen = chosen[np.lexsort(keys[chosen].T[::-1])]
    return Plan(chosen, gates[chosen], price, pairing)


def _ties(candidates: Candidates, filled: np.ndarray, pairing: Pairing) -> np.ndarray:
    """Each mode's tie. Excitons join the modes whose shared excitations gain most."""
    modes = np.arange(filled.size)
    if pairing is Pairing.SPINS:
        return modes // 2
    together = np.zeros((filled.size + 1,) * 2)
    for hole, particle in np.ndindex(2, 2):
        where = candidates.slots[:, hole], candidates.slots[:, 2 + particle]
        np.add.at(together, where, candidates.gains)
    ties = filled.size + modes // 2
    for spin in (0, 1):
        holes, particles = (modes[spin::2][side] for side in (filled[spin], ~filled[spin]))
        rows, columns = linear_sum_assignment(together[np.ix_(holes, particles)], maximize=True)
        ties[holes[rows]] = ties[particles[columns]] = holes[rows]
    return np.unique(ties, return_inverse=True)[1]


def _roles(slots: np.ndarray, tie_of: np.ndarray) -> _Roles:
    ties, present = tie_of[slots], slots != ABSENT
    kept = present & (((ties[:, :, None] == ties[:, None]) & present[:, None]).sum(axis=2) == 2)
    return _Roles(ties, kept, present & ~kept)


def _timing(roles: _Roles, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """When each candidate can first act, if tie `t` may break at `ends[t]`; and if its own last."""
    times = np.where(roles.broken, ends[roles.ties], -1).max(axis=1)
    return times, np.where(roles.kept, ends[roles.ties], len(ends)).min(axis=1) > times


def _breaking_order(roles: _Roles, savings: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Moves one tie at a time to its best place in the order, until none gains."""
    own = np.where(roles.kept, roles.ties, -1).max(axis=1)
    others = np.sort(np.where(roles.broken, roles.ties, -1), axis=1)[:, 2:]
    improved = True
    while improved:
        improved = False
        for tie in np.unique(np.append(own, others)):
            rest = ends - (ends > ends[tie])
            rest[tie] = -1
            latest, lasts = rest[others].max(axis=1), rest[own]
            needs, blocks = own == tie, (others == tie).any(axis=1) & (lasts > latest)
            # Its own doubles are cheap from some place on, and those that break it up to one.
            steps = np.bincount(latest[needs] + 1, savings[needs], len(ends))
            steps = steps - np.bincount(lasts[blocks] + 1, savings[blocks], len(ends))
            totals = np.cumsum(steps)
            if totals[place := totals.argmax()] > totals[ends[tie]] + 1e-12:
                ends, improved = rest + (rest >= place), True
                ends[tie] = place
    return ends


def _knapsack(gains: np.ndarray, gates: np.ndarray, budget: float) -> tuple[np.ndarray, float]:
    """The best by gain a gate that fit, and the gain a gate of the first that does not."""
    ranked = np.argsort(-gains / gates, kind="stable")
    count = np.searchsorted(np.cumsum(gates[ranked]), budget, side="right")
    price = (gains / gates)[ranked[count]] if count < len(ranked) else 0.0
    return ranked[:count], price
