"""From the `connectivity` option to a device with one wire for each qubit."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from chemsynth.core.chip import Chip, Neighbours, is_calibrated, read_chip
from chemsynth.core.device import Device
from chemsynth.core.errors import InputError
from chemsynth.core.options import choice
from chemsynth.core.patches import compact_patch
from chemsynth.core.qiskit_chips import qiskit_graph
from chemsynth.core.relocation import settled

_NAMES = ("all-to-all", "line", "ring", "grid:ROWSxCOLUMNS", "heavy-hex:ROWSxCOLUMNS")
_ALIASES = {"lnn": "line", "linear": "line", "full": "all-to-all"}
_LATTICE = re.compile(r"(grid|heavy[-_ ]?hex)\s*:\s*([1-9]\d?)\s*[x×]\s*([1-9]\d?)", re.IGNORECASE)


def resolve_device(connectivity: Any, qubits: int) -> Device:
    """The device for a name, a graph or a Qiskit chip; of a larger one, a compact connected patch.

    The patch of a calibrated chip is provisional: `relocated` moves the finished circuit. A device
    that this function gave stands for itself, which spares a caller the search.
    """
    if isinstance(connectivity, Device) and connectivity.size == qubits:
        return connectivity
    if not isinstance(connectivity := lattice_as_graph(connectivity), str):
        return _patch_of(connectivity, qubits)
    name = choice("connectivity", connectivity, _NAMES, _ALIASES)
    if name == "all-to-all":
        return Device.complete(qubits)
    if ":" in name:
        raise InputError(f"Give the size in {connectivity!r} as numbers, as in grid:4x4.")
    device = Device.line(qubits)
    if name == "ring" and qubits > 2:
        device.coupled[0, -1] = device.coupled[-1, 0] = True
    return device


def device_from_edges(size: int, edges: Iterable[tuple[int, int]] | None) -> Device:
    """The device on wires `0 … size-1` with these edges, or with all for None."""
    if edges is None:
        return Device.complete(size)
    import networkx as nx

    graph = nx.empty_graph(size)
    graph.add_edges_from(edges)
    return _patch_of(graph, size)


def as_graph(connectivity: Any) -> Any:
    """The calibrated graph of a Qiskit coupling map, target or backend; else the value itself."""
    graph = qiskit_graph(connectivity)
    return connectivity if graph is None else graph


def calibration_key(graph: Any) -> list[list[str]]:
    """A graph's errors as text, for the key of a stored result. Empty if it has none."""
    if not is_calibrated(graph):
        return []
    figures = graph.edges(data="error"), graph.nodes(data="readout_error")
    return [[str(entry[-1]) for entry in entries] for entries in figures]


def lattice_as_graph(connectivity: Any) -> Any:
    """The whole graph of a name such as `grid:4x4`, or of a Qiskit chip; else the value itself."""
    if isinstance(connectivity, str) and (lattice := _LATTICE.fullmatch(connectivity.strip())):
        build = _grid if lattice[1].lower() == "grid" else _heavy_hex
        return build(int(lattice[2]), int(lattice[3]))
    return as_graph(connectivity)


def _grid(rows: int, columns: int) -> Any:
    import networkx as nx

    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns), ordering="sorted")


def _heavy_hex(rows: int, columns: int) -> Any:
    """`rows × columns` hexagons, with a qubit on every corner and on every side."""
    import networkx as nx

    sides = nx.hexagonal_lattice_graph(rows, columns).edges
    halves = nx.Graph([(corner, side) for side in sides for corner in side])
    return nx.convert_node_labels_to_integers(halves)


def coupling_graph(graph: Any, qubits: int) -> tuple[list[Hashable], Neighbours]:
    """The nodes of a valid chip, sorted if they can be, and each one's working edges by index.

    Those edges need not join all the nodes.
    """
    chip, _ = _checked_chip(as_graph(graph), qubits)
    return chip.labels, chip.neighbours


def _checked_chip(graph: Any, qubits: int) -> tuple[Chip, list[int]]:
    """The chip, and the nodes of those of its parts that have room for `qubits`."""
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"connectivity is {graph!r}. Give 'all-to-all', 'line', a networkx.Graph, or a Qiskit "
            "CouplingMap, Target or backend."
        )
    if len(graph) < qubits:
        raise InputError(
            f"The device has {len(graph)} qubits and the circuit needs {qubits}. "
            "Use a larger device or a smaller problem."
        )
    chip = read_chip(graph)
    parts = chip.parts()
    if len(parts) > 1 and not (is_calibrated(graph) or graph.graph.get("may_have_parts")):
        first, stranded = (chip.labels[part[0]] for part in parts[:2])
        raise InputError(
            f"The device is disconnected: no edges lead from {first!r} to {stranded!r}. "
            "Add an edge, or pass one connected part."
        )
    if chip.calibration:
        parts = [part for part in parts if np.isfinite(chip.calibration.readout_losses[part[0]])]
    if (largest := max(map(len, parts), default=0)) < qubits:
        raise InputError(
            f"The circuit needs {qubits} qubits, and the device's working edges join only "
            f"{largest}; an error of 1 marks an edge or a qubit as dead. Use another device or a "
            "smaller problem."
        )
    return chip, sorted(node for part in parts if len(part) >= qubits for node in part)


def _patch_of(graph: Any, qubits: int) -> Device:
    chip, nodes = _checked_chip(graph, qubits)
    if qubits == 0:
        return Device.complete(0)
    patch = compact_patch(chip, nodes, qubits)
    return settled(patch, chip) if chip.calibration else patch
