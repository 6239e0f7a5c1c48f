import numpy as np
import openfermion
import pennylane as qp
import pytest

import chemsynth as cs
from tests.chemistry.references import H2_ENERGIES, energies, qubit_operator, random_operator

ENCODE = {
    "jw": lambda operator, _: openfermion.jordan_wigner(operator),
    "bk": openfermion.bravyi_kitaev,
    "parity": lambda operator, n: openfermion.binary_code_transform(
        operator, openfermion.parity_code(n)
    ),
}
H2 = qp.qchem.Molecule(["H", "H"], np.array([[0, 0, 0], [0, 0, 0.7414]]), unit="angstrom")

pytestmark = pytest.mark.filterwarnings("ignore:The (reference|ground) state")


@pytest.mark.parametrize("encoding", ENCODE)
@pytest.mark.parametrize("modes", [4, 6])
def test_every_term_comes_back(encoding, modes):
    operator = random_operator(modes, modes, terms=20)
    problem = cs.load(ENCODE[encoding](operator, modes), electrons=2, encoding=encoding)
    assert qubit_operator(problem) == openfermion.jordan_wigner(operator)


@pytest.mark.parametrize("mapping", ["jordan_wigner", "bravyi_kitaev", "parity"])
def test_pennylanes_hamiltonians(mapping):
    pair = qp.qchem.molecular_hamiltonian(H2, mapping=mapping)
    for source in (pair, pair[0], pair[0].pauli_rep):
        problem = cs.load(source, electrons=2, encoding=mapping)
        assert energies(problem) == pytest.approx(H2_ENERGIES, abs=1e-7)
    assert problem._integrals.is_spin_free
    if mapping != "jordan_wigner":
        with pytest.raises(cs.InputError, match=f"give encoding='{mapping[0]}"):
            cs.load(pair[0], electrons=2)


def test_pennylanes_bravyi_kitaev_beyond_four_qubits():
    """There, some of its wires are floats."""
    operator = random_operator(6, 6, terms=20)
    encoded = qp.bravyi_kitaev(qp.from_openfermion(operator), 6, ps=True)
    problem = cs.load(encoded, electrons=2, encoding="bk")
    assert qubit_operator(problem) == openfermion.jordan_wigner(operator)


def test_pennylanes_fermionic_hamiltonian():
    make = qp.qchem.fermionic_hamiltonian(H2)
    assert energies(cs.load(make(), electrons=2)) == pytest.approx(H2_ENERGIES, abs=1e-7)
    with pytest.raises(cs.InputError, match="call it first"):
        cs.load(make, electrons=2)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (qp.Z("a") + qp.Z(0), {}, "wire 'a'"),
        (qp.Z(2) + qp.Z(3), {}, "leaves out wire 0"),
        (qp.Z(0) + qp.Z(1.5), {}, "wire 1.5"),
        (qp.Hermitian(np.eye(2), 0), {}, "no sum of Pauli strings"),
        (qp.Z(0) @ qp.Z(1) @ qp.Z(2) + qp.Z(3) @ qp.X(0), {}, "more than two-body.*untapered"),
        (1j * qp.Z(0), {}, "not Hermitian"),
        (qp.Z(0), {"encoding": "ternary"}, "encoding 'ternary'"),
        (qp.Z(0), {"electrons": None}, "Give electrons"),
        (qp.Z(5000), {}, "the limit is"),
        ("H2", {"encoding": "bk"}, "Give it to compile_uccsd"),
    ],
)
def test_unusable_input_is_refused(source, options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load(source, **{"electrons": 2} | options)
