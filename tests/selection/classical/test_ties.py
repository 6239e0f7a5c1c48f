"""Plans against the rotations that their ties really leave, and against every order of breaking."""

from itertools import permutations

import numpy as np
import pytest

import chemsynth as cs
from chemsynth.chemistry.integrals import reference_filling
from chemsynth.selection.classical.candidates import Candidates
from chemsynth.selection.classical.numbering import places
from chemsynth.selection.classical.ties import Pairing, Tariff, plan
from chemsynth.uccsd.excitations import as_slots, singles_and_doubles

ROTATIONS = Tariff((8.0, 4.0, 2.0), 2.0, 0.0)


def random_candidates(space, seed):
    slots = as_slots(singles_and_doubles(space, "interleaved"))
    return Candidates(slots, np.random.default_rng(seed).random(len(slots)) ** 6, 0.0 * slots[:, 0])


def rotations_left(rows):
    """Half the number of patterns that the flips so far can give each excitation's modes."""
    flips = [sum(1 << mode for mode in row if mode >= 0) for row in rows]
    counts = []
    for done, own in enumerate(flips, start=1):
        patterns = {0}
        for flip in flips[:done]:
            patterns |= {pattern ^ flip & own for pattern in patterns}
        counts.append(len(patterns) // 2)
    return np.array(counts)


@pytest.mark.parametrize("pairing", Pairing)
@pytest.mark.parametrize("space", [cs.OrbitalSpace(6, 6), cs.OrbitalSpace(7, 5, 1)])
def test_no_excitation_has_more_rotations_than_planned(space, pairing):
    candidates = random_candidates(space, 0)
    found = plan(candidates, reference_filling(space), 200, ROTATIONS, pairing)
    assert (rotations_left(candidates.slots[found.sequence].tolist()) <= found.gates).all()
    assert set(found.gates) == {2, 4, 8}
    assert 192 < found.gates.sum() <= 200


def test_the_order_of_breaking_is_nearly_the_best():
    space = cs.OrbitalSpace(6, 6)
    everything = random_candidates(space, 1)
    orbitals = everything.slots // 2
    on_one_tie = (orbitals[:, 0] == orbitals[:, 1]) != (orbitals[:, 2] == orbitals[:, 3])
    kept = on_one_tie & (orbitals[:, 1] >= 0)
    candidates, orbitals = Candidates(*(part[kept] for part in everything)), orbitals[kept]
    own = np.where(orbitals[:, 0] == orbitals[:, 1], orbitals[:, 0], orbitals[:, 2])
    cheap = [
        np.array(ends)[orbitals].max(axis=1) == np.array(ends)[own]
        for ends in permutations(range(6))
    ]
    found = plan(candidates, reference_filling(space), 1000, ROTATIONS, Pairing.SPINS)
    tight = plan(candidates, reference_filling(space), 40, ROTATIONS, Pairing.SPINS)
    assert len(found.sequence) == kept.sum() and found.price == 0

    def gained(is_cheap):
        gates = np.where(is_cheap, 4, 8)
        ranked = np.argsort(-candidates.gains / gates)
        return candidates.gains[ranked][np.cumsum(gates[ranked]) <= 40].sum()

    assert candidates.gains[tight.sequence].sum() > 0.95 * max(map(gained, cheap))


def test_a_shuffled_chain_is_lined_up():
    chain = np.random.default_rng(0).permutation(12)
    slots = np.repeat(2 * np.column_stack([chain[:-2], chain[1:-1]]), 2, axis=1)
    slots[:, 1::2] += 1
    along = places(slots, 12)[chain]
    assert along[:-1].tolist() in (list(range(11)), list(range(11))[::-1])
    assert along[-1] == 11
