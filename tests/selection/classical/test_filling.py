"""Budgets filled with no simulation, judged by the states that PennyLane's simulator prepares."""

import numpy as np
import openfermion as of
import pytest
from pyscf import scf

import chemsynth as cs
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.core import memory, progress
from chemsynth.selection.classical import search
from chemsynth.simulation.determinants import Determinants
from chemsynth.uccsd.lists import synthesis
from tests.chemistry.references import load, mean_field
from tests.fermions import energy, prepared_state

pytestmark = pytest.mark.filterwarnings("ignore:The (bonds in|reference state of)")


def chain(atoms, spacing):
    return "; ".join(f"H 0 0 {spacing * k:g}" for k in range(atoms))


def filled(problem, max_gates, **options):
    ansatz = cs.adapt(problem, max_gates=max_gates, simulate=False, **{"effort": 0} | options)
    frontier = ansatz.frontier
    assert frontier.estimated and frontier.gates[-1] == ansatz.cost.count <= max_gates
    assert (np.diff(frontier.gates) > 0).all() and (np.diff(frontier.energies) < 0).all()
    return ansatz


def shares(problem, ansatz):
    """Of the correlation energy: what the circuit has, and what was estimated."""
    found = np.array([energy(ansatz, ansatz.initial_weights), ansatz.frontier.energies[-1]])
    return (found - problem.hf_energy) / (problem.exact_energy() - problem.hf_energy)


def spin_excess(ansatz):
    state, spin = prepared_state(ansatz, ansatz.initial_weights), abs(ansatz.space.spin) / 2
    matrix = of.get_sparse_operator(of.s_squared_operator(ansatz.space.orbitals))
    return np.vdot(state, matrix @ state).real - spin * (spin + 1)


@pytest.mark.parametrize(
    ("source", "loading", "gates", "least"),
    [
        ("H2O", {"frozen_core": True}, 60, 0.9),
        (chain(6, 1.0), {}, 120, 0.8),
        (chain(6, 2.8), {}, 100, 0.99),
        (chain(5, 1.0), {"spin": 1}, 120, 0.75),
        ("CH2", {"frozen_core": True, "spin": -2}, 100, 0.8),
    ],
)
def test_the_circuit_has_the_estimated_energy_and_the_spin(source, loading, gates, least):
    problem = cs.load(source, **loading)
    ansatz = filled(problem, gates)
    true, estimated = shares(problem, ansatz)
    assert true > least and estimated == pytest.approx(true, abs=0.04)
    assert spin_excess(ansatz) < 0.05


@pytest.mark.parametrize(
    "options",
    [
        {"connectivity": "line"},
        {"encoding": "bk", "spin_order": "block"},
        {"taper": True, "encoding": "parity"},
        {"orbitals": "fixed"},
    ],
)
def test_devices_encodings_and_tapering(options):
    problem = load("H2O", frozen_core=True)
    ansatz = filled(problem, 80, **options)
    true, estimated = shares(problem, ansatz)
    assert true > 0.5 and estimated == pytest.approx(true, abs=0.04)
    if "taper" in options:
        assert len(ansatz.wires) == 12 - len(z2_symmetries(problem, "interleaved"))
    if "orbitals" in options:
        assert ansatz.problem._integrals.one_body[0] == pytest.approx(
            problem._integrals.one_body[0]
        )


def test_weights_follow_the_compilers_own_order(monkeypatch):
    monkeypatch.setattr(synthesis, "MOST_MODES", 0)
    problem = load(chain(6, 1.0))
    ansatz = filled(problem, 400, spin_order="block")
    assert list(ansatz.order) != sorted(ansatz.order)
    true, estimated = shares(problem, ansatz)
    assert true > 0.9 and estimated == pytest.approx(true, abs=0.02)


def test_a_wide_chain_on_a_line_gets_a_double_for_each_bond(monkeypatch):
    monkeypatch.setattr(synthesis, "MOST_MODES", 0)
    problem = load(chain(6, 1.0))
    ansatz = filled(problem, 12, connectivity="line")
    true, estimated = shares(problem, ansatz)
    assert len(ansatz.excitations) >= 3
    assert true > 0.4 and estimated == pytest.approx(true, abs=0.02)


def test_each_spin_may_have_its_own_orbitals():
    problem = cs.load(mean_field(chain(5, 1.0), scf.UHF, spin=1))
    true, estimated = shares(problem, filled(problem, 200))
    assert true > 0.5 and estimated == pytest.approx(true, abs=0.05)


def test_a_lattice_model_is_first_brought_to_hartree_fock():
    problem = cs.load(of.fermi_hubbard(4, 1, 1.0, 4.0, periodic=False), electrons=4)
    assert shares(problem, filled(problem, 60)) == pytest.approx([1, 1], abs=0.02)
    with pytest.warns(UserWarning, match="estimated energies are rough"):
        filled(problem, 60, orbitals="fixed")


def test_the_spin_is_held_where_the_cheapest_list_would_break_it(monkeypatch):
    problem = load(chain(6, 1.5))
    free = spin_excess(filled(problem, 45))
    monkeypatch.setattr(search, "SPIN_ALLOWANCE", free / 4)
    assert spin_excess(filled(problem, 45)) < free / 2


@pytest.mark.parametrize("gates", [0, 1, 3, 7, 10**9])
def test_the_least_and_the_greatest_budgets(gates):
    problem = load("H4")
    ansatz = filled(problem, gates)
    true, estimated = shares(problem, ansatz)
    assert estimated == pytest.approx(true, abs=0.03)
    assert true > 0.99 if gates > 100 else (true > 0.2) == bool(ansatz.excitations)
    assert gates or not ansatz.excitations


@pytest.mark.parametrize("loading", [{"charge": 1}, {"charge": -2}, {"active": (2, 1)}])
def test_nothing_to_correlate(loading):
    problem = cs.load("H2", **loading)
    assert list(filled(problem, 20).frontier) == [(0, pytest.approx(problem.hf_energy))]


def test_no_state_is_built_and_the_seed_decides(monkeypatch):
    monkeypatch.setattr(Determinants, "__init__", None)
    problem, stages = load(chain(4, 1.2)), set()
    with progress.listening(lambda stage, *_: stages.add(stage)):
        first, second = (filled(problem, 30, effort=0.25, seed=5) for _ in range(2))
    assert first.excitations == second.excitations
    assert np.array_equal(first.initial_weights, second.initial_weights)
    assert "Choosing excitations" in stages


def test_what_would_not_fit_is_refused(monkeypatch):
    problem = load("H2O")
    monkeypatch.setattr(memory, "_TRIFLE", 0)
    monkeypatch.setattr(memory, "usable_bytes", lambda: 50_000)
    with pytest.raises(cs.InputError, match="Turning 7 orbitals"):
        filled(problem, 100)
    with pytest.raises(cs.InputError, match="smaller max_gates"):
        filled(problem, 10**4, orbitals="fixed")
