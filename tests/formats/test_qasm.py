import networkx as nx
import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator, Statevector

import chemsynth as cs
from tests.adapters.support import ansatz, problem, random_weights, state
from tests.oracles import dense_product, equal_up_to_phase


def read(text):
    return qasm2.loads(text, strict=True) if text.startswith("OPENQASM 2") else qasm3.loads(text)


def qiskit_state(circuit):
    return Statevector(circuit).reverse_qargs().data


def test_qiskit_reads_the_same_state_bound_or_with_inputs():
    compiled = ansatz("H3+", encoding="bk", connectivity="line", screen=False, layers=2)
    weights = random_weights(2, 8)
    weights[0, :2] = 1e-9, 0  # Python writes the first without a decimal point.
    expected = state(compiled.tape(weights).operations, 6)
    assert equal_up_to_phase(qiskit_state(read(cs.to_qasm(compiled, weights))), expected)
    unbound = read(cs.to_qasm(compiled, version=3))
    assert unbound.num_parameters == 16
    assert np.allclose(qiskit_state(unbound.assign_parameters(weights.ravel())), expected)


def test_weights_are_bound_when_given_and_by_default_in_version_2():
    compiled = ansatz("H2")
    expected = state(compiled.tape(compiled.initial_weights).operations, 4)
    for text in (cs.to_qasm(compiled), cs.to_qasm(compiled, compiled.initial_weights, version=3)):
        assert equal_up_to_phase(qiskit_state(read(text)), expected)


def test_idle_qubits_keep_their_indices_and_version_3_keeps_the_phase():
    pairs = [("IIXI", 0.4), ("IIII", 0.6), ("IIZI", 8e-7)]
    circuit, expected = cs.compile_rotations(pairs), dense_product(pairs, 4)
    old, new = (cs.to_qasm(circuit, version=version) for version in (2, 3))
    assert equal_up_to_phase(Operator(read(old)).reverse_qargs().data, expected)
    assert np.allclose(Operator(read(new)).reverse_qargs().data, expected)


def test_numbered_wires_keep_their_numbers():
    compiled = ansatz("H2", connectivity=nx.path_graph([5, 2, 6, 3]))
    found = qiskit_state(read(cs.to_qasm(compiled, [0.3])))
    assert equal_up_to_phase(found, state(compiled.tape([0.3]).operations, 7))


@pytest.mark.parametrize("version", [2, 3])
def test_names_and_labels_stay_in_their_comments(version):
    text = 'a\nx q[0];\rx q[1];\u2028*/ x q[2]; "\\'
    named = cs.Problem(text, problem("H2").space, problem("H2")._integrals)
    compiled = cs.compile_uccsd(named, connectivity=nx.path_graph([text, "b", "c", "d"]), effort=0)
    exported = cs.to_qasm(compiled, [0.3], version=version)
    assert exported.isascii()
    expected = state(compiled.tape([0.3]).operations, compiled.wires)
    assert equal_up_to_phase(qiskit_state(read(exported)), expected)


def test_bad_arguments_are_refused():
    with pytest.raises(cs.InputError, match="version 4"):
        cs.to_qasm(ansatz("H2"), version=4)
    with pytest.raises(cs.InputError, match="Weight 0 is nan"):
        cs.to_qasm(ansatz("H2"), [np.nan])
    with pytest.raises(cs.InputError, match="Leave out the weights"):
        cs.to_qasm(cs.compile_rotations([("X", 0.1)]), [0.1])
    with pytest.raises(cs.InputError, match="cannot take a Problem"):
        cs.to_qasm(problem("H2"))
