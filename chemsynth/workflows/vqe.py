"""The variational quantum eigensolver, on determinants or on any PennyLane device."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.core import progress
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.options import flag, real_number, whole_number
from chemsynth.core.weights import plain_weights
from chemsynth.estimation.optimizers import Minimum, quasi_newton
from chemsynth.simulation.determinants import determinant_count
from chemsynth.workflows.ansatz import Ansatz, require_ansatz
from chemsynth.workflows.review import FAR_ABOVE, Review, excitation_gaps
from chemsynth.workflows.simulating import DETERMINANTS, LIGHTNING, MAX_DETERMINANTS, Landscape

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend

# In hartree. A lower floor takes longer steps where an excited state nears the reference.
_LEAST_CURVATURE = 0.1
# In hartree. What one weight must gain for the point to count as a saddle.
_LEAST_GAIN = 1e-6
NO_SHOTS_TO_MITIGATE = "mitigate corrects measured shots, and there are none. Give shots too."


@dataclass(frozen=True, eq=False)
class VQEResult:
    """What `vqe` found. Energies are in hartree.

    Attributes:
        energy: The energy at `weights`; with shots, a fresh estimate.
        standard_error: Of that estimate; 0 without shots.
        converged: Whether the gradient fell below the tolerance, or into the shot noise, and no
            single weight was found to lead further down.
        weights: Shaped as the ansatz's `initial_weights`.
        history: The energy at the start, and after each step.
        device: "determinants", or the name of the PennyLane device that ran the gates.
    """

    energy: float
    standard_error: float
    converged: bool
    weights: np.ndarray = field(repr=False)
    history: tuple[float, ...] = field(repr=False)
    device: str = field(default="", kw_only=True)


def vqe(
    ansatz: Ansatz,
    *,
    device: Any = "auto",
    shots: int | None = None,
    seed: int = 0,
    initial_weights: Any = None,
    max_iterations: int = 200,
    tolerance: float = 1e-8,
    fold: bool | None = None,
    mitigate: bool = False,
) -> VQEResult:
    """Minimizes the energy of an ansatz.

    Without shots it uses BFGS, and steps off a saddle that one weight leads down from. With shots
    it measures as `group_measurements` does, and descends until the gradient is lost in the noise.
    It warns if it ends in the wrong spin, or far above a state that it knows of. A simulation that
    would not fit in memory is refused before it starts. If a device fails midway through a
    run with shots, it warns and returns the last finished step.

    Args:
        ansatz: Compiled from a problem, so that it has a Hamiltonian.
        device: "auto" simulates the excitations on determinants. With shots, spin flips or no
            integrals, it is "lightning.qubit". A PennyLane device with the ansatz's wires, or the
            name of one, runs the compiled gates.
        shots: For one energy, shared among the groups. None is exact, unless the device has shots.
        seed: For the grouping, and for a simulator that is given by name.
        initial_weights: In place of the ansatz's own.
        max_iterations: The most steps. With 0, the energy is only evaluated.
        tolerance: It stops when it expects to gain less energy than this, in hartree.
        fold: Folds the closing Clifford operator into the Hamiltonian, where that saves gates.
            By default it does so with shots.
        mitigate: With shots, corrects for the device's noise as `estimate` does.

    >>> import chemsynth as cs
    >>> result = vqe(cs.compile_uccsd(cs.load("H2")))
    >>> round(result.energy, 6), result.converged, result.device
    (-1.13727, True, 'determinants')
    """
    require_ansatz(ansatz, "vqe")
    seed = whole_number("seed", seed)
    iterations = checked_iterations(max_iterations, tolerance)
    gaps = np.tile(excitation_gaps(ansatz), ansatz.layers)
    backend, shots = _opened(ansatz, device, shots, seed)
    fold = shots is not None if fold is None else flag("fold", fold)
    if shots is None and flag("mitigate", mitigate):
        raise InputError(NO_SHOTS_TO_MITIGATE)
    given = ansatz.initial_weights if initial_weights is None else initial_weights
    start = plain_weights(given, ansatz.layers, len(ansatz.excitations))

    run, error = _Run(ansatz, gaps, iterations, tolerance), 0.0
    if backend is None or shots is None:
        landscape = ansatz._landscape_on(backend, fold) if backend else ansatz._landscape
        name, minimum = landscape.device, run.exact(landscape, start)
    else:
        options = {"shots": shots, "seed": seed, "fold": fold, "mitigate": mitigate}
        name, (minimum, error) = backend.device.name, run.sampled(backend, start, options)
    weights = minimum.point.reshape(ansatz.initial_weights.shape)
    converged, history = minimum.converged or not len(start), tuple(run.history)
    return VQEResult(history[-1], error, converged, weights, history, device=name)


def checked_iterations(max_iterations: object, tolerance: object) -> int:
    if real_number("tolerance", tolerance) <= 0:
        raise InputError(f"tolerance is {tolerance}. Give an energy above 0, such as 1e-8.")
    return whole_number("max_iterations", max_iterations)


def _opened(
    ansatz: Ansatz, device: Any, shots: int | None, seed: int
) -> tuple[Backend | None, int | None]:
    """The PennyLane device, or None for determinants; and the shots, or None for exact energies."""
    if isinstance(device, str) and device in ("auto", DETERMINANTS):
        if shots is None and ansatz._simulator:
            return None, None
        if device == DETERMINANTS:
            raise InputError(
                "Determinants give only exact energies, from integrals, and without spin flips. "
                f"Give the device 'auto', or {LIGHTNING!r}."
            )
        device = LIGHTNING
    progress.report("Loading PennyLane")
    from chemsynth.adapters.devices import open_backend
    from chemsynth.workflows.sampled_vqe import shots_to_use

    backend = open_backend(device, ansatz.wires, seed)
    return backend, shots_to_use(backend, shots)


class _Run:
    """One minimization, from flat weights to flat weights. Optimizers see them times `_scale`."""

    def __init__(self, ansatz: Ansatz, gaps: np.ndarray, iterations: int, tolerance: float):
        self._ansatz, self._gaps = ansatz, gaps
        self._iterations, self._tolerance = iterations, tolerance
        # At zero, the second derivative is half the gap. The layers' copies all move together.
        self._scale = np.sqrt(ansatz.layers * np.maximum(abs(gaps) / 2, _LEAST_CURVATURE))
        self.history: list[float] = []

    def exact(self, landscape: Landscape, weights: np.ndarray) -> Minimum:
        review = self._review(landscape.device)
        if not self._iterations or not len(weights):
            self._record(landscape.energy(weights))
            if self._iterations:
                review.warn(weights, landscape)
            return Minimum(weights, False)

        def with_gradient(point: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = landscape.with_gradient(point / self._scale)
            return value, gradient / self._scale

        start = weights
        while (left := self._iterations - len(self.history)) >= 0:
            limits = left, self._tolerance, self._record
            point, stationary = quasi_newton(with_gradient, weights * self._scale, *limits)
            rest = point / self._scale
            if review.leaves_spin(rest) and not review.leaves_spin(start):
                return self._kept(landscape, start)
            if not stationary:
                return Minimum(rest, False)
            lower = review.way_down(rest, max(_LEAST_GAIN, 2 * self._tolerance), landscape)
            if lower is None:
                review.warn(rest, landscape)
                return Minimum(rest, True)
            weights = lower
        self._warn_of_saddle("Raise max_iterations (--max-iterations), and it will step off.")
        return Minimum(rest, False)

    def sampled(
        self, backend: Backend, start: np.ndarray, options: dict[str, Any]
    ) -> tuple[Minimum, float]:
        from chemsynth.workflows.sampled_vqe import sampled_vqe

        review = self._review(backend.device.name)
        limits = self._iterations if len(start) else 0, self._tolerance, self._record
        (point, converged), error = sampled_vqe(
            self._ansatz, backend, start * self._scale, self._scale, *limits, **options
        )
        weights = point / self._scale
        if converged:
            if review.way_down(weights, max(FAR_ABOVE, 3 * error), None) is None:
                review.warn(weights, None)
            else:
                converged = False
                self._warn_of_saddle("Start from the weights of a run without shots.")
        return Minimum(weights, converged), error

    def _kept(self, landscape: Landscape, start: np.ndarray) -> Minimum:
        caution(
            f"VQE for {self._ansatz.name!r} could lower the energy only by mixing in a higher "
            "spin, so it returns the weights that it began with. For a lower energy in this spin, "
            "choose the ansatz anew with a finer accuracy or more gates."
        )
        self.history.clear()
        self._record(landscape.energy(start))
        return Minimum(start, False)

    def _review(self, device: str) -> Review:
        """A device may run what determinants cannot hold, or would take long over."""
        ansatz, simulator = self._ansatz, None
        progress.report(f"Minimizing the energy on {device}")
        if device == DETERMINANTS or determinant_count(ansatz.space) <= MAX_DETERMINANTS:
            with suppress(InputError):
                simulator = ansatz._simulator if self._iterations else None
        return Review(ansatz, simulator, self._gaps)

    def _record(self, energy: float) -> None:
        self.history.append(float(energy))
        progress.report(f"Minimizing the energy ({energy:.8f} hartree)", len(self.history))

    def _warn_of_saddle(self, remedy: str) -> None:
        caution(
            f"VQE for {self._ansatz.name!r} rests on a saddle: the gradient vanishes, but one "
            f"excitation leads further down. {remedy}"
        )
