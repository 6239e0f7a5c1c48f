import numpy as np
import pytest
from pyscf import mcscf, mp, scf
from pyscf.tools import fcidump

import chemsynth as cs
from chemsynth.chemistry.core_shells import inner_orbitals
from chemsynth.chemistry.loading import orbital_table
from chemsynth.chemistry.symmetries import z2_symmetries
from tests.chemistry.references import WATER, mean_field, molecular_data, no_warning

LITHIUM_HYDRIDE = "Li 0 0 0; H 0 0 1.6"
METHANE = "C 0 0 0; H .629 .629 .629; H -.629 -.629 .629; H -.629 .629 -.629; H .629 -.629 -.629"


def column(rows, name):
    return [row[name] for row in rows]


@pytest.mark.parametrize("indices", [[1, 2, 5], (5, 1, 2), np.array([1, 2, 5])])
def test_orbitals_by_index(tmp_path, indices):
    solved = mean_field(LITHIUM_HYDRIDE)
    fcidump.from_scf(solved, tmp_path / "f")
    for source in (LITHIUM_HYDRIDE, solved, tmp_path / "f"):
        problem = cs.load(source, active=(2, indices))
        assert (problem.hf_energy, problem.exact_energy()) == pytest.approx(
            (solved.e_tot, -7.881072), abs=1e-6
        )


def test_a_frozen_orbital_may_lie_above_an_active_one():
    solver = mcscf.CASCI(mean_field(WATER), 4, 4)
    expected = solver.kernel(solver.sort_mo([2, 3, 5, 6], base=0))[0]
    assert cs.load(WATER, active=(4, [2, 3, 5, 6])).exact_energy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"active": (2, [1, 6])}, "6 does not exist.*0 to 5"),
        ({"active": (2, [1, -1])}, "-1 does not exist"),
        ({"active": (2, [1, 2, 2])}, "2 is listed twice"),
        ({"active": (2, [1, 2.5])}, "orbital is 2.5"),
        ({"active": (2, [])}, "orbitals is 0"),
        ({"active": (2, [2, 3])}, "hold 0 electrons, not 2"),
        ({"active": (2, [0, 2]), "frozen_core": True}, "0 is both active and"),
        ({"active": (2, [1, 5]), "spin": 2}, "2 is singly filled"),
        ({"orbitals": "local"}, "orbitals 'local'"),
    ],
)
def test_bad_choices_are_refused(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load("LiH", **options)


@pytest.mark.parametrize("orbitals", ["canonical", "natural"])
def test_a_cut_through_a_level_is_named(orbitals):
    with pytest.warns(UserWarning, match="degenerate level") as caught:
        cs.load(METHANE, active=(4, 4), orbitals=orbitals)
    assert "orbitals 2, 3, 4, at" in str(caught[0].message)
    with no_warning():
        cs.load(METHANE, active=(6, 6), orbitals=orbitals)


def test_the_frozen_core_is_each_atoms_own():
    rows = orbital_table("K 0 0 0; F 0 0 2.17", basis="def2-svp", frozen_core=True)
    filled = [(row["character"].split()[1], row["role"]) for row in rows if row["occupation"]]
    assert sorted(filled) == [("F2", "active")] * 4 + [("F2", "frozen")] + [("K1", "frozen")] * 9
    assert column(rows, "role")[:10] != ["frozen"] * 10


def test_a_core_potential_leaves_the_shells_that_it_does_not_replace():
    counts = [inner_orbitals(*atom).sum() for atom in [(2, 0), (8, 2), (53, 28), (79, 60), (30, 0)]]
    assert counts == [0, 0, 4, 4, 9]


def test_natural_orbitals_are_those_of_mp2():
    solved = mean_field(WATER, basis="6-31g")
    expected = np.linalg.eigvalsh(mp.MP2(solved).run().make_rdm1())[::-1]
    rows = orbital_table(WATER, basis="6-31g", orbitals="natural")
    assert column(rows, "occupation") == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    ("atoms", "spin", "active"), [(WATER, 0, (4, 4)), ("N 0 0 0; H 0 0 1", 2, (4, 4))]
)
def test_natural_orbitals_keep_the_reference_and_gather_the_correlation(atoms, spin, active):
    options = {"basis": "cc-pvdz", "spin": spin, "active": active}
    canonical, natural = (cs.load(atoms, orbitals=o, **options) for o in ("canonical", "natural"))
    assert natural.hf_energy == pytest.approx(canonical.hf_energy, abs=1e-9)
    gains = [problem.hf_energy - problem.exact_energy() for problem in (canonical, natural)]
    assert gains[1] > 3 * gains[0] > 0
    assert len(z2_symmetries(natural, "block")) >= 3


def test_natural_orbitals_of_every_source_agree(tmp_path):
    solved = mean_field(LITHIUM_HYDRIDE, basis="6-31g")
    fcidump.from_scf(solved, tmp_path / "f")
    found = [
        cs.load(source, active=(2, 2), orbitals="natural").exact_energy()
        for source in (solved, solved.mol, tmp_path / "f")
    ]
    assert found == pytest.approx([found[0]] * 3, abs=1e-7)
    whole = cs.load(solved, frozen_core=True, orbitals="natural").exact_energy()
    assert whole == pytest.approx(cs.load(solved, frozen_core=True).exact_energy(), abs=1e-9)
    with pytest.raises(cs.InputError, match="both spins share"):
        cs.load(mean_field(LITHIUM_HYDRIDE, scf.UHF), orbitals="natural")


def test_the_table_lists_what_pyscf_finds():
    rows = orbital_table(WATER, active=(4, [2, 3, 5]))
    assert column(rows, "energy") == pytest.approx(mean_field(WATER).mo_energy, abs=1e-6)
    assert column(rows, "symmetry") == ["A1", "A1", "B2", "A1", "B1", "A1", "B2"]
    assert column(rows, "occupation") == [2] * 5 + [0] * 2
    assert "".join(role[0] for role in column(rows, "role")) == "ffaafad"
    assert rows[4]["character"] == "100% O1 px"


def test_a_file_in_an_order_of_its_own_is_told_how_to_keep_it(tmp_path):
    solved = mean_field(LITHIUM_HYDRIDE)
    fcidump.from_mo(solved.mol, tmp_path / "f", solved.mo_coeff[:, [0, 1, 5, 2, 3, 4]])
    with pytest.warns(UserWarning, match=r"are \[1, 3\].*active=\(2, \[1, 2\]\)"):
        by_energy = cs.load(tmp_path / "f", active=(2, 2))
    with no_warning():
        listed = cs.load(tmp_path / "f", active=(2, [1, 2]))
    expected = [cs.load(solved, active=(2, [1, last])).exact_energy() for last in (2, 5)]
    assert [by_energy.exact_energy(), listed.exact_energy()] == pytest.approx(expected)


def test_stored_integrals_doubt_a_core_without_a_gap(tmp_path):
    with pytest.warns(UserWarning, match="may not be the core"):
        cs.load(molecular_data("K 0 0 0; O 0 0 2.2; H 0 0 3.16", tmp_path), frozen_core=True)
