import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.adapters import energies
from chemsynth.adapters.devices import open_backend
from chemsynth.core import memory, progress
from chemsynth.workflows.preparing import wire_operator
from tests.adapters.support import H2_WEIGHTS, ansatz, problem, run

H2_ENERGY = -1.13727017
GRID = nx.grid_2d_graph(2, 2)


def energy_at(compiled, weights):
    gates = compiled.tape(weights).operations
    return run(gates, [qp.expval(compiled.hamiltonian)], compiled.wires)


@pytest.mark.parametrize("encoding", ["jw", "bk", "parity"])
@pytest.mark.parametrize("options", [{}, {"connectivity": "line"}, {"taper": True}], ids=str)
def test_lih_reaches_fci(encoding, options):
    result = cs.vqe(ansatz("LiH", encoding=encoding, **options))
    assert result.converged
    assert 0 < result.energy + 7.88240341 < 1e-4


def test_water_reaches_chemical_accuracy():
    assert 0 < cs.vqe(ansatz("H2O")).energy - problem("H2O").exact_energy() < 1.6e-3


def test_known_minima_from_zero_weights(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cs.vqe(ansatz("H2", screen=False), initial_weights=np.zeros(3), tolerance=1e-12)
    assert result.weights == pytest.approx([0, 0, 0.22614], abs=1e-5)
    assert result.history[0] == pytest.approx(-1.11668439)
    compiled = ansatz("H4", order="given", screen=False)
    result = cs.vqe(compiled, initial_weights=np.zeros(26))
    assert result.energy == pytest.approx(-2.16630218, abs=1e-7)
    assert result.energy == pytest.approx(energy_at(compiled, result.weights), abs=1e-10)
    assert list(result.history) == sorted(result.history, reverse=True)
    assert (result.history[-1], result.standard_error) == (result.energy, 0)
    assert not list(tmp_path.iterdir())


def test_the_electrons_stay_in_their_sector():
    assert cs.vqe(ansatz("H3+")).energy == pytest.approx(-1.26758713, abs=1e-7)
    triplet = cs.compile_uccsd(problem("H4", spin=2), encoding="parity", effort=0)
    assert -1e-7 < cs.vqe(triplet).energy + 1.93375723 < 1e-4


def test_layers_and_folding():
    compiled = ansatz("H4", layers=2, encoding="bk", connectivity="line")
    result = cs.vqe(compiled, device="lightning.qubit", fold=True, max_iterations=3)
    assert result.weights.shape == (2, len(compiled.excitations))
    assert result.energy == pytest.approx(energy_at(compiled, result.weights), abs=1e-10)
    assert result.energy < result.history[0]


@pytest.mark.parametrize("name", ["default.qubit", "default.mixed", "reference.qubit"])
def test_other_devices_by_name(name):
    result = cs.vqe(ansatz("H2"), device=name, initial_weights=[0])
    assert (result.energy, result.converged) == (pytest.approx(H2_ENERGY), True)


@pytest.mark.parametrize("name", ["lightning.qubit", "default.qubit", "default.mixed"])
@pytest.mark.parametrize("wires", [None, ["spare", (1, 1), (0, 1), (1, 0), (0, 0)]])
def test_device_objects_run_the_circuit_on_its_own_labels(name, wires):
    device = qp.device(name, wires=wires)
    with qp.Tracker(device) as tracker:
        result = cs.vqe(ansatz("H2", connectivity=GRID), device=device, initial_weights=[0])
    assert (result.energy, result.converged) == (pytest.approx(H2_ENERGY), True)
    assert tracker.totals["executions"] >= len(result.history)


@pytest.mark.parametrize("name", ["lightning.qubit", "default.qubit", "default.mixed"])
@pytest.mark.parametrize("spare_bytes", [0, 10**10])
def test_every_gradient_method_gives_the_derivative(name, spare_bytes, monkeypatch):
    monkeypatch.setattr(energies, "usable_bytes", lambda: spare_bytes)
    compiled = ansatz("H2", screen=False, encoding="bk")
    backend = open_backend(name, compiled.wires, 0)
    energy = energies.ExactEnergy(backend, compiled._circuit.gates, wire_operator(compiled))
    value, gradient = energy.with_gradient(H2_WEIGHTS)
    assert value == pytest.approx(energy_at(compiled, H2_WEIGHTS))
    for step, slope in zip(1e-5 * np.eye(3), gradient, strict=True):
        rise = energy_at(compiled, H2_WEIGHTS + step) - energy_at(compiled, H2_WEIGHTS - step)
        assert slope == pytest.approx(rise / 2e-5, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "fault", "shots"),
    [
        ("default.mixed", qp.DepolarizingChannel, None),
        ("default.mixed", qp.DepolarizingChannel, 5000),
        ("default.qubit", qp.RX, None),
    ],
)
def test_noise_that_a_device_adds_is_not_bypassed(name, fault, shots):
    model = qp.NoiseModel({qp.noise.op_in(["RX", "RY", "RZ"]): qp.noise.partial_wires(fault, 0.3)})
    device = qp.add_noise(qp.device(name, wires=4, seed=0), model)
    result = cs.vqe(ansatz("H2", shortcuts=False), device=device, shots=shots, max_iterations=1)
    assert result.history[0] > H2_ENERGY + 0.01


