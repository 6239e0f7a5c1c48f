"""Anneals the places of the qubits on a device, so that given sets of them lie close."""

import numpy as np

from chemsynth.core.bits import ONE, ZERO, bit_mask, lowest_bit
from chemsynth.core.jit import helper, lean_kernel
from chemsynth.core.random import random_below, random_fraction, random_state
from chemsynth.uccsd.lists.reach import Reach, size_of

# The first and last temperature, in units of the sets' weight for each qubit.
_HOT, _COLD = 0.6, 0.03


@helper
def _spread(sets: np.ndarray, weights: np.ndarray, reach: Reach, places: np.ndarray) -> float:
    total = 0.0
    for k in range(len(sets)):
        rest, wires = sets[k], ZERO
        while rest:
            wires, rest = wires | bit_mask(places[lowest_bit(rest)]), rest & (rest - ONE)
        total += weights[k] * size_of(reach, wires)
    return total


@lean_kernel
def _anneal(
    sets: np.ndarray,
    weights: np.ndarray,
    reach: Reach,
    places: np.ndarray,
    tried: np.ndarray,
    temperatures: np.ndarray,
    state: np.ndarray,
) -> None:
    """A move takes a run of wires, and cycles it, turns it round or exchanges its ends."""
    spread, size = _spread(sets, weights, reach, places), len(places)
    for temperature in temperatures:
        one, other = random_below(state, size), random_below(state, size)
        low, high, how = min(one, other), max(one, other), random_below(state, 3)
        shift = 1 + random_below(state, high - low)
        for qubit in range(size):
            place = places[qubit]
            if how == 0 and low <= place <= high:
                place = low + (place - low + shift) % (high - low + 1)
            elif place in (low, high) or (how == 1 and low < place < high):
                place = low + high - place
            tried[qubit] = place
        new_spread = _spread(sets, weights, reach, tried)
        if new_spread - spread <= -temperature * np.log(1 - random_fraction(state)):
            spread = new_spread
            for qubit in range(size):
                places[qubit] = tried[qubit]


def arranged(
    sets: np.ndarray, weights: np.ndarray, reach: Reach, moves: int, seed: int
) -> np.ndarray:
    """The wire of each qubit. A set is a word with a bit for each of its qubits."""
    places = np.arange(len(reach.neighbours))
    temperatures = np.geomspace(_HOT, _COLD, moves) * weights.sum() / len(places)
    _anneal(sets, weights, reach, places, places.copy(), temperatures, random_state(seed))
    return places
