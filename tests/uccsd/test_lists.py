"""The search for ordered lists, against OpenFermion's states."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numba
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.adapters.tapes import make_tape
from chemsynth.core.connectivity import resolve_device
from chemsynth.core.device import Device
from chemsynth.core.gates import two_qubit_count
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.ladders import ladders
from chemsynth.rotations.program import Reference, Rotations
from chemsynth.uccsd.lists import beam, needs
from chemsynth.uccsd.lists.polishing import polished
from chemsynth.uccsd.lists.reach import Reach
from chemsynth.uccsd.lists.reach import size_of as size_in_kernels
from chemsynth.uccsd.lists.synthesis import listed_skeleton
from chemsynth.uccsd.lists.triples import triples
from chemsynth.uccsd.lists.values import SCORE_SHIFT
from tests.fermions import (
    evolve,
    expected_state,
    prepared_state,
    random_excitations,
    random_weights,
)
from tests.oracles import equal_up_to_phase, random_words
from tests.uccsd.test_frames import random_blueprint

DEVICES = {
    "complete": nx.complete_graph,
    "line": nx.path_graph,
    "star": lambda n: nx.star_graph(n - 1),
}
size_of = numba.njit(lambda reach, support: size_in_kernels(reach, support))


def searched(rng, modes, count, graph, **options):
    blueprint = random_blueprint(rng, modes, count, **options)
    blueprint = replace(
        blueprint,
        device=resolve_device(DEVICES[graph](blueprint.device.size), blueprint.device.size),
        search=Search(rng.choice(["count", "depth"]), effort=rng.choice([0, 0.02])),
        shortcuts=True,
    )
    skeleton = listed_skeleton(blueprint, rng.permutation(len(blueprint.excitations)))
    return blueprint, finish(skeleton, blueprint.rotations, blueprint.device, blueprint.reference)


@pytest.mark.parametrize("graph", DEVICES)
@pytest.mark.parametrize("seed", range(4))
def test_any_list_gives_openfermions_state(graph, seed):
    rng = np.random.default_rng(seed)
    blueprint, circuit = searched(rng, 6, 9, graph)
    weights = rng.normal(size=blueprint.rotations.blocks)
    tape = make_tape(circuit.gates, range(6), weights, [qp.state()])
    (ours,) = qp.execute([tape], qp.device("lightning.qubit", wires=circuit.layout.tolist()))
    start = np.eye(64)[int("".join(map(str, blueprint.reference.bits)), 2)]
    acting = [blueprint.excitations[k % len(blueprint.excitations)] for k in circuit.order]
    expected = evolve(start, acting, weights[circuit.order], blueprint.encoding, 6)
    assert equal_up_to_phase(ours, expected)


@pytest.mark.parametrize("graph", DEVICES)
@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("modes", [2, 5, 9])
def test_random_lists_pass_the_check(graph, taper, modes):
    for seed in range(4):
        rng = np.random.default_rng([modes, seed])
        blueprint, circuit = searched(rng, modes, rng.integers(1, 3 * modes), graph, taper=taper)
        assert two_qubit_count(circuit.gates.ops) <= modes * len(blueprint.rotations.table)


def plain_rotations_needed(excitations, start, modes):
    """Tries every set of parities, on sets of determinants."""
    present, counts = {start}, []
    for excitation in excitations:
        half = len(excitation) // 2
        emptied, filled = (
            sum(1 << m for m in part) for part in (excitation[:half], excitation[half:])
        )
        active = {x for x in present if x & (emptied | filled) in (emptied, filled)}
        if not active:
            counts.append(0)
            continue
        idle, witness = present - active, min(active)
        active |= {x ^ emptied ^ filled for x in active}
        present |= active

        def failing(parity, among, witness=witness):
            return frozenset(x for x in among if ((x ^ witness) & parity).bit_count() % 2)

        usable = {failing(z, idle) for z in range(2**modes) if not failing(z, active)}
        covers = (c for n in range(4) for c in combinations(usable, n) if set().union(*c) == idle)
        counts.append(2 ** len(next(covers)))
    return counts


@pytest.mark.parametrize("seed", range(10))
def test_the_fewest_controls_are_found(seed):
    rng = np.random.default_rng(seed)
    excitations = random_excitations(rng, 7, 25)
    expected = plain_rotations_needed(excitations, 0b111, 7)
    assert needs.rotations_needed(excitations, range(3), 7).tolist() == expected


def test_past_the_listed_determinants_the_ties_still_serve(monkeypatch):
    pairs = [
        (0, 1, 4, 5),
        (2, 3, 6, 7),
        (0, 1, 6, 7),
        (2, 3, 4, 5),
        (0, 4),
        (0, 3, 4, 7),
        (1, 2, 5, 6),
    ]
    monkeypatch.setattr(needs, "_MOST_DETERMINANTS", 2)
    assert needs.rotations_needed(pairs, range(4), 8).tolist() == [1, 1, 2, 2, 2, 4, 4]
    ansatz = cs.compile_uccsd(cs.OrbitalSpace(4, 4), excitations=pairs, order="given", effort=0)
    weights = random_weights(ansatz)
    assert equal_up_to_phase(prepared_state(ansatz, weights), expected_state(ansatz, weights))


@pytest.mark.parametrize(("excitations", "gates"), [([(4, 6)], 0), ([(4, 6), (0, 1, 6, 7)], 3)])
def test_an_excitation_that_can_move_nothing_takes_no_gate(excitations, gates, tmp_path):
    ansatz = cs.compile_uccsd(cs.OrbitalSpace(4, 2), excitations=excitations, order="given")
    cs.save_ansatz(ansatz, tmp_path / "ansatz.json")
    loaded, weights = cs.load_ansatz(tmp_path / "ansatz.json"), random_weights(ansatz)
    assert equal_up_to_phase(prepared_state(loaded, weights), expected_state(ansatz, weights))
    assert loaded.cost.count == gates


@pytest.mark.parametrize("connectivity", ["all-to-all", "line", "grid:8x8"])
def test_all_64_modes_can_be_used(connectivity):
    excitations = [(60, 61, 62, 63), (0, 62), (1, 63), (0, 1, 62, 63)]
    options = {"excitations": excitations, "order": "given", "effort": 0}
    ansatz = cs.compile_uccsd(cs.OrbitalSpace(32, 62), connectivity=connectivity, **options)
    assert ansatz.cost.rotations == needs.rotations_needed(excitations, range(62), 64).sum()


def test_a_list_is_far_shorter_than_by_the_frames_and_alike_on_any_threads(monkeypatch):
    tile = [(2, 3, 4, 5), (2, 4), (3, 5), (0, 1, 6, 7), (0, 3, 3, 4), (0, 6), (1, 7), (0, 1, 4, 5)]
    options = {"excitations": tile, "order": "given", "connectivity": "line", "effort": 0.1}
    tapes = []
    for threads in "12":
        monkeypatch.setenv("CHEMSYNTH_THREADS", threads)
        ansatz = cs.compile_uccsd(cs.OrbitalSpace(4, 4), **options)
        tapes.append(cs.to_qasm(ansatz, random_weights(ansatz)))
    assert tapes[0] == tapes[1]
    assert ansatz.cost.count < 0.4 * ansatz.cost.ladder_count


@pytest.mark.parametrize("graph", [nx.path_graph(7), nx.cycle_graph(7), nx.star_graph(6)])
def test_a_size_follows_the_smallest_tree(graph):
    reach = Reach.of(resolve_device(graph, 7))
    sets = [{w for w in graph if mask >> w & 1} for mask in range(1, 128)]
    joined = [each for each in sets if nx.is_connected(graph.subgraph(each))]
    for mask, wires in enumerate(sets, start=1):
        least = min(len(each) for each in joined if wires <= each)
        assert size_of(reach, np.uint64(mask)) == 2 * least - len(wires)


def test_three_wires_have_all_their_frames():
    # The symplectic group on three qubits, over six one-qubit elements for each.
    assert len(triples().carried) == 1451520 // 6**3
    assert triples().distances.min() == 0


@pytest.mark.parametrize("device", [Device.complete(5), Device.line(5)])
def test_polishing_keeps_the_state_and_shortens_ladders(device):
    words = [word for word in random_words(np.random.default_rng(0), 12, 5) if word.strip("I")]
    rotations = Rotations.singly(PauliTable.from_strings(words), np.linspace(0.1, 1, len(words)))
    plain = ladders(rotations, device)
    shorter = polished(plain, Reach.of(device), "count", 30, 0)
    finish(shorter, rotations, device, Reference(np.zeros(5, np.uint8)))
    assert two_qubit_count(shorter.ops) < 0.7 * two_qubit_count(plain.ops)


@pytest.mark.parametrize("graph", DEVICES)
def test_a_proposal_is_scored_as_by_applying_its_gate(graph, monkeypatch):
    sound, compared = beam.propose, []

    def plain_score(reach, values, frames, state, supports):
        head, total = frames.heads[state], 0
        for row, support in enumerate(supports):
            grade, size = frames.grades[state, row], size_of(reach, support)
            value = values.by_size[grade, size] + values.by_letter[grade] * int(support).bit_count()
            total += frames.scales[state, row] * value
            total += values.by_stall[head.stall] * size * (row == head.focus)
        return total

    def checked(reach, values, frames, parents, *scratch):
        count, state = sound(reach, values, frames, parents, *scratch), parents[0]
        x, z = (part[state, : frames.heads[state].rows] for part in (frames.x, frames.z))
        for proposal in scratch[-1][: min(count, 9) * (not values.by_depth)].tolist():
            wires, ends = (
                (proposal >> 10 & 63, proposal >> 4 & 63),
                (proposal >> 2 & 3, proposal & 3),
            )
            letters = [(x >> wire & 1) | (z >> wire & 1) << 1 for wire in wires]
            clashes = [(own > 0) & (own != end) for own, end in zip(letters, ends, strict=True)]
            supports = (x | z) & ~np.uint64(1 << wires[0] | 1 << wires[1])
            for wire, own, end, moves in zip(wires, letters, ends, clashes[::-1], strict=True):
                supports |= (own != moves * end) * np.uint64(1 << wire)
            scores = [plain_score(reach, values, frames, state, each) for each in (x | z, supports)]
            compared.append((proposal >> SCORE_SHIFT, scores[1] - scores[0]))
        return count

    monkeypatch.setattr(beam, "propose", checked)
    excitations = [(0, 1, 4, 5), (0, 2), (1, 2, 2, 3), (2, 3, 4, 5)]
    options = {"excitations": excitations, "order": "given", "effort": 0}
    cs.compile_uccsd(cs.OrbitalSpace(3, 2), connectivity=DEVICES[graph](6), **options)
    assert len(compared) > 50
    assert all(proposed == plain for proposed, plain in compared)
