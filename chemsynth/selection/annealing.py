"""What a walk does with its time: it grows to the goal, and then anneals along it."""

from collections.abc import Callable

import numpy as np

from chemsynth.core.threads import stop_if_cancelled
from chemsynth.selection.exchanges import Neighbourhood
from chemsynth.selection.jumps import jump, rearrange
from chemsynth.selection.quadratic import positive_inverse
from chemsynth.selection.trial import Goal, Judged
from chemsynth.selection.walk import Walk

# In gates: the rise that a move may bring at the start of an annealing, and at its end.
_HOT, _COLD = 1.5, 0.25
_JUMPS = 4
# Growth ends after this many rounds in a row that gain under a hundredth of the error.
_STALLS = 6
# Curvatures grow as the square of a list's length, which this keeps within reason.
LONGEST_LIST = 1500

Watcher = Callable[[Walk], None]


def grow(walk: Walk, watch: Watcher) -> None:
    stalls = 0
    while walk.shortfall > 1 and stalls < _STALLS and len(walk.now.chosen) < LONGEST_LIST:
        stop_if_cancelled()
        before, batch = walk.now.error, 1 + len(walk.now.chosen) // 16
        walk.temperature = 0.05 + 0.2 * stalls
        neighbourhood = Neighbourhood(walk, 32 + 2 * batch)
        for _ in range(4):
            if not neighbourhood.grow(batch):
                break
        rearrange(walk)
        stalls = stalls + 1 if walk.now.error > 0.99 * before else 0
        if stalls and walk.shortfall > 1:
            _shake(walk)
        watch(walk)


def anneal(walk: Walk, work: float, watch: Watcher, heat: float = 1.0) -> None:
    begun = walk.work
    while walk.work < begun + work:
        done = (walk.work - begun) / work
        stop_if_cancelled()
        walk.temperature = _COLD * (heat * _HOT / _COLD) ** (1 - done)
        neighbourhood = Neighbourhood(walk)
        neighbourhood.explore()
        inverse = neighbourhood.inverse_curvature()
        for _ in range(_JUMPS):
            inverse = jump(walk, inverse)
        rearrange(walk)
        walk.drift()
        watch(walk)


def thin_out(walk: Walk, start: Judged) -> Walk:
    """A walk from `start` down to nothing, whose finds show what fewer gates would give."""
    thinning = Walk(walk.landscape, walk.model, Goal(np.inf, np.inf), (0,))
    thinning.best = thinning.judged = start
    while length := len(thinning.now.chosen):
        stop_if_cancelled()
        now = thinning.now
        error, _, vectors = walk.landscape.evaluate(now.chosen, now.angles)
        inverse = positive_inverse(thinning.curvature(now.chosen, now.angles, vectors, error))
        saved = -walk.model.toggled(now.chosen, np.ones(length, np.bool_), now.places)
        losses = (now.angles**2 / inverse.diagonal())[:length] / np.maximum(saved, 1)
        kept = np.delete(np.arange(len(inverse)), np.argsort(losses)[: 1 + length // 8])
        chosen = now.chosen[kept[kept < length]]
        thinning.attempt(chosen, now.angles[kept], inverse[kept][:, kept] / 4, rate=None)
    return thinning


def _shake(walk: Walk) -> None:
    """Where no excitation has a slope, several at small random angles may still lead down."""
    now, rng, count = walk.now, walk.rng, 6
    at = np.sort(rng.integers(len(now.chosen) + 1, size=count))
    if len(walk.landscape.pool):
        chosen = np.insert(now.chosen, at, rng.integers(len(walk.landscape.pool), size=count))
        angles = np.insert(now.angles, at, rng.normal(0, 0.5, count))
        trial = walk.settled(now._replace(chosen=chosen, angles=angles), rounds=1)
        if trial.error < 0.98 * now.error:
            walk.attempt(chosen, trial.angles, np.eye(len(angles)), rate=None)
