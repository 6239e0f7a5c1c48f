"""What the search descends: the error of a list of excitations, followed by an orbital rotation.

The error is `⟨H⟩` plus a penalty on `S²`, less the lowest value that this can take. A list is an
array of indices into the pool. Its angles are half its weights, and then those of the orbitals.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.selection.descent import advance_descent, descent_from, run_descent
from chemsynth.selection.pool import generalized_excitations, orbital_pairs
from chemsynth.simulation.derivatives import Vectors, add_slopes, add_tangents, record_positions
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.hamiltonian import Hamiltonian, least_spin, spin_squared
from chemsynth.simulation.lanes import LANES
from chemsynth.simulation.lowest import lowest_state
from chemsynth.simulation.planes import Product, planes_of, prepare, sweep_back
from chemsynth.simulation.sparse_matrix import multiply, multiply_panel, sparse_matrix

# Up to this many determinants H is a stored matrix, and curvatures are exact. Beyond, they come
# from H's diagonal.
MATRIX_SIZE = 6000
# The positions at which one sweep takes every candidate's slope.
POSITIONS = 32


class Descended(NamedTuple):
    angles: np.ndarray
    error: float
    evaluations: int


def lowest_in_spin(
    basis: Determinants, integrals: Integrals, penalty: float
) -> tuple[float, float]:
    """The lowest energy in the reference's spin, and a penalty that makes it the lowest of all."""
    if not integrals.is_spin_free:  # Then S² is no constant of the motion.
        return lowest_state(Hamiltonian(basis, integrals))[0], 0.0
    while True:
        energy, state = lowest_state(Hamiltonian(basis, integrals, penalty))
        if spin_squared(basis).expectation(state) < least_spin(basis.space) + 1e-3:
            return energy, penalty
        penalty *= 3


