"""CCSD for a closed shell, with the singles folded into the integrals.

These are the T1-transformed equations of Koch and others. On the sizes that VQE can run, PySCF's
solver spends most of its time outside the arithmetic, and takes longer than the whole VQE.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.integrals import SHRINK, Integrals, reference_filling
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.memory import require_memory

Amplitudes = tuple[np.ndarray, np.ndarray]

MAX_CYCLES = 100
# The length of the last step, and of one that shows that the steps diverge.
TOLERANCE = 1e-6
_ASTRAY = 1e6
# Earlier steps that each new one is mixed from.
_HISTORY = 12
# The least gap that steps assume, in hartree. A stretched bond may need the second, shorter steps.
_LEAST_GAPS = (0.2, 0.8)


class Solution(NamedTuple):
    correlation: float
    singles: np.ndarray
    doubles: np.ndarray


def mixing(coupling: np.ndarray, gap: np.ndarray) -> np.ndarray:
    """An amplitude of MP2, solved as a two-level system so that a closed gap does no harm."""
    return -np.arctan2(2 * coupling, np.maximum(abs(gap), 1e-6)) / 2


def level_shift(levels: np.ndarray, filled: int, least_gap: float = _LEAST_GAPS[0]) -> float:
    """It changes the steps and not the solution. Without it, a closed gap divides 0 by 0."""
    return max(0.0, least_gap - (levels[filled:].min() - levels[:filled].max()))


class RestrictedCCSD:
    """Amplitudes `t1[i, a]` and `t2[i, j, a, b]`, with `i, a` of one spin and `j, b` of the other.

    Steps are taken where the filled and the empty blocks of the Fock matrix are diagonal, so
    localized or natural orbitals converge as fast as canonical ones.
    """

    def __init__(self, integrals: Integrals, space: OrbitalSpace) -> None:
        require_memory(4 * 8 * space.orbitals**4, f"CCSD on {space.orbitals} orbitals", SHRINK)
        self._filled, filling = space.alpha, reference_filling(space)
        o, v = slice(space.alpha), slice(space.alpha, None)
        fock, turn = integrals.fock(filling)[0], np.eye(space.orbitals)
        for part in (o, v):
            if abs(np.triu(fock[part, part], 1)).max() > 1e-4:
                turn[part, part] = np.linalg.eigh(fock[part, part])[1]
        self._turns = turn[o, o], turn[v, v]
        if not np.array_equal(turn, np.eye(space.orbitals)):
            integrals, fock = integrals.rotated(turn), turn.T @ fock @ turn
        self._integrals, self._levels = (
            (integrals.one_body[0], integrals.two_body[0]),
            fock.diagonal(),
        )
        self._reference = integrals.energy(filling) - integrals.constant
        self._gaps = self._levels[v, None] - self._levels[o]
        pairs = mixing(integrals.two_body[0][v, o, v, o], np.add.outer(self._gaps, self._gaps))
        self._start = mixing(fock[v, o], self._gaps), pairs

    def perturbative(self) -> Amplitudes:
        return self._turned_back(*self._start)

    def solve(self) -> Solution | None:
        shifts = dict.fromkeys(level_shift(self._levels, self._filled, gap) for gap in _LEAST_GAPS)
        return next(filter(None, map(self._iterated, shifts)), None)

    def _iterated(self, shift: float) -> Solution | None:
        """Jacobi steps, mixed by Pulay's method."""
        gaps = self._gaps + shift
        divisors, point = np.append(gaps, np.add.outer(gaps, gaps)), np.append(*self._start)
        points, steps = np.empty((2, _HISTORY, len(point)))
        for cycle in range(MAX_CYCLES):
            singles, doubles = point[: gaps.size], point[gaps.size :]
            amplitudes = singles.reshape(gaps.shape), doubles.reshape(2 * gaps.shape)
            energy, errors = _residuals(*self._integrals, *amplitudes)
            step = -np.append(*errors) / divisors
            if (length := np.linalg.norm(step)) > _ASTRAY:
                break
            if length < TOLERANCE:
                return Solution(energy - self._reference, *self._turned_back(*amplitudes))
            points[cycle % _HISTORY], steps[cycle % _HISTORY] = point + step, step
            point = _pulay_shares(steps[: cycle + 1]) @ points[: cycle + 1]
        return None

    def _turned_back(self, singles: np.ndarray, doubles: np.ndarray) -> Amplitudes:
        filled, empty = self._turns
        for turn in (empty, filled, empty, filled):
            doubles = np.tensordot(doubles, turn, (0, 1))
        return filled @ singles.T @ empty.T, doubles.transpose(1, 3, 0, 2).copy()


