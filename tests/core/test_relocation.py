import math

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from tests.adapters.support import problem
from tests.chips import best_path_loss, calibrated, gate_pairs, loss

CHIPS = [("heavy-hex:3x3", 5), ("grid:4x4", 3), (nx.complete_graph(7), 4)]


def tape_of(ansatz):
    return ansatz.tape(ansatz.initial_weights, [qp.expval(ansatz.hamiltonian)])


@pytest.mark.parametrize(("shape", "dead"), CHIPS, ids=str)
@pytest.mark.parametrize("readout", [False, True])
def test_an_ansatz_beats_the_lines_circuit_on_every_path(shape, dead, readout):
    chip, options = calibrated(shape, readout, dead, readout), {"effort": 0, "order": "given"}
    ansatz = cs.compile_uccsd(problem("H3+"), connectivity=chip, **options)
    on_line = cs.compile_uccsd(problem("H3+"), connectivity="line", **options)
    ours = loss(chip, gate_pairs(tape_of(ansatz)), ansatz.wires)
    assert ours <= 1.02 * best_path_loss(chip, gate_pairs(tape_of(on_line)), 6)
    assert ansatz.cost.success_probability == pytest.approx(math.exp(-ours))
    assert ansatz.cost.count <= on_line.cost.count
    energies = [qp.execute([tape_of(a)], qp.device("default.qubit"))[0] for a in (ansatz, on_line)]
    assert energies[0] == pytest.approx(energies[1])


@pytest.mark.parametrize(("shape", "dead"), CHIPS, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_so_do_rotations(shape, dead, seed):
    chip, rng = calibrated(shape, seed, dead), np.random.default_rng(seed)
    pairs = [("".join(rng.choice(list("IXYZ"), 5)), 0.3) for _ in range(1 + 3 * seed)]
    circuit = cs.compile_rotations(pairs, connectivity=chip, effort=0)
    on_line = cs.compile_rotations(pairs, connectivity="line", effort=0)
    ours = loss(chip, gate_pairs(circuit.tape()), circuit.wires)
    assert ours <= 1.02 * best_path_loss(chip, gate_pairs(on_line.tape()), 5)
    assert circuit.cost.success_probability == pytest.approx(math.exp(-ours))


def test_measurement_circuits_keep_off_dead_and_poor_edges():
    chip = nx.complete_graph(4)
    nx.set_edge_attributes(chip, 0.002, "error")
    chip.edges[0, 1]["error"], chip.edges[2, 3]["error"] = 1, 0.3
    ansatz = cs.compile_uccsd(problem("H2"), connectivity=chip)
    tapes = cs.group_measurements(ansatz).tapes(ansatz.initial_weights, 100)
    assert {chip.edges[pair]["error"] for tape in tapes for pair in gate_pairs(tape)} == {0.002}


def test_edges_that_only_measuring_needs_are_good_ones_too():
    chip = nx.path_graph(6)
    errors = [0.2, 0.2, 0.001, 0.002, 0.002]
    nx.set_edge_attributes(chip, dict(zip(chip.edges, errors, strict=True)), "error")
    circuit = cs.compile_rotations([("XXII", 0.1)], connectivity=chip)
    assert {frozenset(pair) for pair in gate_pairs(circuit.tape())} == {frozenset((2, 3))}
    assert set(circuit.wires) == {2, 3, 4, 5}


def test_without_a_calibration_there_is_no_chance_to_report():
    cost = cs.compile_rotations([("XX", 0.1)], connectivity=nx.path_graph(3)).cost
    assert cost.success_probability is None
    assert "success" not in repr(cost)
