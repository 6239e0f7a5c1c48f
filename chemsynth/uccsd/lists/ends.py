"""Ways for a circuit to end: where its qubits lie, and which gates close it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import as_ops, inverse_ops
from chemsynth.core.pauli import PauliTable
from chemsynth.stabilizer.operators import synthesize_operator
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import decoding
from chemsynth.uccsd.lists.arranging import arranged
from chemsynth.uccsd.lists.frames import AXIS
from chemsynth.uccsd.lists.reach import COMPLETE, Reach

# A step that lies this many before the last counts half in placing the qubits. Its flips and
# controls count once, and its whole string this share: a parity string is gathered only once.
_HORIZON, _TAILS = 12, 0.15
# Annealing moves for each square of the qubits.
_MOVES = 20
_CLOSING_EFFORT = 0.5


class End(NamedTuple):
    """The last gates of the circuit, after which qubit `q` is on wire `layout[q]`."""

    closing: np.ndarray
    layout: np.ndarray

    def images(self) -> np.ndarray:
        """The X and Z words of each qubit's X, then Z, before the closing gates."""
        placed = PauliTable.identity_tableau(len(self.layout)).placed(self.layout)
        return np.hstack(conjugated(placed, inverse_ops(self.closing)).by_string())


def placed_end(rows: np.ndarray, reach: Reach, rng: np.random.Generator, spread: float) -> End:
    """No closing gates, and qubits placed for the last steps, by settings scattered by `spread`."""
    axes, wires = rows[rows["role"] == AXIS], len(reach.neighbours)
    if reach.shape == COMPLETE or not len(axes):
        return End(as_ops(), np.arange(wires))
    horizon, tails = np.array([_HORIZON, _TAILS]) * np.exp(rng.normal(0, 2 * spread, 2))
    starts = np.flatnonzero(np.diff(axes["step"], prepend=-1))
    some, every = (join.reduceat(axes["z"], starts) for join in (np.bitwise_or, np.bitwise_and))
    flips, ago = axes["x"][starts], axes["step"][0] - axes["step"][starts]
    weights = np.sqrt(axes["scale"][starts]) / (1 + ago / horizon)
    weights *= np.exp(rng.normal(0, spread, len(weights)))
    sets, which = np.unique([flips | some & ~every, flips | some], return_inverse=True)
    weights = np.bincount(which.ravel(), np.concatenate([weights, tails * weights])) / (1 + tails)
    layout = arranged(sets, weights, reach, _MOVES * wires**2, int(rng.integers(2**32)))
    return End(as_ops(), layout)


def encoding_end(blueprint: Blueprint) -> End:
    """From Jordan-Wigner qubits, with mode `m` on wire `m`, to the user's encoding."""
    images = decoding(blueprint, np.arange(blueprint.modes))
    tableau = PauliTable.from_bits(*np.hsplit(images, 2))
    search = replace(blueprint.search, effort=min(blueprint.search.effort, _CLOSING_EFFORT))
    return End(*synthesize_operator(tableau, blueprint.device, search, permute=True))
