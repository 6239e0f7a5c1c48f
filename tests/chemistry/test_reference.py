import numpy as np
import pytest
from pyscf import ao2mo, fci, gto, scf
from pyscf.tools import fcidump

import chemsynth as cs
from chemsynth.chemistry import hartree_fock, reference
from chemsynth.chemistry.symmetries import z2_symmetries
from tests.chemistry.references import mean_field, no_warning

SQUARE = "H 0 0 0; H 1 0 0; H 1 1 0; H 0 1 0"


def load(atoms, **options):
    return cs.load(atoms, unit="angstrom", **options)


def water(length):
    y, z = 0.7907 * length, 0.6122 * length
    return f"O 0 0 0; H 0 {y} {z}; H 0 {-y} {z}"


def ground_state(problem):
    """PySCF's lowest state of the problem's total spin, and the reference's weight in it."""
    space, integrals = problem.space, problem._integrals
    solver = fci.addons.fix_spin(fci.direct_spin1.FCI(), 0.5, ss=space.spin * (space.spin + 2) / 4)
    size = space.orbitals, (space.alpha, space.beta)
    energies, states = solver.kernel(integrals.one_body[0], integrals.two_body[0], *size, nroots=4)
    level = [state[0, 0] for state in np.array(states)[energies < energies[0] + 1e-3]]
    return integrals.constant + energies[0], np.dot(level, level)


@pytest.mark.parametrize(
    ("atoms", "options", "hf_energy", "lowest"),
    [
        ("F 0 0 0; H 0 0 3", {"frozen_core": True}, -98.116040, -98.453298),
        ("F 0 0 0; H 0 0 2.5", {"active": (2, 2)}, -98.162552, -98.454770),
        ("Li 0 0 0; H 0 0 7", {}, -7.558109, -7.782417),
        (SQUARE, {}, -1.761075, -1.915107),
    ],
)
def test_the_scf_does_not_rest_on_an_excited_state(atoms, options, hf_energy, lowest):
    with no_warning():
        problem = load(atoms, **options)
    assert problem.hf_energy == pytest.approx(hf_energy, abs=2e-6)
    assert problem.exact_energy(same_symmetry=True) == pytest.approx(lowest, abs=3e-4)


@pytest.mark.parametrize(
    ("atoms", "options", "least"),
    [
        (water(3.5), {"frozen_core": True}, 0.19),
        ("O 0 0 0; H 0 0 3; H 0 2.7 -0.7", {"frozen_core": True}, 0.19),
        ("H 0 0 0; H 1 0 0; H 1 1.001 0; H 0 1 0", {}, 0.45),
        ("Cl 0 0 0; H 0 0 3.6", {"frozen_core": True}, 0.45),
        ("O 0 0 0; H 0 0 2.6", {"frozen_core": True}, 0.3),
        ("N 0 0 0; N 0 0 1.12", {"charge": 1, "active": (7, 7)}, 0.8),
    ],
)
@pytest.mark.filterwarnings("ignore:The reference state .* is only")
def test_the_reference_has_a_part_in_the_ground_state(atoms, options, least):
    assert ground_state(load(atoms, **options))[1] > least


def test_symmetry_is_kept_where_it_leads_to_the_ground_state():
    with pytest.warns(UserWarning, match=r"only 2\d% .* adapt"):
        problem = load("N 0 0 0; N 0 0 2", frozen_core=True)
    assert problem.hf_energy == pytest.approx(-106.871504, abs=1e-6)
    assert len(z2_symmetries(problem, "block")) == 5


def test_a_broken_solution_keeps_the_symmetries_that_it_has():
    assert len(z2_symmetries(load(SQUARE), "block")) == 4


def test_a_metal_atom_finds_its_ground_configuration():
    problem = load("Ti 0 0 0", spin=2, basis="6-31g", active=(2, 2))
    held = scf.ROHF(gto.M(atom="Ti 0 0 0", spin=2, basis="6-31g", symmetry="D2h", verbose=0))
    held.irrep_nelec = {"Ag": (5, 4), "B1g": (1, 0), "B2g": 0, "B3g": 0}
    assert problem.hf_energy < held.run(chkfile=None).e_tot + 1e-5


