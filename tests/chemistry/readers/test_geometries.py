import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from pyscf import gto

import chemsynth as cs
from chemsynth.chemistry.readers.sources import read_source
from tests.chemistry.references import H2_ENERGIES, mean_field, no_warning

SAMPLES = Path(__file__).parent.parent / "samples"
WATER = "O 0 0 0.117; H 0 0.757 -0.469; H 0 -0.757 -0.469"
SUFFIXES = ["sdf", "mol", "mol2", "pdb", "gjf", "zmat"]


@pytest.fixture
def read(tmp_path):
    def written(suffix, *changes, text=None):
        text = (SAMPLES / f"water.{suffix}").read_text() if text is None else text
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / f"m.{suffix}").write_text(text)
        return read_source(tmp_path / f"m.{suffix}")

    return written


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_energy_under_any_name_and_encoding(tmp_path, suffix):
    text = (SAMPLES / f"water.{suffix}").read_text()
    (tmp_path / "m.txt").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    with no_warning():
        problem = cs.load(SAMPLES / f"water.{suffix}")
        assert read_source(tmp_path / "m.txt")[0].symbols == ("O", "H", "H")
    assert problem.hf_energy == pytest.approx(mean_field(WATER).e_tot, abs=1e-7)


@pytest.mark.parametrize(
    ("suffix", "changes", "expected"),
    [
        ("sdf", [("M  END", "M  CHG  1   1   1\nM  RAD  1   1   2\nM  END")], (1, 1)),
        ("mol", [("0.117 0", "0.117 0 CHG=1 RAD=2")], (1, 1)),
        ("mol2", [("-0.8340", " 0.1660")], (1, None)),
        ("pdb", [("           O", "           O1+")], (1, None)),
        ("gjf", [("0 1", "1,2 1,2")], (1, 1)),
        ("zmat", [("O\n", "0 3\nO\n")], (0, 2)),
    ],
)
def test_charge_and_spin_are_read(read, suffix, changes, expected):
    (molecule,) = read(suffix, *changes)
    assert (molecule.charge, molecule.spin) == expected


@pytest.mark.parametrize("suffix", ["sdf", "mol2", "pdb"])
def test_records_and_models_are_frames(read, suffix):
    text = (
        (SAMPLES / f"water.{suffix}")
        .read_text()
        .replace("END\n", "ENDMDL\n" if suffix == "pdb" else "END\n")
    )
    frames = read(suffix, text=text + text.replace("0.757", "0.857"))
    assert [frame.coordinates[1, 1] for frame in frames] == [0.757, 0.857]


@pytest.mark.parametrize(
    ("suffix", "changes", "message"),
    [
        ("sdf", [("3D", "2D")], "2D drawing"),
        ("sdf", [(" O  ", " C  ")], "leave out hydrogen"),
        ("pdb", [("HETATM    2", "REMARK"), ("HETATM    3", "REMARK")], "leave out hydrogen"),
        ("pdb", [("H2  HOH", "H1 BHOH"), ("H1  HOH", "H1 AHOH")], "1 of the atom lines"),
        ("mol2", [("O.3", "N.4"), ("-0.8340", "0"), ("0.4170", "0")], "neutral.*N.4"),
        ("gjf", [("SCF=Tight", "SCRF=(solvent=water)")], "SCRF .* ignored"),
        ("gjf", [("-0.469\n\n", "-0.469\n\n--Link1--\n")], "several jobs"),
    ],
)
def test_what_a_file_does_not_really_say_is_warned_of(read, suffix, changes, message):
    with pytest.warns(UserWarning, match=message):
        read(suffix, *changes)


@pytest.mark.parametrize(
    ("suffix", "changes", "message"),
    [
        ("sdf", [("  3  2  0", "  2  2  0")], "Record 1 .* not valid MOL"),
        ("sdf", [(" O  ", " R# ")], "Unknown element"),
        ("mol2", [("0.1170", "")], "line 8.*coordinate"),
        ("mol", [("0.117", "0,117")], "line 8.*coordinate"),
        ("pdb", [("HETATM", "REMARK")], "no PDB record"),
        ("pdb", [("  -0.757", "  -0.7x7")], "line 4.*coordinate"),
        ("sdf", [("-0.7570", "-0,7570")], "line 7.*coordinate"),
        ("gjf", [("0 1\n", "")], "no charge and multiplicity"),
        ("gjf", [("SCF=Tight", "Units=(Ang,Rad)")], "radians"),
        ("gjf", [("0.117", "__import__('os').getpid()")], "line 7.*neither a finite number"),
        ("zmat", [("r 2 a", "r 2 2*a")], "line 3.*neither a finite number"),
        ("zmat", [("r 2 a", "r 3 a")], "'3' names no single earlier atom"),
        ("zmat", [("r 2 a", "r 1 a")], "different atoms"),
        ("zmat", [("r 2 a", "r 2 a 1 60")], "line 3.*expected the element"),
        ("zmat", [("a = ", "r = ")], "line 6.*new variable"),
        ("zmat", [("104.512473", "180"), ("a\n\n", "a\nH 3 r 1 90 2 0\n")], "in line"),
    ],
)
def test_broken_files_name_the_cause(read, suffix, changes, message):
    with pytest.raises(cs.InputError, match=message):
        read(suffix, *changes)


