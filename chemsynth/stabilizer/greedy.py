"""Beyond the paper: what the two greedy reductions of an operator share. Every pair is coupled."""

from collections.abc import Callable

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, controlled
from chemsynth.stabilizer.elimination import eliminate_columns
from chemsynth.stabilizer.tiles import Reduction


def reduction_of(tiles: np.ndarray, moves: np.ndarray) -> Reduction:
    """From rows that each hold a `Gate`."""
    qubits, letters = np.divmod(moves[:, 1:], 3)
    ops = as_ops(np.column_stack([controlled(letters[:, 0] + 1, letters[:, 1] + 1), qubits]))
    return Reduction.by(ops[moves[:, 0] == 1], tiles, ops[moves[:, 0] == 0])


def reduce_fully(
    tiles: np.ndarray, search: Callable[[np.ndarray], Reduction], permute: bool
) -> Reduction:
    """Where `search` stalls, one column is eliminated outright, and it starts again."""
    device, done = Device.complete(len(tiles)), Reduction.none(tiles)
    while not done.is_finished(permute):
        done = done.then(search(done.tiles))
        if not done.is_finished(permute):
            done = done.then(eliminate_columns(done.tiles, device, 0, 0, permute, once=True))
    return done
