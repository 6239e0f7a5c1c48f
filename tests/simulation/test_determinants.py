"""The simulator's parts, against OpenFermion's matrices and PySCF's FCI."""

from functools import cache

import numpy as np
import openfermion as of
import pytest
from pyscf import fci

import chemsynth as cs
from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.space import OrbitalSpace, mode_labels
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.simulation.densities import density_matrices, spin_density_matrices
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.evolution import Evolution
from chemsynth.simulation.hamiltonian import Hamiltonian, spin_squared
from chemsynth.simulation.lowest import lowest_state
from chemsynth.uccsd.excitations import broken_symmetries
from tests.fermions import evolve, random_excitations

load = cache(cs.load)
SPACES = [(4, 4, 0), (3, 3, -1), (3, 2, 2), (3, 5, 1), (2, 0, 0), (1, 2, 0)]


def random_integrals(rng, size):
    """Hermitian and spin-dependent, without the symmetry of real orbitals."""
    one = rng.normal(size=(2, size, size))
    two = rng.normal(size=(3, *[size] * 4))
    two += two.transpose(0, 2, 1, 4, 3)
    two[::2] += two[::2].transpose(0, 3, 4, 1, 2)
    return Integrals(0.7, tuple(one + one.swapaxes(1, 2)), tuple(two))


def qubit_matrix(integrals, spin_order):
    orbital, spin = mode_labels(integrals.orbitals, spin_order)
    one, two = np.zeros((len(spin),) * 2), np.zeros((len(spin),) * 4)
    for first, second in np.ndindex(2, 2):
        left, right = np.flatnonzero(spin == first), np.flatnonzero(spin == second)
        one[np.ix_(left, left)] = integrals.one_body[first]
        block = integrals.repulsion(first, second).transpose(0, 2, 3, 1)
        two[np.ix_(left, right, right, left)] = block / 2
    operator = of.InteractionOperator(integrals.constant, one, two)
    return of.get_sparse_operator(of.jordan_wigner(operator), len(orbital)).real


def embedding(basis):
    """A column for each determinant: its Jordan-Wigner state."""
    places = np.zeros(basis.size, np.uint64)
    for orbital, spin in zip(*mode_labels(basis.space.orbitals, basis.spin_order), strict=True):
        masks = basis.beta_masks if spin else basis.alpha_masks
        places = 2 * places + (masks >> np.uint64(orbital) & 1)
    columns = np.zeros((2**basis.space.modes, basis.size))
    columns[places, np.arange(basis.size)] = basis.mode_signs()
    return columns


