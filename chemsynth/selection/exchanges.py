"""Insertions, removals and exchanges, forecast together by one quadratic and then tried."""

import numpy as np

from chemsynth.selection.candidates import shortlist
from chemsynth.selection.quadratic import Quadratic
from chemsynth.selection.walk import Walk
from chemsynth.simulation.lanes import LANES

# More candidates and tries make more of one curvature, which grows stale as moves are taken.
_CANDIDATES, _TRIES = 48, 12
# A removal usually costs less than its forecast, since other angles follow curved valleys.
_OPTIMISM = 0.6
# In gates, against the many exchanges that only look good by chance.
_EXCHANGE_HANDICAP = 1.0
# Growth takes insertions whose gain for each gate is at least this share of the best one's.
_GROWTH_SHARE = 0.5


class Neighbourhood:
    """The walk's list with candidates inserted at angle 0. `free` marks the angles in use."""

    def __init__(self, walk: Walk, candidates: int = _CANDIDATES) -> None:
        self._walk, now = walk, walk.now
        picked, at = shortlist(walk, candidates + -(len(now.angles) + candidates) % LANES)
        self._listed, self._angles = np.insert(now.chosen, at, picked), np.insert(now.angles, at, 0)
        self._free = np.insert(np.ones(len(now.angles), np.bool_), at, False)
        self._none = len(self._listed)  # As an entry to remove or insert: none.
        error, gradient, vectors = walk.landscape.evaluate(self._listed, self._angles)
        curvature = walk.curvature(self._listed, self._angles, vectors, error)
        self._quadratic = Quadratic(curvature, self._angles, gradient)
        self._tried = np.zeros((self._none + 1,) * 2, np.bool_)
        self._tried[-1, -1] = True

    def inverse_curvature(self) -> np.ndarray:
        """For the angles of the walk's present list."""
        return self._quadratic.solve(self._free)[1]

    def grow(self, batch: int) -> bool:
        """Inserts up to `batch` excitations by the forecast alone, and then descends once."""
        walk, free, rate = self._walk, self._free.copy(), 0.0
        expected, extra = walk.judged, self._extra_gates(free)
        for _ in range(batch):
            _, columns, added, logs = self._forecast(free, extra)
            gains = -logs[-1, :-1] / (np.maximum(added[-1, :-1], 0) + 1)
            if not len(gains) or gains.max() <= 1e-9 or walk.goal.shortfall(expected) <= 1:
                break
            rate = rate or 1 / (_GROWTH_SHARE * gains.max())
            merits = added[-1, :-1] + rate * logs[-1, :-1]
            if merits[best := merits.argmin()] > 0:
                break
            free[columns[best]] = True
            trial = expected.trial._replace(gates=expected.trial.gates + added[-1, best])
            above = expected.above + walk.now.error * np.expm1(logs[-1, best])
            expected = expected._replace(trial=trial, above=above)
        return bool(rate) and self._attempt(free, 4 * rate)

    def explore(self) -> None:
        """Tries the moves with the best forecasts."""
        walk, forecast = self._walk, None
        for _ in range(_TRIES):
            forecast = forecast or self._forecast(self._free, self._extra_gates(self._free))
            rows, columns, added, logs = forecast
            price = walk.rate
            merits = added + price * logs - walk.temperature / 2 * walk.rng.gumbel(size=added.shape)
            merits[:-1, :-1] += _EXCHANGE_HANDICAP * walk.temperature + 0.3
            if walk.shortfall < 1:
                merits[-1] += 2 * walk.temperature
            merits[self._tried[rows][:, columns]] = np.inf
            row, column = np.unravel_index(merits.argmin(), merits.shape)
            if merits[row, column] > 10 * walk.temperature:
                return
            out, into = rows[row], columns[column]
            self._tried[out, into] = self._tried[into, out] = True
            changed = [entry for entry in (out, into) if entry != self._none]
            free = self._free.copy()
            free[changed] ^= True
            if self._attempt(free, price):
                forecast = None
                if len(changed) == 1:
                    self._tried[changed] = self._tried[:, changed] = True

    def _extra_gates(self, free: np.ndarray) -> np.ndarray:
        """What adding each entry costs, or removing it; and last, 0 for none."""
        walk, kept = self._walk, free[: self._none]
        walk.work += 1e-7 * len(kept) * np.count_nonzero(kept)
        return np.append(walk.model.toggled(self._listed, kept, walk.now.places), 0)

    def _forecast(self, free: np.ndarray, extra: np.ndarray) -> tuple[np.ndarray, ...]:
        """Entries that may go and come; for each two, the added gates and the error's log ratio."""
        walk, kept = self._walk, free[: self._none]
        inside, outside, changes = self._quadratic.forecast(free, int(kept.sum()))
        changes[:-1] = changes[-1] + _OPTIMISM * (changes[:-1] - changes[-1])
        rows, columns = np.append(inside, self._none), np.append(outside, self._none)
        walk.work += 4e-4 + 2e-10 * len(free) * len(inside) ** 2
        logs = np.log(np.maximum(1 + changes / walk.now.error, 0.2))
        return rows, columns, extra[rows, None] + extra[columns], logs

    def _attempt(self, free: np.ndarray, rate: float) -> bool:
        walk = self._walk
        start, inverse = self._quadratic.solve(free)
        if (free >= self._free).all():
            start = self._angles[free]
        if not walk.attempt(self._listed[free[: self._none]], start, inverse, rate):
            return False
        self._free, self._angles = free, np.zeros(len(free))
        self._angles[free] = walk.now.angles
        self._quadratic.centre(self._angles, walk.landscape.evaluate(self._listed, self._angles)[1])
        walk.work += walk.landscape.work(self._listed)
        return True
