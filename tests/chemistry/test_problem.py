import numpy as np
import pytest
from pyscf import gto, scf
from scipy.stats import ortho_group

import chemsynth as cs
from chemsynth.chemistry.integrals import reference_filling


def reference_dipole(problem):
    dipoles = problem._dipoles
    return dipoles.constant + np.einsum(
        "saii,si->a", dipoles.one_body, reference_filling(problem.space)
    )


@pytest.mark.parametrize(("method", "spin"), [(scf.RHF, 0), (scf.ROHF, 2), (scf.UHF, 2)])
def test_the_reference_has_the_dipole_of_its_mean_field(method, spin):
    mole = gto.M(atom="Li .1 .2 .3; H 1 1.1 1.2", spin=spin, verbose=0)
    mean_field = method(mole).run()
    problem = cs.load(mean_field, frozen_core=True)
    assert reference_dipole(problem) == pytest.approx(mean_field.dip_moment(unit="au", verbose=0))


def test_a_rotated_problem_is_that_of_the_rotated_orbitals():
    problem = cs.load("LiH", active=(2, [1, 2, 5]))
    matrix = ortho_group.rvs(3, random_state=1)
    turned = problem._rotated(matrix)
    assert turned.exact_energy() == pytest.approx(problem.exact_energy())
    first, integrals = matrix[:, 0], problem._integrals
    repulsion = np.einsum("pqrs,p,q,r,s", integrals.two_body[0], *[first] * 4)
    energy = integrals.constant + 2 * first @ integrals.one_body[0] @ first + repulsion
    assert turned.hf_energy == pytest.approx(energy)
    dipole = problem._dipoles.constant + 2 * first @ problem._dipoles.one_body[0] @ first
    assert reference_dipole(turned) == pytest.approx(dipole)
    with pytest.raises(ValueError, match="orthogonal"):
        problem._rotated(2 * matrix)