@pytest.mark.parametrize("case", list(enumerate(SPACES)), ids=str)
@pytest.mark.parametrize(("symmetries", "spin_order"), [(0, "block"), (2, "interleaved")])
def test_operators_and_excitations_act_as_in_openfermion(case, symmetries, spin_order):
    rng, space = np.random.default_rng(case[0]), OrbitalSpace(*case[1])
    basis = Determinants(space, rng.integers(2, size=(symmetries, space.modes)), spin_order)
    integrals, columns = random_integrals(rng, space.orbitals), embedding(basis)
    matrix = columns.T @ (qubit_matrix(integrals, spin_order) @ columns)
    hamiltonian = Hamiltonian(basis, integrals)
    assert np.allclose([hamiltonian(state) for state in np.eye(basis.size)], matrix)
    assert np.allclose(hamiltonian.diagonal, matrix.diagonal())
    assert basis.index(basis.alpha_masks, basis.beta_masks).tolist() == list(range(basis.size))
    assert basis.alpha_masks[basis.reference] == 2**space.alpha - 1
    assert basis.beta_masks[basis.reference] == 2**space.beta - 1

    spin = mode_labels(space.orbitals, spin_order)[1]
    excitations = [
        each
        for each in random_excitations(rng, space.modes, 200)
        if spin[list(each[: len(each) // 2])].sum() == spin[list(each[len(each) // 2 :])].sum()
        and not broken_symmetries([each], basis.symmetries).any()
    ][:12]
    weights, start = rng.normal(size=len(excitations)), rng.normal(size=basis.size)
    evolution = Evolution(basis, excitations)
    expected = evolve(columns @ start, excitations, weights, "jw", space.modes)
    assert np.allclose(columns @ evolution.state(weights, start), expected)
    energy, gradient = evolution.energy_and_gradient(hamiltonian, weights, start)
    assert energy == pytest.approx((expected @ columns @ matrix @ columns.T @ expected).real)
    for step, slope in zip(1e-5 * np.eye(len(weights)), gradient, strict=True):
        up, down = (evolution.state(weights + sign * step, start) for sign in (1, -1))
        assert slope == pytest.approx((up @ matrix @ up - down @ matrix @ down) / 2e-5, abs=1e-5)


def as_pyscf(basis, state):
    space = basis.space
    strings = [
        fci.cistring.make_strings(range(space.orbitals), n) for n in (space.alpha, space.beta)
    ]
    matrix = np.zeros([len(each) for each in strings])
    masks = basis.alpha_masks.astype(int), basis.beta_masks.astype(int)
    matrix[tuple(map(np.searchsorted, strings, masks))] = state
    return matrix


@pytest.mark.parametrize(("name", "spin"), [("H2O", 0), ("H8", 0), ("H8", 2), ("H2", 2)])
def test_molecules_agree_with_pyscf(name, spin):
    problem = load(name, spin=spin)
    space, integrals = problem.space, problem._integrals
    basis = Determinants(space, z2_symmetries(problem, "interleaved"))
    sizes = space.orbitals, (space.alpha, space.beta)
    energy, state = lowest_state(Hamiltonian(basis, integrals))
    exact = fci.direct_spin1.kernel(integrals.one_body[0], integrals.two_body[0], *sizes)[0]
    assert energy == pytest.approx(exact + integrals.constant, abs=1e-8)

    state = np.random.default_rng(0).normal(size=basis.size)
    state /= np.linalg.norm(state)
    matrix = as_pyscf(basis, state)
    assert spin_squared(basis).expectation(state) == pytest.approx(
        fci.spin_square(matrix, *sizes)[0]
    )
    ours, theirs = density_matrices(basis, state), fci.direct_spin1.make_rdm12(matrix, *sizes)
    assert all(map(np.allclose, ours, theirs))
    ours, theirs = spin_density_matrices(basis, state), fci.direct_spin1.make_rdm12s(matrix, *sizes)
    assert all(map(np.allclose, ours[0] + ours[1], theirs[0] + theirs[1]))


def test_a_spin_penalty_finds_the_singlet_above_a_triplet():
    problem = load("CH2", spin=0)
    basis = Determinants(problem.space)
    spins = [
        spin_squared(basis).expectation(lowest_state(Hamiltonian(basis, problem._integrals, p))[1])
        for p in (0, 0.2)
    ]
    assert spins == pytest.approx([2, 0], abs=1e-6)


def test_the_last_of_64_orbitals_is_reached_and_a_65th_refused():
    basis = Determinants(OrbitalSpace(64, 3, 1))
    state = Evolution(basis, [(0, 1, 126, 127), (2, 124)]).state(np.array([np.pi, np.pi]))
    place = basis.index(np.uint64(3 << 62), np.uint64(1 << 63))
    assert abs(state[place]) == pytest.approx(1)
    with pytest.raises(cs.InputError, match="up to 64 orbitals"):
        Determinants(OrbitalSpace(65, 2))


def test_what_would_leave_the_basis_is_refused():
    basis = Determinants(OrbitalSpace(2, 2), [[1, 1, 0, 0]])
    with pytest.raises(ValueError, match="breaks a stored symmetry"):
        Evolution(basis, [(0, 2)])
    with pytest.raises(ValueError, match="flips a spin"):
        Evolution(basis, [(0, 1)])
    with pytest.raises(ValueError, match="shape"):
        spin_squared(basis)(np.zeros(4))
