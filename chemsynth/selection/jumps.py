"""Moves that no quadratic foresees: dropping a group, moving an excitation, changing a control."""

from typing import NamedTuple

import numpy as np

from chemsynth.selection.walk import Walk

# Each jump is the most promising of this many that are drawn.
_DRAWS = 6


class Jump(NamedTuple):
    chosen: np.ndarray
    angles: np.ndarray
    inverse: np.ndarray


def jump(walk: Walk, inverse: np.ndarray) -> np.ndarray:
    """Tries one jump. Takes and returns the inverse curvature of the walk's angles."""
    if len(walk.now.chosen) < 2:
        return inverse
    propose = (_dropped, _dropped, _moved, _moved, _moved, _recontrolled)[walk.rng.integers(6)]
    walk.work += 5e-4
    proposal = propose(walk, inverse)
    return proposal.inverse if proposal and walk.attempt(*proposal, walk.rate) else inverse


def rearrange(walk: Walk, draws: int = _DRAWS) -> None:
    """Looks for a cheaper row of the orbitals. The state stays as it is."""
    trial, rng = walk.now, walk.rng
    for _ in range(draws if len(trial.places) > 2 else 0):
        row = np.argsort(trial.places)
        low, high = sorted(rng.integers(len(row), size=2))
        part = row[low : high + 1]
        row[low : high + 1] = (part[::-1], np.roll(part, 1), np.roll(part, -1))[rng.integers(3)]
        places = np.argsort(row)
        if (gates := walk.model.gates(trial.chosen, places)) <= trial.gates:
            trial = trial._replace(gates=gates, places=places)
    walk.work += 5e-5 * draws
    walk.move_to(walk.judged._replace(trial=trial))


def _dropped(walk: Walk, inverse: np.ndarray) -> Jump | None:
    """Excitations on the same modes share their gates, and spin partners their purpose."""
    now, rng = walk.now, walk.rng
    flipped, half = walk.model.flipped[now.chosen], np.uint64(len(now.places))
    orbitals = (flipped | flipped >> half) % (np.uint64(1) << half)
    options = []
    for step in rng.permutation(len(flipped))[:_DRAWS]:
        keys = flipped if rng.random() < 0.6 else orbitals
        alike = np.flatnonzero(keys == keys[step])
        group = alike[np.argsort(abs(alike - step), kind="stable")[: 1 + rng.geometric(0.6)]]
        if len(group) > 1:
            loss = now.angles[group] @ np.linalg.solve(inverse[group][:, group], now.angles[group])
            gates = walk.model.gates(np.delete(now.chosen, group), now.places)
            options.append((gates + walk.rate * np.log1p(loss / 2 / now.error), group))
    if not options:
        return None
    group = min(options, key=lambda option: option[0])[1]
    response = np.linalg.solve(inverse[group][:, group], inverse[group]).T
    kept = np.delete(np.arange(len(inverse)), group)
    angles, rest = now.angles - response @ now.angles[group], inverse - response @ inverse[group]
    return Jump(np.delete(now.chosen, group), angles[kept], rest[kept][:, kept])


def _moved(walk: Walk, inverse: np.ndarray) -> Jump | None:
    """Past one or a few excitations that it does not commute with."""
    now, rng, length = walk.now, walk.rng, len(walk.now.chosen)
    flipped, touched = walk.model.flipped[now.chosen], walk.model.touched[now.chosen]
    options = []
    for step in rng.integers(length, size=_DRAWS):
        clashes = np.flatnonzero(flipped & touched[step] | touched & flipped[step])
        hop = rng.geometric(0.4) * (1 - 2 * rng.integers(2))
        to = clashes[min(max(np.searchsorted(clashes, step) + hop, 0), len(clashes) - 1)]
        if to != step:
            order = list(range(len(inverse)))
            order.insert(to, order.pop(step))
            options.append((walk.model.gates(now.chosen[order[:length]], now.places), order))
    if not options:
        return None
    order = min(options, key=lambda option: option[0])[1]
    return Jump(now.chosen[order[:length]], now.angles[order], inverse[order][:, order])


def _recontrolled(walk: Walk, inverse: np.ndarray) -> Jump | None:
    """Another excitation that flips the same modes, at the better sign of the same angle."""
    now, model, rng = walk.now, walk.model, walk.rng
    step = rng.integers(len(now.chosen))
    alike = np.flatnonzero(model.flipped == model.flipped[now.chosen[step]])
    alike = alike[alike != now.chosen[step]]
    if not len(alike):
        return None
    chosen, mirrored = now.chosen.copy(), now.angles.copy()
    chosen[step] = alike[np.argmin(model.rotations[alike] * rng.uniform(0.3, 1, len(alike)))]
    mirrored[step] *= -1
    walk.work += 2 * walk.landscape.work(chosen)
    angles = min(now.angles, mirrored, key=lambda each: walk.landscape.evaluate(chosen, each)[0])
    return Jump(chosen, angles, inverse)