@pytest.mark.parametrize("shots", [None, 100])
def test_with_no_excitations_it_gives_the_reference_energy(shots):
    filled = cs.load("H2", charge=-2)
    result = cs.vqe(cs.compile_uccsd(filled), shots=shots)
    assert result.converged
    assert result.weights.shape == (0,)
    assert abs(result.energy - filled.hf_energy) <= 4 * result.standard_error + 1e-10


def test_stopping_early_is_not_convergence():
    for steps in (0, 1):
        result = cs.vqe(ansatz("H4"), initial_weights=np.zeros(14), max_iterations=steps)
        assert (result.converged, len(result.history)) == (False, steps + 1)


@pytest.mark.parametrize("device", ["lightning.qubit", qp.device("lightning.qubit", seed=1)])
def test_shots_find_the_minimum_within_their_error(device):
    compiled = ansatz("H3+", taper=True)
    start = 0 * compiled.initial_weights
    result = cs.vqe(compiled, device=device, shots=40_000, initial_weights=start, fold=True)
    exact = energy_at(compiled, result.weights)
    assert result.converged
    assert exact < -1.26758713 + 1e-3 < problem("H3+").hf_energy
    assert abs(result.energy - exact) < 4 * result.standard_error < 0.02


def test_shots_follow_the_seed_and_do_not_spoil_a_good_start():
    first, again, other = (cs.vqe(ansatz("H2"), shots=1000, seed=seed) for seed in (1, 1, 2))
    assert first.energy == again.energy != other.energy
    assert energy_at(ansatz("H2"), first.weights) < H2_ENERGY + 1e-3


def test_the_shots_of_a_device_are_used():
    with pytest.warns(qp.exceptions.PennyLaneDeprecationWarning):
        device = qp.device("default.qubit", shots=500, seed=0)
    with qp.Tracker(device) as tracker:
        result = cs.vqe(ansatz("H2"), device=device, max_iterations=0)
    assert tracker.totals["shots"] == 500
    assert result.standard_error > 0


def test_shots_on_a_grid_whose_labels_are_tuples():
    device = qp.device("default.qubit", wires=list(GRID), seed=0)
    result = cs.vqe(ansatz("H2", connectivity=GRID), device=device, shots=5000)
    assert abs(result.energy - H2_ENERGY) < 4 * result.standard_error


def test_it_reports_progress():
    reports = []
    with progress.listening(lambda *report: reports.append(report)):
        result = cs.vqe(ansatz("H4"))
    assert (
        f"Minimizing the energy ({result.energy:.8f} hartree)",
        len(result.history),
        0,
    ) in reports


def test_a_simulation_that_would_not_fit_is_refused(monkeypatch):
    compiled = ansatz("LiH")
    monkeypatch.setattr(memory, "usable_bytes", lambda: 10**9)
    with pytest.raises(
        cs.InputError, match=r"12 qubits on default.mixed would need 2.1 GB.*active"
    ):
        cs.vqe(compiled, device="default.mixed")
    with pytest.raises(cs.InputError, match=r"40 qubits.*only the 12 wires"):
        cs.vqe(compiled, device=qp.device("lightning.qubit", wires=40))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "lightening.qubit"}, "Cannot open the device 'lightening.qubit'"),
        ({"device": 4}, "Give a PennyLane device"),
        ({"device": qp.device("default.qubit", wires=3)}, "no wire 3"),
        ({"device": "determinants", "shots": 100}, "only exact energies"),
        ({"mitigate": True}, "Give shots"),
        ({"shots": 0}, "at least 1"),
        ({"shots": 3}, "too few"),
        ({"initial_weights": [1, 2]}, "shape"),
        ({"tolerance": 0}, "above 0"),
        ({"max_iterations": -1}, "max_iterations"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.vqe(ansatz("H2"), **options)
