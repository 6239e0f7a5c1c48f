"""The kernels beside plain twins, NetworkX and Stim."""

import networkx as nx
import numpy as np
import pytest

from chemsynth.core import gf2
from chemsynth.core.bits import pack
from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.gates import CZ, as_ops, is_two_qubit, two_qubit_depth
from chemsynth.core.jit import kernel
from chemsynth.core.pauli import PauliTable
from chemsynth.core.random import random_state
from chemsynth.stabilizer import matching, syndrome
from chemsynth.stabilizer.blossom import SINGLE, match_in_place
from chemsynth.stabilizer.complementation import thin_in_place
from chemsynth.stabilizer.decoding import decode
from chemsynth.stabilizer.scores import Gate, Scorer, apply_gate_in_place, images_of, measure
from chemsynth.stabilizer.tiles import AFTER, inverse_tiles, tiles_of
from chemsynth.stabilizer.trees import OUTSIDE, Graph, count_degrees, steiner_tree
from tests.clifford_cases import random_isometry, random_tableau
from tests.oracles import SIZES, stim_strings, stim_tableau


@kernel
def run_match(edges, mates):
    match_in_place(edges, mates)


@kernel
def run_gate(images, side, first, second):
    apply_gate_in_place(images, Gate(side, first, second))


def adjacency(graph):
    return nx.to_numpy_array(graph, dtype=np.uint8)


def graph_stabilizers(graph):
    return PauliTable.from_bits(np.eye(len(graph), dtype=np.uint8), graph)


def test_matchings_are_maximum():
    for seed in range(300):
        graph = nx.gnp_random_graph(5 + seed % 25, 0.08 + seed % 4 / 20, seed=seed)
        mates = np.full(len(graph), SINGLE)
        run_match(adjacency(graph) == 1, mates)
        pairs = {(a, b) for a, b in enumerate(mates.tolist()) if b > a and mates[b] == a}
        assert nx.is_matching(graph, pairs)
        assert 2 * len(pairs) == (mates != SINGLE).sum() == 2 * len(nx.max_weight_matching(graph))


@kernel
def run_decode(vectors, count, rounds, state, solutions, sizes):
    decode(vectors, count, len(sizes), rounds, state, solutions, sizes)


@pytest.mark.parametrize("bits", SIZES[1:])
def test_decoding_finds_a_planted_short_sum(bits):
    rng = np.random.default_rng(bits)
    given = np.vstack(
        [np.eye(bits, dtype=np.uint8), rng.integers(2, size=(150, bits), dtype=np.uint8)]
    )
    syndromes = given[-15:].reshape(3, 5, bits).sum(axis=1, dtype=np.uint8) % 2
    vectors = pack(np.vstack([given, syndromes])).T.copy()
    solutions, sizes = np.zeros((3, 192), np.int64), np.zeros(3, np.int64)
    run_decode(vectors, len(given), 3000, random_state(0), solutions, sizes)
    for wanted, solution, size in zip(syndromes, solutions, sizes, strict=True):
        assert np.array_equal(given[solution[:size]].sum(axis=0) % 2, wanted)
        assert size <= 5


@pytest.mark.parametrize("qubits", [2, 7, 65])
def test_both_methods_clear_a_graph_and_a_triangle(qubits):
    rng, inputs = np.random.default_rng(qubits), qubits // 2
    graph = np.triu(rng.integers(2, size=(qubits, qubits), dtype=np.uint8))
    graph, units = graph | graph.T, np.eye(qubits, inputs, dtype=np.uint8)
    lower = np.tril(rng.integers(2, size=units.shape, dtype=np.uint8)) | units
    columns = stim_strings(PauliTable.from_bits(0 * lower.T, lower.T))
    for ops in (matching.clear_graph(graph, lower), syndrome.clear_graph(graph, lower, 20, rng)):
        made = stim_tableau(ops, qubits)
        assert not any(made(s).to_numpy()[1].any() for s in stim_strings(graph_stabilizers(graph)))
        assert np.array_equal([made(column).to_numpy()[1] for column in columns], units.T)


def test_syndrome_decoding_uses_all_three_moves():
    graph, rng = adjacency(nx.gnp_random_graph(20, 0.5, seed=0)), np.random.default_rng(0)
    ops = syndrome.clear_graph(graph, graph[:, :0], 100, rng)
    assert len(set(ops[is_two_qubit(ops[:, 0]), 0])) == 3


