"""The state that a list of excitations prepares, and its energy with the gradient."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.hamiltonian import overlap
from chemsynth.simulation.moves import moves_of
from chemsynth.simulation.sweeps import Groups, advance_in_place, retreat_in_place


class Evolution:
    """`∏ exp(w_k/2 · (T_k − T_k†))`, with the first of `excitations` acting first.

    `T` is `a†_a a_i` for the tuple `(i, a)`, and `a†_a a†_b a_i a_j` for `(i, j, a, b)`, on modes
    in the basis's spin order. Each must keep the spin projection and the basis's symmetries.
    Several threads may use one at once.
    """

    def __init__(self, basis: Determinants, excitations: Sequence[tuple[int, ...]]) -> None:
        self.basis = basis
        self._steps, self._tables = moves_of(basis).of(excitations)
        rows = len(basis.alpha)
        self._groups = Groups(
            np.arange(rows, dtype=np.uint32),
            np.array([0, rows], np.uint64),
            basis.row_starts.astype(np.uint64),
            basis.alpha.classes.astype(np.uint32),
        )

    def state(self, weights: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
        """What the excitations make of `start`, or else of the reference."""
        return self._advanced(self._turns(weights), start)

    def energy_and_gradient(
        self,
        hamiltonian: Callable[[np.ndarray], np.ndarray],
        weights: np.ndarray,
        start: np.ndarray | None = None,
    ) -> tuple[float, np.ndarray]:
        state = self.state(weights, start)
        product = hamiltonian(state)
        return overlap(state, product), self.gradient(weights, state, product)

    def gradient(self, weights: np.ndarray, state: np.ndarray, product: np.ndarray) -> np.ndarray:
        """The energy's gradient, given the state at `weights` and the Hamiltonian times it."""
        both, slopes = np.empty(self.basis.size, np.complex128), np.zeros(len(self._steps))
        both.real, both.imag = state, product
        retreat_in_place(
            both, self._steps, self._turns(weights), self._groups, self._tables, slopes
        )
        return slopes

    def _turns(self, weights: np.ndarray) -> np.ndarray:
        if np.shape(weights) != (len(self._steps),):
            raise ValueError(f"Give {len(self._steps)} weights, not shape {np.shape(weights)}.")
        return np.exp(0.5j * np.asarray(weights, np.float64))

    def _advanced(self, turns: np.ndarray, start: np.ndarray | None) -> np.ndarray:
        state = self.basis.reference_state() if start is None else self.basis.checked(start).copy()
        advance_in_place(state, self._steps, turns, self._groups, self._tables)
        return state
