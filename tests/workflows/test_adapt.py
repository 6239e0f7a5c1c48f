"""`adapt`, judged by PennyLane running the tape and by PySCF's FCI."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import openfermion as of
import pennylane as qp
import pytest
from pyscf import fci, gto, mcscf, scf

import chemsynth as cs
from chemsynth.core import progress
from chemsynth.selection import finalists
from tests import fermions
from tests.adapters.support import on_edges

H4 = "H 0 0 0; H 0 0 1.5; H 0 0 3; H 0 0 4.5"
WATER = "O 0 0 0; H 0 0.7572 0.5865; H 0 -0.7572 0.5865"
CH2 = "C 0 0 0; H 0 0.9927 0.5943; H 0 -0.9927 0.5943"
QUICK = {"effort": 0.1}


@cache
def problem(atoms=H4, **options):
    return cs.load(atoms, **options, unit="angstrom")


@cache
def chosen(atoms=H4, **options):
    return cs.adapt(problem(atoms), **QUICK, **options)


def pyscf_energy(atoms, spin=0, active=None, basis="sto-3g"):
    """The lowest state whose total spin is the reference's."""
    field = scf.RHF(gto.M(atom=atoms, spin=spin, basis=basis, verbose=0)).run()
    electrons, orbitals = active or (field.mol.nelectron, field.mol.nao)
    solver = mcscf.CASCI(field, orbitals, electrons)
    solver.fcisolver = fci.addons.fix_spin_(fci.direct_spin1.FCI(), 0.5, spin * (spin + 2) / 4)
    return solver.kernel()[0]


def measured(ansatz, what):
    tape = ansatz.tape(ansatz.initial_weights, [qp.expval(ansatz.observable(what))])
    return qp.execute([tape], qp.device("lightning.qubit", wires=list(ansatz.wires)))[0]


def error(ansatz, exact):
    return fermions.energy(ansatz, ansatz.initial_weights) - exact


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"orbitals": "fixed"},
        {"encoding": "bk", "spin_order": "block"},
        {"encoding": "parity", "taper": True},
        {"connectivity": "line"},
        {"connectivity": "grid:2x4", "objective": "depth"},
        {"connectivity": "line", "taper": True, "spin_order": "block"},
    ],
    ids=str,
)
def test_the_tape_has_the_accuracy_and_the_spin(options):
    ansatz = chosen(**options)
    assert 0 < error(ansatz, pyscf_energy(H4)) < 1.6e-3
    assert measured(ansatz, "s2") < 0.05
    assert measured(ansatz, "number") == pytest.approx(4)
    assert len(ansatz.wires) == (5 if options.get("taper") else 8)
    if options.get("connectivity") == "line":
        assert on_edges(ansatz.tape(ansatz.initial_weights).operations, nx.path_graph(8))


def test_the_circuit_is_its_excitations_at_any_weights():
    ansatz = chosen(encoding="bk", spin_order="block")
    weights = fermions.random_weights(ansatz)
    states = fermions.expected_state(ansatz, weights), fermions.prepared_state(ansatz, weights)
    assert abs(np.vdot(*states)) == pytest.approx(1)


def test_it_beats_uccsd_and_its_weights_are_optimal():
    ansatz = chosen()
    assert 2 * ansatz.cost.count < cs.compile_uccsd(problem()).cost.count
    assert cs.vqe(ansatz).energy == pytest.approx(ansatz.frontier[-1][1], abs=1e-4)


@pytest.mark.parametrize(
    ("atoms", "options"),
    [
        ("H 0 0 0; H 0 0 1.1; H 0 0 2.3", {"spin": 1}),
        (H4, {"spin": 2}),
        (CH2, {"active": (4, 4), "spin": 0}),  # A triplet lies lower.
        ("H 0 0 0; H 0 0 2.2", {"basis": "6-31g"}),
    ],
)
def test_other_spins_and_bases(atoms, options):
    ansatz, spin = cs.adapt(problem(atoms, **options), **QUICK), options.get("spin", 0)
    exact = pyscf_energy(atoms, **options)
    assert ansatz.frontier.exact_energy == pytest.approx(exact, abs=1e-6)
    assert abs(error(ansatz, exact)) < 1.6e-3
    assert measured(ansatz, "s2") == pytest.approx(spin * (spin + 2) / 4, abs=0.05)


