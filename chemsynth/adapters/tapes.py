"""PennyLane tapes and operators, made last of all."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from copy import copy
from typing import Any
from weakref import WeakSet

import numpy as np
import pennylane as qp

from chemsynth.adapters.operation_check import check_angles, check_operations
from chemsynth.core import gates
from chemsynth.core.errors import InputError
from chemsynth.core.gates import GateList
from chemsynth.core.memory import require_memory
from chemsynth.core.pauli import LETTERS, PauliSum
from chemsynth.core.weights import plain_weights

OPERATORS = {
    gates.RX: qp.RX,
    gates.RY: qp.RY,
    gates.RZ: qp.RZ,
    gates.CNOT: qp.CNOT,
    gates.CZ: qp.CZ,
    gates.H: qp.Hadamard,
    gates.S: qp.S,
    gates.SX: qp.SX,
    gates.PAULI_X: qp.PauliX,
    gates.PAULI_Y: qp.PauliY,
    gates.PAULI_Z: qp.PauliZ,
}


# What PennyLane's objects take, by tracemalloc.
_BYTES_A_TERM, _BYTES_A_LETTER = 1900, 170

# The gate lists whose angles have been read back at plain values.
_PROBED: WeakSet[GateList] = WeakSet()


@contextmanager
def unrecorded() -> Iterator[None]:
    """Operators made within are plain objects, which neither a queue nor program capture sees."""
    # `pause` turns capture on when it ends, whether or not it was on before.
    pause = qp.capture.pause() if qp.capture.enabled() else nullcontext()
    with pause, qp.QueuingManager.stop_recording():
        yield


def checked_weights(weights: Any, layers: int, count: int) -> Any:
    """`weights` as one tensor of shape `(layers, count)`, or `(count,)` for a single layer."""
    known = weights
    with suppress(TypeError, ValueError, ImportError):  # `plain_weights` says what is wrong.
        weights = known = _stacked(weights)
        traced = qp.math.is_abstract(weights)
        known = np.zeros(qp.math.shape(weights)) if traced else qp.math.toarray(weights)
    plain_weights(known, layers, count)
    return qp.math.real(weights) if np.iscomplexobj(known) else weights


def _stacked(values: Any) -> Any:
    if not isinstance(values, list | tuple):
        return values
    return qp.math.stack([_stacked(value) for value in values]) if values else np.zeros(0)


def scalars(weights: Any) -> list[Any]:
    """The entries of a tensor, row after row, each as differentiable as the tensor."""
    flat = qp.math.reshape(weights, (-1,))
    return [flat[index] for index in range(len(flat))]


def operations(
    circuit: GateList, labels: Sequence[Hashable], values: Sequence[Any] = (), phase: float = 0.0
) -> list[Any]:
    """A lowered gate list times `exp(i·phase)`, with `values[p]` for parameter `p`.

    The operations are read back. Where their angles cannot be seen, as under JAX, the same gate
    list is also made once at plain values.
    """
    made = _operations(circuit, labels, values, phase)
    is_plain = all(isinstance(value, float) for value in values) and not qp.capture.enabled()
    if not qp.capture.enabled():
        check_operations(made, circuit, labels, np.array(values) if is_plain else None, phase)
    if not is_plain and circuit not in _PROBED:
        probes = np.sqrt(2.0 + np.arange(len(values)))
        with unrecorded():
            operations(circuit, range(circuit.wires), list(probes), phase)
        _PROBED.add(circuit)
    return made


def _operations(
    circuit: GateList, labels: Sequence[Hashable], values: Sequence[Any], phase: float
) -> list[Any]:
    made = []
    models: dict[tuple[int, int, int], Any] = {}
    for kind, a, b, factor, parameter in circuit.rows():
        if gates.is_rotation(kind):
            angle = factor if parameter == gates.CONSTANT else factor * values[parameter]
            made.append(OPERATORS[kind](angle, wires=[labels[a]]))
        elif (kind, a, b) in models and not qp.capture.enabled():
            made.append(copy(models[kind, a, b]).queue())  # Several times faster than a new one.
        else:
            wires = [labels[a], labels[b]] if gates.is_two_qubit(kind) else [labels[a]]
            made.append(OPERATORS[kind](wires=wires))
            models[kind, a, b] = made[-1]
    return [*made, qp.GlobalPhase(-phase)] if phase else made


def make_tape(
    circuit: GateList,
    labels: Sequence[Hashable],
    weights: Any = (),
    measurements: Sequence[Any] = (),
    phase: float = 0.0,
) -> Any:
    """A tape of `circuit` times `exp(i·phase)`, in which only the weighted angles are trainable."""
    with unrecorded():
        made = operations(circuit, labels, scalars(weights), phase)
    parameters = circuit.parameters[gates.is_rotation(circuit.ops[:, 0])]
    trainable = np.flatnonzero(parameters != gates.CONSTANT).tolist()
    return qp.tape.QuantumScript(made, _measurement_list(measurements), trainable_params=trainable)


def _measurement_list(measurements: Any) -> list[Any]:
    listed = list(measurements) if isinstance(measurements, Iterable) else [measurements]
    for entry in listed:
        if not isinstance(entry, qp.measurements.MeasurementProcess):
            raise InputError(
                f"A {type(entry).__name__} is not a measurement. "
                "Give a list such as [qp.expval(observable)]."
            )
    return listed


class ReusedGates:
    """A gate list's operators at many weights. Only the rotations are made anew each time."""

    def __init__(self, circuit: GateList, labels: Sequence[Hashable]) -> None:
        self._circuit = circuit
        self._places = np.flatnonzero(circuit.parameters != gates.CONSTANT)
        self._factors = circuit.factors[self._places]
        self._parameters = circuit.parameters[self._places]
        self.tape = make_tape(circuit, labels, np.zeros(self._parameters.max(initial=-1) + 1))

    def at(self, weights: np.ndarray) -> list[Any]:
        made = list(self.tape.operations)
        angles = self._factors * weights[self._parameters]
        for place, angle in zip(self._places.tolist(), angles.tolist(), strict=True):
            made[place] = copy(made[place])
            made[place].data = (angle,)
        check_angles(made, self._circuit, weights)
        return made

    def weight_gradient(self, angle_gradient: np.ndarray, count: int) -> np.ndarray:
        return np.bincount(self._parameters, self._factors * angle_gradient, count)


def make_operator(operator: PauliSum, labels: Sequence[Hashable]) -> Any:
    """`operator` with qubit `q` on the wire `labels[q]`."""
    if any(isinstance(label, tuple) for label in labels):
        # PennyLane would take such a label, as a grid's nodes are, for a list of wires.
        with unrecorded():
            return make_operator(operator, range(len(labels))).map_wires(dict(enumerate(labels)))
    table, sentence = operator.table, qp.pauli.PauliSentence()
    require_memory(
        _BYTES_A_TERM * len(table) + _BYTES_A_LETTER * int(table.weights().sum()),
        f"A PennyLane operator of {len(table):,} terms",
        "Freeze the core, or choose an active space or a smaller basis.",
    )
    rows = (row.tolist() for batch in table.batches() for row in batch.letters())
    for letters, coefficient in zip(rows, operator.coefficients.tolist(), strict=True):
        word = {labels[qubit]: LETTERS[letter] for qubit, letter in enumerate(letters) if letter}
        sentence[qp.pauli.PauliWord(word)] = coefficient
    with unrecorded():
        return sentence.operation(wire_order=list(labels))
