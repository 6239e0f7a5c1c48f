"""The 6,720 Clifford frames of three wires, up to one-qubit gates, and the gates between them.

A string on three wires is a number with two bits for each wire's letter. A frame says which three
strings each wire carries. In frame 0 those are its own letters.
"""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

PAIRS = np.array([(0, 1), (1, 2), (0, 2)])
# A move is `9·pair + 3·first + second`: a gate on those of the strings that the two wires carry.
MOVES_ON_A_PAIR = 9


class Triples(NamedTuple):
    """`carried[f, w]` are the strings of wire `w` in frame `f`, sorted, and `shown[f]` has a bit
    for each of the nine. `after[f, m]` is where move `m` leads. `distances[p, f]` counts the gates
    from `f` to frame 0 on the first `2 + p` pairs, or for `p` = 2 to it in any order of wires."""

    carried: np.ndarray
    shown: np.ndarray
    after: np.ndarray
    distances: np.ndarray


def _keys(carried: np.ndarray) -> np.ndarray:
    """The two lowest strings of two wires settle the rest."""
    return carried[..., :2, :2].reshape(*carried.shape[:-2], 4) @ 64 ** np.arange(4)


def _moved(carried: np.ndarray) -> np.ndarray:
    moved = np.repeat(carried[:, None], len(PAIRS) * MOVES_ON_A_PAIR, axis=1)
    for move, ((a, b), first, second) in enumerate(product(PAIRS, range(3), range(3))):
        moved[:, move, a] ^= carried[:, b, second, None] * (np.arange(3) != first)
        moved[:, move, b] ^= carried[:, a, first, None] * (np.arange(3) != second)
    low, high = moved.min(axis=3), moved.max(axis=3)
    return np.stack([low, low ^ high, high], axis=3)


def _distances(after: np.ndarray, goals: np.ndarray) -> np.ndarray:
    distances, front, steps = np.full(len(after), -1, np.int8), goals, 0
    while len(front):
        distances[front] = steps
        front, steps = np.unique(after[front][distances[after[front]] < 0]), steps + 1
    return distances


@cache
def triples() -> Triples:
    home = (np.arange(1, 4) << 2 * np.arange(3)[:, None]).astype(np.uint8)
    carried, front, reached = home[None], home[None], []
    while len(front):
        moved = _moved(front).reshape(-1, 3, 3)
        reached.append(_keys(moved))
        keys, firsts = np.unique(reached[-1], return_index=True)
        front = moved[firsts[~np.isin(keys, _keys(carried))]]
        carried = np.concatenate([carried, front])
    by_key = np.argsort(_keys(carried))

    def frames(keys: np.ndarray) -> np.ndarray:
        return by_key[np.searchsorted(_keys(carried), keys, sorter=by_key)].astype(np.int16)

    after = frames(np.concatenate(reached)).reshape(len(carried), -1)
    shown = np.bitwise_or.reduce(np.uint64(1) << carried.reshape(-1, 9), axis=1)
    reordered = frames(_keys(home[list(permutations(range(3)))]))
    ways = (
        (after[:, : 2 * MOVES_ON_A_PAIR], reordered[:1]),
        (after, reordered[:1]),
        (after, reordered),
    )
    return Triples(carried, shown, after, np.array([_distances(*way) for way in ways]))
