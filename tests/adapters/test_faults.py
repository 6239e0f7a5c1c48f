"""A fault planted in any stage between PennyLane's operations and ours must end in `CheckError`."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.adapters import merging, reading, recipes, runs, seams, stretches, tapes
from chemsynth.adapters.rewriting import Rewriter
from chemsynth.adapters.steps import Recipe
from chemsynth.adapters.vocabulary import CLIFFORD_WORDS
from chemsynth.core import gates
from tests.adapters.support import H2_WEIGHTS, ansatz, optimized, plain_gates, uccsd_arguments

H2 = uccsd_arguments(2, range(4))
STRAY = gates.as_ops([(gates.H, 0, 0)])


@pytest.fixture(autouse=True)
def nothing_remembered():
    def forget():
        caches = reading._confirm, reading._layout, recipes.compile_recipe, recipes._finished
        for cache in (*caches, stretches._remembered):
            cache.cache_clear()
        tapes._PROBED.clear()

    forget()
    yield
    forget()


def spoil(monkeypatch, owner, name, change):
    """Passes each result of the function through `change`."""
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **options: change(right(*args, **options)))


def negated(part):
    return replace(part, factors=-part.factors)


def template():
    return plain_gates([cs.UCCSD(H2_WEIGHTS, **H2, connectivity="line", effort=0)])


def transform():
    ops = [qp.DoubleExcitation(0.3, [0, 2, 1, 3]), qp.CY([0, 3]), qp.S(1)]
    ops += [qp.FermionicSingleExcitation(0.2, [1, 2, 3]), qp.evolve(qp.X(0) @ qp.Y(2), 0.4)]
    return optimized(ops, connectivity="line")


def from_zeros():
    ops = [qp.BasisState([1, 1], [0, 1]), qp.SingleExcitation(0.3, [0, 3]), qp.CRX(0.2, [3, 1])]
    return optimized(ops, [qp.probs(wires=range(4))], connectivity="line")


def swapped(recipe):
    names = {0: 1, 1: 0}
    return tuple(s._replace(wires=tuple(names.get(w, w) for w in s.wires)) for s in recipe.steps)


COMPILING = {
    "numbering": (Recipe, "numbered", lambda found: replace(found, steps=swapped(found))),
    "pushing": (recipes, "pushed_rotations", negated),
    "skeleton": (recipes, "run_skeleton", lambda found: replace(found, layout=found.layout[::-1])),
    "tidying": (merging, "simplify", lambda ops: ops[:-6]),
    "seams": (merging, "chained", lambda found: ([*found[0], STRAY], found[1])),
    "signs": (recipes, "signed_gates", negated),
    "lowering": (recipes, "lowered", negated),
    "phase": (recipes, "clifford_phase", lambda phase: phase + np.pi / 4),
}


@pytest.mark.parametrize("path", [template, transform, from_zeros])
@pytest.mark.parametrize("stage", COMPILING)
def test_a_fault_in_compiling_is_caught(monkeypatch, stage, path):
    spoil(monkeypatch, *COMPILING[stage])
    with pytest.raises(cs.CheckError):
        path()


READING = {
    "gate": ("gate_shape", lambda found: (found[0].times(-1), found[1])),
    "excitation": ("excitation_shape", lambda shape: shape.times(-1)),
    "exponent": ("exponent_angles", lambda pairs: [(word, angle / 2) for word, angle in pairs]),
}


@pytest.mark.parametrize("stage", READING)
def test_a_fault_in_reading_is_caught(monkeypatch, stage):
    spoil(monkeypatch, reading, *READING[stage])
    with pytest.raises(cs.CheckError, match="was read as"):
        transform()


def test_a_wrong_clifford_word_is_caught(monkeypatch):
    monkeypatch.setitem(CLIFFORD_WORDS, qp.CY, [(gates.CNOT, 0, 1)])
    with pytest.raises(cs.CheckError, match="CY was read as"):
        transform()


def test_weights_in_the_wrong_order_are_caught(monkeypatch):
    spoil(monkeypatch, reading, "_layout", lambda found: replace(found, steps=found.steps[::-1]))
    with pytest.raises(cs.CheckError, match="UCCSD was read as"):
        template()


@pytest.mark.parametrize(
    ("fault", "message"),
    [(lambda rows, device: rows, "does not couple"), (lambda rows, device: rows[:0], "Clifford")],
)
def test_a_fault_in_routing_a_clifford_gate_is_caught(monkeypatch, fault, message):
    monkeypatch.setattr(seams, "bridged", fault)
    with pytest.raises(cs.CheckError, match=message):
        optimized([qp.CNOT([0, 3])], connectivity=nx.path_graph(4))


def test_a_fault_in_a_detour_is_caught(monkeypatch):
    spoil(monkeypatch, runs, "pairwise", lambda pairs: list(pairs)[:-1])
    with pytest.raises(cs.CheckError, match="swaps around QubitUnitary"):
        optimized([qp.QubitUnitary(np.eye(4), [0, 3])], connectivity=nx.path_graph(4))


def test_an_operation_that_is_left_off_the_edges_is_caught(monkeypatch):
    monkeypatch.setattr(runs, "lies_on_edges", lambda op, coupling: True)
    with pytest.raises(cs.CheckError, match="Toffoli"):
        optimized([qp.Toffoli([0, 1, 2]), qp.IsingXX(0.3, [0, 1])], connectivity="line")


@pytest.mark.parametrize("first", [qp.BasisState([1], [0]), qp.T(0)], ids=lambda op: op.name)
def test_a_wrong_belief_about_the_wires_is_caught(monkeypatch, first):
    monkeypatch.setattr(Rewriter, "_keep", lambda self, op, flags: self._add([op], flags))
    with pytest.raises(cs.CheckError, match="basis state"):
        optimized([first, qp.SingleExcitation(0.3, [0, 1])], [qp.expval(qp.Z(0))])


def differentiated():
    def first_angle(weights):
        return ansatz("H2").tape(weights).get_parameters()[0]

    return qp.grad(first_angle)(qp.numpy.array([0.3]))


PATHS = {
    "template": template,
    "transform": transform,
    "tape": lambda: ansatz("H2").tape([0.3]),
    "ansatz": lambda: plain_gates([ansatz("H2").template([0.3])]),
    "traced": differentiated,
    "rotations": lambda: cs.compile_rotations([("XY", 0.3), ("ZZ", 0.1)], effort=0).tape(),
}


def reverse_pairs(made):
    return [type(op)(op.wires[::-1]) if len(op.wires) == 2 else op for op in made]


def negate_angles(made):
    return [type(op)(-op.data[0], op.wires) if op.name[0] == "R" else op for op in made]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("fault", [reverse_pairs, negate_angles, lambda made: made[1:]])
def test_a_fault_in_making_the_operations_is_caught(monkeypatch, fault, path):
    spoil(monkeypatch, tapes, "_operations", fault)
    with pytest.raises(cs.CheckError):
        PATHS[path]()
