"""Which of a PennyLane circuit's wires are coupled."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx

from chemsynth.core.connectivity import coupling_graph, lattice_as_graph, resolve_device
from chemsynth.core.errors import InputError


class Edges(tuple[tuple[int, int], ...]):
    """Coupled pairs of places in a list of wires, so that they outlast a change of labels."""


class Coupling:
    """A connectivity on labelled wires. A line or a ring runs through `wires` in their order."""

    def __init__(self, connectivity: Any, wires: Sequence[Hashable]) -> None:
        connectivity = lattice_as_graph(connectivity)
        self._graph: Any = None
        if isinstance(connectivity, str):
            device = resolve_device(connectivity, len(wires))
            self._nodes = list(wires)
            if not device.is_complete:
                self._graph = nx.Graph(device.edges.tolist())
        else:
            self._nodes, neighbours = coupling_graph(connectivity, 0)
            self._graph = nx.Graph(dict(enumerate(neighbours)))
        self._index = {node: place for place, node in enumerate(self._nodes)}

    @property
    def is_complete(self) -> bool:
        return self._graph is None

    def joined(self, wires: Sequence[Hashable]) -> tuple[list[Hashable], Edges | None]:
        """`wires`, then any others that it takes to connect them; and their edges, unless all."""
        if self._graph is None:
            return list(wires), None
        if strays := [wire for wire in wires if wire not in self._index]:
            raise InputError(
                f"Wire {strays[0]!r} is not a node of the connectivity graph. Name the wires after "
                "its nodes, or relabel it with networkx.relabel_nodes."
            )
        nodes = [self._index[wire] for wire in wires]
        if nodes and not nx.is_connected(self._graph.subgraph(nodes)):
            nodes += sorted(set(nx.approximation.steiner_tree(self._graph, nodes)) - set(nodes))
        place = {node: index for index, node in enumerate(nodes)}
        pairs = ((place[a], place[b]) for a, b in self._graph.subgraph(nodes).edges)
        edges = Edges(sorted((min(pair), max(pair)) for pair in pairs))
        is_all = 2 * len(edges) == len(nodes) * (len(nodes) - 1)
        return [self._nodes[node] for node in nodes], None if is_all else edges
