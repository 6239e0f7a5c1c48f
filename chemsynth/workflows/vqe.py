"""The variational quantum eigensolver, on any PennyLane device."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.core import gf2, progress
from chemsynth.core.errors import InputError
from chemsynth.core.options import flag, real_number, whole_number
from chemsynth.core.weights import plain_weights
from chemsynth.estimation.folding import pulled_back, split_closing
from chemsynth.estimation.optimizers import Minimum, quasi_newton
from chemsynth.workflows.ansatz import Ansatz, require_ansatz
from chemsynth.workflows.measurement import wire_operator
from chemsynth.workflows.sampled_vqe import sampled_vqe, shots_to_use

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend

# In hartree. A lower floor takes longer steps where an excited state nears the reference.
_LEAST_CURVATURE = 0.1


@dataclass(frozen=True, eq=False)
class VQEResult:
    """What `vqe` found. Energies are in hartree.

    Attributes:
        energy: The energy at `weights`; with shots, a fresh estimate.
        standard_error: Of that estimate; 0 without shots.
        converged: Whether the gradient fell below the tolerance, or into the shot noise.
        weights: Shaped as the ansatz's `initial_weights`.
        history: The energy at the start, and after each step.
    """

    energy: float
    standard_error: float
    converged: bool
    weights: np.ndarray = field(repr=False)
    history: tuple[float, ...] = field(repr=False)


def vqe(
    ansatz: Ansatz,
    *,
    device: Any = "lightning.qubit",
    shots: int | None = None,
    seed: int = 0,
    initial_weights: Any = None,
    max_iterations: int = 200,
    tolerance: float = 1e-8,
    fold: bool = False,
    mitigate: bool = False,
) -> VQEResult:
    """Minimizes the energy by running the compiled circuit on a device.

    Without shots it uses BFGS, with adjoint gradients if the device has them. With shots it
    measures as `group_measurements` does, and descends until the gradient is lost in the noise.
    A simulation that would not fit in memory is refused before it starts.

    Args:
        ansatz: Compiled from a problem, so that it has a Hamiltonian.
        device: A PennyLane device with the ansatz's wires, or the name of one.
        shots: For one energy, shared among the groups. None is exact, unless the device has shots.
        seed: For the grouping, and for a simulator that is given by name.
        initial_weights: In place of the ansatz's own.
        max_iterations: The most steps. With 0, the energy is only evaluated.
        tolerance: It stops when it expects to gain less energy than this, in hartree.
        fold: Folds the closing Clifford operator into the Hamiltonian, where that saves gates.

    >>> import chemsynth as cs
    >>> result = vqe(cs.compile_uccsd(cs.load("H2")))
    >>> round(result.energy, 6), result.converged
    (-1.13727, True)
    """
    from chemsynth.adapters.devices import open_backend

    require_ansatz(ansatz, "vqe")
    seed, fold = whole_number("seed", seed), flag("fold", fold)
    iterations = whole_number("max_iterations", max_iterations)
    if real_number("tolerance", tolerance) <= 0:
        raise InputError(f"tolerance is {tolerance}. Give an energy above 0, such as 1e-8.")
    backend = open_backend(device, ansatz.wires, seed)
    shots = shots_to_use(backend, shots)
    given = ansatz.initial_weights if initial_weights is None else initial_weights
    start = plain_weights(given, ansatz.layers, len(ansatz.excitations))

    run = _Run(ansatz, start, iterations if len(start) else 0, tolerance)
    if shots is None:
        minimum = run.exact(backend, fold)
    else:
        options = {"shots": shots, "seed": seed, "fold": fold, "mitigate": mitigate}
        minimum, run.error = sampled_vqe(
            ansatz, backend, run._start, run.scale, *run._limits, run._record, **options
        )
    weights = (minimum.point / run.scale).reshape(ansatz.initial_weights.shape)
    converged = minimum.converged or not len(start)
    return VQEResult(run.history[-1], run.error, converged, weights, tuple(run.history))


class _Run:
    """One minimization, in the optimizers' variables: the weights times `scale`."""

    def __init__(self, ansatz: Ansatz, start: np.ndarray, iterations: int, tolerance: float):
        self._ansatz, self.scale = ansatz, np.sqrt(_curvatures(ansatz))
        self._start, self._limits = start * self.scale, (iterations, tolerance)
        self.history: list[float] = []
        self.error = 0.0
        progress.report("Minimizing the energy")

    def _record(self, energy: float) -> None:
        self.history.append(float(energy))
        progress.report("Minimizing the energy", len(self.history))

    def exact(self, backend: Backend, fold: bool) -> Minimum:
        from chemsynth.adapters.energies import ExactEnergy

        gates, operator = self._ansatz._circuit.gates, wire_operator(self._ansatz)
        if fold:
            gates, closing = split_closing(gates)
            operator = pulled_back(operator, closing)
        energy = ExactEnergy(backend, gates, operator)
        if not self._limits[0]:
            self._record(energy(self._start / self.scale))
            return Minimum(self._start, False)

        def with_gradient(point: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = energy.with_gradient(point / self.scale)
            return value, gradient / self.scale

        return quasi_newton(with_gradient, self._start, *self._limits, self._record)


def _curvatures(ansatz: Ansatz) -> np.ndarray:
    """The energy's second derivative by each weight at zero: half its excitation energy."""
    blueprint, operator = ansatz._blueprint, ansatz._operator
    x, z = operator.table.bits()
    diagonal = ~x.any(axis=1)
    # Every string of an excitation flips the same qubits.
    flips = blueprint.rotations.table.take(blueprint.rotations.starts[:-1]).bits()[0]
    reference = blueprint.qubit_map.state(blueprint.occupations)
    values = operator.coefficients[diagonal] * (1 - 2.0 * gf2.multiply(z[diagonal], reference))
    halves = -(gf2.multiply(flips, z[diagonal].T) @ values)
    # The layers' copies of an excitation all move together.
    return ansatz.layers * np.maximum(abs(halves), _LEAST_CURVATURE)
