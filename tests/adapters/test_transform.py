import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.sparse import csr_matrix

import chemsynth as cs
from chemsynth.adapters.recipes import compile_recipe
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
from tests.oracles import random_words

H2 = uccsd_arguments(2, range(4))
TERMS = 0.3 * qp.X(0) @ qp.Y(2) - 0.7 * qp.Z(1) @ qp.X(2) @ qp.X(3) + 0.2 * qp.Y(0) + 0.5 * qp.I(1)


def rotations(seed, wires, count=8):
    rng = np.random.default_rng(seed)
    return [qp.PauliRot(rng.normal(), word, wires) for word in random_words(rng, count, len(wires))]


@pytest.mark.parametrize(
    "op",
    [
        qp.UCCSD(H2_WEIGHTS, **H2),
        qp.kUpCCGSD(random_weights(2, 6), range(4), k=2, init_state=np.array([1, 1, 0, 0])),
        qp.FermionicSingleExcitation(0.3, [3, 0, 2]),
        qp.FermionicDoubleExcitation(0.3, [3, 0], [2, 1]),
        qp.PauliRot(0.3, "XIZY", range(4)),
        qp.TrotterProduct(TERMS, 0.4, n=2),
        qp.TrotterProduct(TERMS, 0.4, order=4),
        qp.ApproxTimeEvolution(TERMS, 0.4, 2),
        qp.CommutingEvolution(qp.X(0) @ qp.X(3) + 0.5 * qp.Y(0) @ qp.Y(3), 0.4),
        qp.evolve(qp.X(0) @ qp.X(3) + 0.5 * qp.Y(0) @ qp.Y(3), 0.4),
        qp.exp(qp.X(1) @ qp.Z(3), 0.4j),
    ],
    ids=lambda op: op.name,
)
def test_a_piece_of_a_circuit_keeps_its_exact_unitary(op):
    tape, before = optimized([op], connectivity=nx.path_graph(4)), scrambling(range(4))
    assert op.name not in {gate.name for gate in tape.operations}
    assert on_edges(tape.operations, nx.path_graph(4))
    expected = run([*before, op], [qp.state()], 4, "default.qubit")
    assert np.allclose(state(before + tape.operations, 4), expected)


def test_order_and_sign_are_those_of_the_dense_product():
    pairs = [("XI", 0.1), ("ZI", 0.2), ("XX", 0.3)]
    ops = [qp.PauliRot(angle, word, [0, 1]) for word, angle in pairs]
    expected = qp.matrix(qp.tape.QuantumScript(ops), wire_order=[0, 1])
    assert np.allclose(qp.matrix(optimized(ops), wire_order=[0, 1]), expected)


def test_it_is_never_worse_than_ladders():
    ops = [qp.PauliRot(0.3, word, pair) for pair in ([0, 1], [1, 2]) for word in ("XX", "YY", "ZZ")]
    assert len(coupled_pairs(optimized(ops).operations)) == 6


def test_identity_and_empty_input():
    tape = optimized([qp.PauliRot(0.6, "II", [0, 1])])
    assert np.allclose(qp.matrix(tape, wire_order=[0, 1]), np.exp(-0.3j) * np.eye(4))
    assert set(tape.wires) == {0, 1}
    assert optimized([], [qp.probs(wires=[0])]).operations == []


MEASUREMENTS = [
    qp.expval(TERMS),
    qp.var(qp.X(0) @ qp.Z(3)),
    qp.expval(qp.Hermitian(np.diag([1.0, 2, 3, 5]), [2, 0])),
    qp.expval(qp.Projector([1, 0], [3, 1])),
    qp.probs(wires=[3, 0, 1]),
    qp.probs(op=qp.X(2) @ qp.Y(0)),
    qp.density_matrix([2, 1]),
    qp.purity([0]),
    qp.vn_entropy([0, 3]),
    qp.mutual_info([0], [2, 3]),
]
UNMOVABLE = [
    qp.state(),
    qp.probs(),
    qp.expval(qp.SparseHamiltonian(csr_matrix(np.diag(np.arange(16.0))), range(4))),
]


