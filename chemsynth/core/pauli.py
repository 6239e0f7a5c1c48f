"""Tables of signed Pauli strings, packed by qubit so that one gate updates 64 strings a word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.bits import pack, unpack, words_for
from chemsynth.core.errors import InputError
from chemsynth.core.transposition import transposed

# A letter is its X bit plus twice its Z bit, so XOR multiplies letters up to phase.
LETTERS = "IXZY"
X, Z, Y = 1, 2, 3

# Letters that are unpacked at once, to a byte each, where a long table is read or spelled out.
_BATCH = 2**22

_UNKNOWN = 4
_LETTER_CODES = np.full(256, _UNKNOWN, np.uint8)
_LETTER_CODES[list(b"IXZY_")] = 0, X, Z, Y, 0


@dataclass(frozen=True, eq=False)
class PauliTable:
    """`count` strings. Bit `s` of `x[q]` and of `z[q]` spell string `s` on qubit `q`.

    Bit `s` of `signs` is set for a minus sign. A tableau on `n` qubits is a table of `2n` strings:
    the images of `X_0 … X_(n-1)`, then those of `Z_0 … Z_(n-1)`.
    """

    x: np.ndarray
    z: np.ndarray
    signs: np.ndarray
    count: int

    @classmethod
    def from_bits(cls, x: np.ndarray, z: np.ndarray, signs: np.ndarray | None = None) -> PauliTable:
        """From zeros and ones, with a row for each string."""
        signs = np.zeros(len(x), np.uint8) if signs is None else signs
        return cls(pack(x.T), pack(z.T), pack(signs), len(x))

    @classmethod
    def from_rows(
        cls, x: np.ndarray, z: np.ndarray, qubits: int, signs: np.ndarray | None = None
    ) -> PauliTable:
        """From a row of packed words for each string, as `by_string` gives them."""
        signs = np.zeros(len(x), np.uint8) if signs is None else signs
        return cls(transposed(x, qubits), transposed(z, qubits), pack(signs), len(x))

    @classmethod
    def from_batches(cls, batches: Iterable[PauliTable], qubits: int, count: int) -> PauliTable:
        """The strings of `batches` in turn. Each but the last holds a multiple of 64."""
        x, z = (np.zeros((qubits, words_for(count)), np.uint64) for _ in range(2))
        signs, start = np.zeros(words_for(count), np.uint64), 0
        for batch in batches:
            words = slice(start, start := start + len(batch.signs))
            x[:, words], z[:, words], signs[words] = batch.x, batch.z, batch.signs
        return cls(x, z, signs, count)

    @classmethod
    def from_letters(cls, letters: np.ndarray, signs: np.ndarray | None = None) -> PauliTable:
        return cls.from_bits(letters & 1, letters >> 1, signs)

    @classmethod
    def from_strings(cls, strings: Sequence[str], qubits: int | None = None) -> PauliTable:
        """From words such as `"XIZ"` or `"-Y_Z"`, with letter `q` on qubit `q`."""
        words = [_unsigned(text, index) for index, text in enumerate(strings)]
        if qubits is None:
            qubits = len(words[0]) if words else 0
        for index, word in enumerate(words):
            if len(word) != qubits:
                raise InputError(
                    f"Pauli string {index} ({strings[index]!r}) has {len(word)} letters where "
                    f"{qubits} are expected. Pad the shorter strings with I."
                )
        signs = np.array([text.startswith("-") for text in strings], np.uint8)

        def read(batch: slice) -> PauliTable:
            octets = np.frombuffer("".join(words[batch]).encode("ascii"), np.uint8)
            letters = _LETTER_CODES[octets].reshape(len(words[batch]), qubits)
            return cls.from_letters(letters, signs[batch])

        return cls.from_batches(map(read, batch_slices(len(words), qubits)), qubits, len(words))

    @classmethod
    def identity_tableau(cls, qubits: int) -> PauliTable:
        x, z = (pack(np.eye(qubits, 2 * qubits, k, np.uint8)) for k in (0, qubits))
        return cls(x, z, pack(np.zeros(2 * qubits, np.uint8)), 2 * qubits)

    @property
    def qubits(self) -> int:
        return len(self.x)

    def __len__(self) -> int:
        return self.count

    def bits(self) -> tuple[np.ndarray, np.ndarray]:
        """The X and Z parts, a byte a bit, with a row for each string. See `batches` if long."""
        return unpack(self.x, self.count).T, unpack(self.z, self.count).T

    def sign_bits(self) -> np.ndarray:
        return unpack(self.signs, self.count)

    def letters(self) -> np.ndarray:
        x, z = self.bits()
        return x | z << 1

    def by_string(self) -> tuple[np.ndarray, np.ndarray]:
        """The X and Z parts packed the other way, with a row of words for each string."""
        return transposed(self.x, self.count), transposed(self.z, self.count)

    def batches(self) -> Iterator[PauliTable]:
        """The strings in turn, as views that are each small enough to unpack."""
        for batch in batch_slices(self.count, self.qubits):
            words = slice(batch.start // 64, words_for(batch.stop))
            size = batch.stop - batch.start
            yield PauliTable(self.x[:, words], self.z[:, words], self.signs[words], size)

    def weights(self) -> np.ndarray:
        """The number of letters other than I in each string."""
        supports = (transposed(batch.x | batch.z, len(batch)) for batch in self.batches())
        counts = [np.bitwise_count(rows).sum(axis=1, dtype=np.int64) for rows in supports]
        return np.concatenate([np.zeros(0, np.int64), *counts])

    def unsigned(self) -> PauliTable:
        return PauliTable(self.x, self.z, np.zeros_like(self.signs), self.count)

    def words(self) -> list[str]:
        """The strings as text, without their signs."""
        octets = np.frombuffer(LETTERS.encode(), np.uint8)
        return [row.tobytes().decode() for part in self.batches() for row in octets[part.letters()]]

    def take(self, indices: np.ndarray | Sequence[int]) -> PauliTable:
        chosen = np.asarray(indices, np.int64)
        chosen = np.where(chosen < 0, chosen + self.count, chosen)

        def picked(batch: slice) -> PauliTable:
            places, shifts = chosen[batch] >> 3, (chosen[batch] & 7).astype(np.uint8)
            x, z, signs = (
                pack(part.view(np.uint8).take(places, axis=-1) >> shifts & 1) for part in parts
            )
            return PauliTable(x, z, signs, len(places))

        parts = [np.ascontiguousarray(part) for part in (self.x, self.z, self.signs)]
        batches = map(picked, batch_slices(len(chosen), self.qubits))
        return PauliTable.from_batches(batches, self.qubits, len(chosen))

    def placed(self, layout: np.ndarray | Sequence[int]) -> PauliTable:
        """The table with qubit `q` moved to `layout[q]`, a permutation."""
        source = np.argsort(layout)
        return PauliTable(self.x[source], self.z[source], self.signs, self.count)

    def copy(self) -> PauliTable:
        return PauliTable(self.x.copy(), self.z.copy(), self.signs.copy(), self.count)

    def anticommutation(self) -> np.ndarray:
        """The matrix with a one where two strings anticommute."""
        x, z = self.bits()
        return gf2.multiply(np.hstack([x, z]), np.hstack([z, x]).T)


@dataclass(frozen=True, eq=False)
class PauliSum:
    """A Hermitian operator: a real coefficient for each string of a table with no minus signs."""

    table: PauliTable
    coefficients: np.ndarray


def batch_slices(count: int, qubits: int) -> Iterator[slice]:
    """Runs of `count` strings, each of which fills whole words and is small enough to unpack."""
    size = 64 * words_for(_BATCH // max(qubits, 1))
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def _unsigned(text: str, index: int) -> str:
    if not isinstance(text, str):
        raise InputError(f"Pauli string {index} is {text!r}. Give text such as 'XIZ'.")
    start = int(text.startswith(("+", "-")))
    rest = text[start:].lstrip("IXYZ_")
    if rest:
        raise InputError(
            f"Pauli string {index} ({text!r}) has {rest[0]!r} at position "
            f"{len(text) - len(rest)}. Use the letters I, X, Y and Z."
        )
    return text[start:]