def test_vqe_does_not_trade_a_chosen_spin_for_energy():
    # At zero weights these singles keep the singlet; set free, they break the bond's spin.
    stretched = problem("H 0 0 0; H 0 0 2.5")
    plain = cs.compile_uccsd(stretched, excitations=[(0, 2), (1, 3)])
    ansatz = replace(plain, _found_weights=np.array([0.01, -0.01]), frontier=chosen().frontier)
    with pytest.warns(UserWarning, match="returns the weights that it began with"):
        result = cs.vqe(ansatz)
    assert result.weights == pytest.approx(ansatz.initial_weights)
    assert result.energy == pytest.approx(error(ansatz, 0))
    assert not result.converged


def test_fixed_orbitals_keep_the_hamiltonian():
    own, terms = cs.compile_uccsd(problem(), effort=0), []
    for ansatz in (own, chosen(orbitals="fixed"), chosen()):
        by_qubit = qp.map_wires(ansatz.hamiltonian, {w: q for q, w in enumerate(ansatz.layout)})
        terms.append(dict(by_qubit.pauli_rep))
    assert terms[0] == pytest.approx(terms[1])
    assert terms[0] != pytest.approx(terms[2])
    assert chosen().problem.exact_energy() == pytest.approx(problem().exact_energy())


def test_the_frontier_falls_from_the_reference_to_the_ansatz():
    ansatz = chosen()
    assert ansatz.frontier[0] == (0, pytest.approx(problem().hf_energy))
    assert ansatz.frontier[-1] == (ansatz.cost.count, pytest.approx(error(ansatz, 0)))
    assert len(ansatz.frontier) > 3
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(ansatz.frontier))
    assert not ansatz.frontier.estimated
    assert cs.compile_uccsd(problem("H 0 0 0; H 0 0 0.7")).frontier is None


def test_a_budget_is_kept_and_more_gates_give_more():
    budgets = 0, 2, 7, 20
    found = [chosen(max_gates=budget) for budget in budgets]
    assert (np.array([ansatz.cost.count for ansatz in found]) <= budgets).all()
    energies = [error(ansatz, 0) for ansatz in found]
    assert energies[0] == pytest.approx(problem().hf_energy)
    assert energies[0] + 1e-9 > energies[1] > energies[2] > energies[3]
    assert max(measured(ansatz, "s2") for ansatz in found) < 0.05


def test_an_accuracy_beyond_the_budget_warns_with_the_error_left():
    with pytest.warns(UserWarning, match=r"1.6 mHa was not reached.*Raise max_gates") as caught:
        ansatz = cs.adapt(problem(), accuracy=1.6e-3, max_gates=8, **QUICK)
    assert ansatz.cost.count <= 8
    assert f"{1e3 * error(ansatz, pyscf_energy(H4)):.3g} mHa above" in str(caught[0].message)


def test_a_ground_state_of_another_symmetry_is_reached_or_named():
    # The reference fills orbital 0 twice, but the lowest singlet has one electron in each.
    hubbard = of.FermionOperator("0^ 0 1^ 1", 2.0) + of.FermionOperator("2^ 2 3^ 3", 2.5)
    hubbard += of.FermionOperator("2^ 3^ 1 0", 0.1) + of.FermionOperator("0^ 1^ 3 2", 0.1)
    with warnings.catch_warnings(action="ignore"):
        model = cs.load(hubbard, electrons=2)
    assert error(cs.adapt(model, **QUICK), 0.0) < 1.6e-3
    with pytest.warns(UserWarning, match="another symmetry: leave out taper"):
        cs.adapt(model, taper=True, **QUICK)


