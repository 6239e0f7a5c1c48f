"""Reads the rotations that users give: pairs, or an operator to evolve under.

Operators are known by their attributes, so that neither OpenFermion nor PennyLane is imported.
"""

import cmath
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from chemsynth.core.errors import InputError
from chemsynth.core.limits import MAX_QUBITS, check_size
from chemsynth.core.options import real_number
from chemsynth.core.pauli import LETTERS, PauliTable, batch_slices

# An imaginary part below this share of the largest coefficient is taken for rounding error.
_ROUNDING = 1e-10

_Term = tuple[Iterable[tuple[Hashable, str]], Any]


class Terms(NamedTuple):
    """Strings with no signs, a real number for each, and the label of each qubit."""

    table: PauliTable
    values: np.ndarray
    labels: tuple[Hashable, ...]


def is_operator(source: Any) -> bool:
    return hasattr(source, "terms") or hasattr(source, "pauli_rep")


def read_pairs(source: Any) -> Terms:
    """From `(string, angle)` pairs; a string's minus sign goes to its angle."""
    if isinstance(source, Mapping):
        source = source.items()
    if isinstance(source, str | bytes) or not isinstance(source, Iterable):
        raise InputError(
            f"rotations is {source!r}. Give pairs such as [('XYZI', 0.3)], an OpenFermion "
            "QubitOperator or a PennyLane operator."
        )
    words, angles = [], []
    for index, pair in enumerate(source):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"Rotation {index} is {pair!r}. Give a pair such as ('XYZI', 0.3).")
        words.append(pair[0])
        angles.append(real_number(f"The angle of rotation {index}", _scalar(pair[1])))
        if index % 2**16 == 0:
            check_size(len(words[0]) - 1 if isinstance(words[0], str) else 0, len(words))
    table = PauliTable.from_strings(words)
    check_size(table.qubits, len(table))
    values = np.where(table.sign_bits(), -1.0, 1.0) * np.array(angles)
    return Terms(table.unsigned(), values, tuple(range(table.qubits)))


def read_operator(operator: Any) -> Terms:
    """The terms of a Hermitian `QubitOperator` or PennyLane operator, in its own order."""
    terms, wires = _pauli_terms(operator)
    labels = _with_idle_qubits(wires)
    check_size(len(labels), len(terms))
    qubit = {label: index for index, label in enumerate(labels)}
    batches = (_table(terms[batch], qubit) for batch in batch_slices(len(terms), len(labels)))
    table = PauliTable.from_batches(batches, len(labels), len(terms))
    values = np.array([_coefficient(term) for term in terms], np.complex128)
    imaginary = np.abs(values.imag) > _ROUNDING * np.abs(values).max(initial=0)
    if imaginary.any():
        raise InputError(
            f"The operator is not Hermitian: {_described(terms[imaginary.argmax()])}. "
            "Give real coefficients."
        )
    return Terms(table, values.real, labels)


def _table(terms: list[_Term], qubit: dict[Hashable, int]) -> PauliTable:
    letters = np.zeros((len(terms), len(qubit)), np.uint8)
    for row, (word, _) in enumerate(terms):
        for label, letter in word:
            letters[row, qubit[label]] = LETTERS.index(letter)
    return PauliTable.from_letters(letters)


def _pauli_terms(operator: Any) -> tuple[list[_Term], list[Hashable]]:
    if isinstance(getattr(operator, "terms", None), Mapping):
        terms = list(operator.terms.items())
        factors = [factor for word, _ in terms for factor in word]
        if all(letter in ("X", "Y", "Z") for _, letter in _pairs_only(factors)):
            return terms, [label for label, _ in factors]
        remedy = "Encode it first, as with openfermion.jordan_wigner."
    elif (sentence := getattr(operator, "pauli_rep", None)) is not None:
        return [(word.items(), value) for word, value in sentence.items()], list(operator.wires)
    else:
        remedy = "Write it as one, as with qp.pauli_decompose."
    raise InputError(f"The {type(operator).__name__} is not a sum of Pauli strings. {remedy}")


def _pairs_only(factors: list[Any]) -> list[Any]:
    """A `MajoranaOperator` has bare indices where other operators have pairs."""
    return [factor if isinstance(factor, tuple) else (factor, None) for factor in factors]


def _with_idle_qubits(wires: list[Any]) -> tuple[Hashable, ...]:
    """Whole numbers are places in a register that starts at 0; other labels keep their order."""
    if all(isinstance(wire, numbers.Integral) for wire in wires):
        used = sorted({int(wire) for wire in wires})
        fits = bool(used) and used[0] >= 0 and used[-1] < MAX_QUBITS
        return tuple(range(used[-1] + 1) if fits else used)
    return tuple(dict.fromkeys(wires))


def _scalar(value: Any) -> Any:
    """The number inside an array of no dimensions, which PennyLane and JAX hand out."""
    return value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value


def _coefficient(term: _Term) -> complex:
    try:
        value = complex(_scalar(term[1]))
    except (TypeError, ValueError):
        value = complex("nan")
    if not cmath.isfinite(value):
        raise InputError(f"In the operator, {_described(term)}. Give a finite number.")
    return value


def _described(term: _Term) -> str:
    word = " ".join(f"{letter}({label!r})" for label, letter in term[0]) or "the identity"
    return f"{word} has the coefficient {term[1]}"
