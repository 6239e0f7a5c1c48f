"""With a connectivity, every two-qubit gate of the result lies on an edge."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from qiskit.transpiler import CouplingMap
from scipy.stats import unitary_group

import chemsynth as cs
from tests.adapters.support import (
    H2_WEIGHTS,
    ansatz,
    coupled_pairs,
    on_edges,
    optimized,
    random_weights,
    run,
    scrambling,
    state,
    uccsd_arguments,
)

LINE = nx.path_graph(5)
H2 = uccsd_arguments(2, range(4))


class Opaque(qp.operation.Operation):
    """A gate with a matrix and nothing else."""

    def matrix(self, wire_order=None):
        matrix = unitary_group.rvs(2 ** len(self.wires), random_state=1)
        return qp.math.expand_matrix(matrix, self.wires, wire_order)


@pytest.mark.parametrize(
    "op",
    [
        qp.CNOT([4, 0]),
        qp.SWAP([0, 3]),
        qp.CRY(0.3, [0, 2]),
        qp.CRot(0.1, 0.2, 0.3, [3, 0]),
        qp.Toffoli([0, 4, 2]),
        qp.MultiControlledX([0, 1, 3, 4], control_values=[1, 0, 1]),
        qp.DoubleExcitationPlus(0.3, [0, 1, 3, 4]),
        qp.ctrl(qp.SingleExcitation(0.3, [0, 1]), 3),
        qp.QFT([0, 2, 3]),
        qp.StronglyEntanglingLayers(random_weights(1, 3, 3), [0, 2, 4]),
        qp.QubitUnitary(unitary_group.rvs(4, random_state=0), [4, 1]),
        qp.QubitUnitary(unitary_group.rvs(8, random_state=0), [0, 1, 2]),
        qp.evolve(qp.X(0) @ qp.X(3) + qp.Z(0), 0.3),
        qp.X(0) @ qp.Y(2) @ qp.Z(4),
        Opaque(wires=[3, 0]),
    ],
    ids=lambda op: op.name,
)
def test_other_operations_are_routed_with_their_exact_unitary(op):
    tape, before = optimized([op], connectivity=LINE), scrambling(range(5))
    assert on_edges(tape.operations, LINE)
    found, expected = (
        run(before + ops, [qp.state()], 5, "default.qubit") for ops in (tape.operations, [op])
    )
    assert np.allclose(found, expected)


def test_what_lies_on_edges_stays_as_it_is():
    ops = [qp.BasisState([1, 0, 1], [0, 2, 4]), qp.RX(0.1, 0), qp.CNOT([1, 0]), qp.CRZ(0.2, [3, 4])]
    ops += [qp.Barrier(range(5)), Opaque(wires=[2, 1])]
    assert optimized(ops, [qp.state()], connectivity=LINE).operations == ops


def test_a_prepared_state_is_routed():
    amplitudes = unitary_group.rvs(8, random_state=0)[0]
    ops = [qp.StatePrep(amplitudes, [0, 2, 4]), qp.SingleExcitation(0.3, [1, 4])]
    tape = optimized(ops, [qp.state()], connectivity=LINE)
    assert on_edges(tape.operations, LINE)
    assert np.allclose(state(tape.operations, 5), state(ops, 5))


def test_a_channel_and_a_condition_are_routed():
    kraus = [np.sqrt(0.7) * np.eye(4), np.sqrt(0.3) * qp.matrix(qp.CNOT([0, 1]))]

    @qp.qnode(qp.device("default.mixed", wires=6))
    def circuit():
        scrambling(range(4))
        outcome = qp.measure(1)
        qp.cond(outcome, qp.CRX)(0.4, [0, 3])
        qp.cond(outcome, qp.Toffoli)([3, 0, 2])
        qp.QubitChannel(kraus, [3, 0])
        return qp.probs(wires=[0, 2, 3])

    routed = cs.optimize(circuit, connectivity="line", effort=0)
    ops = qp.workflow.construct_tape(routed, level="user")().operations
    assert all(LINE.has_edge(*op.wires) for op in ops if len(op.wires) > 1 and op.name[-1] != ")")
    assert on_edges([op.base for op in ops if isinstance(op, qp.ops.Conditional)], LINE)
    assert np.allclose(routed(), circuit())


@pytest.mark.parametrize(
    ("op", "message"),
    [
        (Opaque(wires=[0, 1, 2]), r"Opaque on the wires \[0, 1, 2\] cannot be routed"),
        (qp.QubitChannel([np.eye(8)], [0, 1, 2]), "QubitChannel .* no decomposition"),
        (qp.prod(qp.X(3), Opaque(wires=[0, 1, 2])), "Opaque .* a part of Prod"),
        (qp.exp(qp.Z(0) @ qp.Z(1) @ qp.Z(2), 0.0), "Exp .* not unitary"),
        (qp.CNOT([0, "a"]), "CNOT .* Wire 'a' is not a node"),
    ],
)
def test_what_cannot_be_routed_is_named(op, message):
    with pytest.raises(cs.InputError, match=message):
        optimized([op], connectivity=LINE)


@pytest.mark.parametrize("method", ["backprop", "parameter-shift"])
def test_routed_operations_keep_their_gradient(method):
    @qp.qnode(qp.device("default.qubit"), diff_method=method)
    def circuit(weights):
        qp.RY(weights[0], 0), qp.H(1), qp.RX(0.3, 2)
        qp.CRot(weights[1], 0.2, weights[2], [0, 2])
        qp.PSWAP(weights[3], [2, 0])
        qp.CRY(weights[4], [0, 2])
        return qp.expval(qp.X(0) @ qp.Z(2) + qp.Y(2))

    weights, routed = qp.numpy.array(random_weights(5)), cs.optimize(circuit, connectivity="line")
    assert np.allclose(qp.grad(routed)(weights), qp.grad(circuit)(weights))


def test_a_compiled_ansatz_is_routed_with_four_circuits_a_weight():
    @qp.qnode(qp.device("default.qubit"), diff_method="parameter-shift")
    def circuit(weights):
        ansatz("H2", screen=False).template(weights, wires=[0, 4, 2, 1])
        return qp.expval(qp.Z(0) + qp.X(4) @ qp.X(1))

    routed, weights = cs.optimize(circuit, connectivity=LINE, effort=0), qp.numpy.array(H2_WEIGHTS)
    assert on_edges(qp.workflow.construct_tape(routed, level="user")(weights).operations, LINE)
    with qp.Tracker(circuit.device) as tracker:
        found = qp.gradients.param_shift(routed)(weights)
    assert tracker.totals["simulations"] == 4 * 3
    assert np.allclose(found, qp.grad(circuit)(weights))


def test_no_node_is_used_that_the_circuit_can_do_without():
    ops = [qp.IsingXX(0.1, [0, 1]), qp.RY(0.2, 7), qp.IsingZZ(0.3, [4, 5]), qp.IsingXY(0.4, [0, 1])]
    tape = optimized(ops, [qp.probs(wires=[0, 1, 4, 5, 7])], connectivity=nx.path_graph(9))
    assert set(tape.wires) == {0, 1, 4, 5, 7}
    ring = [qp.CNOT([0, 3]), qp.T(1), qp.T(2)]
    assert set(optimized(ring, connectivity=nx.cycle_graph(5)).wires) == {0, 1, 2, 3}


def ring(error):
    """Four wires, with `error` between 1 and 2."""
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, 0.002, "error")
    graph.edges[1, 2]["error"] = error
    return graph


@pytest.mark.parametrize("error", [1, 0.3])
def test_a_dead_or_very_poor_edge_is_not_used(error):
    template = cs.UCCSD(H2_WEIGHTS, **H2, connectivity=ring(error), effort=0)
    ops = [qp.UCCSD(H2_WEIGHTS, **H2), qp.CNOT([1, 2])] + [qp.QubitUnitary(np.eye(4), [1, 2])] * (
        error == 1
    )
    tape = optimized(ops, [qp.state()], connectivity=ring(error))
    assert on_edges([template, *tape.operations], nx.path_graph([2, 3, 0, 1]))
    assert np.allclose(state(tape.operations, 4), state(ops, 4))
    assert np.allclose(state([template], 4), state(ops[:1], 4))


def test_wires_that_dead_edges_cut_apart_are_refused():
    chip = ring(1)
    chip.edges[3, 0]["error"] = 1
    with pytest.raises(cs.InputError, match=r"CZ .* No working edges lead from wire 0 to wire 2"):
        optimized([qp.CZ([0, 2])], connectivity=chip)
    with pytest.raises(cs.InputError, match="No working edges"):
        cs.UCCSD(H2_WEIGHTS, **H2, connectivity=chip)
    assert coupled_pairs(optimized([qp.IsingXX(0.3, [2, 3])], connectivity=chip).operations)


def test_a_qiskit_coupling_map_is_a_connectivity():
    chip = CouplingMap.from_line(5)
    template = cs.UCCSD(H2_WEIGHTS, **H2, connectivity=chip, effort=0)
    assert on_edges([template, *optimized([qp.CZ([0, 4])], connectivity=chip).operations], LINE)
