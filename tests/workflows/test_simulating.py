"""The simulator on determinants behind the public names, against the compiled gates."""

import pickle
import subprocess
import sys

import numpy as np
import openfermion as of
import pennylane as qp
import pytest
from pyscf import fci, gto, scf
from scipy.optimize import minimize

import chemsynth as cs
from chemsynth.adapters.devices import open_backend
from chemsynth.core import memory
from chemsynth.workflows.figures import state_figures
from chemsynth.workflows.review import excitation_gaps
from tests.adapters.support import ansatz, problem, run
from tests.chemistry.references import random_operator
from tests.fermions import energy, expected_state, prepared_state, random_weights

GENERALIZED = ((0, 1, 4, 5), (2, 6), (0, 3, 3, 4), (4, 6), (5, 2, 6, 1), (0, 1, 4, 5), (1, 3, 3, 7))
VARIANTS = [
    {"encoding": encoding, **options}
    for encoding in ("jw", "bk", "parity")
    for options in ({}, {"connectivity": "line"}, {"taper": True})
]


def measured(compiled, weights, observables):
    gates = compiled.tape(weights).operations
    return run(
        gates, [qp.expval(compiled.observable(what)) for what in observables], compiled.wires
    )


def assert_equal_to_the_gates(compiled):
    weights = random_weights(compiled)
    gates = compiled._landscape_on(open_backend("lightning.qubit", compiled.wires, 0))
    theirs, ours = gates.with_gradient(weights.ravel()), compiled.energy_and_gradient(weights)
    assert compiled._landscape.device == "determinants"
    assert ours[0] == pytest.approx(theirs[0], abs=1e-9)
    assert ours[1] == pytest.approx(theirs[1].reshape(weights.shape), abs=1e-9)


@pytest.mark.parametrize(
    "options",
    [*VARIANTS, {"layers": 2, "spin_order": "block"}, {"excitations": GENERALIZED}],
    ids=str,
)
def test_energy_and_gradient_equal_those_of_the_gates(options):
    assert_equal_to_the_gates(ansatz("H4", **options))


def test_open_shells_turned_orbitals_and_spin_dependent_operators():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    for source in (problem("H4", spin=-2), cs.load(random_operator(3, 8), electrons=3)):
        assert_equal_to_the_gates(cs.compile_uccsd(source, effort=0))
    turned = problem("H4")._rotated(turn)
    assert_equal_to_the_gates(cs.compile_uccsd(turned, excitations=GENERALIZED, order="given"))


def test_what_determinants_cannot_hold_goes_to_lightning():
    flipping = ansatz("H2", excitations=((0, 1, 2, 3), (0, 3)))
    result = cs.vqe(flipping)
    assert (result.device, result.energy) == ("lightning.qubit", pytest.approx(-1.13727017))
    assert flipping.energy_and_gradient([0.1, 0.2])[0] == pytest.approx(
        energy(flipping, [0.1, 0.2])
    )
    with pytest.raises(cs.InputError, match="flips a spin"):
        flipping.density_matrices([0.1, 0.2])
    saved = cs.load_ansatz("tests/formats/samples/ansatz_v1.json")
    assert cs.vqe(saved).device == "lightning.qubit"
    assert np.trace(saved.density_matrices(saved.initial_weights)[0]) == pytest.approx(
        saved.space.electrons
    )


def test_gaps_from_strings_equal_those_from_integrals():
    compiled = ansatz("H4", encoding="bk", taper=True)
    stored = cs.workflows.ansatz.Stored("", compiled._operator, compiled.initial_weights)
    bare = cs.Ansatz(compiled._blueprint, compiled._circuit, compiled.space, _stored=stored)
    assert excitation_gaps(bare) == pytest.approx(excitation_gaps(compiled))


def test_scipy_takes_the_function_as_it_is_and_the_ansatz_still_pickles():
    compiled = ansatz("H4", layers=2, spin_order="block")
    start = compiled.initial_weights.ravel()
    result = minimize(compiled.energy_and_gradient, start, jac=True, method="L-BFGS-B")
    assert 0 < result.fun - problem("H4").exact_energy() < 1e-4
    assert pickle.loads(pickle.dumps(compiled)).energy_and_gradient(result.x)[0] == result.fun
    with pytest.raises(cs.InputError, match="shape"):
        compiled.energy_and_gradient(start[1:])


