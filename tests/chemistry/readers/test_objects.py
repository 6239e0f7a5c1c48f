import h5py
import numpy as np
import openfermion
import pennylane as qp
import pytest
from openfermion import FermionOperator

import chemsynth as cs
from tests.chemistry.references import (
    H2_ENERGIES,
    energies,
    load,
    molecular_data,
    random_operator,
    sector_minimum,
)

LITHIUM_HYDRIDE = "Li 0 0 0; H 0 0 1.5949"


def test_every_openfermion_form_gives_the_same_energies(tmp_path):
    data = molecular_data(LITHIUM_HYDRIDE, tmp_path)
    data.save()
    tensor = data.get_molecular_hamiltonian()
    bare = openfermion.MolecularData(data.geometry, "sto-3g", 1, filename=str(tmp_path / "bare"))
    bare.save()
    sources = [data, bare, tmp_path / "data.hdf5", tmp_path / "bare.hdf5"]
    for source in [*sources, tensor, openfermion.get_fermion_operator(tensor)]:
        assert energies(cs.load(source, electrons=4)) == pytest.approx(energies(load("LiH")))
    for source in sources:
        assert cs.load(source, frozen_core=True).exact_energy() == pytest.approx(-7.88217599)
        assert cs.load(source, charge=1).hf_energy == pytest.approx(load("LiH", charge=1).hf_energy)
    assert cs.load(data, basis="6-31g").space.orbitals == 11


def test_damaged_hdf5_is_refused(tmp_path):
    molecular_data(LITHIUM_HYDRIDE, tmp_path).save()
    path = tmp_path / "data.hdf5"
    whole = path.read_bytes()
    with h5py.File(path, "r+") as file:
        file["one_body_integrals"][0, 1] = 5
    with pytest.raises(cs.InputError, match="Hermitian"):
        cs.load(path)
    h5py.File(tmp_path / "other.h5", "w").close()
    for content in (whole[: len(whole) // 2], b"text", (tmp_path / "other.h5").read_bytes()):
        path.write_bytes(content)
        with pytest.raises(cs.InputError, match="damaged, or is not OpenFermion's"):
            cs.load(path)


@pytest.mark.parametrize(("electrons", "spin"), [(4, 0), (3, 1), (3, -1), (2, 2), (7, 1), (0, 0)])
@pytest.mark.parametrize(
    "operator",
    [
        random_operator(0, 8),
        openfermion.fermi_hubbard(2, 2, 1.0, 4.0),
        openfermion.fermi_hubbard(4, 1, 1.0, 8.0, 0.5, magnetic_field=0.3, periodic=False),
    ],
    ids=["random", "hubbard", "field"],
)
def test_operators_have_the_lowest_energy_of_their_sector(operator, electrons, spin):
    problem = cs.load(operator, electrons=electrons, spin=spin)
    assert problem.exact_energy() == pytest.approx(
        sector_minimum(operator, problem.space), abs=1e-8
    )
    filled = [*range(0, 2 * problem.space.alpha, 2), *range(1, 2 * problem.space.beta, 2)]
    state = openfermion.jw_configuration_state(filled, 8)
    expected = openfermion.expectation(openfermion.get_sparse_operator(operator), state)
    assert problem.hf_energy == pytest.approx(expected.real, abs=1e-10)


def test_idle_modes_keep_their_indices_and_the_input_is_unchanged():
    operator = FermionOperator("4^ 4", -1 + 1e-14j)
    problem = cs.load(operator, electrons=2)
    assert (problem.space.modes, *energies(problem)) == pytest.approx((6, 0, -1))
    assert operator.terms == {((4, 1), (4, 0)): -1 + 1e-14j}


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        (FermionOperator("0^ 0", 1 + 0.5j), "not Hermitian"),
        (FermionOperator("0^ 2"), r"\[0\^ 2\] .* not Hermitian"),
        (FermionOperator("1j [0^ 2] - 1j [2^ 0]"), "complex"),
        (FermionOperator("[0^ 1^] + [1 0]"), "number of electrons"),
        (FermionOperator("[0^ 1] + [1^ 0]"), "spin projection"),
        (FermionOperator("0^ 0 1^ 1 2^ 2"), "more than two-body"),
        (FermionOperator("0^ 0", np.nan), "finite"),
        (FermionOperator(()), "no modes"),
        (FermionOperator("9999^ 9999"), "the limit is"),
        (openfermion.InteractionOperator(0, np.tri(4), np.zeros((4,) * 4)), "not Hermitian"),
        (openfermion.InteractionOperator(0, np.eye(2), np.full((2,) * 4, np.nan)), "finite"),
        (openfermion.QubitOperator("X0"), "no electronic Hamiltonian.*number of electrons"),
    ],
)
def test_unusable_operators_are_refused(operator, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load(operator, electrons=2)


def test_operators_need_electrons():
    with pytest.raises(cs.InputError, match="electrons="):
        cs.load(FermionOperator("0^ 0"))


@pytest.mark.parametrize(("unit", "length"), [("angstrom", 0.7414), ("bohr", 1.40104295)])
def test_pennylane_molecules_keep_their_unit(unit, length):
    molecule = qp.qchem.Molecule(["H", "H"], np.array([[0, 0, 0], [0, 0, length]]), unit=unit)
    assert energies(cs.load(molecule)) == pytest.approx(H2_ENERGIES, abs=1e-8)


def test_pennylane_molecules_keep_charge_spin_and_basis():
    places = np.array([[0, 0, 0], [0, 0, 1.4]])
    ion = qp.qchem.Molecule(["H", "H"], places, charge=1, mult=2, basis_name="6-31g")
    assert cs.load(ion).space == cs.OrbitalSpace(4, 1, 1)
    with pytest.raises(cs.InputError, match="basis functions of its own"):
        cs.load(qp.qchem.Molecule(["H", "H"], places, alpha=np.ones((2, 3))))


def test_a_pennylane_molecule_warns_that_signs_may_differ():
    places = np.outer(range(4), [0, 0, 1.9])
    with pytest.warns(UserWarning, match="signs may differ.*load that Hamiltonian"):
        cs.load(qp.qchem.Molecule(["H"] * 4, places))


@pytest.mark.parametrize("length", [0.7414, 1.0])
def test_molecular_data_takes_a_stored_file_only_for_its_own_geometry(length):
    geometry = [("H", (0, 0, 0)), ("H", (0, 0, length))]
    data = openfermion.MolecularData(geometry, "sto-3g", 1, description="0.7414")
    assert energies(cs.load(data)) == pytest.approx(energies(load(f"H 0 0 0; H 0 0 {length}")))
