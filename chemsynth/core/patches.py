"""A compact connected patch of a chip, with a path through it if there is one."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from chemsynth.core.chip import Chip, Neighbours, nearest_first
from chemsynth.core.device import Device

# Finding a path through given nodes is NP-hard, so the search gives up after this many steps.
_PATH_STEPS = 400_000
# More starting nodes find a more compact patch of a large device, in more time.
_STARTS = 40


def compact_patch(chip: Chip, nodes: list[int], qubits: int) -> Device:
    """Starts from `nodes`, each of which must have `qubits` nodes within its reach."""
    neighbours = chip.neighbours
    starts = sorted(nodes, key=lambda node: len(neighbours[node]))
    starts = starts[:: -(-len(starts) // _STARTS)] if len(nodes) > qubits else starts[:_STARTS]
    steps = _PATH_STEPS // len(starts)
    found = (_path_from(start, neighbours, qubits, steps) for start in starts)
    paths = list(islice(filter(None, found), 1 if len(nodes) == qubits else None))
    patches = paths or [list(islice(nearest_first(start, neighbours), qubits)) for start in starts]
    devices = (_induced(patch, chip, is_path=bool(paths)) for patch in patches)
    if len(nodes) == qubits:
        return next(devices)
    return min(devices, key=lambda device: device.distances.sum())


def path_through(coupled: np.ndarray) -> tuple[int, ...] | None:
    """A path through every wire of a connected graph, if the search finds one."""
    wires = list(range(len(coupled)))
    chip = Chip([*wires], [np.flatnonzero(row).tolist() for row in coupled])
    return compact_patch(chip, wires, len(wires)).path


def _induced(patch: list[int], chip: Chip, *, is_path: bool) -> Device:
    wire = {node: place for place, node in enumerate(sorted(patch))}
    coupled = np.zeros((len(wire), len(wire)), np.bool_)
    for node in wire:
        coupled[wire[node], [wire[other] for other in chip.neighbours[node] if other in wire]] = 1
    path = tuple(wire[node] for node in patch) if is_path else None
    return Device(coupled, tuple(chip.labels[node] for node in wire), path)


def _path_from(start: int, neighbours: Neighbours, length: int, steps: int) -> list[int] | None:
    """Depth-first search for a path, taking first the node with the fewest ways on."""
    nearness = {node: rank for rank, node in enumerate(nearest_first(start, neighbours))}
    path, used = [start], {start}

    def ways_on(node: int) -> list[int]:
        return [other for other in neighbours[node] if other not in used]

    def choices(node: int) -> Iterator[int]:
        # Staying among the `length` nodes nearest the start keeps the patch compact.
        def key(other: int) -> tuple[int, int]:
            return max(nearness[other], length - 1), len(ways_on(other))

        return iter(sorted(ways_on(node), key=key))

    untried = [choices(start)]
    for _ in range(steps):
        if len(path) in (0, length):
            break
        node = next(untried[-1], None)
        if node is None:
            used.remove(path.pop())
            untried.pop()
        else:
            path.append(node)
            used.add(node)
            untried.append(choices(node))
    return path if len(path) == length else None