@pytest.mark.parametrize("name", ["LiH", "H2O", "N2", "C2H4", "H8"])
def test_an_easy_molecule_takes_one_scf_and_no_warning(monkeypatch, name):
    monkeypatch.delattr(reference, "_Search")
    with no_warning():
        cs.load(name)


def test_a_higher_spin_is_named_unless_the_spin_was_given():
    with pytest.warns(UserWarning, match="higher spin.*spin=2"):
        load("N 0 0 0; H 0 0 1.04")
    with no_warning():
        load("N 0 0 0; H 0 0 1.04", spin=0)


def test_given_orbitals_of_an_excited_state_are_kept_and_doubted():
    solved = mean_field(SQUARE, symmetry=True)
    with pytest.warns(UserWarning, match=r"excited state.* 0\.151 hartree lower.*\.mol"):
        assert cs.load(solved).hf_energy == pytest.approx(solved.e_tot)


@pytest.mark.parametrize("spin", [0, 2])
def test_instabilities_are_those_that_pyscf_finds(spin):
    solved = mean_field("H 0 0 0; H 0 0 0.74", basis="6-31g", spin=spin)
    assert solved.stability(return_status=True)[2]
    assert hartree_fock.below(solved) is None
    saddle = hartree_fock.without_symmetry(mean_field("N 0 0 0; N 0 0 2", symmetry="D2h"))
    assert hartree_fock.below(saddle).e_tot < saddle.e_tot - 0.1


@pytest.mark.parametrize(
    ("atoms", "spin"), [("N 0 0 0; N 0 0 2", 0), (water(2), 0), ("O 0 0 0; O 0 0 1.2", 2)]
)
@pytest.mark.filterwarnings("ignore:The reference state .* is only")
def test_the_order_of_an_fcidump_does_not_change_its_reference(tmp_path, atoms, spin):
    solved = mean_field(atoms, symmetry=True, spin=spin)
    mole, size = solved.mol, solved.mol.nao
    by_symmetry = np.argsort(solved.get_orbsym(), kind="stable")
    for order in (by_symmetry, np.random.default_rng(0).permutation(size)):
        columns = solved.mo_coeff[:, order]
        blocks = columns.T @ solved.get_hcore() @ columns, ao2mo.kernel(mole, columns)
        fcidump.from_integrals(tmp_path / "f", *blocks, size, mole.nelec, mole.energy_nuc())
        assert cs.load(tmp_path / "f").hf_energy == pytest.approx(solved.e_tot, abs=1e-7)


@pytest.mark.parametrize(
    ("atoms", "charge", "spin", "gap"),
    [
        ("O 0 0 0; H 0 0 3", 0, 1, 1e-4),
        ("C 0 0 0; H 0 0 1.12", 0, 1, 1e-4),
        ("O 0 0 0; H 0 0 2.5", -1, 0, 1e-5),
        ("He 0 0 0; He 0 0 3", 1, 1, 1e-6),
        ("N 0 0 0", 0, 1, 1e-6),
        ("H 0 0 0; H 1 0 0; H 0.5 0.8660254 0", 0, 1, 1e-5),
        ("H 0 0 0; H 1.00002 0 0; H 1 1 0.0001; H 0 1 0", 0, 0, 2e-3),
        ("Be 0 0 0; H 0 0 3.5; H 0 0 -3.5", 0, 0, 1e-3),
        ("O 0 0 0; H 0 0 0.96; H 0 3.4 -0.9", 0, 0, 1e-3),
    ],
)
@pytest.mark.filterwarnings("ignore:(VQE|CCSD) ")
def test_vqe_reaches_pyscfs_fci_in_hard_cases(atoms, charge, spin, gap):
    problem = load(atoms, charge=charge, spin=spin, frozen_core=True)
    energy = cs.vqe(cs.compile_uccsd(problem, effort=0)).energy
    assert energy == pytest.approx(ground_state(problem)[0], abs=gap)
