"""UCCSD on devices that couple only some pairs."""

import functools
import itertools

import networkx as nx
import numpy as np
import pytest
import stim

import chemsynth as cs
from chemsynth.core.connectivity import lattice_as_graph, resolve_device
from chemsynth.core.gates import as_ops, inverse_ops, is_rotation, is_two_qubit
from chemsynth.rotations.finishing import finish
from chemsynth.uccsd.routed.gadget_search import find_gadgets
from chemsynth.uccsd.routed.gadgets import FOLDS, all_gadgets, fold_of, two_qubit_rows, unfolded
from chemsynth.uccsd.routed.paths import loops_of, winding_path
from chemsynth.uccsd.routed.router import routed
from chemsynth.uccsd.routed.segments import segmented_skeleton
from tests.fermions import (
    energy,
    expected_state,
    prepared_state,
    random_excitations,
    random_weights,
)
from tests.oracles import equal_up_to_phase, random_clifford_ops, stim_circuit, stim_tableau

GRAPHS = {
    "line": nx.path_graph(8),
    "shuffled line": nx.path_graph([3, 0, 5, 1, 7, 2, 6, 4]),
    "ring": nx.cycle_graph(8),
    "named grid": nx.grid_2d_graph(3, 4),
    "heavy-hex": lattice_as_graph("heavy-hex:1x2"),
    "star": nx.relabel_nodes(nx.star_graph(8), "q{}".format),
    "tree": nx.balanced_tree(3, 2),
}


def assert_right_on(graph, ansatz):
    weights = random_weights(ansatz)
    pairs = [op.wires for op in ansatz.tape(weights).operations if len(op.wires) == 2]
    assert all(graph.has_edge(*wires) for wires in pairs)
    assert equal_up_to_phase(prepared_state(ansatz, weights), expected_state(ansatz, weights))


@pytest.mark.parametrize("objective", ["count", "depth"])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_state_equals_openfermions_on_any_graph(name, objective):
    rng = np.random.default_rng(list(f"{name} {objective}".encode()))
    for own_list in (False, True):
        ansatz = cs.compile_uccsd(
            cs.OrbitalSpace(4, 3 + own_list, 1 - own_list),
            connectivity=GRAPHS[name],
            objective=objective,
            encoding=rng.choice(["jw", "bk", "parity"]),
            spin_order=rng.choice(["interleaved", "block"]),
            order=rng.choice(["free", "given"]),
            excitations=random_excitations(rng, 8, 8) if own_list else None,
            layers=1 + own_list,
            effort=0.5,
        )
        assert_right_on(GRAPHS[name], ansatz)


@pytest.mark.parametrize(
    "options",
    [{}, {"objective": "depth"}, {"method": "syndrome"}, {"taper": True, "effort": 0.1}],
    ids=str,
)
def test_a_graph_with_a_line_never_does_worse_than_the_line(options):
    line, *others = (
        cs.compile_uccsd(cs.OrbitalSpace(4, 2), connectivity=GRAPHS[name], **options).cost
        for name in ("line", "shuffled line", "ring", "named grid", "heavy-hex")
    )
    figure = options.get("objective", "count")
    assert max(getattr(cost, figure) for cost in others) <= getattr(line, figure)


def test_a_long_list_gains_from_the_squares_of_a_grid():
    line, grid = (
        cs.compile_uccsd(cs.OrbitalSpace(6, 6), connectivity=name, effort=0.2).cost
        for name in ("line", "grid:2x6")
    )
    assert grid.count < line.count < 1.7 * 828


@pytest.mark.parametrize(("name", "encoding"), [("LiH", "bk"), ("BeH2", "parity"), ("H2O", "jw")])
def test_segments_give_the_energy_of_the_untapered_circuit(name, encoding):
    problem = cs.load(name, frozen_core=name != "LiH")
    tapered = cs.compile_uccsd(
        problem, connectivity="line", taper=True, encoding=encoding, effort=0
    )
    plan = tapered._blueprint
    circuit = finish(segmented_skeleton(plan), plan.rotations, plan.device, plan.reference)
    segmented = cs.Ansatz(plan, circuit, problem.space, problem)
    acting, weights = list(segmented.order), random_weights(segmented)
    plain = cs.compile_uccsd(
        problem, excitations=[segmented.excitations[k] for k in acting], order="given", effort=0
    )
    assert energy(segmented, weights) == pytest.approx(energy(plain, weights[acting]))


