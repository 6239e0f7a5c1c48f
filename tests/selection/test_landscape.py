"""The search's kernels, beside dense matrices from OpenFermion and plain linear algebra."""

from functools import cache
from itertools import combinations

import numpy as np
import openfermion as of
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize
from scipy.stats import special_ortho_group

import chemsynth as cs
from chemsynth.selection import turns
from chemsynth.selection.gate_model import ROTATIONS, GateModel
from chemsynth.selection.landscape import Landscape
from chemsynth.selection.pool import generalized_excitations
from chemsynth.selection.quadratic import Quadratic
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.hamiltonian import Hamiltonian
from tests.fermions import generator

PENALTY = 0.1


@cache
def landscape():
    problem = cs.load("H 0 0 0; H 0 0 1; H 0 0.3 2.2; H 0.4 0 3", charge=1)
    return Landscape(Determinants(problem.space), problem._integrals, PENALTY)


@cache
def dense(index):
    """`T − T†` on the stored determinants."""
    basis, modes = landscape().basis, landscape().basis.space.modes
    rows = sum(
        (masks >> np.uint64(p) & np.uint64(1)).astype(int) << (modes - 1 - 2 * p - spin)
        for spin, masks in enumerate((basis.alpha_masks, basis.beta_masks))
        for p in range(modes // 2)
    )
    matrix = 2 * of.get_sparse_operator(generator(landscape().pool[index]), modes).toarray().real
    return matrix[np.ix_(rows, rows)] * np.outer(basis.mode_signs(), basis.mode_signs())


@cache
def operator():
    action = Hamiltonian(landscape().basis, landscape().integrals, PENALTY)
    unit = np.eye(landscape().basis.size)
    return np.array([action(row) for row in unit]) - landscape().floor * unit


def plain_state(chosen, angles):
    state = landscape().basis.reference_state()
    factors = [dense(index) for index in chosen]
    factors += [sum(map(dense, landscape().singles(*pair))) for pair in landscape().pairs]
    for factor, angle in zip(factors, angles, strict=True):
        state = expm(angle * factor) @ state
    return state


def drawn(seed, length):
    rng = np.random.default_rng(seed)
    chosen = rng.integers(len(landscape().pool), size=length)
    return chosen, rng.normal(0, 0.6, length + len(landscape().pairs))


@pytest.mark.parametrize("length", [0, 1, 26, 27, 40])
def test_the_state_the_gradient_and_the_curvature(length):
    chosen, angles = drawn(length, length)
    state, step = plain_state(chosen, angles), 1e-6
    shifts = step * np.eye(len(angles))
    tangents = np.array([landscape().state(chosen, angles + shift) - state for shift in shifts])
    tangents /= step
    error, gradient, vectors = landscape().evaluate(chosen, angles)
    assert landscape().state(chosen, angles) == pytest.approx(state)
    assert error == pytest.approx(state @ operator() @ state)
    assert gradient == pytest.approx(2 * tangents @ operator() @ state, abs=1e-4)
    curvature = landscape().curvature(chosen, angles, vectors)
    assert curvature == pytest.approx(tangents @ operator() @ tangents.T, abs=1e-4)


def test_slopes_are_those_of_inserting_each_candidate():
    (chosen, angles), positions = drawn(1, 6), np.array([0, 2, 6])
    vectors = landscape().evaluate(chosen, angles)[2]
    slopes, shares = landscape().slopes(chosen, angles, vectors, positions)
    for index in range(0, len(landscape().pool), 7):
        for column, at in enumerate(positions):
            longer = np.insert(chosen, at, index), np.insert(angles, at, 0)
            slope = landscape().evaluate(*longer)[1][at]
            before = plain_state(chosen[:at], np.append(angles[:at], 0 * angles[6:]))
            assert 2 * slopes[index, column] == pytest.approx(slope, abs=1e-5)
            moved = np.sum((dense(index) @ before) ** 2)
            assert shares[index, column] == pytest.approx(moved, abs=1e-5)


def test_a_descent_ends_where_scipy_can_gain_nothing():
    chosen, angles = drawn(2, 12)
    start = np.eye(len(angles))
    end = landscape().descend(chosen, angles / 4, start, tolerance=1e-12, limit=1000)
    further = minimize(lambda x: landscape().evaluate(chosen, x)[:2], end.angles, jac=True)
    assert end.error == pytest.approx(further.fun, abs=1e-7)
    hopeless = landscape().descend(chosen, angles / 4, start, goal=-1, tolerance=1e-12, limit=1000)
    assert hopeless.evaluations < end.evaluations / 2


def test_forecasts_equal_solving_each_changed_model():
    rng = np.random.default_rng(0)
    half, angles, gradient = rng.normal(size=(7, 9)), rng.normal(size=7), rng.normal(size=7)
    curvature, free = half @ half.T, np.array([1, 0, 1, 1, 0, 1, 1], bool)

    def least(mask):
        point, pull = np.zeros(7), curvature @ angles - gradient / 2
        point[mask] = np.linalg.solve(curvature[np.ix_(mask, mask)], pull[mask])
        return gradient @ (point - angles) + (point - angles) @ curvature @ (point - angles)

    inside, outside, changes = Quadratic(curvature, angles, gradient).forecast(free, 3)
    expected = [
        [least(free ^ np.isin(range(7), (out, into))) - least(free) for into in (*outside, -1)]
        for out in (*inside, -1)
    ]
    assert changes == pytest.approx(np.array(expected))


def test_the_pool_is_every_excitation_that_keeps_the_symmetries():
    symmetry = np.array([[0, 0, 1, 1, 0, 0, 1, 1]], np.uint8)
    halves = [half for rank in (1, 2) for half in combinations(range(8), rank)]
    expected = {
        out + into
        for out, into in combinations(halves, 2)
        if sorted(m % 2 for m in out) == sorted(m % 2 for m in into)
        and symmetry[0, list(out + into)].sum() % 2 == 0
    }
    assert sorted(generalized_excitations(8, symmetry)) == sorted(expected)


def test_turns_after_the_circuit_equal_turned_integrals():
    chosen, angles = drawn(3, 8)
    basis, integrals = landscape().basis, landscape().integrals
    matrix = turns.rotation_matrix(4, landscape().pairs, angles[8:])
    bare = landscape().in_fixed_orbitals().state(chosen, angles[:8])
    energy = Hamiltonian(basis, integrals).expectation(plain_state(chosen, angles))
    assert Hamiltonian(basis, integrals.rotated(matrix)).expectation(bare) == pytest.approx(energy)


def test_neighbours_make_up_any_rotation():
    matrix, row = special_ortho_group.rvs(5, random_state=0), [3, 0, 4, 1, 2]
    *pairs, angles = zip(*turns.neighbour_turns(matrix, row), strict=True)
    pairs = list(zip(*pairs, strict=True))
    assert turns.rotation_matrix(5, pairs, angles) == pytest.approx(matrix)
    assert {abs(row.index(p) - row.index(q)) for p, q in pairs} == {1}


def test_the_model_knows_which_controls_are_needless():
    model, places = GateModel(landscape(), False, "count"), np.arange(4)

    def rotations(*excitations):
        chosen = np.array([landscape().index[each] for each in excitations])
        return model.counts(chosen, places)[ROTATIONS]

    assert rotations((0, 1, 4, 5)) == 1  # Only the reference is there.
    assert rotations((0, 1, 4, 5), (0, 1, 6, 7)) == 1 + 2  # One parity tells the two apart.


@pytest.mark.parametrize("objective", ["count", "depth"])
def test_toggling_equals_pricing_each_changed_list(objective):
    listed, rng = drawn(4, 30)[0], np.random.default_rng(4)
    model, kept, places = (
        GateModel(landscape(), True, objective),
        rng.random(30) < 0.6,
        [2, 0, 3, 1],
    )
    prices = [model.gates(listed[kept ^ flip], np.array(places)) for flip in np.eye(30, dtype=bool)]
    expected = np.array(prices) - model.gates(listed[kept], np.array(places))
    assert model.toggled(listed, kept, np.array(places)) == pytest.approx(expected)


def test_no_list_is_priced_below_nothing():
    singles = np.array(landscape().singles(0, 1) + landscape().singles(2, 3))
    assert GateModel(landscape(), True, "depth").gates(singles, np.arange(4)) > 0
