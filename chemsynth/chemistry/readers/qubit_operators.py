"""Qubit Hamiltonians of PennyLane and OpenFermion, turned back into fermionic terms."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from chemsynth.chemistry.encodings import ENCODINGS, encoding_matrix
from chemsynth.chemistry.integrals import require_room_for_integrals
from chemsynth.chemistry.readers.operators import Terms, coefficient, from_terms
from chemsynth.chemistry.readers.stored import StoredIntegrals
from chemsynth.core import gf2
from chemsynth.core.errors import InputError
from chemsynth.core.limits import check_size

# OpenFermion drops strings below 1e-8, and so leaves that much of terms that should cancel.
_LEFT_OVER = 2e-7


def read_qubit_operator(operator: Any, encoding: str | None) -> StoredIntegrals:
    name = type(operator).__name__
    x, z, values = _table(name, list(_strings(operator)))
    try:
        return _decoded(name, x, z, values, encoding or "jw")
    except InputError as error:
        for other in ENCODINGS:
            with suppress(InputError):
                _decoded(name, x, z, values, other)
                remedy = f"It is one in the {other} encoding: give encoding={other!r}."
                break
        else:
            remedy = "Give it untapered, with alpha electrons on the even modes."
        raise InputError(
            f"In the {encoding or 'jw'} encoding, the {name} is no electronic Hamiltonian. "
            f"{str(error).split('. ')[0]}. {remedy}"
        ) from None


def _strings(operator: Any) -> Iterator[tuple[Iterable[tuple[Any, str]], Any]]:
    if isinstance(getattr(operator, "terms", None), dict):
        return iter(operator.terms.items())
    if (sentence := operator if isinstance(operator, dict) else operator.pauli_rep) is None:
        raise InputError(
            f"The {type(operator).__name__} is no sum of Pauli strings. "
            "Make it one with pennylane.pauli_decompose."
        )
    return ((word.items(), value) for word, value in sentence.items())


def _table(name: str, strings: list[Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    wires = {wire for word, _ in strings for wire, _ in word}
    for wire in wires:
        # PennyLane's Bravyi-Kitaev mapping writes some of its wires as floats.
        if not isinstance(wire, Real) or not float(wire).is_integer() or wire < 0:
            raise InputError(
                f"The {name} has the wire {wire!r}, and only numbers from 0 tell the modes' order. "
                "Renumber the wires with pennylane.map_wires."
            )
    if not wires:
        raise InputError(f"The {name} acts on no qubits. Give a Hamiltonian with terms.")
    modes = 2 * (int(max(wires)) // 2 + 1)
    check_size(modes)
    if idle := set(range(int(max(wires)))) - wires:
        raise InputError(
            f"The {name} leaves out wire {min(idle)}, which would be an orbital with no energy. "
            "Number its wires from 0, without gaps."
        )
    require_room_for_integrals(modes // 2)
    x, z = np.zeros((2, len(strings), modes), np.uint8)
    for row, (word, _) in enumerate(strings):
        for wire, letter in word:
            x[row, int(wire)], z[row, int(wire)] = letter in "XY", letter in "YZ"
    return x, z, np.array([coefficient(value) for _, value in strings])


def _decoded(
    name: str, x: np.ndarray, z: np.ndarray, values: np.ndarray, encoding: str
) -> StoredIntegrals:
    modes = x.shape[1]
    # A string is i^(its Ys) · X^x Z^z, and an encoding maps the X part and the Z part separately.
    values = values * 1j ** ((x & z).sum(axis=1, dtype=np.int64) % 4)
    matrix = encoding_matrix(encoding, modes)
    flipped, read = gf2.multiply(x, gf2.inverse(matrix).T), gf2.multiply(z, matrix)
    # Take out the chain of Zs that Jordan-Wigner puts below each flipped mode.
    read = read ^ gf2.multiply(flipped, np.tri(modes, k=-1, dtype=np.uint8))
    terms: Terms = defaultdict(complex)
    for flips, reads, value in zip(flipped, read, values.tolist(), strict=True):
        if abs(value) > _LEFT_OVER or (flips.sum() + 2 * (reads > flips).sum()) <= 4:
            _add_string(terms, flips, reads, value)
    for term in [term for term in terms if sum(mode >= modes for mode in term) * 2 != len(term)]:
        if abs(terms.pop(term)) > _LEFT_OVER:
            raise InputError("A term changes the number of electrons. ")
    plain = {tuple(mode % modes for mode in term): value for term, value in terms.items()}
    return from_terms(name, plain, modes // 2, _LEFT_OVER)


def _add_string(terms: Terms, flips: np.ndarray, reads: np.ndarray, value: complex) -> None:
    """Multiplies out, from the highest mode down, `a† + a`, `a† − a` or `1 − 2a†a` for each.

    In that order no chain of Zs passes a flip. A creation is written as its mode plus their count.
    """
    if flips.sum() + 2 * (reads > flips).sum() > 4:
        raise InputError("A term is more than two-body. ")
    factors: list[list[tuple[tuple[int, ...], int]]] = []
    for mode in np.flatnonzero(flips | reads)[::-1].tolist():
        creation = mode + len(flips)
        if flips[mode]:
            factors.append([((creation,), 1), ((mode,), -1 if reads[mode] else 1)])
        else:
            factors.append([((), 1), ((creation, mode), -2)])
    # Each chain above a flipped mode has passed that mode's X.
    value *= (-1) ** (int(flips.sum()) // 2)
    for choice in itertools.product(*factors):
        ladder, share = [step for steps, _ in choice for step in steps], value
        for _, factor in choice:
            share *= factor
        swaps = sum(left < right for left, right in itertools.combinations(ladder, 2))
        terms[tuple(sorted(ladder, reverse=True))] += -share if swaps % 2 else share
