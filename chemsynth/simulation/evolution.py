"""The state that a list of excitations prepares, and its energy with the gradient."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.hamiltonian import overlap
from chemsynth.simulation.moves import moves_of
from chemsynth.simulation.runs import plan_runs
from chemsynth.simulation.sweeps import Groups, advance_in_place, retreat_in_place


class Evolution:
    """`∏ exp(w_k/2 · (T_k − T_k†))`, with the first of `excitations` acting first.

    `T` is `a†_a a_i` for the tuple `(i, a)`, and `a†_a a†_b a_i a_j` for `(i, j, a, b)`, on modes
    in the basis's spin order. Each must keep the spin projection and the basis's symmetries.
    Several threads may use one at once.
    """

    def __init__(self, basis: Determinants, excitations: Sequence[tuple[int, ...]]) -> None:
        self.basis, moves = basis, moves_of(basis)
        self._steps, self._tables = moves.of(excitations)
        self._runs = plan_runs(basis, self._steps[:, 0], moves.alpha_flips)

    def state(self, weights: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
        """What the excitations make of `start`, or else of the reference."""
        state = self.basis.reference_state() if start is None else self.basis.checked(start).copy()
        turns = self._turns(weights)

        def advance(span: slice, groups: Groups) -> None:
            advance_in_place(state, self._steps[span], turns[span], groups, self._tables)

        for run in self._runs:
            run.map(advance)
        return state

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
        turns = self._turns(weights)

        def retreat(span: slice, groups: Groups) -> np.ndarray:
            share = np.zeros(span.stop - span.start)
            retreat_in_place(both, self._steps[span], turns[span], groups, self._tables, share)
            return share

        for run in reversed(self._runs):
            for share in run.map(retreat):
                slopes[run.span] += share
        return slopes

    def _turns(self, weights: np.ndarray) -> np.ndarray:
        if np.shape(weights) != (len(self._steps),):
            raise ValueError(f"Give {len(self._steps)} weights, not shape {np.shape(weights)}.")
        return np.exp(0.5j * np.asarray(weights, np.float64))
