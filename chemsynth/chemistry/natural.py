"""Natural orbitals of MP2, which gather the correlation of a large basis into few orbitals.

Filled orbitals turn among themselves, and so do empty ones, so the reference state stays the same.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chemsynth.chemistry.integrals import SHRINK
from chemsynth.chemistry.orbitals import Orbitals, with_fixed_signs
from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

# Smaller elements of a density matrix are zero by symmetry.
_UNCOUPLED = 1e-11
_COPIES = 6


def natural_orbitals(orbitals: Orbitals, core: np.ndarray, pairs: int | None = None) -> Orbitals:
    """In the order of falling occupation, after `core`, which stays as it is.

    With `pairs`, the empty orbitals serve only that many of the doubly filled ones: the most
    correlated, which an active space would keep.
    """
    progress.report("Natural orbitals")
    rest = orbitals.order[~np.isin(orbitals.order, core)]
    doubly, singly, empty = (rest[orbitals.filling[rest] == count] for count in (2, 1, 0))
    amplitudes = _amplitudes(orbitals, doubly, singly, empty)
    lost, turn_filled = natural_rotation(
        -_density(amplitudes, 0)[: len(doubly), : len(doubly)], orbitals.irreps[doubly]
    )
    if pairs is not None:
        kept = np.eye(len(doubly) + len(singly))
        kept[: len(doubly), : len(doubly)] = turn_filled
        kept[:, : len(doubly) - pairs] = 0
        amplitudes = [
            np.einsum("iajb,ik,jl->kalb", t, kept, kept, optimize=True) for t in amplitudes
        ]
    gained, turn_empty = natural_rotation(
        _density(amplitudes, 1)[len(singly) :, len(singly) :], orbitals.irreps[empty]
    )
    order = np.r_[core, doubly, singly, empty]
    matrix = np.eye(len(order))[:, order]
    matrix[:, len(core) : len(core) + len(doubly)] @= turn_filled
    matrix[:, len(order) - len(empty) :] @= turn_empty
    return replace(
        orbitals.rotated(matrix),
        filling=orbitals.filling[order],
        energies=orbitals.energies @ matrix**2,
        irreps=orbitals.irreps[abs(matrix).argmax(axis=0)],
        order=np.arange(len(order)),
        occupations=np.r_[np.full(len(core), 2), 2 + lost, np.ones(len(singly)), gained],
    )


def _amplitudes(
    orbitals: Orbitals, doubly: np.ndarray, singly: np.ndarray, empty: np.ndarray
) -> list[np.ndarray]:
    """`t[i, a, j, b]` for two alpha electrons, two beta, and an alpha with a beta."""
    sources, targets = np.r_[doubly, singly], np.r_[singly, empty]
    size = (len(sources) * len(targets)) ** 2
    require_memory(_COPIES * 8 * size, "Natural orbitals", SHRINK)
    exchange = (
        orbitals.exchange(sources, targets) if size else np.zeros((len(sources), len(targets)) * 2)
    )
    if exchange is None:
        raise InputError(
            "orbitals='natural' needs orbitals and integrals that both spins share. "
            "Leave it out, or give a geometry, an RHF or an ROHF."
        )
    gaps = orbitals.energies[targets] - orbitals.energies[sources, None]
    # Each pair is solved as a two-level system, so that a closed gap does no harm.
    direct = np.sin(np.arctan2(2 * exchange, np.maximum(np.add.outer(gaps, gaps), 1e-3)) / 2)
    alpha = np.outer(orbitals.filling[sources] > 0, orbitals.filling[targets] == 0)
    beta = np.outer(orbitals.filling[sources] == 2, orbitals.filling[targets] < 2)
    same = (direct - direct.swapaxes(1, 3)) / 2
    return [
        same * np.multiply.outer(alpha, alpha),
        same * np.multiply.outer(beta, beta),
        direct * np.multiply.outer(alpha, beta),
    ]


def _density(amplitudes: list[np.ndarray], axis: int) -> np.ndarray:
    """Of the electrons that leave the filled orbitals (axis 0), or reach the empty ones (1)."""
    others = [[k for k in range(4) if k != place] for place in (axis, axis + 2)]
    return np.sum([np.tensordot(t, t, (rest, rest)) for t in amplitudes for rest in others], axis=0)


def natural_rotation(density: np.ndarray, irreps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Falling eigenvalues and their vectors, none of which mixes what symmetry keeps apart."""
    from scipy.sparse.csgraph import connected_components

    if not len(density):
        return np.zeros(0), density
    coupled = (abs(density) > _UNCOUPLED) & (irreps[:, None] == irreps)
    count, parts = connected_components(coupled)
    values, vectors = np.zeros(len(density)), np.zeros(density.shape)
    for part in range(count):
        block = np.ix_(parts == part, parts == part)
        values[parts == part], vectors[block] = np.linalg.eigh(density[block])
    falling = np.argsort(-values.round(10), kind="stable")
    return values[falling], with_fixed_signs(vectors[:, falling])
