from importlib.metadata import version

import jax
import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from tests.adapters.support import (
    H2_WEIGHTS,
    ansatz,
    coupled_pairs,
    on_edges,
    plain_gates,
    problem,
    random_weights,
    scrambling,
    state,
    uccsd_arguments,
)

ODD_WIRES = ["b", 7, "a", "q", -1, 2]
H2 = uccsd_arguments(2, range(4))


def test_h2_has_the_known_amplitudes():
    expected = np.zeros(16)
    expected[[0b1100, 0b0011, 0b0110, 0b1001]] = 0.98185617, -0.14357218, -0.06407135, 0.10602051
    assert np.allclose(state([cs.UCCSD(H2_WEIGHTS, **H2)], 4), expected, atol=1e-8)


def test_repeated_layers_give_the_state_of_pennylane():
    arguments, weights = uccsd_arguments(4, range(8)), random_weights(2, 26)
    theirs = qp.UCCSD(weights, **arguments, n_repeats=2)
    expected = state([theirs], 8)
    assert np.allclose(state([cs.UCCSD(weights, **arguments, n_repeats=2, effort=0)], 8), expected)
    compiled = ansatz("H4", order="given", screen=False, layers=2)
    found = state([compiled.template(weights)], compiled.layout)
    assert abs(np.vdot(found, expected)) == pytest.approx(1)


@pytest.mark.parametrize("connectivity", ["all-to-all", "line", nx.star_graph(ODD_WIRES)])
def test_it_is_the_same_unitary_on_used_wires_with_odd_labels(connectivity):
    wires = ODD_WIRES
    arguments, weights = uccsd_arguments(2, wires), random_weights(8)
    ours = cs.UCCSD(weights, **arguments, connectivity=connectivity, effort=0)
    theirs = qp.UCCSD(weights, **arguments)
    before = scrambling(wires)
    assert np.allclose(state([*before, ours], wires), state([*before, theirs], wires))
    if connectivity != "all-to-all":
        assert on_edges([ours], nx.path_graph(wires) if connectivity == "line" else connectivity)


@pytest.mark.parametrize(
    ("s_wires", "d_wires"),
    [
        ([[2, 1, 0], [3, 4]], [[[4, 3], [0, 1, 2]], [[1, 2], [4, 3]]]),  # Reversed runs.
        ([[0, 3, 1]], [[[3, 1], [2, 4]]]),  # Strings, in another order of the modes.
        ([[0, 2], [0, 1, 2], [0, 3]], [[[0, 3], [1, 4, 2]]]),  # Strings in no order at all.
    ],
)
def test_any_runs_of_wires_mean_what_they_do_in_pennylane(s_wires, d_wires):
    weights = random_weights(len(s_wires) + len(d_wires))
    ours, theirs = (
        state(
            [*scrambling(range(5)), kind(weights, range(5), s_wires, d_wires, [1, 0, 0, 1, 0])], 5
        )
        for kind in (cs.UCCSD, qp.UCCSD)
    )
    assert np.allclose(ours, theirs)


@pytest.mark.parametrize("modifier", [qp.adjoint, lambda op: qp.ctrl(op, "c")])
def test_it_can_be_controlled_and_inverted(modifier):
    wires = ["c", *range(4)]
    ours, theirs = (
        state([*scrambling(wires), modifier(kind(H2_WEIGHTS, **H2))], wires)
        for kind in (cs.UCCSD, qp.UCCSD)
    )
    assert np.allclose(ours, theirs)


def test_a_device_without_wires_takes_them_in_the_order_of_the_template():
    op = cs.UCCSD([0.3], list("dcbae"), s_wires=[list("cba")], init_state=[0, 1, 0, 0, 0])
    tape = qp.tape.QuantumScript([op], [qp.state()])
    assert np.allclose(qp.execute([tape], qp.device("default.qubit"))[0], state([op], op.wires))


@pytest.mark.parametrize(
    "make",
    [
        lambda: cs.UCCSD([0.3], range(3), [[0, 1, 2]], None, [1, 0, 0], connectivity="line"),
        lambda: ansatz("H2", taper=True).template([0.3]),
        lambda: ansatz("H2", taper=True, layers=2).template([[0.3], [0.1]]).decomposition()[-1],
    ],
)
def test_pennylane_finds_the_operators_valid(make):
    # With any other JAX, PennyLane's check of program capture fails for every operator.
    qp.ops.functions.assert_valid(make(), skip_capture=version("jax") != "0.7.1")


@pytest.fixture
def capture():
    if version("jax") != "0.7.1":
        pytest.skip("PennyLane captures programs with no other JAX.")
    qp.capture.enable()
    yield
    qp.capture.disable()


def z_on_first_wire(prepare):
    @qp.qnode(qp.device("default.qubit", wires=2))
    def circuit(weights):
        prepare(weights)
        return qp.expval(qp.Z(0))

    return circuit(np.array([0.3]))


@pytest.mark.filterwarnings("ignore:Executing PennyLane programs with capture")
def test_the_templates_run_under_program_capture(request):
    compiled = cs.compile_uccsd(cs.OrbitalSpace(1, 1, spin=1), excitations=[(0, 1)], effort=0)
    ways = [
        compiled.template,
        lambda weights: compiled.template(weights, wires=[1, 0]),
        lambda weights: cs.UCCSD(weights, [0, 1], [[0, 1]], init_state=np.array([1, 0])),
    ]
    expected = list(map(z_on_first_wire, ways))
    assert np.allclose(np.abs(expected), np.cos(0.3))
    request.getfixturevalue("capture")
    assert np.allclose(list(map(z_on_first_wire, ways)), expected, atol=1e-6)


