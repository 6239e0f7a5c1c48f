"""Which of a PennyLane circuit's wires are coupled."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import Any

import networkx as nx

from chemsynth.adapters.steps import Edges
from chemsynth.core.chip import read_chip
from chemsynth.core.connectivity import coupling_graph, lattice_as_graph, resolve_device
from chemsynth.core.errors import InputError

# A gate that reaches along a path takes up to this many gates on each of its edges.
_DETOUR_GATES = 4
# Added to each edge's loss, so that of paths without errors the shortest wins.
_LEAST_LOSS = 1e-9


class Coupling:
    """A connectivity on labelled wires. A line or a ring runs through `wires` in their order.

    `is_complete` is for a name that couples every pair, whatever the labels. Dead edges are absent.
    """

    def __init__(self, connectivity: Any, wires: Sequence[Hashable]) -> None:
        connectivity, self._graph = lattice_as_graph(connectivity), nx.Graph()
        if isinstance(connectivity, str):
            device = resolve_device(connectivity, len(wires))
            self._nodes, self.is_complete = list(wires), device.is_complete
            self._graph.add_edges_from(() if self.is_complete else device.edges.tolist())
        else:
            self._nodes, neighbours = coupling_graph(connectivity, 0)
            self._graph, self.is_complete = nx.Graph(dict(enumerate(neighbours))), False
            if calibration := read_chip(connectivity).calibration:
                for a, b, figures in self._graph.edges(data=True):
                    figures["weight"] = calibration.gate_losses[a, b] + _LEAST_LOSS
        self._index = {node: place for place, node in enumerate(self._nodes)}
        self._own = self._graph.subgraph(self._index[w] for w in wires if w in self._index)

    def has(self, wire: Hashable) -> bool:
        return self.is_complete or wire in self._index

    def couples(self, wires: Iterable[Hashable]) -> bool:
        """Whether each two of `wires` share an edge."""
        if self.is_complete:
            return True
        return all(
            self._graph.has_edge(*pair) for pair in combinations(map(self._index.get, wires), 2)
        )

    def check_reach(self, wires: Sequence[Hashable]) -> None:
        """Raises `InputError` unless working edges join `wires`."""
        if not self.is_complete and wires:
            self._region(wires)

    def path(self, start: Hashable, end: Hashable) -> list[Hashable]:
        ends = self._index[start], self._index[end]
        return [self._nodes[n] for n in nx.dijkstra_path(self._region((start, end)), *ends)]

    def joined(
        self, wires: Sequence[Hashable], groups: Iterable[Sequence[Hashable]]
    ) -> tuple[list[Hashable], Edges | None]:
        """`wires`, then any others needed to connect each group; and their edges, unless all."""
        if self.is_complete:
            return list(wires), None
        nodes = self._nodes_of(wires)
        for group in groups:
            wanted = self._nodes_of(group)
            if not _joins(self._graph.subgraph(nodes), wanted):
                tree = nx.approximation.steiner_tree(nx.Graph(self._region(group)), wanted)
                nodes += sorted(set(tree) - set(nodes))
        place = {node: index for index, node in enumerate(nodes)}
        pairs = ((place[a], place[b]) for a, b in _worthwhile(self._graph.subgraph(nodes)))
        edges = Edges(sorted((min(pair), max(pair)) for pair in pairs))
        is_all = 2 * len(edges) == len(nodes) * (len(nodes) - 1)
        return [self._nodes[node] for node in nodes], None if is_all else edges

    def _nodes_of(self, wires: Sequence[Hashable]) -> list[int]:
        if strays := [wire for wire in wires if wire not in self._index]:
            raise InputError(
                f"Wire {strays[0]!r} is not a node of the connectivity graph. Name the wires after "
                "its nodes, or relabel it with networkx.relabel_nodes."
            )
        return [self._index[wire] for wire in wires]

    def _region(self, wires: Sequence[Hashable]) -> Any:
        """A connected graph that holds `wires`: of the circuit's own wires, if those will do."""
        nodes = self._nodes_of(wires)
        graph = self._own if _joins(self._own, nodes) else self._graph
        reached = nx.node_connected_component(graph, nodes[0])
        if cut_off := [node for node in nodes if node not in reached]:
            raise InputError(
                f"No working edges lead from wire {wires[0]!r} to wire "
                f"{self._nodes[cut_off[0]]!r}. Put the circuit on other nodes."
            )
        return graph.subgraph(reached)


def _joins(graph: Any, nodes: list[int]) -> bool:
    return nodes[0] in graph and nx.node_connected_component(graph, nodes[0]).issuperset(nodes)


def _worthwhile(graph: Any) -> list[tuple[int, int]]:
    """The edges, but for those so poor that a gate fails less by going round them."""
    return [
        (a, b)
        for a, b, loss in graph.edges(data="weight")
        if loss is None or loss <= _DETOUR_GATES * nx.dijkstra_path_length(graph, a, b)
    ]
