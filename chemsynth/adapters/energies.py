"""An ansatz's exact energy and gradient on a device, by the fastest method that it offers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.devices import Backend, state_bytes
from chemsynth.adapters.shifts import COEFFICIENTS, shifted
from chemsynth.adapters.tapes import ReusedGates, make_operator, make_tape
from chemsynth.core import progress
from chemsynth.core.gates import GateList
from chemsynth.core.memory import usable_bytes
from chemsynth.core.pauli import PauliSum

# Backpropagation keeps about this many states for each gate, noise channels included.
_STATES_KEPT = 12


class _SparseObservable(qp.SparseHamiltonian):
    """The adjoint method of default.qubit makes a dense matrix of any observable that has one."""

    has_matrix = False

    def __init__(self, matrix: Any, wires: Any) -> None:
        super().__init__(matrix, wires)
        self.name = "SparseHamiltonian"


class ExactEnergy:
    """The expectation of `operator`, given on the wires, after `circuit`, for flat weights."""

    def __init__(self, backend: Backend, circuit: GateList, operator: PauliSum) -> None:
        self._device, self._labels, _ = backend
        self._circuit, self._operator = circuit, operator
        self._gates = ReusedGates(circuit, self._labels)
        self._measurement = qp.expval(make_operator(operator, self._labels))
        self.with_gradient = self._adjoint() or self._backpropagation() or self._by_shifts

    def __call__(self, weights: np.ndarray) -> float:
        return self._energies([weights])[0]

    def _tape(self, weights: np.ndarray, measurement: Any) -> Any:
        trainable = self._gates.tape.trainable_params
        return qp.tape.QuantumScript(self._gates.at(weights), [measurement], None, trainable)

    def _energies(self, points: list[np.ndarray]) -> list[float]:
        tapes = [self._tape(point, self._measurement) for point in points]
        return [float(np.real(value)) for value in qp.execute(tapes, self._device)]

    def _by_shifts(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        gradient = np.zeros(len(weights))
        for index in range(len(weights)):
            progress.report("Shifting weights", index, len(weights))
            gradient[index] = COEFFICIENTS @ self._energies(list(shifted(weights, index)))
        return self(weights), gradient

    def _adjoint(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]] | None:
        """Preprocesses once, not at every step; so only where that leaves the gates as they are."""
        device, config = self._device, qp.devices.ExecutionConfig(gradient_method="adjoint")
        if not device.supports_derivatives(config) or not self._gates.tape.trainable_params:
            return None
        config = replace(device.setup_execution_config(config), use_device_jacobian_product=False)
        sample = qp.tape.QuantumScript(self._gates.tape.operations, [self._measurement])
        (prepared, *others), _ = device.preprocess_transforms(config)([sample])
        kept = prepared.operations == sample.operations and len(prepared.measurements) == 1
        measurement = self._adjoint_measurement() if kept and not others else None
        if measurement is None:
            return None

        def with_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            tapes = (self._tape(weights, measurement),)
            (energy,), (by_angle,) = device.execute_and_compute_derivatives(tapes, config)
            by_angle = np.array(by_angle, float).ravel()
            return float(energy), self._gates.weight_gradient(by_angle, len(weights))

        return with_gradient

    def _adjoint_measurement(self) -> Any:
        if self._device.name != "default.qubit":
            return self._measurement
        diagonals = len(np.unique(self._operator.table.by_string()[0], axis=0))
        if not self._has_room_for(2 * diagonals):
            return None
        return qp.expval(_SparseObservable(self._matrix("csr"), self._labels))

    def _matrix(self, form: str) -> Any:
        wires = range(len(self._labels))
        return make_operator(self._operator, wires).pauli_rep.to_mat(wires, format=form)

    def _backpropagation(self) -> Callable[[np.ndarray], tuple[float, np.ndarray]] | None:
        """For default.mixed, which has no adjoint method.

        The observable is one matrix: term by term, that device's derivative is NaN wherever a
        probability is zero. Its readout errors apply only term by term, though.
        """
        if (
            self._device.name != "default.mixed"
            or self._device.readout_err
            or not self._gates.tape.trainable_params
            or not self._has_room_for(_STATES_KEPT * len(self._circuit))
        ):
            return None
        measurement = qp.expval(qp.Hermitian(self._matrix("dense"), self._labels))

        def energy(weights: Any) -> Any:
            tape = make_tape(self._circuit, self._labels, weights, [measurement])
            return qp.math.real(qp.execute([tape], self._device, diff_method="backprop")[0])

        def with_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            derivative = qp.grad(energy)
            gradient = derivative(qp.numpy.array(weights, requires_grad=True))
            return float(derivative.forward), np.array(gradient, float)

        return with_gradient

    def _has_room_for(self, states: int) -> bool:
        return states * state_bytes(self._device, len(self._labels)) < usable_bytes() / 2