def _pulay_shares(steps: np.ndarray) -> np.ndarray:
    """The mixture of `steps` that is shortest, with shares that add up to 1."""
    overlaps = steps @ steps.T
    shares = np.linalg.solve(overlaps + 1e-12 * np.diag(overlaps.diagonal()), np.ones(len(steps)))
    return shares / shares.sum()


def _residuals(
    one_body: np.ndarray, two_body: np.ndarray, singles: np.ndarray, doubles: np.ndarray
) -> tuple[float, Amplitudes]:
    """The energy without its constant, and what CCSD sets to zero.

    `singles` is `t[a, i]` and `doubles` is `t[a, i, b, j]`, as are the residuals.
    """
    filled = singles.shape[1]
    o, v = slice(filled), slice(filled, None)
    h, g = _transformed(one_body, singles), _transformed(two_body, singles)
    fock = h + 2 * np.einsum("pqkk->pq", g[:, :, o, o]) - np.einsum("pkkq->pq", g[:, o, o, :])
    t, u, ovov = doubles, 2 * doubles - doubles.swapaxes(1, 3), g[o, v, o, v]
    felt = _sum("bkdl,kcld->bc", u, ovov)
    energy = float(np.trace(h[o, o] + fock[o, o]) + np.trace(felt))

    first = fock[v, o] + _sum("ckdi,adkc->ai", u, g[v, v, o, v])
    first += _sum("aick,kc->ai", u, fock[o, v]) - _sum("akcl,kilc->ai", u, g[o, o, o, v])

    holes = g[o, o, o, o] + _sum("cidj,kcld->kilj", t, ovov)
    ladders = _sum("cidj,acbd->aibj", t, g[v, v, v, v]) + _sum("akbl,kilj->aibj", t, holes)
    exchange = g[o, o, v, v] - _sum("aldi,kdlc->kiac", t, ovov) / 2
    crossed = _sum("bkcj,kiac->aibj", t, exchange)
    rings = 2 * g[v, o, o, v] - g[v, v, o, o].swapaxes(1, 3)
    rings += _sum("aidl,ldkc->aikc", u, 2 * ovov - ovov.swapaxes(1, 3)) / 2
    half = (_sum("bjck,aikc->aibj", u, rings) - crossed) / 2 - crossed.swapaxes(1, 3)
    half += _sum("aicj,bc->aibj", t, fock[v, v] - felt)
    half -= _sum("aibk,kj->aibj", t, fock[o, o] + _sum("cldj,kdlc->kj", u, ovov))
    return energy, (first, g[v, o, v, o] + ladders + half + half.transpose(2, 3, 0, 1))


def _transformed(integrals: np.ndarray, singles: np.ndarray) -> np.ndarray:
    """The integrals of `exp(−T1) H exp(T1)`."""
    result, (empty, filled) = integrals.copy(), singles.shape
    size = empty + filled
    for axis in range(result.ndim - 1):
        view = result.reshape(size**axis, size, -1)
        if axis % 2:
            view[:, :filled] += singles.T @ view[:, filled:]
        else:
            view[:, filled:] -= singles @ view[:, :filled]
    rows = result.reshape(-1, size)
    rows[:, :filled] += rows[:, filled:] @ singles
    return result


def _sum(subscripts: str, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`einsum` as one matrix product, without the time that it takes to plan one."""
    first, second, result = subscripts.replace("->", ",").split(",")
    shared = [name for name in first if name in second]
    axes = [first.index(name) for name in shared], [second.index(name) for name in shared]
    free = [name for name in first + second if name not in shared]
    return np.tensordot(left, right, axes).transpose([free.index(name) for name in result])
