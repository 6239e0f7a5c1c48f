"""Fermionic Hamiltonians of OpenFermion and PennyLane: even modes are alpha, and odd are beta."""

from __future__ import annotations

from typing import Any

import numpy as np

from chemsynth.chemistry.integrals import Integrals, require_room_for_integrals
from chemsynth.chemistry.readers.stored import StoredIntegrals
from chemsynth.core.errors import InputError
from chemsynth.core.limits import check_size

# Normal-ordered terms, from the modes of `a†_p a_q` or `a†_p a†_q a_r a_s` with p > q and r > s.
Terms = dict[tuple[int, ...], complex]

# OpenFermion's own arithmetic drops smaller terms, so a smaller fault may be its doing.
_TOLERANCE = 1e-8


def read_operator(operator: Any) -> StoredIntegrals:
    import openfermion

    name = type(operator).__name__
    if isinstance(operator, dict):
        operator = from_pennylane(operator)
    modes = openfermion.count_qubits(operator)
    check_size(modes)
    if modes == 0:
        raise InputError(f"The {name} acts on no modes. Give a Hamiltonian with terms.")
    orbitals = (modes + 1) // 2
    require_room_for_integrals(orbitals)
    is_tensor = isinstance(operator, openfermion.InteractionOperator)
    terms = _tensor_terms(operator) if is_tensor else _symbolic_terms(operator)
    return from_terms(name, terms, orbitals)


def from_terms(
    name: str, terms: Terms, orbitals: int, tolerance: float = _TOLERANCE
) -> StoredIntegrals:
    for term, value in terms.items():
        _check(term, value, terms, tolerance)
    return StoredIntegrals(name, _integrals(terms, orbitals))


def coefficient(value: Any) -> complex:
    try:
        number = complex(value)
    except TypeError:
        raise InputError(f"The coefficient {value} is a symbol. Give it a value.") from None
    if not np.isfinite(number):
        raise InputError(f"The operator has the coefficient {value}. Give finite numbers.")
    return number


def from_pennylane(operator: Any) -> Any:
    """A `FermiSentence` maps words to coefficients, and a word `(place, mode)` to + or -."""
    import openfermion

    converted = openfermion.FermionOperator()
    is_word = any(isinstance(value, str) for value in operator.values())
    for word, value in [(operator, 1)] if is_word else operator.items():
        ladder = tuple((int(mode), int(sign == "+")) for (_, mode), sign in sorted(word.items()))
        converted.terms[ladder] = coefficient(value)
    return converted


def _tensor_terms(operator: Any) -> Terms:
    two_body = operator.two_body_tensor - operator.two_body_tensor.swapaxes(0, 1)
    two_body = two_body - two_body.swapaxes(2, 3)
    descending = np.tri(len(two_body), k=-1, dtype=bool)
    terms: Terms = {(): complex(operator.constant)}
    for tensor, wanted in (
        (operator.one_body_tensor, True),
        (two_body, np.logical_and.outer(descending, descending)),
    ):
        kept = (tensor != 0) & wanted
        terms.update(
            zip(map(tuple, np.argwhere(kept).tolist()), tensor[kept].tolist(), strict=True)
        )
    return terms


def _symbolic_terms(operator: Any) -> Terms:
    import openfermion

    numeric = openfermion.FermionOperator()
    numeric.terms = {term: coefficient(value) for term, value in operator.terms.items()}
    terms = {}
    for term, value in openfermion.normal_ordered(numeric).terms.items():
        word = " ".join(f"{mode}{'^' * creates}" for mode, creates in term)
        if 2 * sum(creates for _, creates in term) != len(term):
            raise InputError(
                f"The term [{word}] changes the number of electrons, which UCCSD keeps fixed. "
                "Give a number-conserving Hamiltonian."
            )
        if len(term) > 4:
            raise InputError(
                f"The term [{word}] is more than two-body. Give one- and two-body terms."
            )
        terms[tuple(mode for mode, _ in term)] = value
    return terms


def _check(term: tuple[int, ...], value: complex, terms: Terms, tolerance: float) -> None:
    created, removed = term[: len(term) // 2], term[len(term) // 2 :]
    adjoint = terms.get(removed + created, 0)
    if not np.isfinite(value):
        fault = "is not finite. Give finite numbers."
    elif abs(value - adjoint.conjugate()) > 2 * tolerance:
        fault = f"has an adjoint with {adjoint}, so the operator is not Hermitian. Add the adjoint."
    elif abs(value.imag) > tolerance:
        fault = "is complex, and UCCSD prepares real states only. Choose real orbitals."
    elif abs(value) > tolerance and sum(m % 2 for m in created) != sum(m % 2 for m in removed):
        fault = (
            "changes the spin projection, which UCCSD keeps fixed. "
            "Put alpha electrons on the even modes and beta on the odd."
        )
    else:
        return
    word = " ".join([*(f"{mode}^" for mode in created), *map(str, removed)])
    raise InputError(f"The term {value} [{word}] {fault}")


def _integrals(terms: Terms, orbitals: int) -> Integrals:
    one_body, two_body = np.zeros((2, orbitals, orbitals)), np.zeros((3, *(orbitals,) * 4))
    for term, value in terms.items():
        if len(term) == 2 and term[0] % 2 == term[1] % 2:
            one_body[term[0] % 2, term[0] // 2, term[1] // 2] = value.real
    for (p, q, r, s), value in ((term, value) for term, value in terms.items() if len(term) == 4):
        # Of a term's four spellings, (ps|qr) holds those with p and s, and q and r, of one spin.
        for a, b, c, d, sign in (
            (p, q, r, s, 1),
            (q, p, s, r, 1),
            (p, q, s, r, -1),
            (q, p, r, s, -1),
        ):
            if a % 2 == d % 2 <= b % 2 == c % 2:
                share = 0.5 if a % 2 == b % 2 else 1
                two_body[a % 2 + b % 2, a // 2, d // 2, b // 2, c // 2] = sign * share * value.real
    constant = terms.get((), 0).real
    antisymmetric = (two_body[1] - two_body[1].swapaxes(1, 3)) / 2
    same = (*one_body,), (two_body[0], antisymmetric), (two_body[2], antisymmetric)
    mirrored = two_body[1], two_body[1].transpose(2, 3, 0, 1)
    if all(np.allclose(left, right, rtol=0, atol=1e-10) for left, right in (*same, mirrored)):
        return Integrals.spin_free(constant, one_body[0], two_body[1].copy())
    return Integrals(constant, tuple(one_body), tuple(two_body))
