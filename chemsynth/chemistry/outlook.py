"""Where a reference state leads, judged in a window of orbitals around the highest filled one."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.hartree_fock import threads_for
from chemsynth.chemistry.integrals import Integrals, reference_filling
from chemsynth.chemistry.orbitals import Orbitals
from chemsynth.chemistry.space import OrbitalSpace

# The most doubly filled, and the most empty, orbitals in a window.
_SIDE = 8
# Orbitals this far beyond the frontier, in hartree, hardly take part, and slow Lanczos down.
_FAR = 1.5
# A larger window judges better. This one takes about a millisecond a Lanczos step.
_DETERMINANTS = 5000
_STEPS = 40
# A reference with no single excitation this near, in hartree, is sound. An open shell needs more,
# because its other states fall further when their orbitals relax.
_CLEAR_GAP = {"closed": 0.08, "open": 0.15}
# In a score, each factor e of weight is worth this energy, in hartree.
_WEIGHT_WORTH = 0.01
_SAME_SCORE = 2e-4

Shape = tuple[int, int]


class Window(NamedTuple):
    """`orbitals` are the source's numbers of those in `integrals`: filled ones first."""

    orbitals: np.ndarray
    integrals: Integrals
    space: OrbitalSpace


class Outlook(NamedTuple):
    """The lowest state that the reference has a part in.

    `score` is its `energy` plus a price for a small `weight` of the reference in it. The price is
    what makes a state hard for UCCSD to reach, so the reference with the lowest score is the best.
    """

    score: float
    energy: float
    weight: float
    state: np.ndarray


def _sides(orbitals: Orbitals) -> list[np.ndarray]:
    ascending = np.argsort(orbitals.energies.round(6), kind="stable")
    return [ascending[orbitals.filling[ascending] == electrons] for electrons in (2, 1, 0)]


def window(orbitals: Orbitals, shape: Shape = (_SIDE, _SIDE)) -> Window:
    """With up to `shape` doubly filled and empty orbitals, and all the singly filled ones."""
    doubly, singly, empty = _sides(orbitals)
    core = max(0, len(doubly) - shape[0])
    active = np.r_[doubly[core:], singly, empty[: shape[1]]]
    space = OrbitalSpace(len(active), int(orbitals.filling[active].sum()), orbitals.spin)
    return Window(active, orbitals.integrals(doubly[:core], active), space)


def small_shape(orbitals: Orbitals) -> Shape | None:
    """That of the largest window in which FCI is quick, if there is one."""
    doubly, singly, empty = (orbitals.energies[side] for side in _sides(orbitals))
    highest, lowest = np.r_[doubly[-1:], singly], np.r_[singly, empty[:1]]
    if not len(highest) or not len(lowest):
        return None
    near = sum(doubly > highest.min() - _FAR), sum(empty < lowest.max() + _FAR)
    shape = [0, 0]
    for side in (0, 1) * _SIDE:
        shape[side] += 1
        size = sum(shape) + len(singly)
        count = math.comb(size, shape[0]) * math.comb(size, shape[1])
        shape[side] -= int(shape[side] > near[side] or count > _DETERMINANTS)
    return (shape[0], shape[1]) if sum(shape) else None


def is_clearly_sound(around: Window) -> bool:
    """Whether every single excitation, triplets included, lies well above the reference."""
    filled = reference_filling(around.space)
    fock = around.integrals.fock(filled)
    moves = [np.nonzero(np.outer(spin, ~spin)) for spin in filled]
    blocks = []
    for first, second in np.ndindex(2, 2):
        (i, a), (j, b) = (index[:, None] for index in moves[first]), moves[second]
        repulsion = around.integrals.repulsion(first, second)
        block = repulsion[a, i, j, b]
        if first == second:
            block += (i == j) * fock[first][a, b] - (a == b) * fock[first][j, i]
            block -= repulsion[a, b, j, i]
        blocks.append(block)
    matrix = np.block([blocks[:2], blocks[2:]])
    gap = _CLEAR_GAP["open" if around.space.spin else "closed"]
    return bool(np.linalg.eigvalsh(matrix).min(initial=np.inf) > gap)


def outlook(around: Window) -> Outlook:
    """By Lanczos steps from the reference, which keep its spin and all its symmetries."""
    start = np.zeros(_state_shape(around.space))
    start[0, 0] = 1
    energies, vectors, basis = _lanczos(around.integrals, around.space, start)
    weights = np.maximum(vectors[0] ** 2, 1e-300)
    scores = energies - _WEIGHT_WORTH * np.log(weights)
    best = int(scores.argmin())
    score = -_WEIGHT_WORTH * np.logaddexp.reduce(-scores / _WEIGHT_WORTH)
    # States that are nearly degenerate count as one.
    level = abs(energies - energies[best]) < _WEIGHT_WORTH
    state = (vectors[:, level] @ vectors[0, level]) @ basis
    state = state.reshape(start.shape) / np.linalg.norm(state)
    energy = energies[level & (weights > weights[best] / 1000)].min()
    return Outlook(float(score), float(energy), float(weights[level].sum()), state)


def best_of(outlooks: Sequence[Outlook]) -> int:
    """The first of those with the lowest score."""
    scores = np.array([found.score for found in outlooks])
    return int(np.argmax(scores < scores.min() + _SAME_SCORE))


def lowest_of_any_symmetry(integrals: Integrals, space: OrbitalSpace) -> float:
    """An upper bound on FCI, and close to it. At spin 0, it passes over triplets."""
    start = np.random.default_rng(0).normal(size=_state_shape(space))
    return float(_lanczos(integrals, space, start)[0][0])


def _state_shape(space: OrbitalSpace) -> tuple[int, int]:
    return math.comb(space.orbitals, space.alpha), math.comb(space.orbitals, space.beta)


def _lanczos(
    integrals: Integrals, space: OrbitalSpace, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Energies, their states as columns over the basis, and the basis as rows."""
    act, basis, images = _action(integrals, space), np.empty((0, start.size)), []
    vector = start
    with threads_for(0):
        while len(basis) < _STEPS:
            if space.spin == 0 and integrals.is_spin_free:
                vector = (vector + vector.T) / 2
            flat = vector.ravel()
            for _ in range(2):
                flat = flat - basis @ flat @ basis
            if (norm := np.linalg.norm(flat)) < 1e-7:
                break
            basis = np.vstack([basis, flat / norm])
            vector = np.asarray(act(basis[-1].reshape(start.shape))).reshape(start.shape)
            images.append(vector.ravel())
    energies, vectors = np.linalg.eigh(basis @ np.transpose(images))
    return energies + integrals.constant, vectors, basis


def _action(integrals: Integrals, space: OrbitalSpace) -> Callable[[np.ndarray], np.ndarray]:
    from pyscf.fci import cistring, direct_spin1, direct_uhf

    size = space.orbitals, (space.alpha, space.beta)
    if integrals.is_spin_free:
        solver = direct_spin1
        merged = solver.absorb_h1e(integrals.one_body[0], integrals.two_body[0], *size, 0.5)
    else:
        solver = direct_uhf
        merged = solver.absorb_h1e(integrals.one_body, integrals.two_body, *size, 0.5)
    links = tuple(cistring.gen_linkstr_index_trilidx(range(space.orbitals), n) for n in size[1])
    return lambda state: solver.contract_2e(merged, state, *size, links)
