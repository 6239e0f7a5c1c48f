"""A problem's Hamiltonian as fermionic terms, and as Jordan-Wigner strings."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.integrals import SHRINK, SPIN_PAIRS, Integrals, System
from chemsynth.chemistry.space import mode_labels
from chemsynth.core.bits import pack, words_for
from chemsynth.core.memory import require_memory
from chemsynth.core.pauli import PauliSum, PauliTable

# Smaller terms are rounding noise, in hartree. Keeping them would hide symmetries.
NEGLIGIBLE = 1e-9
# What is left of strings that cancel. Far below the share of any term that was kept.
_CANCELLED = NEGLIGIBLE / 64
# Terms multiplied out at once: more take fewer calls, and more memory.
_BATCH = 20_000
# The measured peak for each fermionic term: of the terms, and of each word of their strings.
_TERM_BYTES, _STRING_BYTES = 80, 40


class Terms(NamedTuple):
    """The Hermitian part of `Σ coefficient · a†…a† a…a`, with a row of modes for each term."""

    modes: np.ndarray
    coefficients: np.ndarray

    def take(self, rows: np.ndarray) -> Terms:
        return Terms(self.modes[rows], self.coefficients[rows])


def fermionic_terms(problem: System, spin_order: str) -> tuple[Terms, Terms]:
    """The one-body and the two-body terms that are not negligible."""
    integrals = problem._integrals
    needed = _TERM_BYTES * _term_count(integrals) + 2 * integrals.two_body[1].nbytes
    require_memory(needed, f"The Hamiltonian of {integrals.orbitals:,} orbitals", SHRINK)
    orbital, spin = mode_labels(integrals.orbitals, spin_order)
    mode = np.empty((2, integrals.orbitals), np.int32)
    mode[spin, orbital] = np.arange(len(spin))
    one = [_one_body(integrals.one_body[s], mode[s]) for s in (0, 1)]
    two = [_two_body(integrals, spins, mode) for spins in SPIN_PAIRS]
    return _joined(one), _joined(two)


def _joined(parts: list[Terms]) -> Terms:
    return Terms(*map(np.concatenate, zip(*parts, strict=True)))


def _with_adjoints(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns and values of a symmetric matrix, with each mirrored pair as one entry."""
    rows, columns = np.nonzero(np.triu(abs(matrix) > NEGLIGIBLE))
    return rows, columns, matrix[rows, columns] * np.where(rows == columns, 1, 2)


def _one_body(matrix: np.ndarray, mode: np.ndarray) -> Terms:
    p, q, values = _with_adjoints(matrix)
    return Terms(np.column_stack([mode[p], mode[q]]), values)


def _two_body(integrals: Integrals, spins: tuple[int, int], mode: np.ndarray) -> Terms:
    size = integrals.orbitals
    between_pairs = integrals.repulsion(*spins).transpose(0, 2, 1, 3)
    if spins[0] == spins[1]:
        first, second = np.triu_indices(size, 1)
        rows = between_pairs[first, second]
        matrix = rows[:, first, second] - rows[:, second, first]
    else:
        first, second = np.divmod(np.arange(size**2), size)
        matrix = between_pairs.reshape(size**2, size**2)
    pairs = np.column_stack([mode[spins[0], first], mode[spins[1], second]])
    created, removed, values = _with_adjoints(matrix)
    return Terms(np.hstack([pairs[created], pairs[removed, ::-1]]), values)


def jordan_wigner_hamiltonian(problem: System, spin_order: str) -> PauliSum:
    """The Hamiltonian with mode `q` on qubit `q`. The identity comes first."""
    modes, words = problem.space.modes, words_for(problem.space.modes)
    count = _term_count(problem._integrals)
    needed = count * (_TERM_BYTES + _STRING_BYTES * (1 + 2 * words))
    require_memory(needed, f"A Hamiltonian of about {count:,} fermionic terms", SHRINK)
    identity = np.zeros((1, 2 * words), np.uint64), np.array([problem._integrals.constant])
    merged = []
    for index, (one, two) in enumerate(_batches(*fermionic_terms(problem, spin_order), modes)):
        parts = [identity] * (index == 0) + _strings(one, modes) + _strings(two, modes)
        merged.append(_merged(*map(np.concatenate, zip(*parts, strict=True))))
    rows, coefficients = map(np.concatenate, zip(*merged, strict=True))
    return PauliSum(PauliTable.from_rows(rows[:, :words], rows[:, words:], modes), coefficients)


def _term_count(integrals: Integrals) -> int:
    """About the number of two-body terms, found without a copy of the integrals."""
    # A mirrored pair is one term, and equal spins have a quarter as many pairs of pairs.
    shares = (1 / 8, 1 / 2, 1 / 8)
    counts = (sum(np.count_nonzero(abs(s) > NEGLIGIBLE) for s in b) for b in integrals.two_body)
    return round(sum(share * count for share, count in zip(shares, counts, strict=True)))


def _batches(one: Terms, two: Terms, modes: int) -> Iterator[tuple[Terms, Terms]]:
    """Only terms that flip the same modes can share a string, so each batch is merged alone."""
    single = pack(np.eye(modes, dtype=np.uint8))
    flips = np.vstack([reduce(np.bitwise_xor, (single[m] for m in t.modes.T)) for t in (one, two)])
    order = np.lexsort(flips.T[::-1])
    changes = np.flatnonzero((flips[order[1:]] != flips[order[:-1]]).any(axis=1)) + 1
    cuts = changes[np.flatnonzero(np.diff(changes // _BATCH, prepend=0))]
    for batch in np.split(order, cuts):
        is_one = batch < len(one.modes)
        yield one.take(batch[is_one]), two.take(batch[~is_one] - len(one.modes))


def _strings(terms: Terms, modes: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Multiplies out `a†_m, a_m = ½ X_m Z_0…Z_(m-1) (1 ± Z_m)`, into packed X and Z parts."""
    factors = terms.modes.T
    rank = len(factors)
    on_mode = pack(np.eye(modes, dtype=np.uint8))[factors]
    below_mode = pack(np.tri(modes, k=-1, dtype=np.uint8))[factors]
    x, chains = np.bitwise_xor.reduce(on_mode), np.bitwise_xor.reduce(below_mode)
    parts = []
    for takes_z in itertools.product((False, True), repeat=rank):
        z = chains ^ np.bitwise_xor.reduce(on_mode[list(takes_z)])
        y_count = np.bitwise_count(x & z).sum(axis=1, dtype=np.int64)
        # Minus signs: from each removal's Z, from XZ = -iY, and from moving each X past a Z.
        flips = sum(takes_z[rank // 2 :]) + y_count // 2
        for left, right in itertools.combinations(range(rank), 2):
            flips += factors[right] < factors[left] + takes_z[left]
        hermitian = y_count % 2 == 0
        values = terms.coefficients * (1 - 2 * (flips & 1)) / 2**rank
        parts.append((np.hstack([x, z])[hermitian], values[hermitian]))
    return parts


def _merged(words: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.lexsort(words.T[::-1])
    words = words[order]
    starts = np.flatnonzero(np.r_[True, (words[1:] != words[:-1]).any(axis=1)])
    sums = np.add.reduceat(values[order], starts)
    kept = (abs(sums) > _CANCELLED) | ~words[starts].any(axis=1)
    return words[starts[kept]], sums[kept]
