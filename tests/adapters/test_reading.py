"""Each kind of operation that the transform compiles: its state, its gradient and its cost."""

import jax
import jax.experimental
import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.stats import ortho_group, unitary_group

import chemsynth as cs
from chemsynth.adapters.reading import read
from chemsynth.adapters.reading_check import check_reading
from chemsynth.adapters.vocabulary import CLIFFORD_WORDS, FIXED_GATES
from tests.adapters.support import (
    coupled_pairs,
    on_edges,
    optimized,
    random_weights,
    run,
    scrambling,
    state,
)

FILLED = np.array([1, 1, 0, 0])
OBSERVABLE = qp.Z(0) + 0.5 * qp.X(1) @ qp.Y(3) + 0.3 * qp.Y(0) @ qp.X(2) - 0.2 * qp.X(2) @ qp.Z(3)


def turned(angle):
    cos, sin = qp.math.cos(angle), qp.math.sin(angle)
    return qp.math.stack([qp.math.stack([cos, sin]), qp.math.stack([-sin, cos])])


# Each takes two weights.
OPERATIONS = {
    "single": lambda w: qp.SingleExcitation(w[0], [3, 1]),
    "double": lambda w: qp.DoubleExcitation(w[0], [2, 0, 3, 1]),
    "orbital": lambda w: qp.OrbitalRotation(w[0], [0, 1, 3, 2]),
    "all": lambda w: qp.AllSinglesDoubles(w, range(4), FILLED, [[0, 2]], [[0, 1, 2, 3]]),
    "fabric": lambda w: qp.GateFabric(w.reshape(1, 1, 2), range(4), FILLED),
    "fabric with pi": lambda w: qp.GateFabric(w.reshape(1, 1, 2), range(4), FILLED, True),
    "xx": lambda w: qp.IsingXX(w[0], [0, 2]),
    "yy": lambda w: qp.IsingYY(w[0], [3, 0]),
    "zz": lambda w: qp.IsingZZ(w[0], [1, 2]),
    "xy": lambda w: qp.IsingXY(w[0], [2, 0]),
    "multi": lambda w: qp.MultiRZ(w[0], [0, 3, 1]),
    "adjoint": lambda w: qp.adjoint(qp.DoubleExcitation(w[0], [0, 1, 3, 2])),
}
each_operation = pytest.mark.parametrize("make", OPERATIONS.values(), ids=OPERATIONS)


def assert_compiled(op):
    before = scrambling(range(4))
    expected = run([*before, op], [qp.state()], 4, "default.qubit")
    free, on_line = (optimized([op], connectivity=c) for c in ("all-to-all", nx.path_graph(4)))
    for tape in (free, on_line):
        assert np.allclose(state(before + tape.operations, 4), expected)
        assert {gate.name for gate in tape.operations if len(gate.wires) > 1} <= {"CNOT", "CZ"}
    assert on_edges(on_line.operations, nx.path_graph(4))
    assert len(coupled_pairs(free.operations)) <= len(coupled_pairs([op]))


@each_operation
def test_it_has_the_same_unitary_in_no_more_gates(make):
    assert_compiled(make(random_weights(2)))


@pytest.mark.parametrize("gate", [*FIXED_GATES, *CLIFFORD_WORDS], ids=lambda gate: gate.__name__)
def test_every_gate_of_the_tables_is_read_as_its_matrix(gate):
    op = gate(*[-1.9] * (gate in FIXED_GATES), wires=[3, 0, 2, 1][: gate.num_wires or 2])
    check_reading(op, read(op))


@pytest.mark.parametrize(
    "matrix",
    [
        unitary_group.rvs(4, random_state=0),
        ortho_group.rvs(4, random_state=0),
        ortho_group.rvs(4, random_state=0) * [1, 1, 1, -1],
        np.eye(4),
    ],
    ids=["complex", "real", "reflected", "identity"],
)
def test_any_basis_rotation(matrix):
    assert_compiled(qp.BasisRotation([1, 0, 2, 3], matrix))


@pytest.mark.parametrize("gate", [qp.IsingXY, qp.SingleExcitation, qp.DoubleExcitation])
def test_an_evolution_that_pennylane_knows_as_one_gate_is_no_dearer(gate):
    assert_compiled(qp.evolve(gate(0.0, range(gate.num_wires)).generator(), 0.3))


def gradient(make, weights, method="backprop", connectivity=None, grad=qp.grad):
    @qp.qnode(qp.device("default.qubit", wires=4), diff_method=method)
    def circuit(weights):
        scrambling(range(4))
        make(weights)
        return qp.expval(OBSERVABLE)

    node = cs.optimize(circuit, connectivity=connectivity, effort=0) if connectivity else circuit
    return grad(lambda w: qp.math.real(node(w)))(weights)


