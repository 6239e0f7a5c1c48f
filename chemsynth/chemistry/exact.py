"""Full configuration interaction: the lowest energy at fixed counts of each spin."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from pyscf import lib
from pyscf.fci import cistring, direct_spin1
from scipy import sparse

from chemsynth.chemistry.hartree_fock import threads_for
from chemsynth.chemistry.integrals import SHRINK, Integrals, reference_filling
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

# A state is a matrix, with a row for each string of alpha electrons and a column for each of beta.
_Action = Callable[[np.ndarray], np.ndarray]

# Up to this many determinants, the whole matrix is quick and separates even nearly equal levels.
_DENSE = 256
# Vectors that Davidson's method keeps: more converge in fewer steps, and take more memory.
_SUBSPACE = 24
_MAX_STEPS = 2000
_RESIDUAL = 1e-6
# The least gap, in hartree, that the preconditioner assumes. Kept positive, it cannot settle on
# an excited state; smaller values favour the lowest determinants more.
_LEAST_GAP = 0.1


def lowest_energy(
    integrals: Integrals, space: OrbitalSpace, symmetries: np.ndarray | None = None
) -> float:
    """With `symmetries`, in block order, only states with the reference state's parities count."""
    count = math.comb(space.orbitals, space.alpha) * math.comb(space.orbitals, space.beta)
    what = f"FCI over {count:,} determinants"
    require_memory(count * 8 * (2 * _SUBSPACE + 8), what, SHRINK)
    if count == 1:
        return integrals.energy(reference_filling(space))
    alpha, beta = (_strings(space.orbitals, number) for number in (space.alpha, space.beta))
    allowed = np.ones((len(alpha), len(beta)), np.bool_)
    for modes in () if symmetries is None else symmetries:
        parity = np.add.outer(alpha @ modes[: space.orbitals], beta @ modes[space.orbitals :]) % 2
        allowed &= parity == parity[0, 0]
    act = (_molecular_action if _is_molecular(integrals) else _general_action)(integrals, space)

    def act_on_allowed(vector: np.ndarray) -> np.ndarray:
        progress.report(what)
        state = np.zeros(allowed.shape)
        state[allowed] = vector
        return act(state).reshape(allowed.shape)[allowed]

    diagonal = _diagonal(integrals, alpha, beta)[allowed]
    with threads_for(count / 1e5):
        if len(diagonal) > _DENSE:
            return integrals.constant + _davidson(act_on_allowed, diagonal)
        matrix = [act_on_allowed(state) for state in np.eye(len(diagonal))]
    return integrals.constant + float(np.linalg.eigvalsh(matrix)[0])


def _strings(orbitals: int, electrons: int) -> np.ndarray:
    """The occupations of each string, in PySCF's order."""
    filled = np.asarray(cistring.gen_occslst(range(orbitals), electrons))
    return np.eye(orbitals)[filled].sum(axis=1)


def _diagonal(integrals: Integrals, alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
    def alone(spin: int, strings: np.ndarray) -> np.ndarray:
        block = integrals.repulsion(spin, spin)
        pairs = np.einsum("iijj->ij", block) - np.einsum("ijji->ij", block)
        return strings @ np.diag(integrals.one_body[spin]) + (strings @ pairs * strings).sum(1) / 2

    between = alpha @ np.einsum("iijj->ij", integrals.repulsion(0, 1)) @ beta.T
    return between + np.add.outer(alone(0, alpha), alone(1, beta))


def _davidson(act: _Action, diagonal: np.ndarray) -> float:
    def precondition(residual: np.ndarray, energy: float, _: np.ndarray) -> np.ndarray:
        return residual / np.maximum(diagonal - energy, _LEAST_GAP)

    # A start of one symmetry would never leave it, so every determinant gets a random share.
    noise = np.random.default_rng(0).normal(size=len(diagonal))
    start = noise / (diagonal - diagonal.min() + _LEAST_GAP) ** 2
    converged, energies, _ = lib.davidson1(
        lambda vectors: [act(vector) for vector in vectors],
        start / np.linalg.norm(start),
        precondition,
        tol=1e-11,
        tol_residual=_RESIDUAL,
        max_cycle=_MAX_STEPS,
        max_space=_SUBSPACE,
        max_memory=math.inf,
        verbose=0,
    )
    if not converged[0]:
        raise InputError(f"FCI did not converge in {_MAX_STEPS} steps. {SHRINK}")
    return float(energies[0])


def _is_molecular(integrals: Integrals) -> bool:
    """PySCF's fast solver assumes real orbitals that both spins share."""
    block = integrals.two_body[0]
    return integrals.is_spin_free and np.allclose(block, block.swapaxes(0, 1), rtol=0, atol=1e-10)


def _molecular_action(integrals: Integrals, space: OrbitalSpace) -> _Action:
    size = space.orbitals, (space.alpha, space.beta)
    merged = direct_spin1.absorb_h1e(integrals.one_body[0], integrals.two_body[0], *size, 0.5)
    links = tuple(cistring.gen_linkstr_index_trilidx(range(space.orbitals), n) for n in size[1])
    return lambda state: direct_spin1.contract_2e(merged, state, *size, links)


def _general_action(integrals: Integrals, space: OrbitalSpace) -> _Action:
    """As a sum of products of sparse matrices, one on the alpha strings and one on the beta."""
    hops = [_Hops(space.orbitals, number) for number in (space.alpha, space.beta)]

    def products(first: int, second: int) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
        block = integrals.repulsion(first, second)
        return [
            (hops[first].single(p, q), hops[second].sum(block[p, q]))
            for p, q in np.argwhere(block.any(axis=(2, 3)))
        ]

    def alone(spin: int) -> sparse.csr_array:
        contracted = np.einsum("prrq->pq", integrals.repulsion(spin, spin))
        one_body = hops[spin].sum(integrals.one_body[spin] - contracted / 2)
        return sum((left @ right / 2 for left, right in products(spin, spin)), one_body)

    on_alpha, on_beta, between = alone(0), alone(1), products(0, 1)

    def act(state: np.ndarray) -> np.ndarray:
        result = on_alpha @ state + state @ on_beta.T
        for left, right in between:
            result += left @ state @ right.T
        return result

    return act


class _Hops:
    """The operators `a†_p a_q` on the strings of one spin."""

    def __init__(self, orbitals: int, electrons: int) -> None:
        links = cistring.gen_linkstr_index(range(orbitals), electrons)
        self._orbitals, self._count = orbitals, len(links)
        self._sources = np.repeat(np.arange(len(links)), links.shape[1])
        self._created, self._removed, self._targets, self._signs = links.reshape(-1, 4).T

    def sum(self, weights: np.ndarray) -> sparse.csr_array:
        values = weights[self._created, self._removed] * self._signs
        kept = values != 0
        entries = values[kept], (self._targets[kept], self._sources[kept])
        return sparse.csr_array(entries, shape=(self._count, self._count))

    def single(self, p: int, q: int) -> sparse.csr_array:
        weights = np.zeros((self._orbitals, self._orbitals))
        weights[p, q] = 1
        return self.sum(weights)
