"""Reads the PennyLane operations that can be recompiled as excitations or Pauli rotations."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.recipes import Step
from chemsynth.adapters.tapes import scalars
from chemsynth.core.errors import InputError

# An imaginary part up to this fraction of the real one, or of 1, is a rounding error.
_ROUNDING = 1e-10


@dataclass
class Reading:
    """X gates on `flips`, then `steps` at `values`, times `GlobalPhase` at each of `phases`.

    `sequence` holds the steps' indices as they act.
    """

    flips: list[Hashable] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    sequence: list[int] = field(default_factory=list)
    phases: list[Any] = field(default_factory=list)

    def extend(self, later: "Reading") -> None:
        """Appends a reading that has no flips."""
        self.sequence += [len(self.steps) + index for index in later.sequence]
        self.steps += later.steps
        self.values += later.values
        self.phases += later.phases


def read(op: Any) -> Reading | None:
    """None for an operation that is to stay as it is."""
    given = op.hyperparameters
    if isinstance(op, qp.UCCSD | qp.kUpCCGSD):
        return _layers(op.data[0], op.wires, **given)
    if isinstance(op, qp.FermionicSingleExcitation):
        return _excitations([Step((op.wires.labels,))], op.data, [0])
    if isinstance(op, qp.FermionicDoubleExcitation):
        return _excitations([Step((given["wires1"].labels, given["wires2"].labels))], op.data, [0])
    if isinstance(op, qp.PauliRot):
        return _rotations([(dict(zip(op.wires, given["pauli_word"], strict=True)), op.data[0])])
    if isinstance(op, qp.ops.Exp):
        return _exponential(op)
    # With its own frequencies, a commuting evolution has a cheaper shift rule than its parts.
    is_product = isinstance(op, qp.CommutingEvolution) and given["frequencies"] is None
    if is_product or isinstance(op, qp.TrotterProduct | qp.ApproxTimeEvolution):
        return _product(op.decomposition())
    return None


def layer_steps(s_wires: Any, d_wires: Any) -> list[Step]:
    """One layer of `qp.UCCSD`, in the order of its weights."""
    singles = [Step((tuple(run),)) for run in s_wires]
    return singles + [Step(tuple(map(tuple, runs))) for runs in d_wires]


def layer_sequence(singles: int, count: int, layers: int) -> list[int]:
    """The weights' indices as they act: they list the singles first, but the doubles act first."""
    return np.roll(np.arange(layers * count).reshape(layers, count), -singles, 1).ravel().tolist()


def _layers(
    weights: Any, wires: Any, s_wires: Any, d_wires: Any, init_state: Any, **_: Any
) -> Reading | None:
    layer, values = layer_steps(s_wires, d_wires), scalars(weights)
    if not layer or not set(init_state) <= {0, 1}:
        return None
    layers = len(values) // len(layer)
    reading = _excitations(layer * layers, values, layer_sequence(len(s_wires), len(layer), layers))
    if reading:
        reading.flips = [wire for wire, bit in zip(wires, init_state, strict=True) if bit]
    return reading


def is_excitation(step: Step) -> bool:
    return min(map(len, step.runs)) >= 2 and len(set(step.wires)) == len(step.wires)


def _excitations(steps: list[Step], values: Any, sequence: list[int]) -> Reading | None:
    return Reading([], steps, list(values), sequence) if all(map(is_excitation, steps)) else None


def _rotations(rotations: list[tuple[Any, Any]]) -> Reading:
    """From pairs of a word, as a letter for each wire, and an angle."""
    reading = Reading()
    for word, given in rotations:
        letters = {wire: letter for wire, letter in word.items() if letter != "I"}
        if not _is_real(given):
            raise InputError(
                f"The rotation about {qp.pauli.PauliWord(letters)} has the angle {given}, so its "
                "operator is not Hermitian. Give real coefficients and a real time."
            )
        angle = qp.math.real(given) if "complex" in qp.math.get_dtype_name(given) else given
        if letters:
            step = Step((tuple(letters),), "".join(letters.values()))
            reading.extend(Reading([], [step], [angle], [0]))
        else:
            reading.phases.append(angle / 2)
    return reading


def _is_real(value: Any) -> bool:
    """A traced value cannot be seen, and is taken to be real."""
    if isinstance(value, float) or qp.math.is_abstract(value):
        return True
    known = np.asarray(qp.math.toarray(value))
    return not (abs(known.imag) > _ROUNDING * np.maximum(1, abs(known.real))).any()


def _exponential(op: Any) -> Reading | None:
    """Only a sum of commuting words is exactly a product of rotations."""
    terms = op.base.pauli_rep
    if terms is None or not all(a.commutes_with(b) for a, b in combinations(terms, 2)):
        return None
    is_evolution = isinstance(op, qp.ops.Evolution)
    scale = 2 * op.data[0] if is_evolution else 2j * op.coeff
    rotations = [(word, scale * coefficient) for word, coefficient in terms.items()]
    # `qp.exp` need not be unitary.
    if is_evolution or all(_is_real(x) and not qp.math.is_abstract(x) for _, x in rotations):
        return _rotations(rotations)
    return None


def _product(factors: list[Any]) -> Reading | None:
    whole = Reading()
    for factor in factors:
        if (part := read(factor)) is None:
            return None
        whole.extend(part)
    return whole
