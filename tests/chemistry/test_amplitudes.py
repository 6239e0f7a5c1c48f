import numpy as np
import openfermion
import pytest
from pyscf import cc, gto, scf
from scipy.linalg import block_diag, expm
from scipy.sparse.linalg import expm_multiply

import chemsynth as cs
from chemsynth.chemistry import restricted_ccsd
from chemsynth.chemistry.amplitudes import restricted_amplitudes, starting_weights
from chemsynth.chemistry.space import occupations
from chemsynth.uccsd.excitations import singles_and_doubles
from tests.chemistry.references import load, qubit_operator, random_operator


def starting_energy(problem, spin_order="interleaved"):
    """Of the state at the starting weights, doubles first, by OpenFermion's matrices."""
    modes = problem.space.modes
    excitations = sorted(singles_and_doubles(problem.space, spin_order), key=len, reverse=True)
    weights = starting_weights(problem, excitations, spin_order)
    state = openfermion.jw_configuration_state(
        np.flatnonzero(occupations(problem.space, spin_order)), modes
    )
    for excitation, weight in zip(excitations, weights, strict=True):
        if abs(weight) > 1e-12:
            rank = len(excitation) // 2
            word = [(m, 1) for m in excitation[rank:]] + [(m, 0) for m in excitation[:rank]]
            move = openfermion.get_sparse_operator(openfermion.FermionOperator(word), modes)
            state = expm_multiply(weight / 2 * (move - move.T), state)
    matrix = openfermion.get_sparse_operator(qubit_operator(problem, spin_order), modes)
    return openfermion.expectation(matrix, state).real


@pytest.mark.parametrize(("name", "expected"), [("H4", -2.16627063), ("LiH", -7.88238628)])
def test_known_starting_energies(name, expected):
    assert starting_energy(load(name)) == pytest.approx(expected, abs=2e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spin_order", ["interleaved", "block"])
@pytest.mark.parametrize("options", [{"spin": 2}, {"spin": -2}, {"charge": 1}, None])
def test_weights_recover_the_correlation_of_open_shells_and_operators(options, spin_order):
    problem = load("H4", **options) if options else cs.load(random_operator(3, 8), electrons=4)
    correlation = problem.hf_energy - problem.exact_energy()
    assert starting_energy(problem, spin_order) - problem.exact_energy() < 0.03 * correlation


def test_closed_shell_amplitudes_are_pyscfs_in_any_orbitals():
    water = gto.M(atom="O 0 0 0; H 0 0.8 0.6; H 0 -1.1 0.7", verbose=0)
    mean_field = scf.RHF(water).run(conv_tol=1e-12)
    turns = [np.random.default_rng(size).normal(size=(size, size)) for size in (5, 2)]
    filled, empty = (expm(turn - turn.T) for turn in turns)
    problem = cs.load(mean_field)
    # Orbitals have no signs of their own, so the amplitudes are compared by size.
    theirs = cc.RCCSD(mean_field).run(conv_tol_normt=1e-8)
    singles, doubles = restricted_amplitudes(problem)
    assert np.allclose(abs(singles), abs(theirs.t1), atol=3e-6)
    assert np.allclose(abs(doubles), abs(theirs.t2), atol=3e-6)
    turned = restricted_amplitudes(problem._rotated(block_diag(filled, empty)))
    assert np.allclose(turned[0], filled.T @ singles @ empty, atol=3e-6)
    expected = np.einsum("ijab,ik,jl,ac,bd->klcd", doubles, filled, filled, empty, empty)
    assert np.allclose(turned[1], expected, atol=3e-6)


def test_generalized_excitations_start_at_zero():
    excitations = [(0, 1, 4, 5), (0, 2), (4, 6), (0, 4, 1, 5), (0, 1, 2, 7), (4, 0)]
    weights = starting_weights(load("H4"), excitations, "interleaved")
    assert weights.nonzero()[0].tolist() == [0]
    assert starting_weights(load("H4"), [], "block").shape == (0,)


def test_a_failed_ccsd_warns_once_and_gives_mp2(monkeypatch):
    monkeypatch.setattr(restricted_ccsd, "MAX_CYCLES", 1)
    problem = cs.load("H4")
    with pytest.warns(UserWarning, match="MP2") as caught:
        energies = starting_energy(problem), starting_energy(problem, "block")
    assert len(caught) == 1
    assert max(energies) < (problem.hf_energy + 3 * problem.exact_energy()) / 4


@pytest.mark.filterwarnings("ignore:CCSD found no")
def test_a_lattice_without_a_gap_gets_finite_weights():
    problem = cs.load(openfermion.fermi_hubbard(4, 1, 1.0, 4.0), electrons=4)
    assert problem.exact_energy() < starting_energy(problem) < problem.hf_energy
