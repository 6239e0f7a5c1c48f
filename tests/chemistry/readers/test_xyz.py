import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chemsynth as cs
from chemsynth.chemistry.readers import text
from chemsynth.chemistry.readers.sources import read_source
from tests.chemistry.references import H2_ENERGIES, energies

pytestmark = pytest.mark.filterwarnings("error")

ATOMS = "Li 0 0 0\nH 0.25 -0.5 1.5\n"
POSITIONS = [[0, 0, 0], [0.25, -0.5, 1.5]]
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("xyz") / "sample.xyz"

    def frames(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_source(path, **options)

    return frames


@pytest.mark.parametrize(
    "content",
    [
        ATOMS,
        "2\n" + ATOMS,
        "2\n\n" + ATOMS + "\nOptimized in 3 steps\n12 s in all\n",
        "\n\n2 atoms\n# remark\n\n" + ATOMS.replace("\n", " # atom\n\n"),
        "2\n0 1\n" + ATOMS,
        "2\n17\n" + ATOMS,
        "2\nE -7.8 0.1 0.2\n" + ATOMS,
        "2\n\n3 0 0 0\n1 .25 -.5 15D-1",
        "2\n\nLI1 0 0 0 0.1 x\nh_2 +2.5E-1 \u22120.5 1.5*^0 -0.1 y",
        "2\n\nlithium, 0, 0, 0\nD,0.25,-0.5,1.5",
        "2;;;\n;;;\nLi;0;0;0\nH;0,25;-0,5;1,5",
        "2\n\n1 Li 0 0 0\n2 H 0.25 -0.5 1.5",
        '2\nProperties=pos:R:3:q:R:1:species:S:1 pbc="F F F"\n0 0 0 9 Li\n0.25 -0.5 1.5 9 H',
        "2\nProperties=id:I:1:Z:I:1:pos:R:3\n1 3 0 0 0\n2 1 0.25 -0.5 1.5",
    ],
)
def test_ordinary_files_equal_the_clean_one(read, content):
    (molecule,) = read(content)
    assert (molecule.symbols, molecule.angstrom.tolist()) == (("Li", "H"), POSITIONS)
    assert (molecule.charge, molecule.spin) == (0, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"\x1f\x8b\x08\0\0\0abcdefghijk", "not text"),
        ("3\n\n" + ATOMS, "line 1 .* says 3 atoms, and 2 follow"),
        ("3\n\n" + ATOMS + "2\n\n" + ATOMS, "line 1 .* says 3 atoms, and 2 follow"),
        ("999999999\n\n" + ATOMS, "line 1 .* and 2 follow"),
        ("0\n\n", "0 atoms"),
        ("1\n\n" + ATOMS, "line 4 .* beyond the count of 1"),
        ("1\n" + ATOMS, "line 2 .* comment"),
        ("2\n\n" + ATOMS + "2\n", "line 5 .* and 0 follow"),
        ("2\n\nLi 0 0 0\nXx 0 0 1", "line 4 .* unknown element 'Xx'"),
        ("2\n\nLi 0 0 0\n0 0 0 1", "unknown element '0'"),
        ("2\n\nLi 0 0 0\nH 0 1", "line 4 .* too few columns"),
        ("Li 0 0 0\nH 0 1", "line 2 .* too few columns"),
        ("Li 0 0 0\nH 0", "line 2 .* too few columns"),
        ("Li 0 0 0\nH nan nan nan", "line 2 .* 'nan' is not a finite"),
        ("2\n\nLi 0 0 0\nH 0 0 nan", "'nan' is not a finite"),
        ("2\n\nLi 0 0 0\nH 0 0 1e999", "'1e999' is not a finite"),
        ("2\n\nLi 0 0 0\nH 0 0 1e99", "huge"),
        ("2\n\nLi 0 0 0\nH 0 0 1_0", "'1_0'"),
        ("2\n\nLi 0 0 0\nH 0 0 1 500", "line 4"),
        ("2\n\nLi,0,0,0\nH,0,0,1,5", "line 4 .* decimal"),
        ("Li 3.0 0 0 0\nH 1.0 0 0 1.5", "nuclear charge"),
        ("1 3 0 0.0 0.0 0.0\n2 1 0 0.0 0.0 1.5", "second column"),
        ("2\n\nH 0 0 0\nH 0 0 0.0", r"Atoms 1 \(H\) and 2 \(H\) .* overlap"),
        ("2\ncharge=0.5\n" + ATOMS, "line 2 .* charge is '0.5'"),
        ("2\nunits=nm\n" + ATOMS, "line 2 .* unit 'nm'"),
        ("2\nProperties=species:S:1\n" + ATOMS, "line 2 .* pos:R:3"),
        ("HETATM x\n", "line 1 .* XYZ, FCIDUMP"),
    ],
)
def test_broken_files_name_line_and_cause(read, content, message):
    with pytest.raises(cs.InputError, match=message):
        read(content)


