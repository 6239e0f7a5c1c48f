import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.adapters.tapes import make_operator
from chemsynth.core import memory
from chemsynth.core.pauli import PauliSum, PauliTable
from tests.adapters.support import H2_WEIGHTS, ansatz, problem, run


def test_the_hamiltonian_is_not_trainable():
    compiled = ansatz("H2", screen=False)
    tape = compiled.tape(H2_WEIGHTS, [qp.expval(compiled.hamiltonian)])
    assert len(tape.trainable_params) == compiled.cost.rotations < len(tape.par_info)


@pytest.mark.parametrize("encoding", ["jw", "bk", "parity"])
@pytest.mark.parametrize("options", [{}, {"connectivity": "line"}, {"taper": True}], ids=str)
def test_lih_has_the_hartree_fock_energy_at_zero_weights(encoding, options):
    compiled = ansatz("LiH", encoding=encoding, **options)
    gates = compiled.tape(0 * compiled.initial_weights).operations
    energy = run(gates, [qp.expval(compiled.hamiltonian)], len(compiled.wires))
    assert energy == pytest.approx(-7.86202696, abs=1e-7)
    assert energy == pytest.approx(problem("LiH").hf_energy)


def test_weights_may_be_nested_lists_or_nearly_any_numbers():
    compiled = ansatz("H2", layers=2)
    expected = compiled.tape(np.array([[1.0], [2.0]])).get_parameters()
    for weights in ([[1], [2]], ((1.0,), (2.0,)), np.array([[1 + 0j], [2]])):
        found = compiled.tape(weights).get_parameters()
        assert found == expected
        assert not np.iscomplexobj(found)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([0.1], r"shape \(1,\). Give shape \(3,\)"),
        (0.1, r"shape \(\)"),
        ([0, np.inf, 0], "Weight 1 is inf"),
        ([0, 0, 1j], "Weight 2"),
        (["a", "b", "c"], "not numbers"),
        ("abc", "not numbers"),
        (None, "not numbers"),
        ([[0.1], [0.2, 0.3]], "not numbers"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(cs.InputError, match=message):
        ansatz("H2", screen=False).tape(weights)


def test_an_observable_is_not_a_measurement():
    with pytest.raises(cs.InputError, match=r"qp\.expval"):
        ansatz("H2").tape([0.1], [qp.Z(0)])


def test_an_operator_that_would_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 2**28)
    terms = PauliSum(PauliTable.from_letters(np.ones((100_000, 20), np.uint8)), np.ones(100_000))
    with pytest.raises(cs.InputError, match="operator of 100,000 terms would need"):
        make_operator(terms, range(20))
