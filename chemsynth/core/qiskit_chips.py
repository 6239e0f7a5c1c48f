"""Qiskit's coupling maps, targets and backends as graphs. They are known by their attributes."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from chemsynth.core.chip import DEAD
from chemsynth.core.errors import InputError

# One of these stands for each CNOT or CZ of ours. Other two-qubit gates count where there is none.
_ENTANGLERS = ("cz", "cx", "ecr")
_NO_GATES = ("barrier", "delay", "measure", "reset")


def qiskit_graph(source: Any) -> Any:
    """The graph of a `CouplingMap`, `Target` or backend, with its errors; else None."""
    if hasattr(source, "get_edges") and hasattr(source, "physical_qubits"):
        return _graph(source.physical_qubits, source.get_edges())
    target = getattr(source, "target", source)
    if not (hasattr(target, "operation_names") and hasattr(target, "operation_from_name")):
        return None
    if target.num_qubits is None:
        raise InputError(
            "The Qiskit target does not say how many qubits it has. Give 'all-to-all'."
        )
    graph = _graph(range(target.num_qubits), ())
    graph.name = name if isinstance(name := getattr(source, "name", ""), str) else ""
    for pair, error in _pair_errors(target).items():
        graph.add_edge(*pair, **({} if error is None else {"error": error}))
    for (qubit,), error in _errors(target, "measure", 1):
        if error is not None:
            graph.nodes[qubit]["readout_error"] = error
    for (qubit,), error in _errors(target, "sx", 1):
        if error == DEAD:
            graph.nodes[qubit]["readout_error"] = DEAD
    return graph


def _graph(nodes: Iterable[int], edges: Iterable[tuple[int, int]]) -> Any:
    import networkx as nx

    # Vendors leave dead edges out, which may leave a qubit alone. That is no mistake of the user's.
    graph = nx.Graph(may_have_parts=True)
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph


def _pair_errors(target: Any) -> dict[tuple[int, ...], float | None]:
    """For each coupled pair: the worse direction of its best gate."""
    names = [name for name in target.operation_names if name not in _NO_GATES]
    gates = [
        name for name in names if getattr(target.operation_from_name(name), "num_qubits", 0) == 2
    ]
    figures: dict[tuple[int, ...], dict[str, list[float]]] = {}
    for name in [name for name in gates if name in _ENTANGLERS] or gates:
        for qubits, error in _errors(target, name, 2):
            directions = figures.setdefault(tuple(sorted(qubits)), {})
            if error is not None:
                directions.setdefault(name, []).append(error)
    return {pair: min(map(max, figures[pair].values()), default=None) for pair in sorted(figures)}


def _errors(target: Any, name: str, width: int) -> Iterator[tuple[tuple[int, ...], float | None]]:
    """Where an instruction may act, and its error there. No qubits mean any qubits."""
    if name in target.operation_names:
        for qubits, properties in target[name].items():
            places = combinations(range(target.num_qubits), width) if qubits is None else [qubits]
            for place in places:
                yield tuple(place), getattr(properties, "error", None)