@pytest.mark.parametrize("connectivity", ["all-to-all", "line"])
@pytest.mark.parametrize("seed", range(4))
def test_every_measurement_keeps_its_result(connectivity, seed):
    starts = [[], [qp.BasisState([1, 0, 1], [0, 1, 3]), qp.X(2), qp.X(0)], scrambling(range(4)), []]
    ops = [*starts[seed], *rotations(seed, range(4))]
    if seed == 3:
        ops = [qp.X(1), qp.UCCSD(H2_WEIGHTS, **H2)]
    for measurements in [MEASUREMENTS, *([entry, MEASUREMENTS[1]] for entry in UNMOVABLE)]:
        tape = optimized(ops, measurements, connectivity=connectivity)
        both = [tape, qp.tape.QuantumScript(ops, measurements)]
        results = qp.execute(both, qp.device("default.qubit", wires=4))
        for found, expected in zip(*results, strict=True):
            assert np.allclose(found, expected)


def test_samples_follow_the_layout_and_shots_are_kept():
    hop = [qp.FermionicSingleExcitation(np.pi, run) for run in ([0, 1, 2, 3, 4], [1, 2])]
    ops = [qp.BasisState([1, 1, 0, 0, 0], range(5)), *hop]
    measurements = [qp.sample(wires=range(5)), qp.counts(wires=[4, 0]), qp.sample(qp.Z(2))]
    original = qp.tape.QuantumScript(ops, measurements, shots=(3, 4))
    (tape,), finish = cs.optimize(original, connectivity="line")
    assert tape.shots == original.shots
    samples, counts, signs = finish(qp.execute([tape], qp.device("default.qubit")))[1]
    assert samples.tolist() == [[0, 0, 1, 0, 1]] * 4
    assert counts == {"10": 4}
    assert signs.tolist() == [-1] * 4


@pytest.mark.parametrize("connectivity", ["line", nx.path_graph(10), "grid:3x3"])
def test_h4_on_a_device_has_the_same_energy_and_probabilities(connectivity):
    compiled = ansatz("H4", order="given", screen=False)
    back = {wire: qubit for qubit, wire in enumerate(compiled.layout)}
    measurements = [qp.expval(qp.map_wires(compiled.hamiltonian, back)), qp.probs(wires=range(8))]
    weights = random_weights(26)
    ops = [qp.UCCSD(weights, **uccsd_arguments(4, range(8)))]
    tape = optimized(ops, measurements, connectivity=connectivity)
    energy, probabilities = run(tape.operations, tape.measurements, 10)
    direct = compiled.tape(weights).operations
    expected = run(direct, [qp.expval(compiled.hamiltonian), qp.probs(wires=compiled.layout)], 8)
    assert energy == pytest.approx(expected[0])
    assert np.allclose(probabilities, expected[1])
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
    assert on_edges(tape.operations, grid if connectivity == "grid:3x3" else nx.path_graph(10))


def test_other_operations_stay_and_runs_between_them_leave_no_permutation():
    wires = ["z", 3, "a", -2]
    others = [qp.CRot(0.1, 0.2, 0.3, wires[:2]), qp.evolve(qp.X("z") + qp.Z("z"), 0.3), qp.T("a")]
    excitation = qp.FermionicDoubleExcitation(0.7, wires[:2], wires[2:])
    ops = [*rotations(1, wires), excitation, *others[:2], *rotations(2, wires), others[2]]
    measurements = [qp.probs(wires=wires)]
    tape = optimized(ops, measurements, connectivity="line")
    assert [op for op in tape.operations if any(op is other for other in others)] == others
    assert tape.measurements == measurements
    assert np.allclose(
        *(run(gates, measurements, wires, "default.qubit") for gates in (ops, tape.operations))
    )


def test_labels_may_be_the_tuples_of_a_grid():
    grid = nx.grid_2d_graph(2, 2)
    wires, ops = list(grid), rotations(5, range(4))
    moved = [op.map_wires(dict(enumerate(wires))) for op in ops]
    tape = optimized(moved, [qp.probs(wires=wires)], connectivity=grid)
    assert on_edges(tape.operations, grid)
    assert np.allclose(run(tape.operations, tape.measurements, wires), run(ops, [qp.probs()], 4))
    template = cs.UCCSD(H2_WEIGHTS, **uccsd_arguments(2, wires), connectivity=grid)
    assert np.allclose(state([template], wires), state([qp.UCCSD(H2_WEIGHTS, **H2)], 4))