def test_a_missing_library_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)
    with pytest.raises(cs.InputError, match=r"chemsynth\[rdkit\]"):
        read("pdb")


@pytest.mark.parametrize("seed", range(5))
def test_z_matrices_equal_pyscfs_with_their_handedness(read, seed):
    rng, rows = np.random.default_rng(seed), ["C"]
    for count in range(1, 6):
        values = rng.uniform([1, 60, -180], [2, 150, 180]).round(3)
        pairs = zip(rng.permutation(count)[:3] + 1, values, strict=False)
        rows.append("N " + " ".join(f"{atom} {value}" for atom, value in pairs))
    theirs = np.array([place for _, place in gto.from_zmatrix("\n".join(rows))])
    ours = read("zmat", text="\n".join(rows))[0].coordinates
    assert np.allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-8)
    assert np.linalg.det(ours[1:4]) == pytest.approx(np.linalg.det(theirs[1:4]))


def test_variables_may_come_first_and_hold_one_value(read):
    (molecule,) = read("txt", text="r = 0.96\nO\nH 1 r\nH 1 r 2 a\na = 90")
    assert molecule.distances()[1, 2] == pytest.approx(0.96 * 2**0.5)
    with pytest.raises(cs.InputError, match=r"line 9.*chemsynth scan"):
        read("gjf", text="# hf scan\n\ntitle\n\n0 1\nH\nH 1 R\n\nR 0.7 5 0.1\n")


def test_gaussian_input_with_a_z_matrix_dummies_and_ghosts(read):
    text = (
        "# b3lyp/6-31g(d,p) units=au\n iop(3/33=1)\n\ntitle\n\n-1 1\nO1(Iso=18)\nX O1 1.\n"
        "H-HO-0.4 O1 r X 90.\nHe-Bq,1,4.,2,90.,3,-d,0\n\nr 1.8\nd=180.\n\n1 2 1.0\n"
    )
    (molecule,) = read("gjf", text=text)
    assert (molecule.symbols, molecule.basis) == (("O", "H", "GHOST-He"), "6-31g(d,p)")
    assert (molecule.unit, molecule.charge) == ("bohr", -1)
    assert molecule.distances()[1, 2] == pytest.approx(5.8)


@pytest.mark.parametrize("label", ["ghost-He", "GHOST:he", "X-He", "Gh(He)", "@He", "He:", "He-Bq"])
def test_a_ghost_lends_its_functions(read, label):
    (molecule,) = read("xyz", text=f"2\n\nHe 0 0 0\n{label} 0 0 1.5")
    assert molecule.symbols == ("He", "GHOST-He")
    if label == "@He":
        problem = cs.load(molecule, basis="6-31g", frozen_core=True)
        assert problem.hf_energy == pytest.approx(-2.855212, abs=1e-6)


@pytest.mark.parametrize(
    "text", ["H 0 0 0; H 0 0 0.7414", "\n H,0,0,0\n H,0,0,.7414;", "H; H 1 0.7414"]
)
def test_atoms_as_text(text):
    problem = cs.load(text)
    assert (problem.name, problem.hf_energy) == ("H2", pytest.approx(H2_ENERGIES[0]))


def test_text_is_never_evaluated():
    with pytest.raises(cs.InputError, match=r"line 2.*'1\+1'"):
        cs.load("H 0 0 0; H 0 0 1+1")


@pytest.mark.parametrize("comment", ["in Angstrom", "stretched N2", "R = 2.0", "2.0 Å"])
def test_a_stretched_bond_that_is_meant_gets_no_warning(read, comment):
    frame = f"2\n{comment}\nN 0 0 0\nN 0 0 2.0\n"
    with pytest.warns(UserWarning, match="1.8 times .* on purpose"):
        read("xyz", (comment, "nitrogen"), text=frame)
    with no_warning():
        read("xyz", text=frame)
        read("xyz", (comment, ""), text=frame + frame.replace("0 2.0", "0 2.4"))
        read_source("N 0 0 0; N 0 0 2.0", lengths_set=1)


def test_reading_takes_memory_by_the_size_of_the_file():
    read_source(SAMPLES / "water.zmat")
    tracemalloc.start()
    read_source(SAMPLES / "water.zmat")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**21
