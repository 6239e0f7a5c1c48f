import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from qiskit.circuit import Measure
from qiskit.circuit.library import CXGate, ECRGate, RZZGate, SXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from chemsynth.core.chip import read_chip
from chemsynth.core.connectivity import as_graph, calibration_key, resolve_device
from chemsynth.core.errors import InputError


def line(*errors, readouts=()):
    graph = nx.Graph()
    graph.add_edges_from((k, k + 1, {"error": error}) for k, error in enumerate(errors))
    nx.set_node_attributes(graph, dict(enumerate(readouts)), "readout_error")
    return graph


def errors_along(graph):
    return np.diag(read_chip(graph).calibration.gate_errors, 1).tolist()


def test_a_few_gaps_count_as_the_worst_and_a_few_figures_mark_the_bad_places():
    assert errors_along(line(0.01, None, 0.03, 1, 0.02, np.nan)) == [
        0.01,
        0.03,
        0.03,
        1,
        0.02,
        0.03,
    ]
    assert errors_along(line(None, 0.2, None)) == [0, 0.2, 0]


def test_of_two_directions_the_worse_counts():
    graph = nx.DiGraph([(0, 1, {"error": 0.01}), (1, 0, {"error": 0.02}), (1, 2, {"error": 1})])
    graph.add_edge(2, 1)
    assert errors_along(graph) == [0.02, 1]


@pytest.mark.parametrize(
    "graph",
    [line(0.001, 1, 0.1, 0.1), line(None, 1, None, None), line(0, 0, 0.1, 0.1, readouts=[0, 1])],
)
def test_what_is_dead_is_left_out(graph):
    assert resolve_device(graph, 3).labels == (2, 3, 4)
    with pytest.raises(
        InputError, match="needs 4 qubits, and the device's working edges join only 3"
    ):
        resolve_device(graph, 4)


@pytest.mark.parametrize("error", [-0.1, 1.5, np.inf, "0.01", True, 1j])
def test_a_figure_that_is_no_probability_is_named(error):
    with pytest.raises(InputError, match=r"error of edge \(1, 2\) .* from 0 to 1"):
        resolve_device(line(0.1, error), 2)
    with pytest.raises(InputError, match="readout_error of node 1"):
        resolve_device(line(0.1, 0.1, readouts=[0, error]), 2)


def test_keys_follow_the_calibration():
    assert calibration_key(nx.path_graph(3)) == []
    graphs = line(0.1, 0.2), line(0.1, 0.3), line(0.1, 0.2, readouts=[0.1])
    assert len({str(calibration_key(graph)) for graph in graphs}) == 3
    assert len({resolve_device(graph, 3).key for graph in graphs}) == 3


def test_a_qiskit_backend_gives_its_targets_errors():
    coupling = CouplingMap.from_heavy_hex(3, bidirectional=False)
    backend = GenericBackendV2(19, ["cz", "sx", "rz"], coupling_map=coupling, seed=0)
    for source in (backend, backend.target):
        graph = as_graph(source)
        assert nx.utils.edges_equal(graph.edges, coupling.get_edges())
        for pair, properties in backend.target["cz"].items():
            assert graph.edges[pair]["error"] == properties.error
        for (qubit,), properties in backend.target["measure"].items():
            assert graph.nodes[qubit]["readout_error"] == properties.error


def test_a_target_with_several_gates_and_gaps():
    def figures(errors):
        return {on: error and InstructionProperties(error=error) for on, error in errors.items()}

    target = Target(num_qubits=5)
    target.add_instruction(CXGate(), figures({(0, 1): 0.1, (1, 0): 0.2, (1, 2): 1, (3, 4): None}))
    target.add_instruction(ECRGate(), figures({(1, 2): 0.3}))
    target.add_instruction(RZZGate(0.1), figures({(0, 1): 0.001}))
    target.add_instruction(SXGate(), figures({(3,): 0.001, (4,): 1}))
    target.add_instruction(Measure(), figures({(0,): None, (4,): 0.1}))
    graph = as_graph(target)
    assert list(graph.edges(data="error")) == [(0, 1, 0.2), (1, 2, 0.3), (3, 4, None)]
    assert [error for _, error in graph.nodes(data="readout_error")] == [None] * 4 + [1]


def test_an_ideal_target_couples_every_pair():
    target = Target(num_qubits=5)
    target.add_instruction(CXGate())
    assert resolve_device(target, 4).is_complete


def test_a_coupling_map_may_leave_a_qubit_alone():
    device = resolve_device(CouplingMap([(1, 2), (3, 2)]), 3)
    coupling = CouplingMap([(1, 2), (3, 2)])
    coupling.add_physical_qubit(4)
    assert resolve_device(coupling, 3).labels == device.labels == (1, 2, 3)
    assert device.calibration is None


def test_qiskit_is_never_imported():
    program = (
        "import sys, networkx as nx; from chemsynth.core.connectivity import resolve_device;"
        "resolve_device(nx.path_graph(3), 2); print('qiskit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