def test_a_device_without_wires_sees_the_same_wires_in_the_same_order():
    tape = qp.tape.QuantumScript(
        [qp.PauliRot(0.4, "IZXY", list("cadb")), *rotations(0, list("bda"))], [qp.state()]
    )
    (rewritten,), _ = cs.optimize(tape)
    assert np.allclose(*qp.execute([tape, rewritten], qp.device("default.qubit")))


def test_mid_circuit_measurements_and_broadcasting():
    @qp.qnode(qp.device("default.qubit"))
    def circuit(angles):
        qp.Hadamard(0)
        outcome = qp.measure(0)
        qp.cond(outcome, qp.X)(1)
        qp.FermionicSingleExcitation(0.4, [1, 2, 3])
        qp.PauliRot(angles, "XYZ", [1, 2, 3])
        qp.PauliRot(0.3, "YYX", [1, 2, 3])
        return qp.expval(qp.Z(1)), qp.expval(outcome)

    assert np.allclose(cs.optimize(circuit, connectivity="line")(H2_WEIGHTS), circuit(H2_WEIGHTS))


def test_trainable_parameters_of_a_tape_are_kept():
    ops = [
        qp.RX(0.1, 0),
        qp.FermionicSingleExcitation(0.2, [0, 1]),
        qp.FermionicSingleExcitation(0.3, [1, 2]),
        qp.RY(0.4, 1),
    ]
    tape = qp.tape.QuantumScript(ops, [qp.expval(0.7 * qp.Z(1))], trainable_params=[1, 3])
    (rewritten,), _ = cs.optimize(tape)
    assert rewritten.get_parameters() == [0.2, 0.4]

    def gradient(circuit):
        tapes, finish = qp.gradients.param_shift(circuit)
        return finish(qp.execute(tapes, qp.device("default.qubit")))

    assert np.allclose(gradient(rewritten), gradient(tape))


def test_each_structure_compiles_once_and_the_input_is_unchanged():
    pipeline = qp.CompilePipeline(qp.transforms.cancel_inverses, cs.optimize(seed=77))
    before = compile_recipe.cache_info().misses
    for weights in (H2_WEIGHTS, -H2_WEIGHTS, -H2_WEIGHTS):
        tape = qp.tape.QuantumScript([qp.UCCSD(weights, **H2)], [qp.state()])
        (rewritten,), _ = pipeline([tape])
        assert np.allclose(state(rewritten.operations, 4), state(tape.operations, 4))
        assert [op.name for op in tape.operations] == ["UCCSD"]
    assert compile_recipe.cache_info().misses == before + 1


def test_a_quantum_function_may_follow_other_gates():
    def ending():
        qp.UCCSD(H2_WEIGHTS, **H2)
        return qp.probs(wires=range(4))

    @qp.qnode(qp.device("default.qubit"))
    def circuit(function):
        scrambling(range(4))
        return function()

    assert np.allclose(circuit(cs.optimize(ending)), circuit(ending))


def test_a_template_keeps_its_own_connectivity_by_default():
    tape = optimized([cs.UCCSD(H2_WEIGHTS, **H2, connectivity="line")], [qp.expval(qp.Z(0))])
    assert on_edges(tape.operations, nx.path_graph(4))


def test_an_imaginary_coefficient_is_refused_unless_it_is_rounding():
    def evolution(coefficient):
        return [qp.ApproxTimeEvolution(qp.Hamiltonian([coefficient], [qp.X(0)]), 0.3, 1)]

    with pytest.raises(cs.InputError, match="not Hermitian"):
        optimized(evolution(1 + 0.5j))
    assert np.allclose(qp.matrix(optimized(evolution(1 + 1e-14j))), qp.matrix(qp.RX(0.6, 0)))
    assert optimized([qp.exp(qp.X(0), 0.3)]).operations[0].name == "Exp"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"connectivity": "lien"}, "Unknown connectivity"),
        ({"connectivity": nx.path_graph("abcd")}, "Wire 0 is not a node"),
        ({"connectivity": nx.Graph([(0, 1), (2, 3)])}, "disconnected"),
        ({"objective": "size"}, "Unknown objective"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cs.InputError, match=message):
        optimized([qp.UCCSD(H2_WEIGHTS, **H2)], **options)
