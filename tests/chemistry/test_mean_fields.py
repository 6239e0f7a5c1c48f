import numpy as np
import pytest
from pyscf import ao2mo, fci, gto, lib, mcscf, qmmm, scf

import chemsynth as cs
from chemsynth.chemistry.symmetries import z2_symmetries
from tests.chemistry.references import H2_ENERGIES, WATER, energies, mean_field, no_warning

LITHIUM_HYDRIDE = "Li 0 0 0; H 0 0 1.6"


def with_columns(solved, order):
    return solved.copy().set(mo_coeff=np.asarray(solved.mo_coeff)[:, order])


def test_orbitals_keep_their_order_and_signs():
    solved = with_columns(mean_field(LITHIUM_HYDRIDE), [0, 1, 2, 5, 3, 4])
    solved.mo_coeff *= [1, -1, 1, -1, -1, 1]
    assert cs.load(solved, active=(2, 3)).exact_energy() == pytest.approx(-7.881072, abs=1e-6)
    theirs = ao2mo.restore(1, ao2mo.kernel(solved.mol, solved.mo_coeff), 6)
    assert np.allclose(cs.load(solved)._integrals.two_body[0], theirs, atol=1e-12)


def test_stale_symmetry_labels_are_not_trusted():
    solved = mean_field(WATER, symmetry=True)
    stale = with_columns(solved, [0, 1, 3, 2, 4, 5, 6])
    stale.mo_coeff = lib.tag_array(stale.mo_coeff, orbsym=solved.mo_coeff.orbsym)
    assert cs.load(stale).exact_energy() == pytest.approx(fci.FCI(solved).kernel()[0], abs=1e-8)
    assert len(z2_symmetries(cs.load(stale), "block")) == 4


def test_labels_do_not_erase_a_field_that_breaks_the_symmetry():
    solved = mean_field(WATER, symmetry=True).copy()
    core = solved.get_hcore() + 0.05 * solved.mol.intor("int1e_r")[1]
    solved.get_hcore = lambda *_: core
    columns = solved.mo_coeff
    assert np.allclose(cs.load(solved)._integrals.one_body[0], columns.T @ core @ columns)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda method: method.density_fit(),
        lambda method: method.x2c(),
        lambda method: qmmm.mm_charge(method, [(0, 0, 3)], [0.5]),
        lambda method: method.to_uhf().density_fit(),
    ],
    ids=["fitted", "x2c", "charges", "fitted-uhf"],
)
def test_our_energy_is_the_mean_fields_own(wrap):
    solved = wrap(scf.RHF(mean_field(WATER).mol)).run(chkfile=None)
    with no_warning():
        assert cs.load(solved, frozen_core=True).hf_energy == pytest.approx(solved.e_tot, abs=1e-8)


def test_a_solvent_is_kept_as_a_fixed_field():
    mole = gto.M(atom="O 0 0 0; H 0 0 0.97", charge=-1, basis="6-31g", symmetry=True, verbose=0)
    solved = scf.RHF(mole).PCM()
    solved.with_solvent.lebedev_order = 11
    with pytest.warns(UserWarning, match="solvent") as caught:
        assert cs.load(solved.run(chkfile=None)).hf_energy == pytest.approx(solved.e_tot, abs=1e-8)
    assert len(caught) == 1


def test_an_energy_that_differs_is_explained():
    with pytest.warns(UserWarning, match="reports -7.861865. Its filled orbitals .* changed"):
        cs.load(with_columns(mean_field("Li 0 0 0; H 0 0 1.6"), [0, 2, 1, 3, 4, 5]))
    solved = scf.RHF(mean_field(WATER).mol).density_fit(only_dfj=True).run(chkfile=None)
    with pytest.warns(UserWarning, match="approximation to the repulsion"):
        cs.load(solved)


