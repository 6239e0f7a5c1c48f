import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pyscf import fci, mcscf, scf

import chemsynth as cs
from chemsynth.chemistry import hartree_fock
from chemsynth.chemistry.catalog import built_in_files
from chemsynth.chemistry.molecular_orbitals import settled_orbitals
from chemsynth.chemistry.molecule import BOHR, looks_like_bohr
from chemsynth.chemistry.readers.sources import read_source
from chemsynth.chemistry.symmetries import z2_symmetries
from tests.chemistry.references import WATER, energies, load, mean_field


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("H2", {}, (-1.11668439, -1.13727017)),
        ("H3+", {}, (-1.24233051, -1.26758713)),
        ("H4", {}, (-2.09854594, -2.16638745)),
        ("H4", {"spin": 2}, (-1.89566046, -1.93375723)),
        ("H4", {"spin": -2}, (-1.89566046, -1.93375723)),
        ("lih", {}, (-7.86202696, -7.88240341)),
        ("LiH", {"frozen_core": True}, (-7.86202696, -7.88217599)),
        ("LiH", {"frozen_core": 1}, (-7.86202696, -7.88217599)),
        ("LiH", {"active": (2, 5)}, (-7.86202696, -7.88217599)),
    ],
)
def test_reference_energies(name, options, expected):
    problem = load(name, **options)
    assert energies(problem) == pytest.approx(expected, abs=1e-8)
    assert problem.space.spin == options.get("spin", 0)


def test_every_built_in_loads_and_states_its_origin():
    qubits = {path.stem: load(path.stem).space.modes for path in built_in_files()}
    assert qubits == {
        **{"H2": 4, "H3+": 6, "H4": 8, "H8": 16, "LiH": 12, "NH": 12},
        **{"H2O": 14, "CH2": 14, "BeH2": 14, "NH3": 16, "N2": 20, "C2H4": 28},
    }
    for name in qubits:
        (molecule,) = read_source(name)
        assert molecule.name == name
        assert molecule.origin
        assert not looks_like_bohr([molecule])
        assert looks_like_bohr([replace(molecule, coordinates=molecule.coordinates / BOHR)])
        assert ("triplet" in molecule.note) == (name in ("NH", "CH2"))


@pytest.mark.parametrize(("spin", "active"), [(0, (4, 4)), (2, (6, 5))])
def test_active_spaces_equal_casci(tmp_path, spin, active):
    (tmp_path / "water.xyz").write_text(WATER.replace(";", "\n"))
    problem = cs.load(tmp_path / "water.xyz", basis="6-31G", spin=spin, active=active)
    solved = mean_field(WATER, basis="6-31g", spin=spin)
    expected = solved.e_tot, mcscf.CASCI(solved, active[1], active[0]).kernel()[0]
    assert energies(problem) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", ["NH", "CH2"])
def test_exact_energy_finds_a_triplet_below_the_singlet(name):
    singlet, triplet = load(name), load(name, spin=2)
    assert singlet.exact_energy() == pytest.approx(triplet.exact_energy(), abs=1e-8)
    (molecule,) = read_source(name)
    atoms = tuple(zip(molecule.symbols, map(tuple, molecule.coordinates), strict=True))
    expected = fci.FCI(mean_field(atoms, symmetry="C2v")).kernel()[0]
    assert singlet.exact_energy(same_symmetry=True) == pytest.approx(expected, abs=1e-7)
    assert expected > singlet.exact_energy() + 0.01


def test_exact_energy_separates_nearly_equal_levels():
    solved = mean_field("H 0 0 0; H 0 0 5")
    assert cs.load(solved).exact_energy() == pytest.approx(fci.FCI(solved).kernel()[0], abs=1e-11)


def test_spaces_of_one_determinant(tmp_path):
    (tmp_path / "he.xyz").write_text("He 0 0 0")
    assert energies(cs.load(tmp_path / "he.xyz")) == pytest.approx([-2.80778396] * 2)
    assert load("H2", charge=1).space == cs.OrbitalSpace(2, 1, 1)
    assert load("H2", spin=2).exact_energy() == load("H2", spin=2).hf_energy