def test_matching_takes_each_edge_of_a_layer_once():
    graph = adjacency(nx.disjoint_union_all([nx.path_graph(2)] * 5))
    ops = matching.clear_graph(graph, graph[:, :0])
    assert ops[:, 0].tolist() == [CZ] * 5
    assert two_qubit_depth(ops, 10) == 1


def test_local_complementation_makes_a_star_of_a_complete_graph():
    graph = adjacency(nx.complete_graph(7))
    before = graph_stabilizers(graph)
    x, z = conjugated(before, thin_in_place(graph, np.array([2, 2, 5]))).bits()
    assert np.triu(graph, 1).sum() == 6
    assert np.array_equal(gf2.multiply(gf2.inverse(x), z), graph)


@pytest.mark.parametrize("qubits", [2, 63, 64, 65, 129])
def test_a_gate_updates_both_sides_of_the_packed_images(qubits):
    tableau, rng = random_isometry(0, qubits), np.random.default_rng(1)
    images, tiles = images_of(tiles_of(tableau)), tiles_of(tableau)
    for _ in range(30):
        (a, b), (first, second) = rng.permutation(qubits)[:2], rng.integers(1, 4, size=2)
        kind = 4 * first + second
        run_gate(images, 0, 3 * a + first - 1, 3 * b + second - 1)
        tiles[:, [a, b]] = AFTER[kind, tiles[:, a], tiles[:, b]]
        tableau = conjugated(tableau, as_ops([(kind, a, b)]))
    assert np.array_equal(tiles, tiles_of(tableau))
    assert np.array_equal(images, images_of(tiles))


@kernel
def run_measure(images, scorer):
    return measure(images, scorer)


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("qubits", [1, 5, 64, 65])
def test_the_potential_discounts_the_images_by_rank(qubits, permute):
    tiles, keys = tiles_of(random_isometry(0, qubits)), []
    for side in (tiles, inverse_tiles(tiles)):
        for qubit, row in enumerate(side):
            held = np.array([row & 3, row >> 2, row & 3 ^ row >> 2]) != 0
            home = np.arange(qubits) == qubit
            costs = held.sum(axis=1) - 1 if permute else (held != home).sum(axis=1)
            keys += list(7 * costs + costs.sum())
    expected = np.sort(keys) @ np.exp(-np.arange(len(keys)) / (6 * 2.5))
    assert run_measure(images_of(tiles), Scorer.of(qubits, permute, 2.5)) == pytest.approx(expected)


def test_inverse_tiles_agree_with_stim():
    def tiles(tableau):
        x2x, x2z, z2x, z2z = (part.astype(np.uint8) for part in tableau.to_numpy()[:4])
        return x2x | x2z << 1 | z2x << 2 | z2z << 3

    tableau = random_tableau(0, 9)
    assert np.array_equal(inverse_tiles(tiles(tableau)), tiles(tableau.inverse()))


@pytest.mark.parametrize("seed", range(20))
def test_trees_join_what_is_wanted_and_leaves_may_go(seed):
    graph, rng = (
        nx.connected_watts_strogatz_graph(20, 3, 0.4, seed=seed),
        np.random.default_rng(seed),
    )
    terrain = Graph.of(Device(adjacency(graph) == 1, tuple(graph), None))
    live, parents = np.ones(20, np.uint8), np.zeros(20, np.int64)
    wanted = (rng.random(20) < 0.3).astype(np.uint8)
    wanted[0] = 1
    spare = steiner_tree(terrain, live, wanted, 0, parents)
    members = np.flatnonzero(parents != OUTSIDE)
    tree = nx.Graph([(member, parents[member]) for member in members[1:]])
    assert nx.is_tree(tree) and all(graph.has_edge(*edge) for edge in tree.edges)
    assert set(np.flatnonzero(wanted)) <= set(tree) and spare == len(tree) - wanted.sum()
    count_degrees(terrain, live, seed, parents)
    ends = set(np.flatnonzero(terrain.notes["degree"] == 1))
    assert len(ends) > 1 and not ends & set(nx.articulation_points(graph))
