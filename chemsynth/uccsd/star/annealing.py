"""Shortens a path through the excitations by simulated annealing, with 2-opt and or-opt moves.

The path begins and ends with the empty frame. An excitation never leaves its tier.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.jit import helper, lean_kernel
from chemsynth.core.random import random_below, random_fraction
from chemsynth.core.ranking import insert_in_order
from chemsynth.uccsd.star.costs import IMPOSSIBLE, Letters, differences, step_cost
from chemsynth.uccsd.star.greedy import WINDOW

# A move joins an excitation to one of this many nearest ones.
_NEIGHBOURS = 10
# Longer pieces of the path are not moved whole; 2-opt reaches them in two steps.
_LONGEST_PIECE = 4


class Tour(NamedTuple):
    """`path` is by position; the other arrays are by excitation."""

    path: np.ndarray
    places: np.ndarray
    roles: np.ndarray
    tiers: np.ndarray
    neighbours: np.ndarray

    @classmethod
    def of(cls, letters: Letters, path: np.ndarray, roles: np.ndarray, tiers: np.ndarray) -> "Tour":
        """From a path with no empty frames, and the role at each of its steps."""
        places, empty = np.argsort(path), len(path)
        neighbours = np.repeat(np.arange(empty)[:, None], _NEIGHBOURS, axis=1)
        _find_neighbours(letters.marks, path, tiers, neighbours, np.zeros(_NEIGHBOURS, np.int64))
        whole = np.concatenate([[empty], path, [empty]])
        return cls(whole, places + 1, np.append(roles[places], 0), tiers, neighbours)


@lean_kernel
def _find_neighbours(
    marks: np.ndarray,
    path: np.ndarray,
    tiers: np.ndarray,
    neighbours: np.ndarray,
    gaps: np.ndarray,
) -> None:
    for step in range(len(path)):
        row = path[step]
        for slot in range(_NEIGHBOURS):
            gaps[slot] = IMPOSSIBLE
        for place in range(max(0, step - WINDOW), min(len(path), step + WINDOW)):
            gap = differences(marks, row, path[place])
            if place != step and gap < gaps[-1] and tiers[path[place]] == tiers[row]:
                insert_in_order(gaps, neighbours[row], gap, path[place])


@helper
def _link(letters: Letters, tour: Tour, left: int, right: int) -> int:
    """The cost of a step between the excitations at two positions."""
    first, second = tour.path[left], tour.path[right]
    return step_cost(letters, first, tour.roles[first], second, tour.roles[second])


@helper
def _reverse(tour: Tour, start: int, end: int) -> None:
    path, places = tour.path, tour.places
    while start < end:
        path[start], path[end] = path[end], path[start]
        places[path[start]], places[path[end]] = start, end
        start, end = start + 1, end - 1


@helper
def _try_reversal(letters: Letters, tour: Tour, start: int, end: int, slack: float) -> None:
    change = _link(letters, tour, start - 1, end) + _link(letters, tour, start, end + 1)
    change -= _link(letters, tour, start - 1, start) + _link(letters, tour, end, end + 1)
    if change <= slack:
        _reverse(tour, start, end)


@helper
def _try_transfer(
    letters: Letters, tour: Tour, start: int, end: int, gap: int, slack: float
) -> None:
    """Moves the piece `start … end` to just after position `gap`, whichever way round is best."""
    change = _link(letters, tour, start - 1, end + 1) - _link(letters, tour, gap, gap + 1)
    change -= _link(letters, tour, start - 1, start) + _link(letters, tour, end, end + 1)
    forwards = _link(letters, tour, gap, start) + _link(letters, tour, end, gap + 1)
    backwards = _link(letters, tour, gap, end) + _link(letters, tour, start, gap + 1)
    if change + min(forwards, backwards) > slack:
        return
    if forwards < backwards:
        _reverse(tour, start, end)
    if gap > end:
        _reverse(tour, end + 1, gap)
    else:
        _reverse(tour, gap + 1, start - 1)
    _reverse(tour, min(start, gap + 1), max(end, gap))


@helper
def _try_role(
    letters: Letters, costs: np.ndarray, tour: Tour, place: int, role: int, slack: float
) -> None:
    row = tour.path[place]
    old = tour.roles[row]
    if costs[row, role] < IMPOSSIBLE:
        change = costs[row, role] - costs[row, old]
        change -= _link(letters, tour, place - 1, place) + _link(letters, tour, place, place + 1)
        tour.roles[row] = role
        change += _link(letters, tour, place - 1, place) + _link(letters, tour, place, place + 1)
        if change > slack:
            tour.roles[row] = old


@lean_kernel
def anneal_in_place(
    letters: Letters, costs: np.ndarray, tour: Tour, state: np.ndarray, heat: float, moves: int
) -> None:
    count = len(tour.places)
    for _ in range(moves):
        row, kind = random_below(state, count), random_below(state, 8)
        here, there = (
            tour.places[row],
            tour.places[tour.neighbours[row, random_below(state, _NEIGHBOURS)]],
        )
        slack, side = -heat * np.log(1.0 - random_fraction(state)), kind & 1
        if kind < 3:
            anchor = random_below(state, 4) if kind == 0 else tour.roles[row] >> 2
            _try_role(letters, costs, tour, here, 4 * anchor + random_below(state, 4), slack)
        elif kind < 5 and here != there:
            _try_reversal(
                letters, tour, min(here, there) + side, max(here, there) + side - 1, slack
            )
        elif kind >= 5:
            far = here + random_below(state, 2 * _LONGEST_PIECE - 1) - _LONGEST_PIECE + 1
            start, end, gap = min(here, far), max(here, far), there - random_below(state, 2)
            inside = 1 <= far <= count and tour.tiers[tour.path[far]] == tour.tiers[row]
            if inside and not start - 1 <= gap <= end:
                _try_transfer(letters, tour, start, end, gap, slack)