def test_a_basis_brings_its_core_potential(tmp_path):
    (tmp_path / "hi.xyz").write_text("H 0 0 0\nI 0 0 1.61")
    problem = cs.load(tmp_path / "hi.xyz", basis="def2-svp", frozen_core=True, active=(2, 2))
    expected = mean_field("H 0 0 0; I 0 0 1.61", basis="def2-svp", ecp="def2-svp").e_tot
    assert problem.hf_energy == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("LiHH", {}, "'LiHH' is neither a file nor a built-in.*LiH"),
        ("", {}, "neither a file"),
        ("a\0b", {}, "neither a file"),
        (".", {}, "folder"),
        (3, {}, "int cannot be loaded"),
        ("H2", {"basis": "sto-99z"}, "basis 'sto-99z'"),
        ("H2", {"basis": "6-31"}, "basis '6-31'"),
        ("H2", {"basis": "H S\n 1+1 1.0"}, "Unknown basis"),
        ("H2", {"basis": 3}, "basis 3"),
        ("H2", {"spin": 1}, "2 electrons cannot have spin 1"),
        ("H2", {"charge": 1, "spin": 0}, "cannot have spin 0"),
        ("H2", {"charge": 2}, "charge of 2"),
        ("H2", {"charge": -3}, "charge of -3"),
        ("H2", {"charge": 0.5}, "charge is 0.5"),
        ("H2", {"electrons": 4}, "electrons is 4"),
        ("H2", {"unit": "furlong"}, "unit 'furlong'"),
        ("H2", {"unit": "bohr"}, "cannot apply"),
        ("LiH", {"active": (2, 6)}, "from 1 to 5 orbitals"),
        ("LiH", {"active": (3, 3)}, "even number"),
        ("LiH", {"active": (6, 4)}, "from 0 to 4"),
        ("LiH", {"active": (4, 4), "frozen_core": True}, "from 0 to 2"),
        ("LiH", {"active": 2}, r"\(electrons, orbitals\)"),
        ("LiH", {"frozen_core": 3}, "at most 2"),
        ("LiH", {"frozen_core": "yes"}, "frozen_core"),
    ],
)
def test_bad_input_names_its_culprit(source, options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load(source, **options)


def test_an_unconverged_scf_is_reported(monkeypatch):
    monkeypatch.setattr(hartree_fock, "_MAX_CYCLES", 1)
    with pytest.raises(cs.InputError, match="did not converge for 'H2O'"):
        cs.load("H2O")


def test_an_fci_that_cannot_fit_is_refused():
    with pytest.raises(cs.InputError, match=r"FCI over .* determinants would need .* active space"):
        load("C2H4", basis="6-31g").exact_energy()


def test_problems_survive_pickling():
    copy = pickle.loads(pickle.dumps(load("LiH")))
    assert (copy.name, copy.space) == ("LiH", load("LiH").space)
    assert energies(copy) == pytest.approx(energies(load("LiH")))


def test_signs_and_mixing_of_our_own_solution_are_fixed():
    solved = mean_field("N 0 0 0; N 0 0 1.1")
    scrambled = solved.copy()
    scrambled.mo_coeff = solved.mo_coeff * np.random.default_rng(0).choice([-1, 1], 10)
    for first in np.flatnonzero(np.diff(solved.mo_energy) < 1e-9):
        scrambled.mo_coeff[:, first : first + 2] @= [[0.6, 0.8], [-0.8, 0.6]]
    plain, other = (settled_orbitals(each, solved.get_hcore()) for each in (solved, scrambled))
    assert np.allclose(plain.columns, other.columns, atol=1e-10)


def test_a_turned_and_rounded_geometry_keeps_its_symmetries(tmp_path):
    (molecule,) = read_source("H2O")
    turned = molecule.coordinates @ np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    rows = zip(molecule.symbols, turned, strict=True)
    (tmp_path / "w.xyz").write_text(
        "\n".join(f"{s} {x:.6f} {y:.6f} {z:.6f}" for s, (x, y, z) in rows)
    )
    problem = cs.load(tmp_path / "w.xyz")
    assert len(z2_symmetries(problem, "interleaved")) == 4
    assert energies(problem) == pytest.approx(energies(load("H2O")), abs=1e-6)


@pytest.mark.parametrize("method", [scf.ROHF, scf.UHF])
def test_open_shell_mean_fields(method):
    solved = mean_field("O 0 0 0; H 0 0 0.97", method, spin=1)
    problem = cs.load(solved)
    assert (problem.name, problem.space) == ("OH", cs.OrbitalSpace(6, 9, 1))
    assert energies(problem) == pytest.approx((solved.e_tot, fci.FCI(solved).kernel()[0]), abs=1e-8)
    assert cs.load(solved, frozen_core=True).hf_energy == pytest.approx(solved.e_tot, abs=1e-8)


def test_unusable_mean_fields_are_refused():
    solved = mean_field(WATER)
    for source, options, message in [
        (scf.RHF(solved.mol), {}, "has not converged"),
        (scf.RHF(solved.mol).run(max_cycle=1, chkfile=None), {}, "has not converged"),
        (scf.GHF(solved.mol), {}, "GHF cannot be loaded"),
        (solved, {"basis": "6-31g"}, "already computed"),
    ]:
        with pytest.raises(cs.InputError, match=message):
            cs.load(source, **options)


def test_loading_imports_no_framework_and_leaves_no_file(tmp_path):
    script = (
        "import sys, chemsynth; chemsynth.load('LiH'); "
        "print([name for name in ('pennylane', 'openfermion') if name in sys.modules])"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (run.stdout.strip(), run.stderr) == (b"[]", b"")
    assert not list(tmp_path.iterdir())