class Landscape:
    """Several threads may use one at once.

    Attributes:
        pairs: The pairs of orbitals that are turned after the excitations.
        floor: The lowest energy in the reference's spin.
    """

    def __init__(self, basis: Determinants, integrals: Integrals, spin_penalty: float) -> None:
        self.basis, self.integrals = basis, integrals
        self.pool = generalized_excitations(basis.space.modes, basis.symmetries)
        self.index = {excitation: index for index, excitation in enumerate(self.pool)}
        self.pairs = orbital_pairs(self.pool)
        self._turns = np.array([k for pair in self.pairs for k in self.singles(*pair)], np.int64)
        self.planes = planes_of(basis, self.pool)
        self._plane_counts = np.diff(self.planes.starts)
        self._spin = spin_squared(basis) if integrals.is_spin_free else None
        self.penalize(spin_penalty)

    def penalize(self, spin_penalty: float) -> None:
        """Sets the penalty on S², or a higher one if a state of higher spin lies lower."""
        basis = self.basis
        self.floor, self.spin_penalty = lowest_in_spin(basis, self.integrals, spin_penalty)
        shifted = replace(self.integrals, constant=self.integrals.constant - self.floor)
        self._operator, self.matrix = Hamiltonian(basis, shifted, self.spin_penalty), None
        if basis.size <= MATRIX_SIZE:
            self.matrix = sparse_matrix(self._operator, basis.size)

    def in_fixed_orbitals(self) -> Landscape:
        other = copy(self)
        other.pairs, other._turns = [], self._turns[:0]
        return other

    def singles(self, p: int, q: int) -> list[int]:
        """The singles of both spins between two orbitals, from the lower to the higher."""
        return [self.index[2 * min(p, q) + spin, 2 * max(p, q) + spin] for spin in (0, 1)]

    def spin_excess(self, state: np.ndarray) -> float:
        """`⟨S²⟩` above the reference's."""
        return self._spin.expectation(state) - least_spin(self.basis.space) if self._spin else 0.0

    def work(self, chosen: np.ndarray) -> float:
        """What one error and gradient cost, in units of about a second that no clock affects."""
        product = 150 * self.basis.size if self.matrix is None else 0.6 * len(self.matrix.values)
        planes = self._plane_counts[chosen].sum() + self._plane_counts[self._turns].sum()
        return 1e-9 * float(product + 5 * planes + 2 * (len(chosen) + len(self.pairs)) ** 2 + 3000)

    def state(self, chosen: np.ndarray, angles: np.ndarray) -> np.ndarray:
        state = np.empty(self.basis.size)
        prepare(state, self.planes, self._product(chosen), angles)
        return state

    def evaluate(self, chosen: np.ndarray, angles: np.ndarray) -> tuple[float, np.ndarray, Vectors]:
        """The error, its gradient, and the vectors that further derivatives start from."""
        state, gradient = self.state(chosen, angles), np.empty(len(angles))
        if self.matrix is None:
            image = self._operator(state)
        else:
            multiply(self.matrix, state, image := np.empty_like(state))
        error = sweep_back(state, image, self.planes, self._product(chosen), angles, gradient)
        return error, gradient, Vectors(state, image)

    def descend(
        self,
        chosen: np.ndarray,
        angles: np.ndarray,
        inverse: np.ndarray,
        *,
        goal: float = np.inf,
        tolerance: float = 1e-4,
        limit: int = 100,
    ) -> Descended:
        """Minimizes from `angles`, with `inverse` as the first guess of the inverse Hessian."""
        descent, going = descent_from(angles, inverse, goal, tolerance, limit), True
        if self.matrix is not None:
            vectors = np.empty((2, self.basis.size))
            run_descent(descent, self.planes, self._product(chosen), self.matrix, vectors)
        while going and self.matrix is None:
            stop_if_cancelled()
            error, descent.probed[:], _ = self.evaluate(chosen, descent.trial)
            going = advance_descent(descent, error)
        wrapped = (descent.point + np.pi) % (2 * np.pi) - np.pi
        return Descended(wrapped, descent.status["value"][0], descent.status["evaluations"][0])

    def slopes(
        self, chosen: np.ndarray, angles: np.ndarray, start: Vectors, positions: np.ndarray
    ) -> np.ndarray:
        """Half of each candidate's slope, and the probability that it acts, at rising positions."""
        recorded = Vectors(*np.zeros((2, self.basis.size, POSITIONS), np.float32))
        product, moving = self._product(chosen), Vectors(*np.array(start))
        record_positions(moving, self.planes, product, angles, positions, recorded)
        results = np.zeros((2, len(self.pool), POSITIONS), np.float32)
        add_slopes(recorded, self.planes, *results)
        return results[:, :, : len(positions)]

    def curvature(self, chosen: np.ndarray, angles: np.ndarray, start: Vectors) -> np.ndarray:
        """Gauss and Newton's part of half the Hessian, which is never negative."""
        product, count = self._product(chosen), len(angles)
        tangents = np.empty((self.basis.size, -(-count // LANES) * LANES), np.float32)
        result = np.zeros((tangents.shape[1],) * 2)
        for first in range(0, count, LANES):
            stop_if_cancelled()
            panel, image = np.zeros((2, self.basis.size, LANES))
            add_tangents(start.state.copy(), self.planes, product, angles, first, panel)
            if self.matrix is None:
                np.multiply(panel, self._operator.diagonal[:, None], out=image)
            else:
                multiply_panel(self.matrix, panel, image)
            end = first + LANES
            tangents[:, first:end] = panel
            result[:end, first:end] = tangents[:, :end].T @ image.astype(np.float32)
        return (np.triu(result) + np.triu(result, 1).T)[:count, :count]

    def _product(self, chosen: np.ndarray) -> Product:
        count = len(chosen)
        owners = np.concatenate([np.arange(count), count + np.arange(len(self._turns)) // 2])
        return Product(np.concatenate([chosen, self._turns]), owners)
