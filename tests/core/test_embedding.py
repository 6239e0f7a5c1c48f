import itertools

import networkx as nx
import numpy as np
import pytest

from chemsynth.core.chip import read_chip
from chemsynth.core.embedding import cheapest_nodes
from tests.chips import best_path_loss, calibrated, loss


def found_loss(graph, pairs, wires):
    uses = np.zeros((wires, wires))
    for (a, b), count in pairs.items():
        uses[a, b] = uses[b, a] = count
    chip = read_chip(graph)
    nodes = cheapest_nodes(uses, chip.calibration)
    if nodes is None:
        return np.inf
    assert len(set(nodes)) == wires
    return loss(graph, pairs, range(wires), [chip.labels[node] for node in nodes])


@pytest.mark.parametrize(
    ("shape", "wires"),
    [("heavy-hex:4x5", 14), ("heavy-hex:2x2", 24), ("grid:5x5", 8), (nx.complete_graph(8), 5)],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_a_line_goes_to_the_best_of_all_paths(shape, wires, seed):
    graph, rng = calibrated(shape, seed, dead=2), np.random.default_rng(seed)
    pairs = {pair: int(rng.integers(1, 40)) for pair in itertools.pairwise(range(wires))}
    assert found_loss(graph, pairs, wires) == pytest.approx(best_path_loss(graph, pairs, wires))


@pytest.mark.parametrize("seed", range(12))
def test_any_pattern_goes_to_the_best_place_that_networkx_finds(seed):
    rng = np.random.default_rng(seed)
    graph = calibrated(nx.gnm_random_graph(9, 16, seed=seed), seed, dead=1)
    pattern = nx.random_labeled_tree(wires := int(rng.integers(1, 7)), seed=seed)
    extra = list(nx.non_edges(pattern))
    pattern.add_edges_from(extra[k] for k in rng.permutation(len(extra))[: seed % 4])
    pairs = {edge: int(rng.integers(1, 20)) for edge in pattern.edges}
    matches = nx.isomorphism.GraphMatcher(graph, pattern).subgraph_monomorphisms_iter()
    losses = (loss(graph, pairs, pattern, {w: n for n, w in match.items()}) for match in matches)
    assert found_loss(graph, pairs, wires) == pytest.approx(min(losses, default=np.inf))


def test_a_pattern_that_does_not_fit_has_no_place():
    triangle = {(0, 1): 1, (1, 2): 1, (0, 2): 1}
    assert found_loss(calibrated("grid:3x3", 0), triangle, 3) == np.inf