def test_a_repeated_column_is_refused():
    with pytest.raises(cs.InputError, match="not orthonormal"):
        cs.load(with_columns(mean_field(LITHIUM_HYDRIDE), [0, 1, 2, 2, 4, 5]))


@pytest.mark.parametrize("method", [mcscf.CASCI, mcscf.CASSCF])
@pytest.mark.parametrize(("electrons", "indices"), [(2, [5, 2, 1]), ((2, 0), [1, 2, 5])])
def test_cas_objects_give_their_own_energy(method, electrons, indices):
    solver = method(mean_field(LITHIUM_HYDRIDE), 3, electrons)
    solver.run(solver.sort_mo(indices, base=0), chkfile=None)
    problem = cs.load(solver)
    assert problem.exact_energy() == pytest.approx(solver.e_tot, abs=1e-8)
    one_body, core = solver.get_h1eff()
    determinants = fci.direct_spin1.make_hdiag(one_body, solver.get_h2eff(), 3, solver.nelecas)
    assert problem.hf_energy == pytest.approx(core + determinants.min())
    assert problem._dipoles.one_body.shape == (2, 3, 3, 3)


def test_a_mole_keeps_its_basis_potential_charge_and_unit():
    options = {"basis": {"H1": "6-31g", "H2": "sto-3g", "Na": "lanl2dz"}, "ecp": {"Na": "lanl2dz"}}
    options |= {"charge": 1, "unit": "bohr", "cart": True}
    solved = mean_field.__wrapped__("H1 0 0 0; H2 0 0 1.4; Na 0 4 0", **options)
    before = solved.mol.dumps()
    assert cs.load(solved.mol).hf_energy == pytest.approx(solved.e_tot, abs=1e-8)
    assert solved.mol.dumps() == before
    plain = mean_field("H1 0 0 0; H2 0 0 1.4; Na 0 4 0", charge=1, unit="bohr", cart=True)
    assert cs.load(solved.mol, basis="sto-3g").hf_energy == pytest.approx(plain.e_tot, abs=1e-8)
    assert energies(cs.load(gto.Mole(atom="H 0 0 0; H 0 0 0.7414"))) == pytest.approx(H2_ENERGIES)


@pytest.mark.parametrize(("element", "method", "spin"), [("N", scf.RHF, 0), ("O", scf.UHF, 2)])
def test_degenerate_orbitals_turn_where_they_hide_a_symmetry(element, method, spin):
    solved = mean_field(f"{element} 0 0 0; {element} 0 0 1.15", method, spin=spin).copy()
    solved.mo_coeff = np.array(solved.mo_coeff)
    pair = np.flatnonzero(np.diff(np.reshape(solved.mo_energy, (-1, 10))[0]) < 1e-7)[0] + np.r_[:2]
    solved.mo_coeff.reshape(-1, 10, 10)[0][:, pair] @= np.array([[0.8, 0.6], [-0.6, 0.8]])
    with no_warning():
        kept = cs.load(solved, frozen_core=True, orbitals="canonical")
    with pytest.warns(UserWarning, match="turned to the axes"):
        turned = cs.load(solved, frozen_core=True)
    assert [len(z2_symmetries(problem, "block")) for problem in (kept, turned)] == [4, 5]
    assert energies(turned) == pytest.approx(energies(kept), abs=1e-8)


@pytest.mark.parametrize(
    "excite",
    [lambda cas: cas.state_specific_(1), lambda cas: cas.set(wfnsym="E1x")],
    ids=["root", "symmetry"],
)
def test_a_cas_object_of_an_excited_state_is_named(excite):
    solved = mean_field(LITHIUM_HYDRIDE, symmetry=True)
    with pytest.warns(UserWarning, match="is not the lowest"):
        cs.load(excite(mcscf.CASCI(solved, 4, 2)).run())
    with no_warning():
        cs.load(mcscf.CASSCF(solved, 2, 2).state_average_([0.5, 0.5]).run(chkfile=None))
