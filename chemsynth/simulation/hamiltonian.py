"""Operators of one and two bodies on a basis of determinants: the Hamiltonian, and S²."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.threads import thread_map
from chemsynth.simulation.couplings import couplings_of
from chemsynth.simulation.determinants import Determinants
from chemsynth.simulation.products import add_products, new_scratch


class Hamiltonian:
    """`integrals` on `basis`, constant included. Several threads may call it at once.

    What leads out of the basis is dropped, so expectation values are right even for integrals that
    lack its symmetries. `spin_penalty` adds that many times `S² − s(s + 1)`, with `s = |S_z|`.
    """

    def __init__(
        self, basis: Determinants, integrals: Integrals, spin_penalty: float = 0.0
    ) -> None:
        if integrals.orbitals != basis.space.orbitals:
            raise ValueError("The integrals and the determinants have different orbitals.")
        self.basis, self._couplings = basis, couplings_of(basis)
        self._constant, self._between = integrals.constant, integrals.repulsion(0, 1)
        if spin_penalty:
            self._constant += spin_penalty * min(basis.space.alpha, basis.space.beta)
            self._between = self._between - spin_penalty * _exchange(integrals.orbitals)
        alpha, beta = self._couplings.same_spin
        self._own = [self._own_entries(integrals, 0)] * 2
        if alpha is not beta or not integrals.is_spin_free:
            self._own[1] = self._own_entries(integrals, 1)
        self._values = np.concatenate([self._between.ravel(), *self._own], dtype=np.float64)

    def __call__(self, state: np.ndarray) -> np.ndarray:
        """The operator times `state`."""
        state = self.basis.checked(state)
        result, (_, matrices, lanes, stages, longest) = self._constant * state, self._couplings

        def add(batches: np.ndarray) -> None:
            scratch = new_scratch(longest)
            add_products(result, state, self._values, batches, matrices, lanes, scratch)

        if len(stages) == 1:
            add(stages[0][0])
        else:
            for tasks in stages:
                thread_map(add, tasks)
        return result

    def expectation(self, state: np.ndarray) -> float:
        return overlap(state, self(state))

    @cached_property
    def diagonal(self) -> np.ndarray:
        """The energy of each determinant."""
        basis, alone, filled = self.basis, [], []
        spins = zip((basis.alpha, basis.beta), self._couplings.same_spin, self._own, strict=True)
        for strings, own, values in spins:
            stays = own.targets == own.sources
            alone.append(np.bincount(own.targets[stays], values[stays], len(strings)))
            filled.append(np.eye(basis.space.orbitals)[strings.filled].sum(axis=1))
        felt, blocks = filled[0] @ np.einsum("iijj->ij", self._between), []
        for kind in range(basis.class_count):
            rows, columns = (slice(*s.starts[kind : kind + 2]) for s in (basis.alpha, basis.beta))
            block = felt[rows] @ filled[1][columns].T + alone[0][rows, None] + alone[1][columns]
            blocks.append(block.ravel())
        return self._constant + np.concatenate(blocks)

    def _own_entries(self, integrals: Integrals, spin: int) -> np.ndarray:
        own, pairs = self._couplings.same_spin[spin], integrals.repulsion(spin, spin).swapaxes(1, 2)
        table = np.append(integrals.one_body[spin], pairs - pairs.swapaxes(2, 3))
        return np.bincount(own.entries, own.signs * table[own.operators], len(own.targets))


def spin_squared(basis: Determinants) -> Hamiltonian:
    """S², for orbitals that both spins share."""
    size = basis.space.orbitals
    least = Integrals.spin_free(
        least_spin(basis.space), np.zeros((size,) * 2), np.zeros((size,) * 4)
    )
    return Hamiltonian(basis, least, spin_penalty=1.0)


def least_spin(space: OrbitalSpace) -> float:
    """S² of the reference, which is the least that its electrons can have."""
    return abs(space.spin) * (abs(space.spin) + 2) / 4


def overlap(left: np.ndarray, right: np.ndarray) -> float:
    # BLAS would split a long sum by its number of threads.
    return float(np.einsum("i,i", left, right))


def _exchange(orbitals: int) -> np.ndarray:
    """The integrals of `Σ a†_pα a_qα a†_qβ a_pβ`."""
    same = np.eye(orbitals)
    return same[:, None, None, :] * same[None, :, :, None]