def test_the_comment_line_gives_charge_and_spin(read):
    for comment in ("charge=1 multiplicity=2", "Charge = +1, spin=1"):
        (molecule,) = read(f"2\n{comment}\n{ATOMS}")
        assert (molecule.charge, molecule.spin) == (1, 1)
    for comment in ("1 2", "charge=1 spin=2"):
        with pytest.warns(UserWarning, match="multiplicity"):
            (molecule,) = read(f"2\n{comment}\n{ATOMS}")
        assert (molecule.charge, molecule.spin) == (1, 1)


def test_a_periodic_cell_gets_a_warning(read):
    with pytest.warns(UserWarning, match="periodic"):
        read(f'2\nLattice="5 0 0 0 5 0 0 0 5"\n{ATOMS}')


def test_bohr_gets_a_warning_until_the_unit_is_settled(read, tmp_path):
    path = tmp_path / "h2.xyz"
    path.write_text("2\n\nH 0 0 0\nH 0 0 1.40104295")
    with pytest.warns(UserWarning, match="looks like bohr.*--unit"):
        warned = cs.load(path)
    assert cs.load(path, unit="Angstrom").hf_energy == warned.hf_energy
    assert energies(cs.load(path, unit="bohr")) == pytest.approx(H2_ENERGIES, abs=1e-8)
    assert read("2\nunit=bohr\nH 0 0 0\nH 0 0 1.4")[0].angstrom[1, 2] == pytest.approx(0.740848)


@pytest.mark.parametrize("comment", ["R = 1.4 a.u.", "r=1.4a0", "scan, atomic units", "d = 1.4 AU"])
def test_a_length_in_atomic_units_is_not_taken_for_a_stretch(read, comment):
    with pytest.warns(UserWarning, match="looks like bohr"):
        read(f"2\n{comment}\nH 0 0 0\nH 0 0 1.4")


@pytest.mark.parametrize("comment", ["bond length 1.4", "1.4 A, E = -0.94 a.u.", "r = 1.4"])
def test_a_comment_may_say_that_a_bond_is_stretched(read, comment):
    assert read(f"2\n{comment}\nH 0 0 0\nH 0 0 1.4")[0].angstrom[1, 2] == 1.4


def test_several_frames_are_a_scan(read, tmp_path):
    content = "".join(f"2\nstep\nH 0 0 0\nH 0 0 {length}\n\n" for length in (1.4, 0.7, 2.0))
    assert [frame.coordinates[1, 2] for frame in read(content)] == [1.4, 0.7, 2.0]
    (tmp_path / "path.xyz").write_text(content)
    with pytest.raises(cs.InputError, match=r"3 frames.*chemsynth scan"):
        cs.load(tmp_path / "path.xyz")


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10)
    with pytest.raises(cs.InputError, match="limit of 10 bytes"):
        read(ATOMS)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    symbols=st.lists(st.sampled_from(["H", "He", "C", "Cl", "Na"]), min_size=1, max_size=5),
    spell=st.sampled_from([str, str.lower, str.upper, "{}12".format]),
    number=st.sampled_from(["{:.8f}", "{:+.9e}", "{:.9E}"]),
    exponent=st.sampled_from("EDd"),
    gap=st.sampled_from([" ", "\t", "   ", ", ", "\xa0"]),
    extra=st.sampled_from(["", " ", " 0.5", " # note"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(ENCODINGS),
)
def test_spelling_changes_nothing(
    read, symbols, spell, number, exponent, gap, extra, end, encoding
):
    places = np.random.default_rng(len(symbols)).uniform(-9, 9, (len(symbols), 3))
    rows = [
        gap.join([spell(symbol), *(number.format(v).replace("E", exponent) for v in place)]) + extra
        for symbol, place in zip(symbols, places, strict=True)
    ]
    content = end.join([str(len(rows)), "in Å", *rows]).encode(encoding)
    (molecule,) = read(content, unit="angstrom")
    assert list(molecule.symbols) == symbols
    assert np.allclose(molecule.coordinates, places, atol=1e-7)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(place=st.integers(0, 60), cut=st.integers(0, 4), junk=st.text("\n 0²,.-=#eHé", max_size=3))
def test_damage_gives_a_molecule_or_a_message(read, place, cut, junk):
    clean = f"2\ncharge=0\n{ATOMS}2\n\n{ATOMS}"
    with warnings.catch_warnings(action="ignore"):
        try:
            frames = read(clean[:place] + junk + clean[place + cut :])
        except cs.InputError as error:
            assert "sample" in str(error)
        else:
            assert all(np.isfinite(frame.coordinates).all() for frame in frames)
