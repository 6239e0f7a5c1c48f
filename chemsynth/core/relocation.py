"""Moves a circuit to the qubits of a calibrated chip on which it is least likely to fail.

No gate changes: each wire gets the label of another node.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from chemsynth.core.chip import DEAD, Calibration, Chip
from chemsynth.core.device import Device
from chemsynth.core.embedding import cheapest_nodes
from chemsynth.core.gates import gates_on_pairs
from chemsynth.core.patches import path_through

# Measurement circuits come later, and need even the edges that the circuit leaves idle. So these
# many gates are added on each edge of a tree: the most that cost the circuit itself under `_SLACK`.
_SPARE_GATES, _LEAST_SPARE, _SLACK = (4.0, 0.25), 1e-6, 0.01
# An edge that the circuit does not need is given up if it is this many times worse than the median
# of those that it needs. A way around it is then the safer one.
_DETOUR = 4
# Gates that each edge is taken to carry before there is a circuit.
_GUESSED_GATES = 10.0
# Loops of this many edges, as heavy-hex has, seldom save a gate and leave few places to go to. A
# patch with no shorter ones is taken as a line, which halves the time of compiling.
_LONG_LOOP = 8


def settled(patch: Device, chip: Chip) -> Device:
    """A patch of the same shape in a good place, from which `relocated` can move a circuit."""
    patch = replace(patch, chip=chip)
    if patch.path and patch.size < len(chip.labels):
        places = np.argsort(patch.path)
        spans = abs(places[:, None] - places)
        if not (patch.coupled & (spans > 1) & (spans < _LONG_LOOP)).any():
            patch = replace(patch, coupled=spans == 1)
    nodes = _best_nodes(patch, _GUESSED_GATES * patch.coupled)
    order = np.argsort(nodes)
    labels = tuple(chip.labels[node] for node in nodes[order])
    calibration = _calibration_of(patch).take(nodes[order])
    path = patch.path and tuple(np.argsort(order)[list(patch.path)].tolist())
    return Device(patch.coupled[np.ix_(order, order)], labels, path, calibration, chip)


def least_loss(device: Device, ops: np.ndarray) -> float:
    """Minus the logarithm of the chance that `ops` run without error, at their best place."""
    uses = gates_on_pairs(ops, device.size)
    nodes = _best_nodes(device, uses + _LEAST_SPARE * _tree(device, uses))
    return _calibration_of(device).take(nodes).loss(uses)


def relocated(device: Device, ops: np.ndarray) -> Device:
    """The device on which `ops` should run. Without a chip to move on, that is `device` itself."""
    if device.chip is None:
        return device
    uses, whole = gates_on_pairs(ops, device.size), _calibration_of(device)
    tree = _tree(device, uses)
    nodes = _best_nodes(device, uses + _LEAST_SPARE * tree)
    allowed = (1 + _SLACK) * whole.take(nodes).loss(uses)
    for spare in _SPARE_GATES:
        if (uses[tree] > spare).all():
            break
        roomier = _best_nodes(device, uses + spare * tree)
        if whole.take(roomier).loss(uses) <= allowed:
            nodes = roomier
            break
    calibration = _without_bad_edges(whole.take(nodes), tree | (uses > 0))
    coupled, path = calibration.gate_errors < DEAD, device.path
    if path and not coupled[path[:-1], path[1:]].all():
        path = path_through(coupled)
    return Device(coupled, tuple(device.chip.labels[node] for node in nodes), path, calibration)


def _calibration_of(device: Device) -> Calibration:
    assert device.chip and device.chip.calibration
    return device.chip.calibration


def _best_nodes(device: Device, uses: np.ndarray) -> np.ndarray:
    """The search may find nothing, or nothing better; the device's own nodes always do."""
    assert device.chip
    whole, index = _calibration_of(device), {label: k for k, label in enumerate(device.chip.labels)}
    options = [np.array([index[label] for label in device.labels]), cheapest_nodes(uses, whole)]
    found = [nodes for nodes in options if nodes is not None]
    return min(found, key=lambda nodes: whole.take(nodes).loss(uses))


def _tree(device: Device, uses: np.ndarray) -> np.ndarray:
    """Edges that join all wires: the busiest first, then those of the device's path."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    ranks = 2 * device.coupled / (1 + 4 * uses)
    for a, b in pairwise(device.path or ()):
        ranks[a, b] = ranks[b, a] = min(ranks[a, b], 1)
    # SciPy may break ties as it likes, so no two ranks are equal.
    distinct = 1 + np.argsort(np.argsort(ranks, axis=None, kind="stable")).reshape(ranks.shape)
    tree = minimum_spanning_tree(np.triu(device.coupled) * distinct).toarray() > 0
    return tree | tree.T


def _without_bad_edges(calibration: Calibration, needed: np.ndarray) -> Calibration:
    errors = calibration.gate_errors
    limit = _DETOUR * np.median(errors[needed]) if needed.any() else DEAD
    return replace(calibration, gate_errors=np.where(needed | (errors <= limit), errors, DEAD))
