"""Reads PennyLane's operations as steps and Clifford gates."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from math import prod
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.exponentials import exponent_angles, is_unitary, real_angle
from chemsynth.adapters.reading_check import check_reading, stand_in
from chemsynth.adapters.shapes import excitation_shape, gate_shape, word_shape
from chemsynth.adapters.shifts import EXCITATION_FREQUENCIES
from chemsynth.adapters.steps import Clifford, Shape, Step, inverted
from chemsynth.adapters.tapes import scalars, unrecorded
from chemsynth.adapters.vocabulary import CLIFFORD_WORDS, FIXED_GATES, LAYERED, PRODUCTS
from chemsynth.core.gates import CONSTANT, PAULI_X, is_rotation, is_two_qubit
from chemsynth.core.pauli import LETTERS


@dataclass
class Reading:
    """`steps` as they act, at `values`, times `GlobalPhase` at each of `phases`.

    `frequencies` go with the values. `side_phases` are further phases, of gates that also turn.
    """

    steps: list[Step | Clifford] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    frequencies: list[tuple[float, ...]] = field(default_factory=list)
    phases: list[Any] = field(default_factory=list)
    side_phases: list[Any] = field(default_factory=list)

    def extend(self, later: "Reading") -> None:
        self.steps += [
            step._replace(parameter=step.parameter + len(self.values))
            if isinstance(step, Step) and step.parameter != CONSTANT
            else step
            for step in later.steps
        ]
        self.values += later.values
        self.frequencies += later.frequencies
        self.phases += later.phases
        self.side_phases += later.side_phases


def read(op: Any) -> Reading | None:
    """None for an operation that is no product of rotations and Clifford gates, as it stands."""
    if (kind := _kind(op)) not in _READERS:
        return None
    _confirm(kind)
    return _READERS[kind](op)


def _kind(op: Any) -> Any:
    """The class to read it as. A subclass of any other may mean something else."""
    return next((kind for kind in (qp.UCCSD, qp.ops.Adjoint) if isinstance(op, kind)), type(op))


@cache
def _confirm(kind: Any) -> None:
    """Each class's reader must first give PennyLane's own matrix for an example."""
    with unrecorded():
        if (example := stand_in(kind)) is not None:
            check_reading(example, _READERS[kind](example))


def _turning(shape: Shape, wires: Iterable[Hashable], value: Any, *frequencies: float) -> Reading:
    return Reading([Step(shape, tuple(wires), 0)], [value], [frequencies])


def _clifford(op: Any) -> Reading:
    word = CLIFFORD_WORDS[type(op)]
    return Reading([Clifford(kind, tuple(op.wires[p] for p in places)) for kind, *places in word])


def _fixed_gate(op: Any) -> Reading:
    shape, identity = gate_shape(_kind(op))
    reading = _turning(shape, op.wires, op.data[0], *map(float, op.parameter_frequencies[0]))
    reading.side_phases = [identity / 2 * op.data[0]] if identity else []
    return reading


def _excitation(op: Any) -> Reading:
    runs = [op.hyperparameters.get(name) for name in ("wires1", "wires2") if op.hyperparameters]
    shape = excitation_shape(*map(len, runs or [op.wires]))
    return _turning(shape, op.wires, op.data[0], *EXCITATION_FREQUENCIES)


def _rotation(word: Any, angle: Any) -> Reading:
    letters = {wire: letter for wire, letter in word.items() if letter != "I"}
    angle = real_angle(letters, angle)
    if not letters:
        return Reading(phases=[angle / 2])
    return _turning(word_shape("".join(letters.values())), letters, angle, 1.0)


def _pauli_rotation(op: Any) -> Reading:
    word = op.hyperparameters.get("pauli_word", "Z" * len(op.wires))
    return _rotation(dict(zip(op.wires, word, strict=True)), op.data[0])


def _exponential(op: Any) -> Reading | None:
    angles = exponent_angles(op)
    if angles is None:
        return None
    # A plain `exp` need not be unitary. An evolution must be, and is refused if visibly not.
    is_evolution = isinstance(op, qp.ops.Evolution)
    rotations = [_rotation(*pair) for pair in angles] if is_evolution or is_unitary(op) else None
    return _joined(rotations) if rotations is not None and is_unitary(op) else None


def _joined(parts: Iterable[Reading | None]) -> Reading | None:
    whole = Reading()
    for part in parts:
        if part is None:
            return None
        whole.extend(part)
    return whole


def _product(op: Any) -> Reading | None:
    return _joined(map(read, op.decomposition()))


def _adjoint(op: Any) -> Reading | None:
    if (base := read(op.base)) is None:
        return None
    phases = ([-phase for phase in part] for part in (base.phases, base.side_phases))
    return Reading(inverted(base.steps), base.values, base.frequencies, *phases)


def _compiled(op: Any) -> Reading:
    steps: list[Step | Clifford] = []
    for kind, a, b, factor, parameter in op.frozen.gates.rows():
        wires = (op.wires[a], op.wires[b]) if is_two_qubit(kind) else (op.wires[a],)
        if is_rotation(kind):
            steps.append(Step(word_shape(LETTERS[kind], factor), wires, parameter))
        else:
            steps.append(Clifford(kind, wires))
    phases = [-op.frozen.phase] if op.frozen.phase else []
    return Reading(steps, list(op.data), list(op.frozen.frequencies), side_phases=phases)


def _template(op: Any) -> Reading | None:
    layout = _template_layout(_kind(op), qp.math.shape(op.data[0]), op.wires, op.hyperparameters)
    return layout and Reading(list(layout.steps), scalars(op.data[0]), list(layout.frequencies))


def uccsd_layout(wires: Any, hyperparameters: Any) -> Reading | None:
    """The steps and frequencies of `qp.UCCSD` with these arguments."""
    _confirm(qp.UCCSD)
    count = len(hyperparameters["s_wires"]) + len(hyperparameters["d_wires"])
    return _template_layout(qp.UCCSD, (hyperparameters["n_repeats"], count), wires, hyperparameters)


def _template_layout(kind: type, shape: Any, wires: Any, hyperparameters: Any) -> Reading | None:
    """A template's steps and frequencies, which must not be changed. None if JAX hides them."""
    structure = tuple((name, as_tuples(hyperparameters[name])) for name in LAYERED[kind])
    return None if _is_traced(structure) else _layout(kind, tuple(shape), wires.labels, structure)


