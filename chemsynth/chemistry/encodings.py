"""Encodings of occupation numbers as qubits. Each is a linear map over GF(2), tapered or not."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.memory import require_memory
from chemsynth.core.options import choice
from chemsynth.core.pauli import PauliSum, PauliTable

ENCODINGS = ("jw", "bk", "parity")
_LONG_NAMES = {"jordan-wigner": "jw", "bravyi-kitaev": "bk", "parity-code": "parity"}

# Terms that tapering merges can cancel, and leave rounding errors of about this size.
_NEGLIGIBLE = 1e-13
# For each string, beside its letters: coefficients, and the indices that sorting needs.
_MERGING_BYTES = 64


def encoding_name(value: object) -> str:
    return choice("encoding", value, ENCODINGS, _LONG_NAMES)


def encoding_matrix(encoding: str, modes: int) -> np.ndarray:
    """Row `q` marks the modes whose parity qubit `q` holds: a run that ends at mode `q`."""
    ends = np.arange(1, modes + 1)
    lengths = {"jw": np.ones_like(ends), "parity": ends, "bk": ends & -ends}[encoding]
    columns = np.arange(modes)
    return ((columns >= (ends - lengths)[:, None]) & (columns < ends[:, None])).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class QubitMap:
    """Where each mode's Jordan-Wigner operators go, with a row for each mode.

    `X_m` becomes the X string `flips[m]`, and `Z_m` the Z string `reads[m]`, negated where
    `offsets[m]` is set. So mode `m` holds `reads[m] · qubits + offsets[m]`.
    """

    flips: np.ndarray
    reads: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, encoding: str, modes: int) -> QubitMap:
        matrix = encoding_matrix(encoding, modes)
        return cls(matrix.T, gf2.inverse(matrix), np.zeros(modes, np.uint8))

    @property
    def qubits(self) -> int:
        return self.flips.shape[1]

    def state(self, occupations: np.ndarray) -> np.ndarray:
        """The qubits' values in a basis state."""
        return gf2.multiply(occupations, self.flips)

    def tapered(self, symmetries: np.ndarray, occupations: np.ndarray) -> QubitMap:
        """Without one qubit for each set of modes whose parity stays as it is in `occupations`.

        The qubit that goes is the last one that the symmetry reads.
        """
        reduced, pivots = gf2.row_reduce(gf2.multiply(symmetries, self.reads)[:, ::-1])
        reduced, gone = reduced[: len(pivots), ::-1], self.qubits - 1 - pivots
        kept = np.setdiff1d(np.arange(self.qubits), gone)
        values = gf2.multiply(reduced, self.state(occupations))
        reads = self.reads ^ gf2.multiply(self.reads[:, gone], reduced)
        offsets = self.offsets ^ gf2.multiply(self.reads[:, gone], values)
        return QubitMap(self.flips[:, kept], reads[:, kept], offsets)

    def operator(self, jordan_wigner: PauliSum) -> PauliSum:
        """An operator in this encoding. It must conserve the tapered symmetries."""
        table = jordan_wigner.table
        if np.array_equal(self.flips, np.eye(len(self.flips))):
            return jordan_wigner
        needed = len(table) * (self.qubits + _MERGING_BYTES)
        require_memory(needed, f"Encoding {len(table):,} strings", "Choose an active space.")
        encoded = PauliTable.from_batches(
            map(self._encoded, table.batches()), self.qubits, len(table)
        )
        coefficients = np.where(encoded.sign_bits(), -1, 1) * jordan_wigner.coefficients
        whole = PauliSum(encoded.unsigned(), coefficients)
        return whole if self.qubits == len(self.flips) else _merged(whole)

    def _encoded(self, strings: PauliTable) -> PauliTable:
        old_x, old_z = strings.bits()
        x, z = gf2.multiply(old_x, self.flips), gf2.multiply(old_z, self.reads)
        # Each Y is i·XZ, so the sign follows the change in their number.
        turns = (old_x & old_z).sum(axis=1, dtype=np.int64) - (x & z).sum(axis=1, dtype=np.int64)
        turns += 2 * gf2.multiply(old_z, self.offsets)
        return PauliTable.from_bits(x, z, turns & 2 > 0)


def _merged(operator: PauliSum) -> PauliSum:
    """Each string once, in the order of their letters."""
    if not len(operator.table):
        return operator
    pairs = (np.stack(batch.bits()[::-1], axis=2) for batch in operator.table.batches())
    keys = np.vstack([np.packbits(bits.reshape(len(bits), -1), axis=1) for bits in pairs])
    as_bytes = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}")[:, 0]
    _, first, term = np.unique(as_bytes, return_index=True, return_inverse=True)
    sums = np.bincount(term, operator.coefficients, len(first))
    kept = (abs(sums) > _NEGLIGIBLE) | ~keys[first].any(axis=1)
    return PauliSum(operator.table.take(first[kept]), sums[kept])