def test_a_tape_and_a_hamiltonian_made_during_capture_are_plain_objects(capture):
    compiled, made = cs.compile_uccsd(problem("H2"), effort=0), []
    traced = jax.make_jaxpr(lambda: made.extend([compiled.hamiltonian, *compiled.tape([0.3])]))()
    assert all(isinstance(op, qp.operation.Operator) and op.wires for op in made)
    assert not any(getattr(step.primitive, "prim_type", "") for step in traced.eqns)
    assert qp.capture.enabled()


@pytest.mark.filterwarnings("error::pennylane.exceptions.PennyLaneDeprecationWarning")
def test_an_id_is_still_taken_and_not_handed_to_pennylane():
    by_name = cs.UCCSD(H2_WEIGHTS, **H2, id="first")
    by_place = cs.UCCSD(H2_WEIGHTS, *H2.values(), 1, "first")
    with pytest.warns(qp.exceptions.PennyLaneDeprecationWarning):  # Reading it is deprecated too.
        assert by_name.id == by_place.id == "first"
    assert np.allclose(state([by_name], 4), state([qp.UCCSD(H2_WEIGHTS, **H2)], 4))


def test_it_draws_and_reports_its_gates():
    @qp.qnode(qp.device("default.qubit"))
    def circuit(weights):
        cs.UCCSD(weights, **H2)
        return qp.expval(qp.Z(0))

    assert "UCCSD" in qp.draw(circuit)(H2_WEIGHTS)
    assert "●" in qp.draw(circuit, level="device")(H2_WEIGHTS)
    op = cs.UCCSD(H2_WEIGHTS, **H2)
    gates = [gate for gate in plain_gates([op]) if gate.name not in ("Identity", "GlobalPhase")]
    reported, counted = qp.specs(circuit)(H2_WEIGHTS).resources, qp.tape.QuantumScript(gates).specs
    assert reported.gate_types == counted["resources"].gate_types
    assert reported.depth == counted["resources"].depth
    assert reported.gate_sizes[2] < len(coupled_pairs([qp.UCCSD(H2_WEIGHTS, **H2)]))


def test_graph_decomposition_keeps_the_two_templates_apart():
    gate_set = {"CNOT", "CZ", "RX", "RY", "RZ", "GlobalPhase"}
    qp.decomposition.enable_graph()
    try:
        ours, theirs = (
            qp.decompose(qp.tape.QuantumScript([kind(H2_WEIGHTS, **H2)]), gate_set=gate_set)[0][0]
            for kind in (cs.UCCSD, qp.UCCSD)
        )
    finally:
        qp.decomposition.disable_graph()
    assert np.allclose(state(ours.operations, 4), state(theirs.operations, 4))
    assert len(coupled_pairs(ours.operations)) < len(coupled_pairs(theirs.operations)) == 64


def test_noise_reaches_the_gates_inside():
    fault = qp.noise.partial_wires(qp.BitFlip, 0.1)
    model = qp.NoiseModel({qp.noise.op_in(["RX", "RY", "RZ"]): fault})
    compiled = ansatz("H2")
    for op in (cs.UCCSD(H2_WEIGHTS, **H2), compiled.template([0.3])):
        rotations = sum(gate.name in ("RX", "RY", "RZ") for gate in plain_gates([op]))
        (noisy,), _ = qp.add_noise(qp.tape.QuantumScript([op]), model)
        assert sum(gate.name == "BitFlip" for gate in noisy.operations) == rotations > 0


def test_different_circuits_do_not_share_a_cached_result():
    ops = [ansatz("H2", encoding=encoding).template([0.3]) for encoding in ("jw", "bk")]
    assert ops[0].hash != ops[1].hash


def test_an_ansatz_moves_to_other_wires():
    compiled = ansatz("H2", connectivity="line")
    moved = compiled.template([0.3], wires=ODD_WIRES[:4])
    assert np.allclose(state([moved], ODD_WIRES[:4]), state(compiled.tape([0.3]).operations, 4))
    with pytest.raises(cs.InputError, match=r"3 wires\. Give 4"):
        compiled.template([0.3], wires=ODD_WIRES[:3])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": [0.1, 0.2]}, r"shape \(2,\). Give shape \(3,\)"),
        ({"weights": [0.1, np.nan, 0.3]}, "Weight 1 is nan"),
        ({"n_repeats": 2}, r"Give shape \(2, 3\)"),
        ({"init_state": None}, "init_state"),
        ({"init_state": [2, 0, 0, 0]}, "zeros and ones"),
        ({"wires": [0, 0, 1, 2]}, "distinct"),
        ({"s_wires": [[0], [1, 2, 3]]}, r"excitation on \[0\]"),
        ({"s_wires": [[0, 9], [1, 2, 3]]}, r"excitation on \[0, 9\]"),
        ({"d_wires": [[[0, 1], [1, 2]]]}, "none of them twice"),
        ({"connectivity": "lien"}, "Unknown connectivity"),
        ({"connectivity": nx.path_graph([0, 1, 4, 2, 3])}, "such as 4"),
        ({"connectivity": nx.path_graph("abcd")}, "Wire 0 is not a node"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    with pytest.raises(cs.InputError, match=message):
        cs.UCCSD(**{"weights": H2_WEIGHTS, **H2, **change})
