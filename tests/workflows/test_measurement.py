from itertools import combinations

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
import stim

import chemsynth as cs
from chemsynth.core.gates import as_ops
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.estimation.grouping import commuting_sets
from chemsynth.workflows import measurement
from tests.adapters.support import ansatz, coupled_pairs, on_edges, random_weights, run
from tests.oracles import SIZES, random_words


@pytest.mark.parametrize(("count", "qubits"), [*((size, 4) for size in SIZES), (9, 65), (9, 129)])
def test_sets_commute_and_hold_each_term_once(count, qubits):
    rng = np.random.default_rng(count)
    words = random_words(rng, count, qubits)
    operator = PauliSum(PauliTable.from_strings(words, qubits), rng.normal(size=count))
    sets = commuting_sets(operator, Search())
    wanted = [index for index, word in enumerate(words) if word.strip("I")]
    assert sorted(index for members in sets for index in members) == wanted
    for a, b in (pair for members in sets for pair in combinations(members, 2)):
        assert stim.PauliString(words[a]).commutes(stim.PauliString(words[b]))


@pytest.mark.parametrize("encoding", ["jw", "bk", "parity"])
def test_lih_needs_at_most_40_groups(encoding):
    assert len(commuting_sets(ansatz("LiH", encoding=encoding)._operator, Search())) <= 40


@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize("options", [{"connectivity": "line"}, {"encoding": "bk", "taper": True}])
def test_each_circuit_measures_its_group_exactly(fold, options):
    compiled = ansatz("H4", **options)
    weights, wires = random_weights(len(compiled.excitations)), len(compiled.wires)
    plan = cs.group_measurements(compiled, fold=fold, effort=0)
    rest = (compiled.hamiltonian - qp.sum(*plan.observables)).pauli_rep
    assert all(abs(value) < 1e-12 for word, value in rest.items() if word)
    expected = run(compiled.tape(weights).operations, map(qp.expval, plan.observables), wires)
    outcomes = np.arange(2**wires)[:, None] >> np.arange(wires)[::-1] & 1
    tapes = plan.tapes(weights, 1000)
    for tape, group, value in zip(tapes, plan._groups, expected, strict=True):
        probabilities = run(tape.operations, [qp.probs()], wires)
        assert probabilities @ group.values(outcomes) == pytest.approx(value)
        assert "connectivity" not in options or on_edges(tape.operations, nx.path_graph(wires))
    assert plan.counts == tuple(len(coupled_pairs(tape.operations)) for tape in tapes)


def test_folding_saves_gates_and_never_adds_any():
    compiled = ansatz("H4", connectivity="line", encoding="bk")
    plain, folded = (
        np.array(cs.group_measurements(compiled, fold=f).counts) for f in (False, True)
    )
    assert (folded <= plain).all()
    assert folded.sum() < plain.sum()


def test_shots_are_shared_by_weight():
    plan = cs.group_measurements(ansatz("H4"), effort=0)
    weights = np.array([np.linalg.norm(group.terms()[0]) for group in plan.observables])
    assert np.allclose(plan.shares(10**6), 10**6 * weights / weights.sum(), rtol=1e-3)
    for shots in (2 * len(plan), 101, 12345):
        assert sum(plan.shares(shots)) == shots
        assert min(plan.shares(shots)) >= 2


def test_the_standard_error_is_the_scatter_of_the_estimates():
    compiled = ansatz("H2")
    plan, device = cs.group_measurements(compiled), qp.device("lightning.qubit", wires=4, seed=0)
    tapes = plan.tapes([0.9], 400)
    energies, errors = np.transpose([plan.energy(qp.execute(tapes, device)) for _ in range(150)])
    exact = run(compiled.tape([0.9]).operations, [qp.expval(compiled.hamiltonian)], 4)
    assert energies.std() == pytest.approx(errors.mean(), rel=0.2)
    assert abs(energies.mean() - exact) < 4 * errors.mean() / np.sqrt(150)


def test_bad_shots_and_results_are_refused():
    plan = cs.group_measurements(ansatz("H2"))
    with pytest.raises(cs.InputError, match="at least 4"):
        plan.tapes([0.1], 3)
    with pytest.raises(cs.InputError, match="1 results for 2 groups"):
        plan.energy([np.zeros((5, 4))])
    for wrong in (np.zeros((5, 3)), -np.ones((5, 4)), {"0011": 5}):
        with pytest.raises(cs.InputError, match="Result 1 is not a table"):
            plan.energy([np.zeros((5, 4)), wrong])


def test_a_circuit_that_does_not_diagonalize_is_never_returned(monkeypatch):
    monkeypatch.setattr(measurement, "codiagonalize", lambda *_: as_ops())
    with pytest.raises(cs.CheckError, match="not diagonal"):
        cs.group_measurements(ansatz("H2"))
