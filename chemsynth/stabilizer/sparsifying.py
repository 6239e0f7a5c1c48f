"""Free column operations: a lone stabilizer may be multiplied into any other string."""

import numpy as np

from chemsynth.core.jit import helper
from chemsynth.stabilizer.tiles import COST
from chemsynth.stabilizer.trees import Graph, distance

# Heavier strings are not tried: they seldom help, and would make the time grow as n⁴.
_HEAVIEST = 48


@helper
def _multiply(tiles: np.ndarray, target: int, source: int, spread: int) -> None:
    for qubit in range(tiles.shape[1]):
        tiles[target, qubit] ^= tiles[source, qubit] * spread


@helper
def echelon_in_place(tiles: np.ndarray, pairs: int, qubits: np.ndarray, used: np.ndarray) -> None:
    """Gaussian elimination of the lone strings, which clears the first of `qubits` the most."""
    for column in range(len(tiles)):
        used[column] = False
    for step in range(2 * len(qubits)):
        qubit, bit, pivot = qubits[step >> 1], 1 + (step & 1), pairs
        while pivot < len(tiles) and (used[pivot] or not tiles[pivot, qubit] & bit):
            pivot += 1
        if pivot < len(tiles):
            used[pivot] = True
            for other in range(pairs, len(tiles)):
                if other != pivot and tiles[other, qubit] & bit:
                    _multiply(tiles, other, pivot, np.int64(1))


@helper
def lighten_in_place(
    tiles: np.ndarray, pairs: int, graph: Graph | None, root: int, support: np.ndarray
) -> None:
    """Multiplies lone strings into other columns while their cost falls; far tiles cost more."""
    improved = True
    while improved:
        improved = False
        for source in range(pairs, len(tiles)):
            size = 0
            for qubit in range(tiles.shape[1]):
                support[size] = qubit
                size += tiles[source, qubit] != 0
            for target in range(len(tiles) if 0 < size <= _HEAVIEST else 0):
                for halves in range(1, 4 if target < pairs else 2):
                    spread, change = (halves & 1) + 2 * (halves & 2), 0
                    for place in range(size):
                        qubit = support[place]
                        old, factor = tiles[target, qubit], tiles[source, qubit] * spread
                        far = max(distance(graph, root, qubit), 1)
                        change += far * far * (COST[old ^ factor] - COST[old])
                    if change < 0 and target != source:
                        _multiply(tiles, target, source, spread)
                        improved = True
