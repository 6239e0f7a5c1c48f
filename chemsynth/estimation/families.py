"""A Hamiltonian's terms by family: those that flip the same qubits.

The terms of a family commute, and their covariances are by far the largest, since near one
determinant they act alike. So the search for groups sees no covariance between families, and its
linear algebra falls apart into small blocks.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from chemsynth.core.bits import pack
from chemsynth.core.pauli import PauliSum
from chemsynth.estimation.states import SparseState, keys_of

# Diagonal terms take the room that the others leave. Chosen first, they would shut those out.
_DIAGONAL_FAVOUR = 1e-9
# With this few candidates left, it is worth asking whether all of them commute.
_FEW = 128


class Families:
    """`members[f]` lists the terms of family `f`, and `spreads[f]` is their sum's deviation.

    For the spreads and for growing a set, `blur` is added to each term's variance, as noise would.
    """

    def __init__(self, operator: PauliSum, state: SparseState, blur: float) -> None:
        self.operator, self._blur = operator, blur
        self.x, self.z = (np.ascontiguousarray(part) for part in operator.table.bits())
        self.diagonal: np.ndarray = self.x.sum(axis=1) == 0
        # With the same flips, an odd and an even number of Ys anticommute.
        kinds = keys_of(np.column_stack([self.x, np.bitwise_xor.reduce(self.x & self.z, axis=1)]))
        _, self._family, sizes = np.unique(kinds, return_inverse=True, return_counts=True)
        order = np.argsort(self._family, kind="stable")
        self.members = np.split(order, np.cumsum(sizes)[:-1])
        self._places = np.argsort(order) - (np.cumsum(sizes) - sizes)[self._family]
        self._blocks = [
            state.covariances(self.x[terms], self.z[terms]) + blur * np.eye(len(terms))
            for terms in self.members
        ]
        self._variances = np.concatenate([b.diagonal() for b in self._blocks])[np.argsort(order)]
        parts = (operator.coefficients[terms] for terms in self.members)
        self.spreads = np.sqrt([c @ b @ c for c, b in zip(parts, self._blocks, strict=True)])
        self._words = pack(np.hstack([self.x, self.z]))
        self._exchanged = pack(np.hstack([self.z, self.x]))

    def covariances(self, terms: np.ndarray) -> np.ndarray:
        """Of these terms, with no blur, and with zeros between families."""
        matrix, families = np.zeros((len(terms), len(terms))), self._family[terms]
        for family in np.unique(families).tolist():
            (own,) = (families == family).nonzero()
            places = self._places[terms[own]]
            matrix[own[:, None], own] = self._blocks[family][places[:, None], places]
        return matrix - self._blur * np.eye(len(terms))

    def grown(
        self, first: Sequence[int] | np.ndarray, prices: np.ndarray, favour: np.ndarray
    ) -> np.ndarray:
        """A commuting set that holds `first`, and to which no term can be added.

        A set is worth `pᵀC⁻¹p`, for its terms' `prices` and covariances. Each step takes the term
        that adds most to that, times its family's `favour`.
        """
        weights = np.where(self.diagonal, _DIAGONAL_FAVOUR, favour[self._family])
        left, variances = prices.copy(), self._variances.copy()
        blocks: dict[int, np.ndarray] = {}
        live, chosen, waiting = np.arange(len(prices)), [], list(first)
        while len(live):
            if waiting:
                term = waiting.pop()
            else:
                term = live[(weights[live] * left[live] ** 2 / variances[live]).argmax()]
            chosen.append(term)
            fitting = live[self._commute(live, term) & (live != term)]
            saturated = len(live) - 1 == len(fitting) <= _FEW and len(chosen) % 4 == 0
            live = fitting
            if self.diagonal[live].all() or (
                saturated and self._commute(live[:, None], live).all()
            ):
                break
            if not self.diagonal[term]:
                # What the family's other terms still add, once this one is known.
                family, place = self._family[term], self._places[term]
                block, kin = blocks.get(family, self._blocks[family]), self.members[family]
                column = block[place] / block[place, place]
                left[kin] -= column * left[term]
                blocks[family] = block = block - column[:, None] * block[place]
                variances[kin] = np.maximum(block.diagonal(), self._blur)
        return np.sort(np.concatenate([np.array(chosen, np.int64), live]))

    def _commute(self, terms: np.ndarray, others: Any) -> np.ndarray:
        clashes = np.bitwise_xor.reduce(self._words[terms] & self._exchanged[others], axis=-1)
        return np.bitwise_count(clashes) & 1 == 0
