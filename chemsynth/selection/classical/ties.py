"""Chooses and orders excitations so that most of them need 2 or 4 rotations in place of 8.

Two modes are tied while every excitation has flipped both or neither, and each tie that a double
flips halves its rotations. A plan pairs the modes off and gives the order in which the ties break.
The doubles on two ties come first, and a double on one is cheap if that tie outlasts those that it
breaks. Tying each bond to its antibond, spin by spin, makes all dispersion between bonds cheap.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from chemsynth.selection.classical.candidates import Candidates
from chemsynth.uccsd.excitations import ABSENT

# Gates for an excitation with 0, 1 or 2 live ties, with those between it and its neighbours.
_DOUBLE_GATES, _SINGLE_GATES = np.array([11.0, 5.5, 2.4]), np.array([5.0, 5.0, 5.0])


STRONG = 0.3


class Plan(NamedTuple):
    """Indices of candidates in the order in which they act, and the gates expected of each."""

    sequence: np.ndarray
    gates: np.ndarray


class _Roles(NamedTuple):
    """For each slot of each candidate, its tie; and whether the candidate keeps or breaks it."""

    ties: np.ndarray
    kept: np.ndarray
    broken: np.ndarray


def best_plan(candidates: Candidates, filled: np.ndarray, budget: float) -> Plan:
    """The plan that gains most within `budget` expected gates."""
    plans = [_plan(candidates, ties, budget) for ties in _pairings(candidates, filled)]
    return max(plans, key=lambda plan: candidates.gains[plan.sequence].sum())


def _pairings(candidates: Candidates, filled: np.ndarray) -> list[np.ndarray]:
    """Each mode's tie: with the other spin; or with an empty mode that it is often excited to."""
    modes = np.arange(filled.size)
    together = np.zeros((filled.size + 1,) * 2)
    for hole, particle in np.ndindex(2, 2):
        where = candidates.slots[:, hole], candidates.slots[:, 2 + particle]
        np.add.at(together, where, candidates.gains)
    excitons = filled.size + modes // 2
    for spin in (0, 1):
        holes, particles = (modes[spin::2][side] for side in (filled[spin], ~filled[spin]))
        rows, columns = linear_sum_assignment(together[np.ix_(holes, particles)], maximize=True)
        excitons[holes[rows]] = excitons[particles[columns]] = holes[rows]
    return [np.unique(excitons, return_inverse=True)[1], modes // 2]


def _plan(candidates: Candidates, tie_of: np.ndarray, budget: float) -> Plan:
    slots, gains = candidates.slots, candidates.gains
    ties, present = tie_of[slots], slots != ABSENT
    kept = present & (((ties[:, :, None] == ties[:, None]) & present[:, None]).sum(axis=2) == 2)
    roles, whole = _Roles(ties, kept, present & ~kept), kept.sum(axis=1) // 2
    table = np.where(present[:, 1:2], _DOUBLE_GATES, _SINGLE_GATES)
    cheap, dear = table[np.arange(len(slots)), whole], table[:, 0]
    gates, ends = cheap, np.arange(tie_of.max() + 1)
    for _ in range(2):
        _, price = _knapsack(gains, gates, budget)
        savings = np.maximum(gains - price * cheap, 0) - np.maximum(gains - price * dear, 0)
        at_stake = (savings > 0) & roles.broken.any(axis=1)
        ends = _breaking_order(_Roles(*(part[at_stake] for part in roles)), savings[at_stake], ends)
        times, alive = _timing(roles, ends)
        gates = np.where(alive, cheap, dear)
    chosen, _ = _knapsack(gains, gates, budget)
    times = np.where(present[:, 1], np.where(alive & (whole > 0), times, len(ends)), len(ends) + 1)
    # Those that break the same ties at the same modes follow each other, and share their frame.
    moved = np.sort(np.where(roles.broken, slots, ABSENT), axis=1)
    order = np.lexsort(
        np.column_stack([times, abs(candidates.angles) < STRONG, moved, slots])[chosen].T[::-1]
    )
    return Plan(chosen[order], gates[chosen[order]])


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
    price = (gains / gates)[ranked[count]] if count < len(ranked) else 1e-12
    return ranked[:count], price