@pytest.mark.parametrize("modes", [64, 66, 130])
def test_a_line_has_no_limit_of_64_wires(modes):
    excitations = [(0, modes - 2), (0, 1, modes - 2, modes - 1), (1, 63)]
    space = cs.OrbitalSpace(modes // 2, 2)
    ansatz = cs.compile_uccsd(space, connectivity="line", excitations=excitations, effort=0)
    # At the weight π a single moves its electron, and every rotation is a Clifford gate.
    simulator = stim.TableauSimulator()
    simulator.do(stim_circuit(ansatz.tape([np.pi, 0, 0]), modes))
    values = [simulator.peek_z(wire) for wire in ansatz.layout]
    assert values == [-1 if mode in (1, modes - 2) else 1 for mode in range(modes)]


@functools.cache
def one_gate(kind, a, b, wires):
    return stim_tableau(as_ops([(kind, a, b)]), wires)


def folding(shape):
    fold, start = fold_of(shape)
    return as_ops(two_qubit_rows(FOLDS[fold].word, start) if fold else ())


def majoranas(items, wire):
    """A mode's two operators under Jordan-Wigner, up to sign. A tied pair has no parity string."""
    string = "".join("_" if "b" in (item, items[wire]) else "Z" for item in items[:wire])
    return {(string + letter).ljust(len(items), "_") for letter in "XY"}


@pytest.mark.parametrize("entry", sorted({g.entry for g in all_gadgets()}))
def test_each_gadget_turns_about_its_strings_and_moves_its_modes(entry):
    items = unfolded(entry)
    letters = itertools.product(*("_Z" if item == "c" else "XY" for item in items))
    strings = sorted("".join(each) for each in letters if each.count("Y") % 2)
    for gadget in (g for g in all_gadgets() if g.entry == entry and g.task != "tie"):
        ops = [folding(entry), gadget.circuit.rows, inverse_ops(folding(gadget.exit))]
        so_far, axes = stim.Tableau(len(items)), []
        for row in np.concatenate(ops).tolist():
            if is_rotation(row[0]):
                axis = ("_" * row[1] + "_XZY"[row[0]]).ljust(len(items), "_")
                axes.append(str(so_far.inverse()(stim.PauliString(axis)))[1:])
            else:
                so_far = so_far.then(one_gate(*row, len(items)))
        assert sorted(axes) == (strings if gadget.task == "turn" else [])
        for wire, source in enumerate(gadget.sources):
            images = {str(so_far(stim.PauliString(m)))[1:] for m in majoranas(items, source)}
            assert images == majoranas(unfolded(gadget.exit), wire)


@pytest.mark.parametrize(("entry", "ends"), [("ff", ["ff"]), ("Ab", ["Ab", "fG", "ffb"])])
def test_the_search_finds_the_gadgets_on_file(entry, ends):
    on_file = [g for g in all_gadgets() if g.task == "turn" and g.entry == entry and g.exit in ends]
    assert set(find_gadgets(entry, ends)) == set(on_file)


@pytest.mark.parametrize(("name", "qubits"), [("grid:2x6", 12), ("grid:4x4", 14), ("grid:5x5", 25)])
def test_a_winding_path_visits_every_wire_and_closes_loops(name, qubits):
    device = resolve_device(name, qubits)
    path = winding_path(device)
    assert sorted(path) == list(range(qubits))
    assert all(device.coupled[a, b] for a, b in itertools.pairwise(path))
    assert loops_of(path, device).sum() >= qubits // 3


@pytest.mark.parametrize("name", GRAPHS)
def test_the_router_keeps_the_state(name):
    device, ops = (
        resolve_device(GRAPHS[name], 8),
        random_clifford_ops(np.random.default_rng(0), 99, 8),
    )
    fitted, ends = routed(ops, device, np.arange(8), 8)
    assert all(device.coupled[a, b] for _, a, b in fitted[is_two_qubit(fitted[:, 0])])
    simulator = stim.TableauSimulator()
    simulator.do_tableau(stim_tableau(fitted, 8), np.argsort(ends).tolist())
    assert all(map(simulator.peek_observable_expectation, stim_tableau(ops, 8).to_stabilizers()))
