import numpy as np
import pytest

from chemsynth.core.conjugation import tableau_of
from chemsynth.core.connectivity import resolve_device
from chemsynth.core.device import Device
from chemsynth.core.gates import CNOT, CZ, as_ops, two_qubit_count, two_qubit_depth
from chemsynth.core.options import Search
from chemsynth.stabilizer.greedy_count import reduce_by_gates
from chemsynth.stabilizer.greedy_depth import reduce_by_layers
from chemsynth.stabilizer.operators import synthesize_operator
from chemsynth.stabilizer.tiles import tiles_of
from tests.clifford_cases import assert_carries_out, random_isometry

QUBITS = 14
PARITY = [(CNOT, wire, wire + 1) for wire in range(QUBITS - 1)]
BRAVYI_KITAEV = [
    (CNOT, wire, wire | wire + 1) for wire in range(QUBITS) if wire | wire + 1 < QUBITS
]
STAR = [(9 + wire % 3, 4, wire) for wire in range(QUBITS) if wire != 4]
REORDERING = [(CZ, 2 * late, 2 * early + 1) for late in range(7) for early in range(late)]


def synthesized(tableau, device, search, permute=False):
    ops, layout = synthesize_operator(tableau, device, search, permute=permute)
    assert_carries_out(ops, tableau, device, layout)
    return ops


@pytest.mark.parametrize("gates", [PARITY, BRAVYI_KITAEV, STAR, REORDERING])
def test_structured_operators_cost_no_more_than_their_definition(gates):
    ops = synthesized(tableau_of(as_ops(gates), QUBITS), Device.complete(QUBITS), Search(effort=0))
    assert two_qubit_count(ops) <= len(gates)


def test_a_ladder_stays_a_ladder_on_a_line():
    ops = synthesized(tableau_of(as_ops(PARITY), QUBITS), Device.line(QUBITS), Search(effort=0))
    assert two_qubit_count(ops) == QUBITS - 1


@pytest.mark.parametrize("method", ["auto", "syndrome", "matching"])
@pytest.mark.parametrize("device", [Device.complete(5), Device.line(5)])
def test_a_permutation_is_free_only_on_request(method, device):
    tableau = tableau_of(as_ops(), 5).placed([1, 2, 0, 4, 3])
    assert two_qubit_count(synthesized(tableau, device, Search(method=method), True)) == 0
    assert two_qubit_count(synthesized(tableau, device, Search(method=method))) >= 9


def test_the_greedy_reduction_beats_syndrome_decoding():
    tableau, device = random_isometry(0, 20), Device.complete(20)
    auto, paper = (synthesized(tableau, device, Search(method=m)) for m in ("auto", "syndrome"))
    assert two_qubit_count(auto) < 0.8 * two_qubit_count(paper)


@pytest.mark.parametrize("qubits", [20, 65])
def test_auto_is_shallower_than_matching(qubits):
    tableau, device = random_isometry(0, qubits), Device.complete(qubits)
    auto, paper = (synthesized(tableau, device, Search("depth", m)) for m in ("auto", "matching"))
    assert two_qubit_depth(auto, qubits) < 0.9 * two_qubit_depth(paper, qubits)


@pytest.mark.parametrize("qubits", [63, 64, 65, 129])
@pytest.mark.parametrize("permute", [False, True])
def test_greedy_reductions_at_word_boundaries(qubits, permute):
    tableau = random_isometry(3, qubits, gates=qubits)
    tiles = tiles_of(tableau)
    for found in (reduce_by_gates(tiles, permute, 3, 2), reduce_by_layers(tiles, permute, 50)):
        ops, layout = found.circuit()
        assert_carries_out(ops, tableau, layout=layout)
        assert two_qubit_count(ops) <= qubits


def test_a_stalled_greedy_reduction_still_ends():
    tableau = random_isometry(4, 24)
    tiles = tiles_of(tableau)
    for found in (reduce_by_gates(tiles, False, 1e3, 1), reduce_by_layers(tiles, False, 1e3)):
        assert_carries_out(found.circuit()[0], tableau)


def test_the_result_depends_on_the_seed_and_not_on_the_threads(monkeypatch):
    def run(threads, seed):
        monkeypatch.setenv("CHEMSYNTH_THREADS", threads)
        search = Search("count", "syndrome", 16, seed)
        return synthesize_operator(random_isometry(5, 12), Device.complete(12), search)[0]

    assert np.array_equal(run("1", 0), run("3", 0))
    assert not np.array_equal(run("1", 0), run("1", 1))


def test_a_ladder_along_a_grids_path_stays_a_ladder():
    device = resolve_device("grid:4x4", 16)
    ladder = as_ops((CNOT, a, b) for a, b in zip(device.path, device.path[1:], strict=False))
    assert two_qubit_count(synthesized(tableau_of(ladder, 16), device, Search(effort=0))) == 15
