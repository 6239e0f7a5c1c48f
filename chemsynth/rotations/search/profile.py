"""The settings of one search."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from chemsynth.rotations.search.distance import cost_bound
from chemsynth.rotations.search.scores import Values

# Pending strings in view. More costs time in proportion, and helps only where the order is free.
_ORDERED_WINDOW, _FREE_WINDOW = 64, 1024

# A row of the frame is worth (1 + cost) to minus this power: nearly a logarithm.
_FRAME_FALLOFF = 0.4
# How sharply the soft maximum of the wires' depths singles out the deepest.
_STEEPNESS = 0.8


@dataclass(frozen=True)
class Profile:
    """What a search values, in units of one pending string that lies on one wire.

    Attributes:
        offset, falloff: A pending string is worth `(1 + cost/offset)^-falloff`. A steep fall goes
            for the nearest strings; a gentle one works on many at once.
        reward: A finished rotation.
        focus, urge: Each gate that the cheapest ready string needs costs `focus + urge·k²`, at `k`
            steps since the last new rotation. That leads out of local maxima.
        frame, closing, horizon: The frame's rows weigh `frame`, plus `closing` over about the last
            `horizon` rotations. That cheapens the closing operator and the strings out of view.
        cutoff: Gates are not priced on strings that count less than this share of the cheapest.
        haste: The price of a layer on each wire, if depth is the objective.
        blocked, lead: In given order, a string that waits for `b` others and is `d` places ahead is
            discounted by `(1 + b)^-blocked · exp(-lead·d)`.
    """

    offset: float
    falloff: float
    reward: float
    focus: float
    urge: float
    frame: float
    closing: float
    horizon: float
    cutoff: float
    haste: float
    blocked: float
    lead: float

    def varied(self, rng: np.random.Generator, spread: float) -> Profile:
        """Each setting times a log-normal factor."""
        settings = np.array([getattr(self, field.name) for field in fields(self)])
        return Profile(*settings * np.exp(rng.normal(0, spread, len(settings))))

    def values(self, wires: int, strings: int, window: int, frame_rows: np.ndarray) -> Values:
        costs, counts = np.arange(cost_bound(wires) + 1), np.arange(window + 1)
        nearness = 1 / (1 + np.arange(strings + 1) / self.horizon)
        return Values(
            worth=(1 + costs / self.offset) ** -self.falloff,
            by_blockers=(1.0 + counts) ** -self.blocked,
            by_lead=np.exp(-self.lead * counts),
            frame_worth=(1.0 + costs) ** -_FRAME_FALLOFF / _FRAME_FALLOFF,
            frame_rows=frame_rows,
            by_remaining=self.frame + self.closing * nearness**2,
            by_slack=np.exp(-_STEEPNESS * np.arange(64)),
            reward=float(self.reward),
            focus=float(self.focus),
            urge=float(self.urge),
            cutoff=float(self.cutoff),
            haste=float(self.haste * wires),
            patience=2 * wires + 8,
        )


# The search tries each column on a narrow beam, and goes on with the best. Results are flat within
# a factor of about 1.5 in each setting.
# fmt: off
_SETTINGS = {
    #           in given order, for:        in free order, for:
    #           molecule  lattice  other    molecule  lattice  other
    "offset":  (3,        5,       12,      5,        14,      12),
    "falloff": (1.3,      1.8,     1.4,     5.5,      5.5,     10),
    "reward":  (10,       8,       10,      12,       8,       2),
    "focus":   (0.1,      1.0,     0.05,    0.05,     0.1,     0.04),
    "urge":    (0.1,      0.05,    0.015,   0.015,    0.01,    0.003),
    "frame":   (0.04,     0.02,    0.0,     0.02,     0.006,   0.0),
    "closing": (0.3,      0.15,    0.05,    0.15,     0.15,    0.007),
    "horizon": (25,       45,      4,       8,        120,     8),
    "cutoff":  (0.03,     0.025,   0.05,    0.03,     0.01,    0.002),
    "haste":   (0.1,      0.1,     0.1,     1.0,      0.2,     0.5),
    "blocked": (0.7,      0.7,     1.1,     0.0,      0.0,     0.0),
    "lead":    (0.02,     0.03,    0.1,     0.0,      0.0,     0.0),
}
# fmt: on
_ALL = [Profile(**{name: row[k] for name, row in _SETTINGS.items()}) for k in range(6)]
_ORDERED, _FREE = _ALL[:3], _ALL[3:]
# Costs spread this much wider where not all wires are coupled.
_STRETCH = 2.5


def window_for(ordered: bool) -> int:
    return _ORDERED_WINDOW if ordered else _FREE_WINDOW


def profiles(*, ordered: bool, complete: bool, objective: str) -> list[Profile]:
    return [
        replace(
            profile,
            offset=profile.offset * (1 if complete else _STRETCH),
            haste=profile.haste * (objective == "depth"),
        )
        for profile in (_ORDERED if ordered else _FREE)
    ]
