"""The estimate against OpenFermion's matrices, and its gradients against differences."""

import numpy as np
import openfermion as of
import pytest
from scipy.linalg import expm

import chemsynth as cs
from chemsynth.chemistry.integrals import Integrals, reference_filling
from chemsynth.selection.classical import candidates
from chemsynth.selection.classical.candidates import appraised, shortlist
from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.factors import Factors, Lookup
from chemsynth.selection.classical.functional import Functional
from chemsynth.selection.classical.numbering import as_excitations
from chemsynth.uccsd.excitations import ABSENT, as_slots, singles_and_doubles
from tests.chemistry.references import random_operator
from tests.fermions import generator


def every_excitation(space, seed=0):
    """Shuffled, with the singles last."""
    slots = as_slots(singles_and_doubles(space, "interleaved"))
    slots = np.random.default_rng(seed).permutation(slots)
    return slots[np.argsort(slots[:, 1] == ABSENT, kind="stable")]


def exact_mean(operator, space, slots):
    """From angles to the operator's mean in their state."""
    matrix = of.get_sparse_operator(operator, space.modes).real
    excitations, signs = as_excitations(slots, np.ones(len(slots)), np.arange(space.orbitals))
    turns = [
        sign * of.get_sparse_operator(generator(excitation), space.modes).real
        for excitation, sign in zip(excitations, signs, strict=True)
    ]
    start = np.zeros(2**space.modes)
    start[reference_filling(space).T.ravel() @ 2 ** np.arange(space.modes)[::-1]] = 1

    def mean(angles):
        state = start
        for turn, angle in zip(turns, angles, strict=True):
            moved = turn @ state
            state = state + np.sin(angle) * moved + (1 - np.cos(angle)) * (turn @ moved)
        return state @ matrix @ state

    return mean


def assert_second_order(estimate, exact, count):
    for direction in np.random.default_rng(1).normal(size=(4, count)):
        derivatives = [
            [
                f(0 * direction),
                (f(step) - f(-step)) / 2e-4,
                (f(step) + f(-step) - 2 * f(0 * step)) / 1e-8,
            ]
            for f, step in ((estimate, 1e-4 * direction), (exact, 1e-4 * direction))
        ]
        assert derivatives[0] == pytest.approx(derivatives[1], rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(("modes", "electrons", "spin"), [(10, 5, 1), (8, 4, 0), (8, 3, -1)])
def test_the_energy_is_right_to_second_order(modes, electrons, spin):
    operator = random_operator(electrons + spin, modes, terms=400)
    problem = cs.load(operator, electrons=electrons, spin=spin)
    space, filled = problem.space, reference_filling(problem.space)
    slots, hamiltonian = every_excitation(space), Elements.of(problem._integrals, filled)
    functional, exact = Functional(slots), exact_mean(operator, space, slots)
    assert_second_order(lambda angles: functional.mean(hamiltonian, angles), exact, len(slots))
    gaps = [exact(np.pi / 2 * row) - hamiltonian.reference for row in np.eye(len(slots))[::7]]
    assert hamiltonian.gaps(slots[::7]) == pytest.approx(gaps)


@pytest.mark.parametrize(("electrons", "spin"), [(4, 0), (4, 2), (3, -1)])
def test_the_spin_is_right_to_second_order(electrons, spin):
    space = cs.OrbitalSpace(4, electrons, spin)
    slots, excess = every_excitation(space), Elements.spin_excess(reference_filling(space))
    operator = of.s_squared_operator(4) - of.FermionOperator((), abs(spin) * (abs(spin) + 2) / 4)
    functional, exact = Functional(slots), exact_mean(operator, space, slots)
    assert_second_order(lambda angles: functional.mean(excess, angles), exact, len(slots))


def test_the_doubles_of_two_electrons_are_exact_at_any_angle():
    operator = random_operator(3, 8, terms=200)
    problem = cs.load(operator, electrons=2)
    slots = every_excitation(problem.space)[:9]
    angles = np.random.default_rng(0).uniform(-0.8, 0.8, len(slots))
    hamiltonian = Elements.of(problem._integrals, reference_filling(problem.space))
    expected = exact_mean(operator, problem.space, slots)(angles)
    assert Functional(slots).mean(hamiltonian, angles) == pytest.approx(expected)


def differences(function, point):
    steps = 1e-6 * np.eye(len(point))
    return np.array([function(point + step) - function(point - step) for step in steps]) / 2e-6


def test_slopes_by_the_angles():
    rng, functional = np.random.default_rng(2), Functional(every_excitation(cs.OrbitalSpace(4, 4)))
    values, angles = rng.normal(size=len(functional.rows)), rng.uniform(-0.4, 0.4, 26)
    expected = differences(lambda trial: functional.densities(trial) @ values, angles)
    assert functional.slopes(values, angles) == pytest.approx(expected, abs=1e-7)
    expected = differences(lambda trial: functional.doubt(trial)[0], angles)
    assert functional.doubt(angles)[1] == pytest.approx(expected, abs=1e-7)


def random_integrals(rng, size):
    """Indefinite, and without the symmetry of real orbitals."""
    one_body, two_body = rng.normal(size=(size,) * 2), rng.normal(size=(size,) * 4)
    two_body = two_body + two_body.transpose(2, 3, 0, 1)
    return Integrals.spin_free(0, one_body + one_body.T, two_body + two_body.transpose(1, 0, 3, 2))


@pytest.mark.parametrize("spin", [0, 2])
def test_factors_give_the_turned_integrals_and_their_gradient(spin):
    rng, space = np.random.default_rng(spin), cs.OrbitalSpace(4, 4, spin)
    integrals, filled = random_integrals(rng, 4), reference_filling(space)
    rows, skew = Functional(every_excitation(space)).rows, rng.normal(size=(4, 4))
    turn, densities = expm(skew - skew.T), rng.normal(size=len(rows) + 1)

    def plain(change):
        elements = Elements.of(integrals.rotated(turn + turn @ change.reshape(4, 4)), filled)
        return np.append(elements.at(rows), elements.reference)

    lookup, factors = Lookup(rows, filled), Factors.of(integrals).rotated(turn)
    assert lookup.values(factors) == pytest.approx(plain(np.zeros(16)))
    expected = differences(lambda change: densities @ plain(change), np.zeros(16))
    assert lookup.gradient(factors, densities).ravel() == pytest.approx(expected, abs=1e-5)


def test_a_candidates_gain_is_what_adding_it_gives(monkeypatch):
    problem = cs.load("H2O")
    filled, no_symmetries = reference_filling(problem.space), np.zeros((0, 14), np.uint8)
    hamiltonian = Elements.of(problem._integrals, filled)
    pool = shortlist(hamiltonian, filled, no_symmetries, 12, singles=False)
    first = appraised(pool, Functional(pool[:0]), np.zeros(0), hamiltonian)
    listed, angles = first.slots[:6], first.angles[:6]
    found = appraised(pool, Functional(listed), angles, hamiltonian)
    before = Functional(listed).mean(hamiltonian, angles)
    after = [
        Functional(np.vstack([listed, row])).mean(hamiltonian, np.append(angles, angle))
        for row, angle in zip(found.slots[6:], found.angles[6:], strict=True)
    ]
    assert len(after) == 6
    assert found.gains[6:] == pytest.approx(before - np.array(after), rel=0.05)
    monkeypatch.setattr(candidates, "_PAIRS_AT_ONCE", 25)
    in_steps = appraised(pool, Functional(listed), angles, hamiltonian)
    assert in_steps.gains == pytest.approx(found.gains)
