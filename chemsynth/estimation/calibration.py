"""Weights at which an ansatz's own gates make a state whose energy is known at any size.

The anchor has each weight at its nearest multiple of π, which gives one determinant. A probe turns
one weight from there by π/2, towards its real value, which gives two. All depends on the weights
alone: the state that is being measured is not looked at.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.estimation.scheme import Scheme
from chemsynth.estimation.states import SparseState

# A transpiler drops a rotation by zero, and then cancels the gates around it, with their noise. So
# every weight is off by this much, or by less where all together would move the state further.
_NUDGE, _ALL_NUDGES = 0.01, 0.1
# A real weight this near the anchor may lose its gates too, so it stays as it is.
_UNSEEN = 1e-4
# The weights furthest from the anchor that may be probed, and the most that one group probes.
_CANDIDATES, _PROBES = 64, 2
# A group with less of all groups' change takes the others' slope, and saves its probes' circuits.
# The diagonal part has its terms' own dampings, and needs probes less than the other.
_LEAST_CHANGE = (0.1, 0.005)
# A group's second probe must stand for this much of it.
_LEAST_IMPORTANCE = 0.001


class Probe(NamedTuple):
    """For a group's two parts, the real weight's change of each over the probe's is `levers`.

    `reach` is the change that all weights make in the group, over that of its probes.
    """

    point: int
    group: int
    levers: np.ndarray
    reach: float


class Calibration(NamedTuple):
    """`points[0]` is the anchor, and `states` are exact to second order in the nudges."""

    points: list[np.ndarray]
    states: list[SparseState]
    probes: list[Probe]


def calibration(scheme: Scheme, weights: np.ndarray) -> Calibration:
    anchor = np.pi * np.round(weights / np.pi)
    offsets = weights - anchor
    candidates = np.argsort(-abs(offsets), kind="stable")[:_CANDIDATES]
    turned = [
        anchor + np.pi / 2 * np.sign(offsets) * (np.arange(len(anchor)) == k) for k in candidates
    ]
    levers = np.column_stack([1 - np.cos(offsets), abs(np.sin(offsets))])[candidates]
    means = _part_means(scheme, [anchor, *turned])
    changes = abs(means[1:] - means[0]) * levers[:, None]
    importance = changes.sum(axis=2)

    places: dict[int, int] = {}
    probes = []
    for group, own in enumerate(importance.T):
        if (changes[:, group].sum(axis=0) <= np.multiply(_LEAST_CHANGE, changes.sum())).all():
            continue
        best = np.argsort(-own, kind="stable")[:_PROBES]
        best = best[: max(1, np.count_nonzero(own[best] > _LEAST_IMPORTANCE * importance.sum()))]
        for candidate in best.tolist():
            point = places.setdefault(candidate, len(places) + 1)
            probes.append(Probe(point, group, levers[candidate], own.sum() / own[best].sum()))
    size = min(_NUDGE, _ALL_NUDGES / np.sqrt(max(len(weights), 1)))
    nudges = size * np.random.default_rng(0).choice([-1, 1], len(weights))
    nudges = np.where(abs(offsets) < _UNSEEN, offsets, nudges)
    points = [point + nudges for point in (anchor, *(turned[candidate] for candidate in places))]
    room = 64 + 4 * len(weights)
    states = [scheme.preparation.sparse_state(point, room) for point in points]
    return Calibration(points, states, sorted(probes, key=lambda probe: probe.point))


def _part_means(scheme: Scheme, points: list[np.ndarray]) -> np.ndarray:
    """By point, group and part."""
    x, z = map(np.vstack, zip(*(group.terms.table.bits() for group in scheme.groups), strict=True))
    parts = np.vstack([group.parts for group in scheme.groups])
    starts = np.cumsum([0, *(len(group.parts) for group in scheme.groups[:-1])])
    states = (scheme.preparation.sparse_state(point, 2) for point in points)
    return np.array([np.add.reduceat(s.means(x, z)[:, None] * parts, starts) for s in states])
