"""VQE with shots."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from chemsynth.adapters.shifts import COEFFICIENTS, shifted
from chemsynth.core import progress
from chemsynth.core.memory import require_memory
from chemsynth.core.options import whole_number
from chemsynth.estimation.descent import shrunken_descent
from chemsynth.estimation.optimizers import Minimum, Record
from chemsynth.workflows.measurement import LEAST_SHOTS, group_measurements

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend
    from chemsynth.workflows.ansatz import Ansatz

# Devices return 8 bytes for each wire of each shot, and copy them.
_SAMPLE_BYTES = 24


def shots_to_use(backend: Backend, shots: int | None) -> int | None:
    """The user's shots, or else the device's. None asks for exact energies."""
    return backend.device.shots.total_shots if shots is None else whole_number("shots", shots, 1)


def sampled_vqe(
    ansatz: Ansatz,
    backend: Backend,
    start: np.ndarray,
    scale: np.ndarray,
    iterations: int,
    tolerance: float,
    record: Record,
    *,
    shots: int,
    seed: int,
    fold: bool,
    mitigate: bool,
) -> tuple[Minimum, float]:
    """Where the descent ends, and the standard error of the last energy that `record` got.

    `start` and the minimum's point are the flat weights times `scale`.
    """
    needed = _SAMPLE_BYTES * shots * len(backend.labels)
    require_memory(needed, f"The samples of {shots:,} shots", "Give fewer shots.")
    plan = group_measurements(ansatz, fold=fold, seed=seed)
    sampler, shares = plan._sampler(backend.labels), plan.shares(shots)
    # A shifted energy gets shots in proportion to its coefficient in the derivative.
    budgets = (shots * abs(COEFFICIENTS) / COEFFICIENTS.max()).astype(int).tolist()
    shifted_shares = [plan.shares(max(part, LEAST_SHOTS * len(plan), 1)) for part in budgets]
    error = 0.0

    def energy(point: np.ndarray) -> float:
        nonlocal error
        value, error = plan.energy(sampler.run(backend, point / scale, shares))
        return value

    def gradient(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        estimates = np.zeros((len(point), len(COEFFICIENTS), 2))
        for index in range(len(point)):
            progress.report("Shifting weights", index, len(point))
            runs = zip(shifted(point / scale, index), shifted_shares, strict=True)
            estimates[index] = [plan.energy(sampler.run(backend, *run)) for run in runs]
        values, errors = estimates.transpose(2, 0, 1) / scale[:, None]
        return values @ COEFFICIENTS, errors**2 @ COEFFICIENTS**2

    minimum = shrunken_descent(energy, gradient, start, iterations, tolerance, record)
    return minimum, error