def _is_traced(value: Any) -> bool:
    return any(map(_is_traced, value)) if isinstance(value, tuple) else hasattr(value, "aval")


def as_tuples(value: Any) -> Any:
    """Nested lists and arrays as nested tuples. What JAX traces stays as it is."""
    if isinstance(value, list | tuple | qp.wires.Wires):
        return tuple(map(as_tuples, value))
    is_array = hasattr(value, "tolist") and not qp.math.is_abstract(value)
    return as_tuples(value.tolist()) if is_array else value


@lru_cache(64)
def _layout(kind: Any, shape: tuple[int, ...], wires: Any, structure: Any) -> Reading:
    """PennyLane's own decomposition says which weight goes where: weight `k` is put at `-1 - k`."""
    markers = -1.0 - np.arange(prod(shape)).reshape(shape)
    layout = Reading(frequencies=[()] * markers.size)
    with unrecorded():
        parts = kind.compute_decomposition(markers, qp.wires.Wires(wires), **dict(structure))
    for part in parts:
        if isinstance(part, qp.BasisState):
            bits = zip(part.wires, part.data[0], strict=True)
            layout.steps += [Clifford(PAULI_X, (wire,)) for wire, bit in bits if bit]
            continue
        gate: Any = read(part)
        (step,) = gate.steps
        if (value := float(gate.values[0])) >= 0:
            layout.steps.append(Step(step.shape.times(value), step.wires, CONSTANT))
        else:
            layout.steps.append(step._replace(parameter=round(-1 - value)))
            layout.frequencies[round(-1 - value)] = gate.frequencies[0]
    return layout


_READERS: dict[Any, Callable[[Any], Reading | None]] = {
    **dict.fromkeys(CLIFFORD_WORDS, _clifford),
    **dict.fromkeys(FIXED_GATES, _fixed_gate),
    **dict.fromkeys((qp.FermionicSingleExcitation, qp.FermionicDoubleExcitation), _excitation),
    **dict.fromkeys((qp.PauliRot, qp.MultiRZ), _pauli_rotation),
    **dict.fromkeys((qp.ops.Exp, qp.ops.Evolution), _exponential),
    **dict.fromkeys(LAYERED, _template),
    **dict.fromkeys(PRODUCTS, _product),
    qp.ops.Adjoint: _adjoint,
    qp.GlobalPhase: lambda op: Reading(side_phases=[op.data[0]]),
    CompiledGates: _compiled,
}
