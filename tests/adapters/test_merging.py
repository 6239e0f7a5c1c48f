"""Runs with Clifford gates in them, and random circuits of every kind."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

from tests.adapters.support import (
    coupled_pairs,
    on_edges,
    optimized,
    run,
    scrambling,
    state,
)
from tests.oracles import random_words

CLIFFORDS = [qp.H, qp.S, qp.SX, qp.X, qp.Y, qp.Z, qp.CNOT, qp.CZ, qp.CY, qp.SWAP, qp.ISWAP]
TURNS = [qp.SingleExcitation, qp.DoubleExcitation, qp.OrbitalRotation, qp.IsingXY, qp.IsingZZ]
OTHERS = [qp.RY, qp.PhaseShift, qp.CRX, qp.FermionicSWAP, qp.SingleExcitationPlus]


def count(ops, **options):
    return len(coupled_pairs(optimized(ops, **options).operations))


@pytest.mark.parametrize("between", [qp.S(1), qp.H(0), qp.CZ([0, 3]), qp.CNOT([1, 2])], ids=str)
@pytest.mark.parametrize(
    "op",
    [qp.PauliRot(0.3, "ZZZZZZ", range(6)), qp.FermionicDoubleExcitation(0.3, [0, 1, 2], [3, 4, 5])],
    ids=lambda op: op.name,
)
@pytest.mark.parametrize("connectivity", ["all-to-all", nx.path_graph(6)], ids=["all", "line"])
def test_a_clifford_gate_does_not_split_a_run(op, between, connectivity):
    ops, before = [op, between, op], scrambling(range(6))
    tape = optimized(ops, connectivity=connectivity)
    assert np.allclose(state(before + tape.operations, 6), state(before + ops, 6))
    apart = sum(count([each], connectivity=connectivity) for each in ops)
    assert len(coupled_pairs(tape.operations)) < apart


def test_gates_that_cancel_cost_nothing():
    first, second = (qp.FermionicSingleExcitation(0.3, range(size)) for size in (4, 5))
    assert count([first, qp.CNOT([0, 4]), qp.CNOT([0, 4]), second]) == count([first, second])


def test_clifford_gates_away_from_any_run_stay_as_they_are():
    apart = [qp.H(2), qp.CNOT([2, 3]), qp.CNOT([2, 3])]
    assert optimized(apart).operations == apart
    assert optimized([qp.IsingXX(0.3, [0, 1]), *apart]).operations[:3] == apart


def test_a_wire_that_another_gate_has_touched_spoils_no_shortcut_elsewhere():
    ops = [qp.T(4), qp.H(4), qp.X(0), qp.X(1), qp.DoubleExcitation(0.3, range(4))]
    assert count(ops, measurements=[qp.probs(wires=range(5))]) == 3


def random_operation(rng):
    wires, angle = rng.permutation(5).tolist(), rng.normal()
    if rng.random() < 0.5:
        wires.sort()
    size = rng.integers(2, 6)

    def gate(kinds, *values):
        kind = kinds[rng.integers(len(kinds))]
        op = kind(*values, wires=wires[-kind.num_wires :])
        return qp.adjoint(op) if rng.random() < 0.2 else op

    makers = [
        lambda: qp.FermionicSingleExcitation(angle, wires[-size:]),
        lambda: qp.FermionicDoubleExcitation(angle, wires[:2], wires[2 : max(size, 4)]),
        lambda: qp.PauliRot(angle, random_words(rng, 1, size)[0], wires[:size]),
        lambda: qp.UCCSD([angle], wires, [wires[1:4]], None, rng.integers(2, size=5)),
        lambda: gate(TURNS, angle),
        lambda: gate(CLIFFORDS),
        lambda: gate(OTHERS, angle),
        lambda: gate([qp.Toffoli, qp.T, qp.CH, qp.ECR]),
    ]
    return makers[rng.choice(len(makers), p=[0.12, 0.08, 0.1, 0.05, 0.2, 0.33, 0.08, 0.04])]()


# The last four once lost a gate inside an orbital rotation, which the check could not follow.
@pytest.mark.parametrize("seed", [*range(40), 91, 241, 397, 593])
def test_random_circuits_on_random_devices_keep_their_state(seed):
    rng = np.random.default_rng(seed)
    ops = [random_operation(rng) for _ in range(rng.integers(1, 10))]
    ops = [*scrambling(range(5))[:5], qp.Barrier(range(5))] * (seed % 4 == 0) + ops
    graph = nx.random_labeled_tree(6, seed=seed) if seed % 3 else "all-to-all"
    measurements = [qp.density_matrix(range(6)) if rng.random() < 0.5 else qp.state()]
    method = ("auto", "auto", "syndrome", "auto", "matching")[seed % 5]
    objective = "depth" if seed % 7 == 0 else "count"
    tape = optimized(ops, measurements, connectivity=graph, method=method, objective=objective)
    found = run(tape.operations, tape.measurements, 6, "default.qubit")
    assert np.allclose(found, run(ops, measurements, 6, "default.qubit"))
    if seed % 3:
        assert on_edges(tape.operations, graph)
    else:
        assert len(coupled_pairs(tape.operations)) <= len(coupled_pairs(ops))
