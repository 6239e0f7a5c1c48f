import tracemalloc

import numpy as np
import openfermion
import pytest

import chemsynth as cs
from chemsynth.chemistry import hamiltonian
from chemsynth.chemistry.hamiltonian import jordan_wigner_hamiltonian
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.core import gf2, memory
from tests.chemistry.references import load, molecular_data, qubit_operator, random_operator


def assert_same(ours, theirs):
    for term in ours.terms.keys() | theirs.terms.keys():
        assert ours.terms.get(term, 0) == pytest.approx(theirs.terms.get(term, 0), abs=1e-7)


@pytest.mark.parametrize("spin_order", ["interleaved", "block"])
@pytest.mark.parametrize("modes", [2, 6, 10, 64, 66])
def test_strings_equal_openfermion(monkeypatch, modes, spin_order):
    monkeypatch.setattr(hamiltonian, "_BATCH", 5)
    operator = random_operator(modes, modes)
    ours = qubit_operator(cs.load(operator, electrons=2), spin_order)
    if spin_order == "block":
        operator = openfermion.reorder(operator, openfermion.up_then_down, modes)
    assert_same(ours, openfermion.jordan_wigner(operator))


def test_a_molecule_equals_openfermion(tmp_path):
    data = molecular_data("Li 0 0 0; H 0 0 1.5949", tmp_path)
    expected = openfermion.jordan_wigner(data.get_molecular_hamiltonian())
    assert_same(qubit_operator(cs.load(data)), expected)
    frozen = data.get_molecular_hamiltonian(occupied_indices=[0], active_indices=[1, 2, 3])
    assert_same(qubit_operator(cs.load(data, active=(2, 3))), openfermion.jordan_wigner(frozen))


def test_lithium_hydride_has_its_known_terms_and_symmetries():
    words = jordan_wigner_hamiltonian(load("LiH"), "interleaved").table.words()
    assert (len(words), words[0]) == (631, "I" * 12)
    assert len(z2_symmetries(load("LiH"), "interleaved")) == 4
    assert len(cs.compile_uccsd(load("LiH"), effort=0).excitations) == 34


@pytest.mark.parametrize("spin_order", ["interleaved", "block"])
@pytest.mark.parametrize("source", ["H2", "H3+", "N2", "NH3", 0, 1, 2])
def test_symmetries_are_exactly_those_of_the_strings(source, spin_order):
    built_in = isinstance(source, str)
    problem = load(source) if built_in else cs.load(random_operator(source, 10, 6), electrons=2)
    symmetries = z2_symmetries(problem, spin_order)
    flips = jordan_wigner_hamiltonian(problem, spin_order).table.bits()[0]
    assert not (flips.astype(int) @ symmetries.T % 2).any()
    assert len(gf2.row_reduce(symmetries)[1]) == len(symmetries) == len(gf2.null_space(flips))
    assert symmetries.dtype == np.uint8


@pytest.mark.parametrize("build", [hamiltonian.fermionic_terms, jordan_wigner_hamiltonian])
def test_the_refusal_knows_what_building_takes(monkeypatch, build):
    problem = cs.load("H2O", basis="6-31g")
    monkeypatch.setattr(hamiltonian, "_BATCH", 200)
    monkeypatch.setattr(memory, "_TRIFLE", 0)
    tracemalloc.start()
    build(problem, "block")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    monkeypatch.setattr(memory, "usable_bytes", lambda: 3 * peak)
    build(problem, "block")
    monkeypatch.setattr(memory, "usable_bytes", lambda: peak - 1)
    with pytest.raises(cs.InputError, match=r"Hamiltonian .* active space"):
        build(problem, "block")
