"""A user's device as a graph that any worker can unpickle."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from chemsynth.core.connectivity import as_graph

_PLAIN = {str, int, float, bool, type(None)}


def portable(connectivity: Any) -> Any:
    """A worker does not know the classes of the user's script, and a scan's rows name no wire.

    So labels of such a class become numbers, in the order in which a device would take them.
    """
    if not hasattr(graph := as_graph(connectivity), "edges"):
        return connectivity
    import networkx as nx

    kinds = nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph
    if (kind := next((kind for kind in kinds if isinstance(graph, kind)), None)) is None:
        return connectivity
    nodes = list(graph)
    with suppress(TypeError):
        nodes = sorted(nodes)
    label = dict(
        zip(nodes, nodes if all(map(_is_plain, nodes)) else range(len(nodes)), strict=True)
    )
    copy = kind()
    copy.graph.update(_attributes(graph.graph))
    copy.add_nodes_from((label[node], _attributes(data)) for node, data in graph.nodes(data=True))
    copy.add_edges_from(
        (label[a], label[b], _attributes(data)) for a, b, data in graph.edges(data=True)
    )
    return copy


def _is_plain(value: Any) -> bool:
    if type(value) is tuple:
        return all(map(_is_plain, value))
    return type(value) in _PLAIN or isinstance(value, np.generic)


def _attributes(data: dict[Any, Any]) -> dict[Any, Any]:
    kept = {key: value for key, value in data.items() if type(key) is str}
    for key, value in kept.items():
        if not _is_plain(value):
            kept[key] = str(value)
            with suppress(TypeError, ValueError):
                kept[key] = float(value)
    return kept