@each_operation
def test_it_has_the_same_gradient(make):
    weights = qp.numpy.array([0.4, -0.9])
    expected = gradient(make, weights)
    assert abs(expected[0]) > 1e-3
    assert np.allclose(gradient(make, weights, "parameter-shift", nx.path_graph(4)), expected)
    assert np.allclose(gradient(make, weights, "adjoint", "all-to-all"), expected)


def test_a_basis_rotation_has_the_same_gradient():
    """With JAX, as PennyLane's own decomposition hides the matrix from Autograd."""

    @qp.qnode(qp.device("lightning.qubit", wires=3))
    def circuit(angle):
        qp.X(0)
        qp.BasisRotation([0, 2], turned(angle))
        return qp.expval(qp.Z(0))

    routed = cs.optimize(circuit, connectivity=nx.path_graph(3), effort=0)
    with jax.experimental.enable_x64():
        assert jax.grad(routed)(0.4) == pytest.approx(2 * np.sin(0.8))


AT_ZERO = {
    "real exponent": lambda w: qp.exp(qp.Z(0), w[0]),
    "real exponent on far wires": lambda w: qp.exp(qp.Z(0) @ qp.X(3), w[0]),
    "complex type": lambda w: qp.exp(qp.Z(0), w[0] + 0j),
    "moving real part": lambda w: qp.exp(qp.Z(0), w[0] + 0.3j),
    "imaginary exponent": lambda w: qp.exp(qp.Y(0) @ qp.X(3), 1j * w[0]),
    "time": lambda w: qp.evolve(qp.Y(0) @ qp.X(3), w[0]),
    "coefficient": lambda w: qp.ApproxTimeEvolution(qp.Hamiltonian(w, [qp.Y(0), qp.Y(2)]), 0.5, 1),
}


@pytest.mark.parametrize("make", AT_ZERO.values(), ids=AT_ZERO)
def test_a_gradient_at_zero_is_kept(make):
    zeros = qp.numpy.zeros(2)
    expected = gradient(make, zeros)
    assert abs(expected[0]) > 1e-3
    assert np.allclose(gradient(make, zeros, connectivity=nx.path_graph(4)), expected)


@pytest.mark.parametrize("exponent", [lambda x: x, lambda x: x + 0.3j], ids=["real", "complex"])
def test_jax_keeps_an_exponential_that_may_not_stay_unitary(exponent):
    def names(x):
        found.extend(op.name for op in optimized([qp.exp(qp.Z(0), exponent(x))]).operations)
        return x

    found = []
    jax.grad(names)(0.0)
    assert found == ["Exp"]


def test_an_imaginary_exponent_is_compiled_under_autograd():
    def names(x):
        found.extend(op.name for op in optimized([qp.exp(qp.Z(0) @ qp.X(1), 1j * x)]).operations)
        return x

    found = []
    qp.grad(names)(qp.numpy.array(0.0))
    assert found[0] == "CompiledGates"


def test_an_evolution_that_is_unitary_only_at_time_zero_is_not_compiled():
    op = qp.evolve(1j * qp.Z(0), 0.0)
    assert optimized([op]).operations == [op]


def test_a_template_whose_state_jax_traces_stays_as_it_is():
    def names(filled):
        op = qp.AllSinglesDoubles(np.array([0.3]), range(4), filled, doubles=[[0, 1, 2, 3]])
        found.extend(gate.name for gate in optimized([op]).operations)

    found = []
    with jax.experimental.enable_x64():
        jax.make_jaxpr(names)(FILLED)
    assert found == ["AllSinglesDoubles"]


def all_singles_doubles(electrons, qubits):
    singles, doubles = qp.qchem.excitations(electrons, qubits)
    weights, filled = random_weights(len(singles + doubles)), qp.qchem.hf_state(electrons, qubits)
    return qp.AllSinglesDoubles(weights, range(qubits), filled, singles, doubles)


@pytest.mark.parametrize("measurement", [qp.probs(wires=range(8)), qp.state()], ids=str)
def test_h4_on_a_line_takes_little_more_than_pennylane_unrouted(measurement):
    op = all_singles_doubles(4, 8)
    tape = optimized([op], [measurement], connectivity="line", effort=1)
    assert np.allclose(run(tape.operations, tape.measurements, 8), run([op], [measurement], 8))
    assert on_edges(tape.operations, nx.path_graph(8))
    assert len(coupled_pairs(tape.operations)) <= 1.2 * len(coupled_pairs([op])) == 1.2 * 268


def test_the_weights_of_a_template_keep_their_order_on_a_tape():
    op = qp.GateFabric(random_weights(2, 1, 2), range(4), FILLED, include_pi=True)
    tape = qp.tape.QuantumScript([op], [qp.expval(0.5 * qp.Z(0))], trainable_params=[0])
    assert cs.optimize(tape, effort=0)[0][0].get_parameters() == list(op.data[0].flat)