def test_a_generous_budget_stops_at_the_accuracy():
    assert chosen(accuracy=0.02, max_gates=500).cost.count < chosen().cost.count


def test_an_accuracy_below_rounding_ends_with_a_warning():
    with pytest.warns(UserWarning, match="not reached"):
        ansatz = cs.adapt(problem(WATER, active=(4, 4)), accuracy=1e-15, **QUICK)
    assert error(ansatz, pyscf_energy(WATER, active=(4, 4))) < 1e-6


@pytest.mark.parametrize("atoms", ["He 0 0 0", "H 0 0 0"])
def test_nothing_to_correlate_takes_no_gates(atoms):
    ansatz = cs.adapt(problem(atoms))
    assert (ansatz.cost.count, ansatz.excitations) == (0, ())
    assert error(ansatz, problem(atoms).exact_energy()) == pytest.approx(0, abs=1e-9)


def test_a_seed_gives_one_circuit_on_any_number_of_threads(monkeypatch):
    texts = []
    for threads in "13":
        monkeypatch.setenv("CHEMSYNTH_THREADS", threads)
        texts.append(cs.to_qasm(cs.adapt(problem(), seed=5, **QUICK)))
    assert texts[0] == texts[1] != cs.to_qasm(chosen())


def test_large_spaces_take_the_path_without_a_matrix(monkeypatch):
    monkeypatch.setattr("chemsynth.selection.landscape.MATRIX_SIZE", 0)
    assert 0 < error(cs.adapt(problem(), **QUICK), pyscf_energy(H4)) < 1.6e-3


def test_a_saved_file_keeps_the_new_hamiltonian(tmp_path):
    cs.save_ansatz(chosen(), tmp_path / "h4.json")
    loaded = cs.load_ansatz(tmp_path / "h4.json")
    assert error(loaded, 0) == pytest.approx(error(chosen(), 0))
    assert loaded.frontier == chosen().frontier


def test_progress_shows_gates_and_errors():
    stages = []
    with progress.listening(lambda stage, *_: stages.append(stage)):
        cs.adapt(problem(), effort=0)
    assert len({stage for stage in stages if "gates" in stage and "mHa" in stage}) > 1


def test_a_fault_in_renaming_the_orbitals_is_caught(monkeypatch):
    right = finalists._sorted
    monkeypatch.setattr(finalists, "_sorted", lambda modes: (right(modes)[0], -right(modes)[1]))
    with pytest.raises(cs.CheckError, match="The search found"):
        cs.adapt(problem(), effort=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"accuracy": 0}, "accuracy is 0"),
        ({"accuracy": "1e-3"}, "accuracy is '1e-3'"),
        ({"max_gates": -1}, "max_gates is -1"),
        ({"max_gates": 2.5}, "max_gates is 2.5"),
        ({"orbitals": "natural"}, "Unknown orbitals"),
        ({"simulate": "no"}, "simulate is 'no'"),
        ({"simulate": False}, "Give max_gates"),
        ({"simulate": False, "accuracy": 0.01, "max_gates": 9}, "no accuracy"),
        ({"encoding": "gray"}, "Unknown encoding"),
        ({"connectivity": "grid:2x2"}, "8"),
    ],
    ids=str,
)
def test_bad_options_name_their_fault(options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.adapt(problem(), **options)


def test_what_cannot_be_simulated_is_refused_with_the_remedy():
    with pytest.raises(cs.InputError, match=r"chemsynth.load"):
        cs.adapt(cs.OrbitalSpace(2, 2))
    large = problem(WATER, basis="cc-pvdz")
    with pytest.raises(cs.InputError, match=r"too large.*Give max_gates"):
        cs.adapt(large)
    with pytest.raises(cs.InputError, match=r"memory.*simulate=False"):
        cs.adapt(large, simulate=True)
