"""Calibrated chips, and what a tape loses on one, worked out from its operations alone."""

import math
from collections import Counter

import networkx as nx
import numpy as np

from chemsynth.core.connectivity import lattice_as_graph


def calibrated(shape, seed, dead=0, readout=True):
    """A graph or a lattice's name, with errors spread as on today's chips."""
    graph, rng = nx.Graph(lattice_as_graph(shape)), np.random.default_rng(seed)
    edges = list(graph.edges)
    for edge in edges:
        graph.edges[edge]["error"] = 0.004 * rng.lognormal(0, 0.8)
    for index in rng.choice(len(edges), dead, replace=False):
        graph.edges[edges[index]]["error"] = 1.0
    for node in graph if readout else ():
        graph.nodes[node]["readout_error"] = 0.01 * rng.lognormal(0, 0.7)
    return graph


def gate_pairs(tape):
    return Counter(tuple(op.wires) for op in tape.operations if len(op.wires) == 2)


def loss(graph, pairs, wires, names=None):
    """Minus the logarithm of the chance of no error, with wire `w` on node `names[w]`."""
    names = names or dict(zip(wires, wires, strict=True))
    chance = math.prod(1 - graph.nodes[names[wire]].get("readout_error", 0) for wire in wires)
    for (a, b), count in pairs.items():
        chance *= (1 - graph.edges[names[a], names[b]]["error"]) ** count
    return -math.log(chance) if chance else math.inf


def all_paths(graph, length):
    paths = [(node,) for node in graph]
    for _ in range(length - 1):
        paths = [(*path, node) for path in paths for node in graph[path[-1]] if node not in path]
    return paths


def best_path_loss(graph, pairs, length):
    """The least loss of a line's gates, over every path of the graph."""
    return min(loss(graph, pairs, range(length), path) for path in all_paths(graph, length))
