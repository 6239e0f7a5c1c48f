import tracemalloc

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from qiskit import QuantumCircuit, transpile

import chemsynth as cs
from chemsynth.adapters import sampling
from chemsynth.cli.bills import bill_figures, check_billing, print_bill
from chemsynth.estimation.preparation import Preparation
from chemsynth.workflows.preparing import experiment_for, wishes_for
from tests.adapters.support import ansatz, coupled_pairs, on_edges, problem, random_weights, run
from tests.estimation.sampling_devices import Chip, noisy

H2_ENERGY = -1.13727017


def energy_at(compiled, weights):
    gates = compiled.tape(weights).operations
    return run(gates, [qp.expval(compiled.hamiltonian)], compiled.wires)


def saved_and_loaded(folder):
    cs.save_ansatz(ansatz("H3+", layers=2), folder / "saved.json")
    return cs.load_ansatz(folder / "saved.json")


KINDS = {
    "tapered": lambda _: ansatz("H3+", taper=True, encoding="parity"),
    "one qubit": lambda _: ansatz("H2", taper=True),
    "line": lambda _: ansatz("H3+", connectivity="line", encoding="bk", spin_order="block"),
    "grid": lambda _: ansatz("H2", connectivity=nx.grid_2d_graph(2, 2)),
    "open shell": lambda _: cs.compile_uccsd(problem("H3+", charge=0, spin=1), effort=0),
    "broken symmetries": lambda _: ansatz("H2", excitations=((0, 2), (1, 2), (0, 1, 2, 3))),
    "no excitations": lambda _: cs.compile_uccsd(cs.load("H2", charge=-2)),
    "adapt": lambda _: cs.adapt(problem("H3+"), effort=0.1),
    "saved": saved_and_loaded,
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_ansatz_gives_its_energy_at_large_weights(kind, tmp_path):
    compiled = KINDS[kind](tmp_path)
    weights = 4 * random_weights(*compiled.initial_weights.shape)
    for mitigate in (False, True):
        result = cs.estimate(compiled, weights, shots=100_000, mitigate=mitigate)
        assert abs(result.energy - energy_at(compiled, weights)) <= 4 * result.standard_error + 1e-9
        assert result.standard_error < 0.02
        assert (result.shots, result.kept) == (100_000, 1)
        assert mitigate or result.raw_energy == result.energy


def test_a_wrong_steering_state_biases_nothing(monkeypatch):
    compiled = cs.compile_uccsd(problem("H3+"), effort=0)
    weights = compiled.initial_weights
    monkeypatch.setattr(Preparation, "steering_state", lambda own, w, _: own.sparse_state(w + 2, 3))
    for mitigate in (False, True):
        result = cs.estimate(compiled, precision=2e-3, mitigate=mitigate)
        assert abs(result.energy - energy_at(compiled, weights)) < 4 * result.standard_error < 8e-3


def test_terms_that_a_short_ansatz_cannot_reach_cost_no_circuits():
    compiled = ansatz("H4", excitations=((2, 3, 4, 5),))
    result = cs.estimate(compiled, [0.4], shots=50_000)
    assert result.circuits == 2
    assert abs(result.energy - energy_at(compiled, [0.4])) < 4 * result.standard_error


@pytest.mark.parametrize("mitigate", [False, True])
def test_a_round_is_one_batch_on_the_edges(mitigate):
    chip = Chip()
    compiled = ansatz("H3+", connectivity="line")
    result = cs.estimate(compiled, device=chip, shots=5000, mitigate=mitigate)
    (tapes,) = chip.batches
    assert (len(tapes), sum(tape.shots.total_shots for tape in tapes)) == (result.circuits, 5000)
    assert all(on_edges(tape.operations, nx.path_graph(6)) for tape in tapes)


def test_a_precision_costs_what_the_bill_says():
    chip, compiled = Chip(), ansatz("H3+")
    bill = cs.bill(compiled, precision=2e-3)
    result = cs.estimate(compiled, device=chip, precision=2e-3)
    tapes = [tape for batch in chip.batches for tape in batch]
    shots = np.array([tape.shots.total_shots for tape in tapes])
    gates = np.array([len(coupled_pairs(tape.operations)) for tape in tapes])
    assert 1.8e-3 < result.standard_error <= 2e-3
    assert (result.shots, result.circuits) == (shots.sum(), len(tapes))
    assert (bill.shots, bill.gates) == pytest.approx((shots.sum(), shots @ gates), rel=0.15)
    assert (bill.circuits, bill.longest) == (len(chip.batches[0]), gates.max())
    assert shots[: bill.circuits].sum() < 0.06 * result.shots


def test_the_pilot_finds_noise_that_the_plan_did_not_expect():
    compiled = ansatz("H2")
    result = cs.estimate(compiled, device=noisy(4, 0.03), precision=3e-3)
    assert 2.4e-3 < result.standard_error <= 3e-3
    assert result.shots > 2 * cs.bill(compiled, precision=3e-3).shots


def test_max_shots_stops_and_warns():
    with pytest.warns(UserWarning, match="after max_shots=5,000"):
        result = cs.estimate(ansatz("H2"), precision=1e-9, max_shots=5000)
    assert result.shots == 5000
    assert abs(result.energy - H2_ENERGY) < 4 * result.standard_error


@pytest.mark.parametrize(
    "options", [{"shots": 12}, {"precision": 0.02}, {"shots": 1000, "mitigate": True}], ids=str
)
def test_two_standard_errors_cover_the_truth(options):
    results = [cs.estimate(ansatz("H2"), seed=seed, **options) for seed in range(200)]
    covered = [abs(each.energy - H2_ENERGY) <= 2 * each.standard_error for each in results]
    assert 0.92 <= np.mean(covered) <= 0.985


def test_memory_does_not_grow_with_the_shots(monkeypatch):
    monkeypatch.setattr(sampling, "_TAPE_BITS", 2**16)
    monkeypatch.setattr(sampling, "_BATCH_BITS", 2**18)
    peaks = []
    for shots in (100, 100_000, 1_000_001):
        tracemalloc.start()
        result = cs.estimate(ansatz("H2"), shots=shots)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert result.shots == shots
        assert abs(result.energy - H2_ENERGY) < 4 * result.standard_error
    assert peaks[2] < 1.5 * peaks[1]


def test_mitigation_removes_most_of_the_error():
    compiled = ansatz("H2", shortcuts=False)
    weights = [1.0]
    exact = energy_at(compiled, weights)
    result = cs.estimate(compiled, weights, device=noisy(4, 0.006), shots=10**6, mitigate=True)
    assert result.raw_energy - exact > 0.06
    assert abs(result.energy - exact) < 0.05 * (result.raw_energy - exact)
    assert 0.7 < result.kept < 0.95


def test_a_mitigated_energy_comes_from_the_device():
    """A device that turns too far near the real weight alone must show that state's energy."""
    compiled, weight = ansatz("H2"), 0.8

    class Skewed(Chip):
        def execute(self, circuits, execution_config=None):
            return super().execute([skewed(tape) for tape in circuits])

    def skewed(tape):
        angles = np.array(tape.get_parameters(trainable_only=False))
        is_real = np.allclose(angles, compiled.tape([weight]).get_parameters(trainable_only=False))
        return tape.bind_new_parameters(angles * (1.5 if is_real else 1), range(len(angles)))

    result = cs.estimate(compiled, [weight], device=Skewed(), shots=100_000, mitigate=True)
    assert abs(result.energy - energy_at(compiled, [1.5 * weight])) < 4 * result.standard_error
    assert result.standard_error < 0.01


def test_a_device_that_shows_nothing_is_reported():
    with pytest.warns(UserWarning, match="too noisy"):
        cs.estimate(ansatz("H2"), device=noisy(4, 0.6), shots=100_000, mitigate=True)


def test_calibration_circuits_keep_their_gates_in_qiskits_transpiler():
    compiled = ansatz("H3+", shortcuts=False)

    def gates(weights):
        circuit = QuantumCircuit.from_qasm_str(cs.to_qasm(compiled, weights))
        native = transpile(circuit, basis_gates=["cz", "sx", "rz"], optimization_level=2)
        return native.count_ops().get("cz", 0)

    weights = np.full(len(compiled.excitations), 0.2)
    points = experiment_for(compiled, weights, wishes_for(compiled, mitigate=True)).points
    assert gates(0 * weights) < gates(weights)
    assert {gates(point) for point in points} == {gates(weights)}


def test_a_chips_qubits_go_by_rank_on_a_device_that_only_numbers_them():
    compiled, chip = ansatz("H2", connectivity=nx.path_graph([17, 5, 11, 40])), Chip(wires=4)
    result = cs.estimate(compiled, device=chip, shots=5000)
    assert abs(result.energy - H2_ENERGY) < 4 * result.standard_error
    assert all(on_edges(tape.operations, nx.path_graph([2, 0, 1, 3])) for tape in chip.batches[0])


def test_qiskits_remote_device_is_held_to_the_settings_that_work():
    remote = type("Remote", (Chip,), {"__module__": "pennylane_qiskit", "_transpile_args": {}})
    with pytest.raises(cs.InputError, match="wires=4, initial_layout"):
        cs.estimate(ansatz("H2"), device=remote(wires=[1, 0, 2, 3]), shots=100)
    with pytest.warns(UserWarning, match="optimization_level=0"):
        cs.estimate(ansatz("H2"), device=remote(wires=4), shots=1000, mitigate=True)


def test_the_bill_is_printed(capsys):
    figures = bill_figures(ansatz("H2"), 1e-3, True)
    print_bill(figures)
    shots = cs.bill(ansatz("H2"), precision=1e-3, mitigate=True).shots
    assert f"{shots:,}" in capsys.readouterr().out
    assert bill_figures(ansatz("H2"), None, None) == {}
    with pytest.raises(cs.InputError, match="--precision too"):
        check_billing(None, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give shots, such as"),
        ({"shots": 100, "precision": 0.1}, "not both"),
        ({"shots": 3}, "at least 4"),
        ({"shots": 20, "mitigate": True}, "at least 48"),
        ({"shots": 1.5}, "whole number"),
        ({"shots": 10**30}, "more than"),
        ({"precision": 0}, "above 0"),
        ({"precision": float("nan")}, "finite"),
        ({"precision": 1e-200}, "would take"),
        ({"precision": 0.1, "max_shots": 5}, "too few"),
        ({"shots": 100, "max_shots": 100}, "precision too"),
        ({"shots": 100, "mitigate": "yes"}, "True or False"),
        ({"shots": 100, "weights": [1, 2]}, "shape"),
        ({"shots": 100, "device": 3}, "Give a PennyLane device"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.estimate(ansatz("H2"), **options)
