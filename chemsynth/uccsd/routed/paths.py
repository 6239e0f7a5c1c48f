"""Orders in which a line's circuit is laid onto the wires of a graph."""

from itertools import islice

import numpy as np

from chemsynth.core.device import Device

# Paths kept at each length. More of them find a few more loops on large grids.
_WIDTH = 300


def loops_of(path: np.ndarray, device: Device) -> np.ndarray:
    """Which places of `path` are coupled to the place three further on."""
    loops = np.zeros(len(path), np.bool_)
    loops[:-3] = device.coupled[path[:-3], path[3:]]
    return loops


def winding_path(device: Device) -> np.ndarray:
    """A path through every wire with many loops, for a device that is known to have a path."""
    neighbours = [set(np.flatnonzero(row).tolist()) for row in device.coupled]
    beam: list[tuple[int, tuple[int, ...]]] = [(0, (wire,)) for wire in range(device.size)]
    for _ in range(device.size - 1):
        longer = [
            (loops + (len(path) > 2 and path[-3] in neighbours[wire]), (*path, wire))
            for loops, path in beam
            for wire in sorted(neighbours[path[-1]].difference(path))
        ]
        longer.sort(key=lambda found: -found[0])
        beam = list(islice((each for each in longer if _can_finish(each[1], neighbours)), _WIDTH))
    paths = [np.array(device.path), *(np.array(path) for _, path in beam[:1])]
    return max(paths, key=lambda path: loops_of(path, device).sum())


def _can_finish(path: tuple[int, ...], neighbours: list[set[int]]) -> bool:
    """Whether the other wires are all within reach, with at most one dead end among them."""
    left, reached = set(range(len(neighbours))).difference(path), [path[-1]]
    passable = left | {path[-1]}
    if sum(len(neighbours[wire] & passable) < 2 for wire in left) > 1:
        return False
    for wire in reached:  # NetworkX would build a subgraph for each of thousands of paths.
        reached += neighbours[wire] & left
        left -= neighbours[wire]
    return not left


def tour(device: Device) -> np.ndarray:
    """The wires in an order that steps along an edge wherever it can."""
    if device.path:
        return np.array(device.path)
    first, last = np.unravel_index(device.distances.argmax(), device.distances.shape)
    visited: dict[int, None] = {}
    waiting = [int(first)]
    while waiting:
        wire = waiting.pop()
        if wire not in visited:
            visited[wire] = None
            # The way on to the far end is taken last, after the side branches.
            neighbours = np.flatnonzero(device.coupled[wire])
            waiting += neighbours[np.argsort(device.distances[last, neighbours])].tolist()
    return np.array(list(visited))
