"""The search for ordered lists, against OpenFermion's states."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

from chemsynth.adapters.tapes import make_tape
from chemsynth.core.connectivity import resolve_device
from chemsynth.core.options import Search
from chemsynth.rotations.finishing import finish
from chemsynth.uccsd.lists.synthesis import listed_skeleton
from tests.fermions import evolve
from tests.oracles import equal_up_to_phase
from tests.uccsd.test_frames import random_blueprint

DEVICES = {
    "complete": nx.complete_graph,
    "line": nx.path_graph,
    "star": lambda n: nx.star_graph(n - 1),
}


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
@pytest.mark.parametrize("modes", [2, 3, 5, 8, 11])
def test_random_lists_pass_the_check(graph, taper, modes):
    for seed in range(6):
        rng = np.random.default_rng([modes, seed])
        blueprint, circuit = searched(rng, modes, rng.integers(1, 3 * modes), graph, taper=taper)
        assert len(circuit.gates) < 40 * modes * blueprint.rotations.blocks
