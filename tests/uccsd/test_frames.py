"""Each construction on its own, so that a better one cannot hide a wrong one."""

import numpy as np
import pennylane as qp
import pytest

from chemsynth.adapters.tapes import make_tape
from chemsynth.core import gf2
from chemsynth.core.device import Device
from chemsynth.core.gates import two_qubit_count, two_qubit_depth
from chemsynth.core.options import Search
from chemsynth.rotations.finishing import finish
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import closed
from chemsynth.uccsd.excitations import as_slots, flipped_modes, incidence
from chemsynth.uccsd.pairs.schedule import Style, pair_body
from chemsynth.uccsd.shortcuts import tie_tiers
from chemsynth.uccsd.star.schedule import StarPlanner
from chemsynth.uccsd.synthesis import synthesize_uccsd
from tests.fermions import evolve, random_excitations
from tests.oracles import equal_up_to_phase


def star(blueprint, rng):
    planner = StarPlanner(blueprint, rng.permutation(blueprint.modes))
    if blueprint.sequence is None:
        return planner.body(planner.path(tie_tiers(blueprint), 2000, 0))
    return planner.body(np.array(blueprint.sequence))


def pairs(blueprint, rng):
    style = Style(int(rng.integers(2)), 4, int(rng.integers(1, 9)))
    return pair_body(blueprint, rng.permutation(blueprint.modes), tie_tiers(blueprint), style)


def random_blueprint(rng, modes, count, *, unitary=False, taper=False):
    excitations = random_excitations(rng, modes, count)
    kept = gf2.null_space(incidence(flipped_modes(as_slots(excitations)), modes))
    symmetries = kept[: rng.integers(1, len(kept) + 1)] if taper else kept[:0]
    return Blueprint(
        modes=modes,
        excitations=tuple(excitations),
        device=Device.complete(modes - len(symmetries)),
        occupied=None if unitary else tuple(np.flatnonzero(rng.integers(2, size=modes))),
        sequence=tuple(rng.permutation(len(excitations))) if rng.integers(2) else None,
        search=Search(),
        encoding=rng.choice(["jw", "bk", "parity"]),
        spin_order=rng.choice(["interleaved", "block"]),
        layers=int(rng.integers(1, 3)),
        symmetries=tuple(map(tuple, symmetries.tolist())),
        shortcuts=not unitary and bool(rng.integers(3)),
    )


def checked(blueprint, body):
    skeleton = closed(body, blueprint)
    return finish(skeleton, blueprint.rotations, blueprint.device, blueprint.reference)


@pytest.mark.parametrize("build", [star, pairs])
@pytest.mark.parametrize("unitary", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_any_list_acts_as_in_openfermion(build, unitary, seed):
    rng = np.random.default_rng(seed)
    modes = int(rng.integers(3, 7))
    blueprint = random_blueprint(rng, modes, 5, unitary=unitary)
    circuit = checked(blueprint, build(blueprint, rng))
    weights = rng.normal(size=blueprint.rotations.blocks)
    tape = make_tape(circuit.gates, range(modes), weights)
    ours, start = qp.matrix(tape, wire_order=circuit.layout.tolist()), np.eye(2**modes)
    if unitary:
        assert circuit.layout.tolist() == circuit.input_layout.tolist() == list(range(modes))
    else:
        ours, start = ours[:, 0], start[int("".join(map(str, blueprint.reference.bits)), 2)]
    acting = [blueprint.excitations[k % len(blueprint.excitations)] for k in circuit.order]
    expected = evolve(start, acting, weights[circuit.order], blueprint.encoding, modes)
    assert equal_up_to_phase(ours, expected)


@pytest.mark.parametrize("build", [star, pairs])
@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("modes", [2, 3, 4, 6, 9, 63, 64, 65, 129])
def test_random_lists_pass_the_check_in_the_given_order(build, taper, modes):
    for seed in range(25 if modes < 10 else 1):
        rng = np.random.default_rng([modes, seed])
        blueprint = random_blueprint(rng, modes, rng.integers(1, 12), taper=taper)
        circuit = checked(blueprint, build(blueprint, rng))
        first_layer = tuple(circuit.order[: len(blueprint.excitations)])
        assert first_layer == (blueprint.sequence or first_layer)
        assert np.array_equal(circuit.order, blueprint.layered(np.array(first_layer)))


def line_of(excitations, modes, objective="count"):
    search = Search(objective, effort=0)
    blueprint = Blueprint(
        modes, tuple(excitations), Device.complete(modes), (0, 2, 4, 6), None, search
    )
    return synthesize_uccsd(blueprint).gates.ops


def test_a_sweep_costs_eight_gates_a_double_and_two_a_single():
    def count(first, targets):
        return two_qubit_count(line_of([(*first, b) for b in range(10, 10 + 2 * targets, 2)], 64))

    # Each further swept mode also lengthens the parity string that is undone at the end.
    assert count((0, 2, 8), 24) - count((0, 2, 8), 4) <= 20 * 9
    assert count((6,), 24) - count((6,), 4) <= 20 * 3


def test_doubles_on_different_modes_run_side_by_side():
    doubles = [tuple(range(start, start + 4)) for start in range(0, 32, 4)]
    assert two_qubit_depth(line_of(doubles, 32, "depth"), 32) <= 7
