"""The circuit that takes one gate at a time, as PennyLane's decomposition does.

Where every pair is coupled, no gate here costs more than it does in PennyLane.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import networkx as nx
import numpy as np

from chemsynth.adapters.steps import Clifford, Edges, Shape, Step
from chemsynth.adapters.stretches import Ends, Site, pushed_rotations, stretch_skeleton
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, controlled, is_two_qubit, relabel_ops, two_qubit_count
from chemsynth.core.options import Search
from chemsynth.core.pauli import X, Z
from chemsynth.rotations.ladders import ladders


def step_rows(step: Step, device: Device) -> np.ndarray:
    """The step alone, as block 0."""
    wires = list(step.wires)
    if len(wires) == 1 or _has_gadget(step.shape):
        pairs = list(combinations(range(len(wires)), 2))
        edges = Edges((a, b) for a, b in pairs if device.coupled[wires[a], wires[b]])
        gadget = _gadget(step.shape, None if len(edges) == len(pairs) else edges)
        if gadget is not None:
            return relabel_ops(gadget, wires)
    return ladders(pushed_rotations([step], device.size), device).ops


def plain_count(steps: Sequence[Step | Clifford]) -> int:
    """The two-qubit gates of the plain circuit, with every pair coupled."""
    return sum(_count(s.shape) if isinstance(s, Step) else len(s.wires) - 1 for s in steps)


def _has_gadget(shape: Shape) -> bool:
    """PennyLane has a circuit shorter than ladders for these gates."""
    return len(shape.words) > 1 and not shape.runs


@lru_cache(1024)
def _count(shape: Shape) -> int:
    if _has_gadget(shape) and (gadget := _gadget(shape, None)) is not None:
        return two_qubit_count(gadget)
    return sum(2 * (len(word) - word.count("I") - 1) for word in shape.words)


@lru_cache(1024)
def _gadget(shape: Shape, edges: Edges | None) -> np.ndarray | None:
    """None unless the edges join the step's own wires."""
    size = len(shape.words[0])
    step = Step(shape, tuple(range(size)), 0)
    if size == 1:
        return ladders(pushed_rotations([step], 1), Device.complete(1)).ops
    if edges is not None and not (
        len(graph := nx.Graph(list(edges))) == size and nx.is_connected(graph)
    ):
        return None
    return stretch_skeleton([step], Site(size, edges), Search(), Ends.FIXED).ops


def bridged(rows: np.ndarray, device: Device) -> np.ndarray:
    """Clifford gates on the device's edges. Each wire that a gate reaches over costs four."""
    written = []
    for kind, a, b in rows.tolist():
        if is_two_qubit(kind) and not device.coupled[a, b]:
            written += _bridge(kind, a, b, device)
        else:
            written.append((kind, a, b))
    return as_ops(written)


def _bridge(kind: int, a: int, b: int, device: Device) -> list[tuple[int, int, int]]:
    """The letter on `a` is carried along a path, to where the last wire between can pass it on."""
    letter, carrying = kind >> 2, []
    while True:
        nearer = device.coupled[a] & (device.distances[b] < device.distances[b, a])
        hop = int(nearer.argmax())
        if device.coupled[hop, b]:
            break
        carrying += [
            (controlled(X if letter == Z else Z, Z), a, hop),
            (controlled(letter, X), a, hop),
        ]
        letter, a = Z, hop
    over = [(controlled(letter, X), a, hop), (controlled(Z, kind & 3), hop, b)] * 2
    return [*carrying, *over, *carrying[::-1]]
