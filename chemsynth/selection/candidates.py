"""A shortlist of insertions, from the slope of every excitation at many positions."""

import numpy as np

from chemsynth.selection.landscape import POSITIONS
from chemsynth.selection.walk import Walk

# The spread of the random factor on each merit. More finds odd moves, and wastes more tries.
_NOISE = 1.0


def shortlist(walk: Walk, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to `count` excitations of the pool, and the rising positions to insert them at."""
    landscape, now, rng = walk.landscape, walk.now, walk.rng
    length = len(now.chosen)
    positions = np.arange(length + 1)
    if length >= POSITIONS:
        positions = np.append(np.sort(rng.choice(length, POSITIONS - 1, replace=False)), length)
    vectors = landscape.evaluate(now.chosen, now.angles)[2]
    slopes, shares = landscape.slopes(now.chosen, now.angles, vectors, positions)
    walk.work += 25e-9 * len(landscape.planes.sources) + 3e-8 * slopes.size + 3e-4
    # An excitation's curvature is about the probability that it acts.
    merits = slopes**2 / (shares + np.float32(2 * now.error)) / _rough_gates(walk, positions)
    merits *= 4 + rng.random(merits.shape, np.float32)
    where = merits.argmax(axis=1)
    best = merits[np.arange(len(merits)), where]
    noise = _NOISE * min(1.0, 0.2 + 2 * walk.temperature) * rng.gumbel(size=len(best))
    picked = np.argsort(-best * np.exp(noise), kind="stable")[:count]
    picked = picked[best[picked] > 1e-9 * now.error]
    picked = picked[np.argsort(where[picked], kind="stable")]
    return picked, positions[where[picked]]


def _rough_gates(walk: Walk, positions: np.ndarray) -> np.ndarray:
    """Rotations that no neighbour has already, and modes that the nearer neighbour lacks."""
    model, chosen = walk.model, walk.now.chosen
    rotations = model.rotations[:, None].astype(np.float32)
    if not len(chosen):
        return rotations
    sides = []
    for neighbours in chosen[np.clip([positions - 1, positions], 0, len(chosen) - 1)]:
        shared = np.minimum(rotations, model.rotations[neighbours].astype(np.float32))
        shared *= model.flipped[:, None] == model.flipped[neighbours]
        fresh = np.bitwise_count(model.touched[:, None] & ~model.touched[neighbours])
        sides.append(rotations - shared + fresh)
    return np.minimum(*sides) + 1.5
