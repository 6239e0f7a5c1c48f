"""The Pauli words of PennyLane's one-parameter gates, taken from their own matrices."""

from functools import cache
from typing import Any

import pennylane as qp

from chemsynth.adapters.steps import Shape
from chemsynth.adapters.tapes import unrecorded

# Every factor is a multiple of 1/8, so a slope taken at this small angle rounds to the exact one.
_ANGLE, _GRAIN = 1e-4, 64


def word_shape(word: str, factor: float = 1.0) -> Shape:
    return Shape((word,), (factor,))


@cache
def gate_shape(gate: Any) -> tuple[Shape, float]:
    """For a class of gates on a fixed number of wires; and the factor of its identity word."""
    with unrecorded():
        terms = _terms(gate(_ANGLE, wires=range(gate.num_wires)))
    identity = terms.pop("I" * gate.num_wires, 0.0)
    return Shape(tuple(terms), tuple(terms.values())), identity


@cache
def excitation_shape(*runs: int) -> Shape:
    """For a fermionic excitation on runs of these lengths."""
    terms = _terms_on_runs_of_three(len(runs))

    def stretched(word: str) -> str:
        ends = zip(word[::3], word[1::3], word[2::3], runs, strict=True)
        return "".join(first + inner * (size - 2) + last for first, inner, last, size in ends)

    return Shape(tuple(map(stretched, terms)), tuple(terms.values()), runs)


@cache
def _terms_on_runs_of_three(runs: int) -> dict[str, float]:
    with unrecorded():
        if runs == 1:
            return _terms(qp.FermionicSingleExcitation(_ANGLE, [0, 1, 2]))
        return _terms(qp.FermionicDoubleExcitation(_ANGLE, [0, 1, 2], [3, 4, 5]))


def _terms(op: Any) -> dict[str, float]:
    wires = range(len(op.wires))
    matrix = qp.matrix(op, wire_order=wires)
    slope = qp.pauli_decompose(1j * (matrix - matrix.conj().T) / _ANGLE, pauli=True)
    terms = {
        "".join(word.get(wire, "I") for wire in wires): round(_GRAIN * factor.real) / _GRAIN
        for word, factor in slope.items()
    }
    return {word: terms[word] for word in sorted(terms) if terms[word]}
