from dataclasses import replace

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.adapters import sampling
from chemsynth.core.gates import as_ops
from chemsynth.estimation import planning, tails
from tests.adapters.support import ansatz, coupled_pairs, on_edges, random_weights, run


def exact_moments(compiled, plan, weights):
    """Each tape's mean and variance, from PennyLane's probabilities."""
    wires = len(compiled.wires)
    outcomes = np.arange(2**wires)[:, None] >> np.arange(wires)[::-1] & 1
    moments = []
    for tape, group in zip(plan.tapes(weights, 1000), plan._scheme.groups, strict=True):
        chances, values = run(tape.operations, [qp.probs()], wires), group.values(outcomes)
        moments.append((chances @ values, chances @ (values - chances @ values) ** 2))
    return np.transpose(moments)


@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize("options", [{"connectivity": "line"}, {"encoding": "bk", "taper": True}])
def test_each_circuit_measures_its_group_exactly_at_other_weights_too(fold, options):
    compiled = ansatz("H4", **options)
    weights, wires = random_weights(len(compiled.excitations)), len(compiled.wires)
    plan = cs.group_measurements(compiled, fold=fold, effort=0.3)
    rest = (compiled.hamiltonian - qp.sum(*plan.observables)).pauli_rep
    assert all(abs(value) < 1e-12 for word, value in rest.items() if word)
    expected = run(compiled.tape(weights).operations, map(qp.expval, plan.observables), wires)
    assert exact_moments(compiled, plan, weights)[0] == pytest.approx(expected)
    tapes = plan.tapes(weights, 1000)
    if "connectivity" in options:
        assert all(on_edges(tape.operations, nx.path_graph(wires)) for tape in tapes)
    assert plan.counts == tuple(len(coupled_pairs(tape.operations)) for tape in tapes)


def test_lih_needs_fewer_shots_than_the_published_split_terms():
    compiled = ansatz("LiH")
    plan = cs.group_measurements(compiled)
    tapes = plan.tapes(compiled.initial_weights, 100_000)
    energy, error = plan.energy(qp.execute(tapes, qp.device("lightning.qubit", wires=12, seed=0)))
    assert abs(energy + 7.88240341) < 4 * error
    assert 100_000 * error**2 < 0.15
    assert len(plan) <= 45


def test_a_plan_suits_the_weights_that_it_was_made_for():
    compiled = ansatz("H3+")
    weights = 2 * random_weights(len(compiled.excitations))
    plans = cs.group_measurements(compiled, weights=weights), cs.group_measurements(compiled)
    own, other = ((exact_moments(compiled, p, weights)[1] / p.shares(10**6)).sum() for p in plans)
    assert own < other


def test_folding_is_the_default_and_saves_gates():
    compiled = ansatz("H4", connectivity="line", encoding="bk")
    plain = cs.group_measurements(compiled, fold=False, effort=0)
    assert sum(cs.group_measurements(compiled, effort=0).counts) < sum(plain.counts)


def test_shares_add_up_and_a_sharp_group_gets_some():
    plan = cs.group_measurements(ansatz("H4"), effort=0)
    for shots in (2 * len(plan), 101, 12345, 10**12 + 1):
        assert sum(plan.shares(shots)) == shots
        assert min(plan.shares(shots)) >= 2
    assert min(cs.group_measurements(ansatz("H2"), weights=[0]).shares(10_000)) > 100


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
    for wrong in (np.zeros((5, 3)), -np.ones((5, 4)), {"0011": 5}, [[0, 1], [1]]):
        with pytest.raises(cs.InputError, match="Result 1 is not a table"):
            plan.energy([np.zeros((5, 4)), wrong])


def _with_flipped_sign(table):
    return replace(table, signs=table.signs ^ np.uint64(1))


def _with_lost_gate(gates):
    return gates.take(np.arange(len(gates) - 1))


def _with_extra_gate(tape):
    return tape.copy(operations=[*tape.operations, qp.X(0)])


@pytest.mark.parametrize(
    ("module", "name", "spoil", "message"),
    [
        (tails, "codiagonalize", lambda _: as_ops(), "not diagonal"),
        (planning, "shortest_tail", lambda r: (r[0], _with_flipped_sign(r[1])), "does not read"),
        (planning, "split_closing", lambda r: (_with_lost_gate(r[0]), r[1]), "do not start with"),
        (sampling, "make_tape", _with_extra_gate, "does not read"),
        (
            planning,
            "best_split",
            lambda split: split._replace(coefficients=[1.001 * c for c in split.coefficients]),
            "do not add up",
        ),
    ],
    ids=["synthesis", "signs", "body", "operators", "split"],
)
def test_a_fault_in_any_stage_never_reaches_a_tape(module, name, spoil, message, monkeypatch):
    compiled, sound = ansatz("H2"), getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: spoil(sound(*arguments)))
    with pytest.raises(cs.CheckError, match=message):
        cs.group_measurements(compiled).tapes([0.1], 100)
