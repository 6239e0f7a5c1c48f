"""Where walks begin. No start always wins: from nothing near equilibrium, from tiles on chains."""

from itertools import pairwise

import networkx as nx
import numpy as np

from chemsynth.selection.trial import Trial
from chemsynth.selection.turns import neighbour_turns, rotation_matrix
from chemsynth.selection.walk import Walk

# Layers of tiles are added until the error is within this factor of the goal, or stops falling.
_TILED_SHORTFALL = (1.1, 3.0)
_FEWEST_LAYERS, _MOST_LAYERS = 3, 12
# Of the random angles, in radians. At zero a tile has no slope.
_SPREAD = 0.3


def from_nothing(walk: Walk) -> None:
    landscape = walk.landscape
    nothing, places = np.zeros(0, np.int64), np.arange(landscape.basis.space.orbitals)
    walk.begin(nothing, np.zeros(len(landscape.pairs)), places=places)


def from_pairs(walk: Walk) -> list[list[int]]:
    """Each filled orbital shares its electrons with one empty one. Returns the pairs that matter.

    From randomly mixed orbitals, the best ones for this state are mostly those of the bonds.
    """
    landscape, rng, space = walk.landscape, walk.rng, walk.landscape.basis.space
    low, high = sorted((space.alpha, space.beta))
    pairs = [[low - 1 - k, high + k] for k in range(min(low, space.orbitals - high))]
    chosen = np.array([_paired_double(walk, *pair) for pair in pairs], np.int64)
    valence = low - len(pairs)
    mixed = [valence <= p and (q < low or high <= p) for p, q in landscape.pairs]
    turns = 0.5 * rng.normal(size=len(mixed)) * mixed
    row = _row(space.orbitals, [orbital for pair in pairs for orbital in pair])
    walk.begin(chosen, np.concatenate([np.full(len(chosen), 0.2), turns]), places=np.argsort(row))
    sizes = abs(np.sin(2 * walk.now.angles[: len(pairs)]))
    return [pair for pair, size in zip(pairs, sizes, strict=True) if size > 0.1 * sizes.max()]


def from_tiles(walk: Walk) -> None:
    """Brick layers along a chain of pairs. A tile is singles, the paired double, and singles."""
    pairs, space, rng = from_pairs(walk), walk.landscape.basis.space, walk.rng
    low, high = sorted((space.alpha, space.beta))
    turns = walk.now.angles[len(walk.now.chosen) :]
    chain = _chain(walk, pairs + [[orbital] for orbital in range(low, high)], turns)
    places, wanted = np.argsort(_row(space.orbitals, chain)), rng.uniform(*_TILED_SHORTFALL)
    links, errors = list(pairwise(chain)), [np.inf, np.inf]
    layers = [_layer(walk, links[depth % 2 :: 2], depth == 0) for depth in range(_MOST_LAYERS)]
    for count in range(_FEWEST_LAYERS, _MOST_LAYERS + 1):
        chosen = np.array([index for layer in layers[:count] for index in layer], np.int64)
        fresh, other = (np.concatenate([_random_angles(walk, chosen), turns]) for _ in range(2))
        if count > _FEWEST_LAYERS:
            # Going on from the last optimum never loses, but can stay in a poor valley.
            done = len(walk.now.chosen)
            other = np.insert(walk.now.angles, done, other[done : len(chosen)] / 2)
        walk.begin(chosen, fresh, other, places=places)
        errors.append(walk.now.error)
        if walk.shortfall < wanted or errors[-1] > 0.7 * errors[-3]:
            return


def _layer(walk: Walk, links: list[tuple[int, int]], is_first: bool) -> list[int]:
    """Singles before the first double would do little that turning the orbitals does not."""
    tiles = [(walk.landscape.singles(*link), _paired_double(walk, *link)) for link in links]
    return [k for singles, double in tiles for k in (*singles * (not is_first), double, *singles)]


def _random_angles(walk: Walk, chosen: np.ndarray) -> np.ndarray:
    """The same for the two singles of a pair, which then keep the spin."""
    angles, pool = walk.rng.normal(0, _SPREAD, len(chosen)), walk.landscape.pool
    betas = np.flatnonzero([len(pool[index]) == 2 and pool[index][0] % 2 for index in chosen])
    angles[betas] = angles[betas - 1]
    return angles


def from_turned(walk: Walk, trial: Trial, pairs: list[tuple[int, int]]) -> None:
    """A trial whose orbitals are turned by `pairs`, with singles in the circuit to do that."""
    landscape, length = walk.landscape, len(trial.chosen)
    matrix = rotation_matrix(len(trial.places), pairs, trial.angles[length:])
    chosen, angles = trial.chosen.tolist(), trial.angles[:length].tolist()
    for mixing in sorted(map(sorted, nx.connected_components(nx.Graph(pairs)))):
        for p, q, angle in neighbour_turns(matrix, sorted(mixing, key=trial.places.__getitem__)):
            chosen, angles = chosen + landscape.singles(p, q), [*angles, angle, angle]
    walk.begin(np.array(chosen, np.int64), np.array(angles), places=trial.places)


def _paired_double(walk: Walk, p: int, q: int) -> int:
    p, q = sorted((p, q))
    return walk.landscape.index[2 * p, 2 * p + 1, 2 * q, 2 * q + 1]


def _row(orbitals: int, chain: list[int]) -> list[int]:
    """All orbitals, with those outside the chain at its two ends."""
    rest = [orbital for orbital in range(orbitals) if orbital not in chain]
    middle = min(chain, default=0)
    return [p for p in rest if p < middle] + chain + [p for p in rest if p > middle]


def _chain(walk: Walk, units: list[list[int]], turns: np.ndarray) -> list[int]:
    """The units' orbitals in a row, with units side by side where electrons hop between them."""
    landscape = walk.landscape
    matrix = rotation_matrix(landscape.basis.space.orbitals, landscape.pairs, turns)
    turned = landscape.integrals.rotated(matrix)
    exchange = np.einsum("pqpq->pq", turned.repulsion(0, 1))
    bonds = np.array([[abs(exchange[np.ix_(a, b)]).sum() for b in units] for a in units])

    def path_from(first: int) -> list[int]:
        path = [first]
        while rest := [unit for unit in range(len(units)) if unit not in path]:
            path.append(max(rest, key=bonds[path[-1]].__getitem__))
        return path

    paths = map(path_from, range(len(units)))
    best = max(paths, key=lambda path: sum(bonds[step] for step in pairwise(path)), default=[])
    return [orbital for unit in best for orbital in units[unit]]
