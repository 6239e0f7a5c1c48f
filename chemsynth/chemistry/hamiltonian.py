"""A problem's Hamiltonian as fermionic terms, and as Jordan-Wigner strings."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.integrals import SHRINK, SPIN_PAIRS, Integrals, System
from chemsynth.chemistry.space import mode_labels
from chemsynth.core.bits import pack, unpack, words_for
from chemsynth.core.memory import require_memory
from chemsynth.core.pauli import PauliSum, PauliTable

# Smaller terms are rounding noise, in hartree. Keeping them would hide symmetries.
NEGLIGIBLE = 1e-9
# What is left of strings that cancel. Far below the share of any term that was kept.
_CANCELLED = NEGLIGIBLE / 64


class Terms(NamedTuple):
    """The Hermitian part of `Σ coefficient · a†…a† a…a`, with a row of modes for each term."""

    modes: np.ndarray
    coefficients: np.ndarray


def fermionic_terms(problem: System, spin_order: str) -> tuple[Terms, Terms]:
    """The one-body and the two-body terms that are not negligible."""
    integrals = problem._integrals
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
    modes = problem.space.modes
    one, two = fermionic_terms(problem, spin_order)
    strings, copies = 8 * len(two.modes), 4
    needed = strings * (copies * 16 * words_for(modes) + modes)
    require_memory(needed, f"A Hamiltonian of up to {strings:,} strings", SHRINK)
    identity = np.zeros((1, 2 * words_for(modes)), np.uint64), [problem._integrals.constant]
    parts = [identity, *_strings(one, modes), *_strings(two, modes)]
    words, coefficients = _merged(*map(np.concatenate, zip(*parts, strict=True)))
    x, z = (unpack(half, modes) for half in np.hsplit(words, 2))
    return PauliSum(PauliTable.from_bits(x, z), coefficients)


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
    kept = (abs(sums) > _CANCELLED) | (starts == 0)
    return words[starts[kept]], sums[kept]
