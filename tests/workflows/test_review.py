"""VQE never rests in silence on a saddle, in the wrong spin, or far above a known state."""

from dataclasses import replace

import numpy as np
import pytest
from pyscf import gto, scf
from scipy.optimize import minimize, rosen, rosen_der

import chemsynth as cs
from chemsynth.core.frontier import Frontier
from chemsynth.estimation.optimizers import quasi_newton
from chemsynth.estimation.saddles import step_down
from tests.adapters.support import ansatz, problem

pytestmark = pytest.mark.filterwarnings("error:VQE for")

H2_ENERGY = -1.13727017
H2_SUMMIT = [0.22613627 + np.pi]


def loaded(atoms):
    return cs.load(scf.RHF(gto.M(atom=atoms, symmetry=True, verbose=0)).run())


@pytest.mark.parametrize("device", ["auto", "lightning.qubit"])
def test_it_steps_off_a_summit(device):
    result = cs.vqe(ansatz("H2"), device=device, initial_weights=H2_SUMMIT)
    assert result.history[0] > 0
    assert (result.energy, result.converged) == (pytest.approx(H2_ENERGY), True)


def test_it_steps_off_without_determinants_too():
    flipping = ansatz("H2", excitations=((0, 1, 2, 3), (0, 3)))
    assert cs.vqe(flipping, initial_weights=[*H2_SUMMIT, 0]).energy == pytest.approx(H2_ENERGY)


def test_with_shots_a_summit_is_not_convergence():
    with pytest.warns(UserWarning, match="saddle"):
        result = cs.vqe(ansatz("H2"), shots=2000, initial_weights=H2_SUMMIT, tolerance=1e-3)
    assert not result.converged


def test_a_reference_that_nothing_couples_to_the_ground_state():
    """Two distant molecules, with both pairs on one of them. Too large to try every weight."""
    far = loaded("; ".join(f"H 0 0 {z}" for z in (0, 0.7, 1.7, 2.4, 50, 50.8, 51.9, 52.7)))
    turn = np.eye(8)[:, [0, 1, 2, 4, 3, 5, 6, 7]]
    result = cs.vqe(cs.compile_uccsd(far._rotated(turn), effort=0))
    assert result.energy - far.exact_energy() < 0.01


def test_too_few_excitations_are_far_above():
    with pytest.warns(UserWarning, match=r"at least \d+ mHa above a state of the same.*adapt"):
        assert cs.vqe(ansatz("H4", excitations=((0, 1, 6, 7),))).converged


def test_a_triplet_below_the_singlet_is_named():
    singlet = cs.compile_uccsd(problem("CH2", spin=0, frozen_core=True), effort=0)
    with pytest.warns(UserWarning, match="another symmetry.*spin=2"):
        cs.vqe(singlet)


def test_no_spin_is_named_where_all_spins_are_level():
    broken = cs.load("N 0 0 0; N 0 0 3", active=(6, 6))
    with pytest.warns(UserWarning, match="mHa above") as caught:
        cs.vqe(cs.compile_uccsd(broken, excitations=[(4, 5, 6, 7)]), initial_weights=[0.1])
    assert not any("spin=" in str(each.message) for each in caught)


def test_an_ansatz_on_a_budget_is_judged_by_its_own_weights():
    few = ansatz("H4", excitations=((2, 3, 4, 5),))
    best = minimize(few.energy_and_gradient, [0.0], jac=True)
    chosen = replace(few, _found_weights=best.x, frontier=Frontier((few.cost.count,), (best.fun,)))
    assert cs.vqe(chosen).energy > problem("H4").exact_energy() + 0.01
    with pytest.warns(UserWarning, match="above the ansatz's own initial_weights"):
        cs.vqe(chosen, initial_weights=[2.0], tolerance=10)


def test_the_wrong_spin_is_named():
    singles = cs.compile_uccsd(loaded("H 0 0 0; H 0 0 3"), excitations=[(0, 2), (1, 3)])
    with pytest.warns(UserWarning, match=r"<S\^2> = 1\.00"):
        cs.vqe(singles, initial_weights=[0.3, -0.3])


@pytest.mark.parametrize("name", ["H2", "LiH", "H2O", "BeH2"])
def test_easy_molecules_get_no_warning(name):
    assert cs.vqe(ansatz(name)).converged


def test_a_step_down_finds_the_lower_of_two_minima_along_a_weight():
    def energy(weights):
        return -np.cos(weights[1]) + 0.2 * np.cos(weights[1] / 2) - np.cos(weights[0])

    lower = step_down(energy, np.zeros(2), [0, 1], 1e-6)
    assert abs(lower) == pytest.approx([0, 2 * np.pi])
    assert step_down(energy, lower, [0, 1], 1e-6) is None


def test_bfgs_follows_rosenbrocks_valley():
    history = []
    start = np.array([-1.2, 1, -1.2, 1]) * 0.5
    point, converged = quasi_newton(
        lambda x: (rosen(x), rosen_der(x)), start, 100, 1e-14, history.append
    )
    assert converged
    assert point == pytest.approx(np.ones(4))
    assert history == sorted(history, reverse=True)
