"""The paths that only large spaces take, brought down to a small one; and the plain twins."""

import numpy as np
import pytest
from pyscf import fci

from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.simulation import couplings, evolution, hamiltonian, products, runs, sweeps
from chemsynth.simulation.densities import density_matrices
from chemsynth.simulation.determinants import Determinants
from chemsynth.uccsd.excitations import broken_symmetries, singles_and_doubles
from tests.simulation.test_determinants import as_pyscf, load


def outcome(problem):
    """The state, the Hamiltonian times it, the gradient and the two-body density matrix."""
    basis = Determinants(problem.space, z2_symmetries(problem, "interleaved"))
    every = singles_and_doubles(problem.space, "interleaved")
    broken = broken_symmetries(every, basis.symmetries).any(axis=1)
    excitations = [each for each, breaks in zip(every, broken, strict=True) if not breaks]
    weights = np.random.default_rng(0).normal(size=len(excitations))
    turned = evolution.Evolution(basis, excitations)
    state = turned.state(weights)
    product = hamiltonian.Hamiltonian(basis, problem._integrals)(state)
    pairs = density_matrices(basis, state)[1]
    return turned, (state, product, turned.gradient(weights, state, product), pairs)


@pytest.mark.parametrize("spin", [0, 2])
def test_shared_work_gives_the_same_bits_on_any_number_of_threads(spin, monkeypatch):
    problem = load("H8", spin=spin)
    whole = outcome(problem)[1]
    monkeypatch.setattr(runs, "_WHOLE", 0)
    monkeypatch.setattr(couplings, "_TASK_SIZE", 200)
    monkeypatch.setattr(couplings, "_TASK_ROWS", 10)
    results = []
    for threads in "135":
        monkeypatch.setenv("CHEMSYNTH_THREADS", threads)
        turned, arrays = outcome(problem)
        results.append(arrays)
    assert len(turned._runs) > 4 < min(map(len, couplings.couplings_of(turned.basis).stages))
    assert all(map(np.array_equal, 2 * results[0], results[1] + results[2]))
    assert all(map(np.allclose, whole, results[0]))

    space, integrals = problem.space, problem._integrals
    sizes = space.orbitals, (space.alpha, space.beta)
    state, product = (as_pyscf(turned.basis, each) for each in results[0][:2])
    merged = fci.direct_spin1.absorb_h1e(integrals.one_body[0], integrals.two_body[0], *sizes, 0.5)
    theirs = fci.direct_spin1.contract_2e(merged, state, *sizes) + integrals.constant * state
    assert np.allclose(product, theirs)


def test_vector_instructions_equal_their_plain_twins(monkeypatch):
    compiled = outcome(load("H2O"))[1]
    monkeypatch.setattr(hamiltonian, "add_products", products.add_products.py_func)
    monkeypatch.setattr(evolution, "retreat_in_place", sweeps.retreat_in_place.py_func)
    monkeypatch.setattr(
        "chemsynth.simulation.densities.add_expectations", products.add_expectations.py_func
    )
    assert all(map(np.allclose, compiled, outcome(load("H2O"))[1]))
