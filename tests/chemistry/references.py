"""Problems that several tests share, and OpenFermion's view of them."""

import warnings
from contextlib import contextmanager
from functools import cache

import numpy as np
import openfermion
from pyscf import ao2mo, gto, scf

import chemsynth as cs
from chemsynth.chemistry.hamiltonian import jordan_wigner_hamiltonian

WATER = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"
H2_ENERGIES = (-1.11668439, -1.13727017)

load = cache(cs.load)


def energies(problem):
    return problem.hf_energy, problem.exact_energy()


@contextmanager
def no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@cache
def mean_field(atoms, method=scf.RHF, **options):
    mole = gto.M(atom=atoms, verbose=0, **{"basis": "sto-3g"} | options)
    return method(mole).run(conv_tol=1e-12, chkfile=None)


def molecular_data(atoms, folder, **options):
    """`MolecularData` filled in from PySCF, as OpenFermion's plugins do."""
    solved = mean_field(atoms, **options)
    mole, orbitals = solved.mol, solved.mo_coeff
    geometry = list(zip(mole.elements, mole.atom_coords("angstrom").tolist(), strict=True))
    data = openfermion.MolecularData(
        geometry, "sto-3g", mole.spin + 1, mole.charge, filename=str(folder / "data")
    )
    data.nuclear_repulsion, data.n_orbitals = mole.energy_nuc(), mole.nao
    data.one_body_integrals = orbitals.T @ solved.get_hcore() @ orbitals
    chemists = ao2mo.restore(1, ao2mo.kernel(mole, orbitals), mole.nao)
    data.two_body_integrals = chemists.transpose(0, 2, 3, 1)
    return data


def random_operator(seed, modes, terms=40):
    """Real, Hermitian and spin-dependent, with no symmetry of real orbitals."""
    rng, operator = np.random.default_rng(seed), openfermion.FermionOperator((), 0.3)
    for mode in range(modes):
        operator += openfermion.FermionOperator(f"{mode}^ {mode}", 2.0 * (mode // 2) + rng.random())
    for _ in range(terms):
        created = rng.integers(modes, size=rng.integers(1, 3))
        removed = rng.permutation(2 * rng.integers(modes // 2, size=len(created)) + created % 2)
        word = [(int(m), 1) for m in created] + [(int(m), 0) for m in removed]
        term = openfermion.FermionOperator(word, 0.2 * rng.normal())
        operator += term + openfermion.hermitian_conjugated(term)
    return operator


def qubit_operator(problem, spin_order="interleaved"):
    total, operator = jordan_wigner_hamiltonian(problem, spin_order), openfermion.QubitOperator()
    for word, value in zip(total.table.words(), total.coefficients, strict=True):
        operator.terms[tuple((q, letter) for q, letter in enumerate(word) if letter != "I")] = value
    return operator


def sector_minimum(operator, space):
    """The lowest eigenvalue at the space's counts of each spin, from the whole matrix."""
    bits = np.arange(2**space.modes)[:, None] >> np.arange(space.modes)[::-1] & 1
    inside = (bits[:, ::2].sum(1) == space.alpha) & (bits[:, 1::2].sum(1) == space.beta)
    matrix = openfermion.get_sparse_operator(operator, space.modes)
    return np.linalg.eigvalsh(matrix[inside][:, inside].toarray())[0]
