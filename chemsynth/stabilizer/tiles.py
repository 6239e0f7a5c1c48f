"""An isometry as a matrix of 2×2 tiles of bits, the form in which the greedy methods score it.

`tiles[column, qubit]` holds two letters: in its low bits that of the column's X image, and in its
high bits that of its Z image. A column that is a lone stabilizer has the low letter only.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import as_ops, inverse_ops, relabel_ops
from chemsynth.core.one_qubit import IMAGE, WORD
from chemsynth.core.pauli import PauliTable, X, Z

_LOW, _HIGH = np.arange(16) & 3, np.arange(16) >> 2
_CLASH = (_LOW != 0) & (_HIGH != 0) & (_LOW != _HIGH)

# Half-gates that clear a tile from its column: one gate for rank 1, three for two of rank 2.
COST = 2 * (np.arange(16) > 0) + _CLASH
# The tile of the inverse operator, with column and qubit exchanged.
ADJUGATE = (np.arange(16) & 6 | np.arange(16) >> 3 | (np.arange(16) & 1) << 3).astype(np.uint8)


def _gate_table() -> np.ndarray:
    kind, a, b = np.ogrid[:16, :16, :16]
    first, second = kind >> 2, kind & 3

    def clashes(tile: np.ndarray, letter: np.ndarray) -> np.ndarray:
        return _CLASH[tile & 3 | letter << 2] + 4 * _CLASH[tile >> 2 | letter << 2]

    moved = a ^ first * clashes(b, second), b ^ second * clashes(a, first)
    return np.stack(moved, axis=-1).astype(np.uint8)


# AFTER[kind, a, b] is the two tiles `a` and `b` of one column after a controlled-Pauli gate.
AFTER = _gate_table()

# The shortest one-qubit word that takes X to a tile's low letter and Z to its high letter.
_MAKER = np.argmax(abs(IMAGE[:, X]) + 4 * abs(IMAGE[:, Z]) == np.arange(16)[:, None], axis=1)
# A lone letter is the image of Z.
_MAKER[1:4] = np.argmax(abs(IMAGE[:, Z]) == np.arange(1, 4)[:, None], axis=1)


def tiles_of(isometry: PauliTable) -> np.ndarray:
    letters, inputs = isometry.letters(), len(isometry) - isometry.qubits
    tiles = letters[inputs:].copy()
    tiles[:inputs] = letters[:inputs] | tiles[:inputs] << 2
    return tiles


def inverse_tiles(tiles: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(ADJUGATE[tiles.T])


def one_qubit_layer(tiles: np.ndarray) -> np.ndarray:
    """Gates that make `tiles[wire]` of X and Z on each wire."""
    words = WORD[_MAKER[tiles]]
    wires, places = np.nonzero(words)
    return as_ops(np.column_stack([words[wires, places], wires, np.zeros_like(wires)]))


def diagonalizing_layer(table: PauliTable) -> np.ndarray:
    """Gates that turn the one letter that each qubit holds into Z."""
    letters = np.add(table.x.any(axis=1), Z * table.z.any(axis=1))
    return inverse_ops(one_qubit_layer(letters))


class Reduction(NamedTuple):
    """Gates that leave `tiles` of an operator: on its outputs, and on those of its inverse."""

    input_gates: np.ndarray
    tiles: np.ndarray
    output_gates: np.ndarray

    @classmethod
    def none(cls, tiles: np.ndarray) -> Reduction:
        return cls(as_ops(), tiles, as_ops())

    @classmethod
    def by(cls, input_gates: np.ndarray, tiles: np.ndarray, output_gates: np.ndarray) -> Reduction:
        """What these gates make of the operator `tiles`."""
        for ops in (output_gates, input_gates):
            tableau = PauliTable.from_letters(np.vstack([tiles & 3, tiles >> 2]))
            tiles = inverse_tiles(tiles_of(conjugated(tableau, ops)))
        return cls(input_gates, tiles, output_gates)

    def then(self, later: Reduction) -> Reduction:
        inputs = np.concatenate([self.input_gates, later.input_gates])
        outputs = np.concatenate([self.output_gates, later.output_gates])
        return Reduction(inputs, later.tiles, outputs)

    def is_finished(self, permute: bool) -> bool:
        is_monomial = np.count_nonzero(self.tiles) == len(self.tiles)
        return bool(is_monomial and (permute or self.tiles.diagonal().all()))

    def circuit(self) -> tuple[np.ndarray, np.ndarray]:
        """The gates and the layout, once each column has one tile left."""
        columns, qubits = np.nonzero(self.tiles)
        layout, middle = np.argsort(qubits), one_qubit_layer(self.tiles[columns, qubits])
        undone = relabel_ops(inverse_ops(self.output_gates), layout)
        return np.concatenate([self.input_gates, middle, undone]), layout
