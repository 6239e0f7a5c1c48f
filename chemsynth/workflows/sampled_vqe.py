"""VQE with shots."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from chemsynth.core.cautions import caution
from chemsynth.core.errors import CheckError, InputError
from chemsynth.core.options import flag, whole_number
from chemsynth.estimation.descent import shrunken_descent
from chemsynth.estimation.experiments import Reading
from chemsynth.estimation.gradients import SHIFT_DOUBT, Shifts, typically_shifted
from chemsynth.estimation.mitigation import warn_if_faint
from chemsynth.estimation.optimizers import Minimum, Record
from chemsynth.estimation.rounds import sampled, with_shots
from chemsynth.workflows.preparing import experiment_for, review_device, scheme_for, wishes_for

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend
    from chemsynth.estimation.scheme import Scheme
    from chemsynth.workflows.ansatz import Ansatz


def shots_to_use(backend: Backend, shots: int | None) -> int | None:
    """The user's shots, or else the device's. None asks for exact energies."""
    from chemsynth.adapters.devices import gives_exact_values

    if shots is not None:
        return whole_number("shots", shots, 1)
    if not backend.device.shots and not gives_exact_values(backend):
        raise InputError(
            f"The device {backend.device.name} samples, and gives no exact energies. Give shots, "
            "such as 100_000."
        )
    return backend.device.shots.total_shots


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

    `start` and the minimum's point are the flat weights times `scale`. No energy takes part in a
    decision, so those that `record` gets are unbiased.
    """
    wishes = wishes_for(ansatz, mitigate=flag("mitigate", mitigate), fold=fold, seed=seed)
    review_device(ansatz, backend, mitigate=wishes.mitigate)

    def measured(point: np.ndarray, *, first: bool = False) -> Reading:
        experiment = experiment_for(ansatz, point / scale, wishes)
        # A plan for other weights may have a few more circuits than the first.
        enough = shots if first else max(shots, experiment.least * len(experiment.circuits))
        return with_shots(experiment, backend, enough).reading

    @cache
    def shift_scheme() -> Scheme:
        doubtful = wishes._replace(doubt=SHIFT_DOUBT)
        return scheme_for(ansatz, typically_shifted(start / scale), doubtful, whole=False)

    def gradient(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shifts = Shifts(shift_scheme(), point / scale)
        tallies = sampled(shifts, backend, shifts.shares(shots))
        slope, variances = shifts.gradient(tallies, reading.damping)
        return slope / scale, variances / scale**2

    last, reading, steps = Minimum(start, False), measured(start, first=True), 0
    record(reading.energy)
    try:
        for reached in shrunken_descent(gradient, start, iterations, tolerance):
            if not reached.converged:
                reading, steps = measured(reached.point), steps + 1
                record(reading.energy)
            last = reached
    except CheckError:
        raise
    except KeyboardInterrupt as interruption:
        interruption.add_note(f"VQE had reached the weights {(last.point / scale).tolist()}.")
        raise
    except Exception as fault:  # A device's plugin may raise anything.
        caution(
            f"VQE stopped early, as step {steps + 1} failed: {type(fault).__name__}: {fault}. The "
            "result holds the last finished step. To go on, give its weights as initial_weights: "
            f"{(last.point / scale).reshape(ansatz.initial_weights.shape).tolist()}"
        )
    warn_if_faint(reading)
    return last, reading.standard_error
