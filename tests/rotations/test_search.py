"""The frame search's kernels beside plain twins on unpacked letters."""

from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from chemsynth.core.connectivity import resolve_device
from chemsynth.core.gates import as_ops, is_rotation
from chemsynth.rotations.search.beam import Beam, parts_of, take_steps
from chemsynth.rotations.search.distance import Terrain
from chemsynth.rotations.search.packing import BLOCKERS, COST, INDEX, letter_at
from chemsynth.rotations.search.profile import profiles
from chemsynth.rotations.search.scores import Tally
from chemsynth.rotations.search.states import States, Task, replay


def after_gate(strings, kind, a, b):
    """Each end gains the gate's letter where the other end anticommutes with its own."""
    first, second, moved = kind >> 2, kind & 3, strings.copy()
    moved[~np.isin(strings[:, b], (0, second)), a] ^= first
    moved[~np.isin(strings[:, a], (0, first)), b] ^= second
    return moved


def plain_cost(string, device):
    wires = np.flatnonzero(string)
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (a, b, 2 * device.distances[a, b] - 1) for a, b in combinations(wires, 2)
    )
    return int(nx.minimum_spanning_tree(graph).size("weight"))


def blockers(strings, pending, index, ordered):
    clashes = (strings != 0) & (strings[index] != 0) & (strings != strings[index])
    return ordered * sum(clashes[other].sum() % 2 for other in pending if other < index)


def plain_replay(strings, gates, ordered):
    """The strings after the gates, those still pending, and the rotations after each gate."""
    pending, rotations = set(range(len(strings))), []
    for gate in [None, *gates]:
        strings = strings if gate is None else after_gate(strings, *gate)
        rotations.append(set())
        for index in sorted(pending):
            (wires,) = np.nonzero(strings[index])
            if len(wires) == 1 and not blockers(strings, pending, index, ordered):
                rotations[-1].add((strings[index, wires[0]], wires[0], index))
                pending.remove(index)
    return strings, pending, rotations


def random_case(name, wires, ordered, count=12):
    """Light strings and gates on the last few wires, which straddle a word where there are many."""
    rng, device = np.random.default_rng([wires, ordered]), resolve_device(name, wires)
    strings, busy = np.zeros((count, wires), np.uint8), np.arange(wires)[-6:]
    for string in strings:
        chosen = rng.permutation(busy)[: rng.integers(1, 5)]
        string[chosen] = rng.integers(1, 4, len(chosen))
    edges = rng.choice(device.edges[np.isin(device.edges, busy).all(axis=1)], 15)
    kinds = 4 * rng.integers(1, 4, len(edges)) + rng.integers(1, 4, len(edges))
    return device, Task(strings, ordered), as_ops(np.column_stack([kinds, edges]))


def replayed(task, terrain, states, gates):
    ops = np.empty((len(gates) + len(task.letters), 3), np.int32)
    return ops[: replay(task, terrain.roads, states, gates, ops)]


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    ("name", "wires"),
    [*product(["all-to-all", "line"], [2, 6, 33, 63, 64, 65, 129]), ("grid:2x3", 6), ("ring", 35)],
)
def test_a_state_follows_its_gates(name, wires, ordered):
    device, task, gates = random_case(name, wires, ordered)
    states = States.start(1, np.arange(wires), len(task.letters))
    ops = replayed(task, Terrain.of(device), states, gates)
    strings, pending, rotations = plain_replay(task.letters, gates.tolist(), ordered)

    runs = np.split(ops, np.flatnonzero(~is_rotation(ops[:, 0])))
    assert [set(map(tuple, run[is_rotation(run[:, 0])].tolist())) for run in runs] == rotations
    packed, columns = states.strings[0], range(states.first_pending, states.columns[0])
    assert {packed[INDEX, column] for column in columns} == pending
    for column in columns:
        index = packed[INDEX, column]
        assert np.array_equal(letter_at(packed, column, np.arange(wires)), strings[index])
        assert packed[COST, column] == plain_cost(strings[index], device)
        assert packed[BLOCKERS, column] == blockers(strings, pending, index, ordered)


def plain_promise(strings, frame, before, pending, ordered, device, values):
    """Of `strings` and `frame` one gate after `before`, from where the discounts are taken."""
    done = len(strings) - len(pending)
    promise = values.reward * done
    promise += values.by_remaining[len(pending)] * sum(
        values.frame_worth[plain_cost(row, device)] for row in frame
    )
    for index in pending:
        waits, cost = blockers(before, pending, index, ordered), plain_cost(strings[index], device)
        scale = values.by_blockers[waits] * values.by_lead[max(index - done, 0)]
        promise += values.reward if cost == waits == 0 else scale * values.worth[cost]
    return promise


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(("name", "wires"), [("all-to-all", 4), ("line", 5), ("line", 6)])
def test_a_step_scores_each_move_by_its_promise_and_keeps_the_best(name, wires, ordered):
    (device, task, gates), width = random_case(name, wires, ordered), 6
    profile = profiles(ordered=ordered, complete=device.is_complete, objective="count")[0]
    count, terrain = len(task.letters), Terrain.of(device)
    values = replace(profile, cutoff=0, focus=0).values(wires, count, count, np.ones(3))
    states, beam = States.start(2 * width, np.arange(wires), count), Beam.empty(width, wires)
    replayed(task, terrain, states, gates[:3])
    strings, pending, _ = plain_replay(task.letters, gates[:3].tolist(), ordered)
    frame = np.kron(np.eye(wires, dtype=np.uint8), np.array([[1], [2], [3]], np.uint8))
    for gate in gates[:3].tolist():
        frame = after_gate(frame, *gate)

    beam.status["best"], trail = count - len(pending), np.zeros((1, width), np.int64)
    tally = Tally.empty(wires, len(device.edges))
    assert take_steps(task, terrain, values, tally, states, beam, trail, as_ops(), count) == 1
    promises = {}
    for (edge, (a, b)), first, second in product(enumerate(device.edges), (1, 2, 3), (1, 2, 3)):
        kind = 4 * first + second
        moved, rows = after_gate(strings, kind, a, b), after_gate(frame, kind, a, b)
        promises[edge, kind] = plain_promise(moved, rows, strings, pending, ordered, device, values)
    kept = [promises[parts_of(move)[1:]] for move in beam.moves.tolist()]
    assert beam.scores == pytest.approx(kept)
    assert sorted(kept) == pytest.approx(sorted(promises.values())[-width:])
    assert not tally.cells.any()
