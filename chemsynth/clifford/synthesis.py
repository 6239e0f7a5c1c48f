"""The four syntheses. They share these options:

- `method`: `"syndrome"` or `"matching"` for that algorithm of the paper, or `"auto"` for the best
  of several. Unless every pair is coupled, the method is greedy whatever is asked.
- `objective`: two-qubit `"count"` or `"depth"`; by default depth for `"matching"`, else count.
- `connectivity`: `"all-to-all"`, `"line"`, a connected `networkx.Graph`, or a Qiskit chip.
  With a calibration, the circuit's cost has a `success_probability`.
- `effort`: the amount of search, from 0. The same input and `seed` give the same circuit.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from chemsynth.clifford.check import check_diagonal
from chemsynth.clifford.results import checked_circuit, exact_circuit, native
from chemsynth.clifford.strings import consistent_generators, read_strings, require_commuting
from chemsynth.clifford.tableaux import read_isometry
from chemsynth.core.connectivity import lattice_as_graph, resolve_device
from chemsynth.core.device import Device
from chemsynth.core.errors import InputError
from chemsynth.core.gates import inverse_ops
from chemsynth.core.limits import check_size
from chemsynth.core.options import Search, flag
from chemsynth.core.pauli import PauliTable
from chemsynth.stabilizer import codiagonalization
from chemsynth.stabilizer.isometries import synthesize_isometry
from chemsynth.stabilizer.tries import PAPER_METHODS
from chemsynth.workflows.circuit import Circuit

# Here the Clifford circuit is the whole job, so it gets more search than inside the compiler.
_EFFORT_SCALE = 16


def _search(method: str, objective: str | None, effort: float, seed: int) -> Search:
    asked = "count" if objective is None else objective
    search = Search.checked(asked, method, effort, seed, ("auto", *PAPER_METHODS))
    if objective is None and search.method == "matching":
        search = replace(search, objective="depth")
    return replace(search, effort=_EFFORT_SCALE * search.effort)


def _prepare(stabilizers: PauliTable, device: Device, search: Search) -> Circuit:
    ops = inverse_ops(codiagonalization.codiagonalize(stabilizers, device, search))
    return exact_circuit(ops, device, stabilizers, 0)


def codiagonalize(
    strings: Iterable[Any],
    *,
    method: str = "auto",
    objective: str | None = None,
    connectivity: Any = "all-to-all",
    effort: float = 1.0,
    seed: int = 0,
) -> Circuit:
    """A circuit `C` such that `C·P·C†` holds only I and Z, for each of the commuting strings `P`.

    Strings are text or `stim.PauliString` objects. Repeats, products and identities are accepted.

    >>> codiagonalize(["XXZ", "YYZ", "ZZI"]).cost.count
    1
    """
    search, table = _search(method, objective, effort, seed), read_strings(strings)
    require_commuting(table)
    device = resolve_device(connectivity, table.qubits)
    ops = native(codiagonalization.codiagonalize(table, device, search), device)
    return checked_circuit(ops, device, lambda done: check_diagonal(done, table))


def stabilizer_state(
    strings: Iterable[Any],
    *,
    method: str = "auto",
    objective: str | None = None,
    connectivity: Any = "all-to-all",
    effort: float = 1.0,
    seed: int = 0,
) -> Circuit:
    """A circuit that takes all zeros to a state on which each signed string is +1.

    Redundant strings are accepted. If the strings leave a choice of states, a cheap one is made.

    >>> stabilizer_state(["XXX", "ZZI", "-IZZ"]).cost.count
    2
    """
    search, table = _search(method, objective, effort, seed), read_strings(strings)
    require_commuting(table)
    consistent_generators(table)
    return _prepare(table, resolve_device(connectivity, table.qubits), search)


def _nodes_of(graph: Any) -> list[Any]:
    import networkx as nx

    if not isinstance(graph, nx.Graph) or graph.is_directed() or graph.is_multigraph():
        raise InputError(f"The graph is a {type(graph).__name__}. Give a plain networkx.Graph.")
    for node in nx.nodes_with_selfloops(graph):
        raise InputError(f"Node {node!r} has an edge to itself. Remove it: a CZ needs two qubits.")
    check_size(len(graph))
    with suppress(TypeError):
        return sorted(graph)
    return list(graph)


def graph_state(
    graph: Any,
    *,
    method: str = "auto",
    objective: str | None = None,
    connectivity: Any = "all-to-all",
    effort: float = 1.0,
    seed: int = 0,
) -> Circuit:
    """A circuit that takes all zeros to `∏ CZ |+…+⟩`, with a CZ for each edge of `graph`.

    Qubit `q` is the `q`-th node, in sorted order if the nodes have one, and ends on the wire
    `layout[q]`. That is the node's own label, unless the device has other labels.

    >>> import networkx as nx
    >>> graph_state(nx.complete_graph(6)).cost.count
    5
    """
    search, nodes = _search(method, objective, effort, seed), _nodes_of(graph)
    device = resolve_device(connectivity, len(nodes))
    if isinstance(lattice_as_graph(connectivity), str):  # The device has no labels of its own.
        device = replace(device, labels=tuple(nodes))
    layout = tuple(nodes) if set(nodes) == set(device.labels) else device.labels
    place = {label: wire for wire, label in enumerate(device.labels)}
    wire = {node: place[label] for node, label in zip(nodes, layout, strict=True)}
    edges, units = np.zeros((len(nodes), len(nodes)), np.uint8), np.eye(len(nodes), dtype=np.uint8)
    for node, neighbours in graph.adjacency():
        edges[wire[node], [wire[other] for other in neighbours]] = 1
    circuit = _prepare(PauliTable.from_bits(units, edges), device, search)
    return replace(circuit, input_layout=layout, layout=layout)


def isometry(
    tableau: Any,
    inputs: int | None = None,
    *,
    method: str = "auto",
    objective: str | None = None,
    connectivity: Any = "all-to-all",
    effort: float = 1.0,
    seed: int = 0,
    permute: bool = False,
) -> Circuit:
    """A circuit that acts as `tableau` does when all but the first `inputs` qubits start as zeros.

    `tableau` is a `stim.Tableau`; or two lists of strings, the inputs' X images and then their Z
    images followed by the stabilizers; or the paper's binary matrix. With `permute`, output `q` may
    end on another wire, `layout[q]`. On a line, the depth objective stays within `4n + 3k - 2`.

    >>> encoder = isometry((["XXX"], ["ZII", "ZZI", "IZZ"]))
    >>> encoder.cost.count
    2
    """
    search, images = _search(method, objective, effort, seed), read_isometry(tableau, inputs)
    device = resolve_device(connectivity, images.qubits)
    ops, layout = synthesize_isometry(images, device, search, permute=flag("permute", permute))
    return exact_circuit(ops, device, images, len(images) - images.qubits, layout)
