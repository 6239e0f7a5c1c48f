import pytest
from pyscf import gto

import chemsynth as cs
from chemsynth.chemistry import moles
from chemsynth.chemistry.readers.sources import read_source
from tests.chemistry.references import H2_ENERGIES, mean_field

WATER = "O 0 0 0; H 0 0.7572 0.5865; H 0 -0.7572 0.5865"


@pytest.mark.parametrize(
    ("symbol", "basis", "potential"),
    [
        ("H", "ccecp-cc-pvdz", "ccecp"),
        ("Cl", "ccECP_He_aug-cc-pVDZ", "ccecp-he"),
        ("Li", "ccecp-reg-cc-pvdz", "ccecp-reg"),
        ("O", "bfd-vdz", "bfd"),
        ("Zn", "aug-cc-pvdz-pp", "cc-pvdz-pp"),
        ("Cu", "cc-pwcvdz-pp", "cc-pvdz-pp"),
        ("I", "ma-def2-svp", "def2-svp"),
        ("I", "unc-def2-svp", "def2-svp"),
        ("C", "sbkjc", "sbkjc"),
        ("O", "stuttgart", "stuttgart"),
        ("N", "crenbl", "crenbl"),
        ("O", "qavg-vszps", "ecp-q-vszp"),
        ("O", "lanl2dz", None),
    ],
)
def test_a_valence_basis_brings_its_potential(symbol, basis, potential):
    (molecule,) = read_source(f"{symbol} 0 0 0")
    ours = moles.build(molecule.__class__(**vars(molecule) | {"basis": basis}))[0]
    theirs = gto.M(atom=symbol, basis=basis, ecp=potential, spin=None, verbose=0)
    assert (ours.nao, ours._ecp) == (theirs.nao, theirs._ecp)


def test_water_with_a_core_potential():
    problem = cs.load(WATER, basis="ccecp-cc-pvdz", frozen_core=True, active=(8, 5))
    assert problem.hf_energy == pytest.approx(-16.932894, abs=1e-6)


@pytest.mark.parametrize(
    ("symbol", "basis"),
    [("H", "gth-szv"), ("I", "minao"), ("Au", "cc-pvdz-pp-nr"), ("Zn", "weigend")],
)
def test_a_valence_basis_with_no_known_potential_is_refused(symbol, basis):
    with pytest.raises(cs.InputError, match=f"cannot hold the core of {symbol}"):
        cs.load(f"{symbol} 0 0 0", basis=basis)


def test_pyscf_objects_need_their_potential_too():
    bare = mean_field(WATER, basis="sbkjc")
    with pytest.raises(cs.InputError, match="core of O"):
        cs.load(bare.mol)
    with pytest.warns(UserWarning, match="core of O"):
        cs.load(bare)
    solved = mean_field(WATER, basis="gth-szv", pseudo="gth-pade")
    assert cs.load(solved.mol, frozen_core=True).hf_energy == pytest.approx(solved.e_tot, abs=1e-7)


@pytest.mark.parametrize("basis", [{"O": "6-31g", "default": "sto-3g"}, "unc-sto-3g", "6-31g(d,p)"])
def test_other_ways_to_name_a_basis(basis):
    expected = mean_field.__wrapped__(WATER, basis=basis).e_tot
    assert cs.load(WATER, basis=basis, active=(2, 2)).hf_energy == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("basis", "message"),
    [({"O": "sto-3g"}, "none for H"), ({"Oo": "sto-3g"}, "key 'Oo'"), ({"default": "/a"}, "'/a'")],
)
def test_a_faulty_basis_by_element_is_refused(basis, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load(WATER, basis=basis)


def test_no_file_stands_in_for_a_basis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("sto-3g", "sto-3g_", "ano"):
        (tmp_path / name).write_text("H S\n 1/0 1.0\n")
    assert cs.load("H2").hf_energy == pytest.approx(H2_ENERGIES[0])


@pytest.mark.parametrize(("symbol", "basis"), [("Au", "ano-rcc"), ("Pb", "cc-pvtz-dk")])
def test_a_basis_for_a_relativistic_core_is_only_questioned(symbol, basis):
    (molecule,) = read_source(gto.M(atom=symbol, basis=basis, spin=None))
    with pytest.warns(UserWarning, match=f"relativistic core of {symbol}"):
        assert moles.build(molecule)[1].electrons == gto.charge(symbol)