def test_the_default_does_not_import_pennylane():
    program = (
        "import sys, chemsynth as cs; cs.vqe(cs.compile_uccsd(cs.load('H2')));"
        "sys.exit('pennylane' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_space_that_would_not_fit_is_refused_before_ccsd(monkeypatch):
    fresh = cs.compile_uccsd(cs.load("H2O", basis="cc-pvdz"), excitations=[(0, 10)])
    monkeypatch.setattr(memory, "usable_bytes", lambda: 10**9)
    with pytest.raises(cs.InputError, match=r"Simulating .* determinants would need.*active space"):
        cs.vqe(fresh)
    assert "amplitudes" not in fresh.problem._cache


def test_density_matrices_are_pyscfs():
    compiled = ansatz("H4", layers=2, spin_order="block")
    weights, masks = random_weights(compiled), fci.cistring.make_strings(range(4), 2)
    places = np.array([int(f"{mask:04b}"[::-1], 2) for mask in masks])
    matrix = expected_state(compiled, weights).real.reshape(16, 16)[np.ix_(places, places)]
    theirs = fci.direct_spin1.make_rdm12(matrix, 4, (2, 2))
    assert all(map(np.allclose, compiled.density_matrices(weights), theirs))


@pytest.fixture(scope="module")
def lih_dipole():
    molecule = gto.M(atom="Li 0 0 0; H 0.4 0.7 1.4", symmetry=True, verbose=0)
    mean_field = scf.RHF(molecule).run()
    solver = fci.FCI(mean_field).run()
    density = mean_field.mo_coeff @ solver.make_rdm1(solver.ci, 6, 4) @ mean_field.mo_coeff.T
    return cs.load(mean_field), mean_field.dip_moment(dm=density, unit="AU", verbose=0)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_the_dipole_of_lih_is_that_of_fci(lih_dipole, options):
    compiled = cs.compile_uccsd(lih_dipole[0], effort=0, **options)
    weights = cs.vqe(compiled).weights
    names = ["dipole_x", "dipole_y", "dipole_z", "number", "sz", "s2"]
    values = measured(compiled, weights, names)
    assert values == pytest.approx([*lih_dipole[1], 4, 0, 0], abs=0.01)
    assert state_figures(compiled, weights)["dipole"] == pytest.approx(values[:3], abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"encoding": "bk", "taper": True}], ids=str)
def test_observables_are_openfermions(options):
    compiled = cs.compile_uccsd(problem("H4", charge=1), effort=0, **options)
    weights = random_weights(compiled)
    acting = [compiled.excitations[k] for k in compiled.order]
    plain = cs.compile_uccsd(compiled.space, excitations=acting, order="given", effort=0)
    state = expected_state(plain, weights[list(compiled.order)])
    # Some of these terms break a symmetry, or change the number of electrons.
    mixed = of.FermionOperator(
        "2 [0^ 4] + [0^ 2] + 1j [1^ 5] + [3 2] + [0^ 1^ 6 7] + [3^ 3] + 3 []"
    )
    mixed += of.hermitian_conjugated(mixed)
    operators = [of.number_operator(8), of.sz_operator(4), of.s_squared_operator(4), mixed]
    expected = [of.expectation(of.get_sparse_operator(each, 8), state).real for each in operators]
    assert measured(compiled, weights, ["number", "sz", "s2", mixed]) == pytest.approx(expected)
    assert state_figures(compiled, weights)["s2"] == pytest.approx(expected[2])
    assert measured(compiled, weights, [1e-10 * mixed]) * 1e10 == pytest.approx(expected[3], 0.01)


@pytest.mark.parametrize(
    ("what", "message"),
    [
        ("spin", "Choose from number"),
        (of.QubitOperator("Z0"), "QubitOperator is no observable"),
        (of.FermionOperator("0^ 2"), "not Hermitian"),
        (of.FermionOperator("4^ 4"), "mode 4"),
        (of.FermionOperator("0^ 0", np.nan), "finite"),
        ("dipole_z", "geometry"),
    ],
)
def test_bad_observables_are_refused(what, message):
    with pytest.raises(cs.InputError, match=message):
        cs.compile_uccsd(cs.OrbitalSpace(2, 2)).observable(what)


def test_observables_come_in_every_fermionic_form():
    compiled, hop = ansatz("H4"), of.FermionOperator("[0^ 4] + [4^ 0] + 2 [1^ 0^ 1 0]")
    forms = [hop, qp.from_openfermion(hop), of.get_interaction_operator(hop)]
    first, *others = measured(compiled, random_weights(compiled), forms)
    assert abs(first) > 0.01
    assert others == pytest.approx([first] * 2)


def test_s2_is_not_guessed_for_unrestricted_orbitals():
    mean_field = scf.UHF(gto.M(atom="H 0 0 0; H 0 0 1; H 0 0 2.2", spin=1, verbose=0)).run()
    compiled = cs.compile_uccsd(cs.load(mean_field), effort=0)
    with pytest.raises(cs.InputError, match="UHF"):
        compiled.observable("s2")
    assert state_figures(compiled, compiled.initial_weights)["s2"] is None


@pytest.mark.parametrize("options", [VARIANTS[4], VARIANTS[8], {"layers": 2}], ids=str)
def test_rotations_prepare_the_state_of_the_tape(options):
    compiled = ansatz("H4", **options)
    weights, qubits = random_weights(compiled), range(len(compiled.wires))
    gates = [qp.BasisState(np.array(compiled.reference), qubits)]
    gates += [qp.PauliRot(angle, word, qubits) for word, angle in compiled.rotations(weights)]
    state = run(gates, [qp.state()], list(qubits))
    assert abs(np.vdot(state, prepared_state(compiled, weights))) == pytest.approx(1)
    assert cs.compile_rotations(compiled.rotations(weights)[:8], effort=0).cost.rotations == 8
