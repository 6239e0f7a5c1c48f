"""Chosen elements of a spin-free Hamiltonian in turned orbitals, and their orbital gradient.

With `(pq|rs) = Σ_x sign_x · L[p, q, x] · L[r, s, x]`, a turn costs n³ for each of about 6n factors,
where the integrals themselves take n⁵.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from chemsynth.chemistry.integrals import Integrals
from chemsynth.uccsd.excitations import ABSENT

# In hartree. Smaller factors hardly steer the orbitals; the last weights use the true integrals.
_NEGLIGIBLE = 1e-5
# Entries of the factors gathered at a time, so that they stay in the cache.
_GATHERED = 2**15


class Factors(NamedTuple):
    one_body: np.ndarray
    vectors: np.ndarray
    signs: np.ndarray

    @classmethod
    def of(cls, integrals: Integrals) -> "Factors":
        """From eigenvectors: a model's integrals may be indefinite, and `(pq|rs) ≠ (qp|rs)`."""
        size, repulsion = integrals.orbitals, integrals.two_body[0]
        rows, columns = np.tril_indices(size)
        scale = np.where(rows == columns, 0.5, np.sqrt(0.5))
        vectors, signs = [], []
        for parity in (1, -1):
            half = repulsion[rows, columns]
            packed = 2 * (half[:, rows, columns] + parity * half[:, columns, rows])
            if abs(packed).max() < _NEGLIGIBLE / size**2:
                packed = packed[:0, :0]
            values, basis = linalg.eigh(packed * np.outer(*[scale[: len(packed)]] * 2))
            kept = abs(values) > _NEGLIGIBLE
            lower = np.zeros((size, size, kept.sum()))
            if kept.any():
                lower[rows, columns] = scale[:, None] * basis[:, kept] * np.sqrt(abs(values[kept]))
            vectors.append(lower + parity * lower.swapaxes(0, 1))
            signs.append(np.sign(values[kept]))
        return cls(integrals.one_body[0], np.concatenate(vectors, axis=2), np.concatenate(signs))

    def rotated(self, matrix: np.ndarray) -> "Factors":
        half = np.tensordot(matrix, self.vectors, (0, 0))
        return Factors(matrix.T @ self.one_body @ matrix, matrix.T @ half, self.signs)


class Lookup:
    """The elements at `rows`, as `Elements.at` gives them, and last the reference's energy.

    That energy lacks the Hamiltonian's constant.
    """

    def __init__(self, rows: np.ndarray, filled: np.ndarray) -> None:
        self._size = size = filled.shape[1]
        occupied = np.flatnonzero(filled.T)
        is_fock = rows[:, 1] == ABSENT
        # Each Fock element, and the reference's energy, is a sum over the filled modes.
        wanted = np.vstack([rows[is_fock][:, ::2], np.column_stack([occupied, occupied])])
        distinct, which = np.unique(wanted, axis=0, return_inverse=True)
        p, r = np.repeat(distinct, len(occupied), axis=0).T
        others = np.tile(occupied, len(distinct))
        two_body = np.vstack([rows[~is_fock], np.column_stack([p, others, r, others])])
        direct = np.count_nonzero(~is_fock)
        sums = np.append(np.arange(direct), direct + np.arange(len(p)) // max(len(occupied), 1))
        terms, signs, integrals = _spatial(two_body, size)
        integrals, places = np.unique(integrals, return_inverse=True)
        self._left, self._right = np.divmod(integrals, size**2)
        gather = sparse.csr_array(
            (signs, (sums[terms], places)), shape=(direct + len(distinct), len(integrals))
        )
        owners = np.append(np.flatnonzero(is_fock), np.full(len(occupied), len(rows)))
        halves = np.where(owners == len(rows), 0.5, 1.0)
        entries = np.append(np.ones(direct), halves)
        where = (
            np.append(np.flatnonzero(~is_fock), owners),
            np.append(np.arange(direct), direct + which.ravel()),
        )
        self._spread = sparse.csr_array((entries, where), shape=(len(rows) + 1, gather.shape[0]))
        self._gather = gather
        same_spin = 1.0 * ((wanted[:, 0] ^ wanted[:, 1]) & 1 == 0)
        self._one_body = sparse.csr_array(
            (same_spin, (owners, (wanted >> 1) @ [size, 1])), shape=(len(rows) + 1, size**2)
        )
        self._starts = np.searchsorted(self._left, np.arange(size**2 + 1))

    def values(self, factors: Factors) -> np.ndarray:
        plain = factors.vectors.reshape(self._size**2, -1)
        signed, integrals = plain * factors.signs, np.empty(len(self._left))
        step = _GATHERED // max(len(factors.signs), 1)
        for start in range(0, len(integrals), step):
            part = slice(start, start + step)
            integrals[part] = np.vecdot(plain[self._left[part]], signed[self._right[part]])
        return self._spread @ (self._gather @ integrals) + self._one_body @ factors.one_body.ravel()

    def gradient(self, factors: Factors, densities: np.ndarray) -> np.ndarray:
        """Of `densities @ values`, by how much of orbital `x` (row) is added to `p` (column)."""
        size, vectors = self._size, factors.vectors
        weights = densities @ self._spread @ self._gather
        pairs = sparse.csr_array((weights, self._right, self._starts), shape=(size**2,) * 2)
        signed = vectors.reshape(size**2, -1) * factors.signs
        fields = (pairs @ signed + pairs.T @ signed).reshape(vectors.shape)
        one_body = (densities @ self._one_body).reshape(size, size)
        gradient = vectors.reshape(size, -1) @ fields.reshape(size, -1).T
        gradient += (vectors @ fields.swapaxes(1, 2)).sum(axis=0)
        return gradient + factors.one_body @ (one_body + one_body.T)


def _spatial(rows: np.ndarray, size: int) -> tuple[np.ndarray, ...]:
    """`<pq||rs>` as `(pr|qs) − (ps|qr)`: each integral's row, its sign, and its flat index."""
    owners, signs, indices = [], [], []
    for sign, order in ((1.0, (0, 2, 1, 3)), (-1.0, (0, 3, 1, 2))):
        modes = rows[:, order]
        kept = np.flatnonzero(((modes[:, ::2] ^ modes[:, 1::2]) & 1 == 0).all(axis=1))
        orbitals, digits = modes[kept] >> 1, size ** np.arange(4)[::-1]
        equal = ((0, 1, 2, 3), (2, 3, 0, 1), (1, 0, 3, 2), (3, 2, 1, 0))
        indices.append(np.min([orbitals[:, spelling] @ digits for spelling in equal], axis=0))
        owners.append(kept)
        signs.append(np.full(len(kept), sign))
    return tuple(map(np.concatenate, (owners, signs, indices)))
