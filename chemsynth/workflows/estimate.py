"""One energy from a device's shots, and beforehand its bill."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from chemsynth.core.errors import InputError
from chemsynth.core.options import flag, real_number, whole_number
from chemsynth.core.weights import plain_weights
from chemsynth.estimation.experiments import Experiment
from chemsynth.estimation.mitigation import warn_if_faint
from chemsynth.estimation.rounds import expected_rounds, to_precision, with_shots
from chemsynth.workflows.ansatz import Ansatz, require_ansatz
from chemsynth.workflows.preparing import experiment_for, review_device, wishes_for


@dataclass(frozen=True)
class Estimate:
    """What `estimate` measured. Energies are in hartree.

    Attributes:
        energy: Unbiased on a noiseless device. A mitigated one is no upper bound.
        standard_error: From the samples, those of the calibration included.
        raw_energy: The mean of every shot at the weights; `energy` itself without `mitigate`.
        shots: All that ran, with the pilot round and the calibration.
        circuits: The tapes that ran, in all rounds.
        kept: The share of the shots at the weights that kept the symmetries; 1 without `mitigate`.
    """

    energy: float
    standard_error: float
    raw_energy: float
    shots: int
    circuits: int
    kept: float


@dataclass(frozen=True)
class Bill:
    """What `estimate` is expected to spend on a precision.

    Attributes:
        shots: In all, with the pilot round and any calibration.
        circuits: The different circuits. Each runs in the pilot round and in the main one.
        gates: The two-qubit gates of all shots together.
        longest: The two-qubit gates of the longest circuit.
    """

    shots: int
    circuits: int
    gates: int
    longest: int


def estimate(
    ansatz: Ansatz,
    weights: Any = None,
    *,
    device: Any = "lightning.qubit",
    shots: int | None = None,
    precision: float | None = None,
    mitigate: bool = False,
    max_shots: int | None = None,
    seed: int = 0,
) -> Estimate:
    """Measures the energy of an ansatz on a device, with `shots` or to a `precision`.

    Args:
        ansatz: Compiled from a problem, so that it has a Hamiltonian.
        weights: The ansatz's `initial_weights` by default.
        device: A PennyLane device with the ansatz's wires, or the name of one.
        shots: For all circuits together, which run in one batch. By default the device's.
        precision: The standard error to reach, in hartree. A pilot round finds the shots for it.
        mitigate: Drops the shots that break a symmetry, and corrects the rest by runs of the same
            gates at weights whose energy is known.
        max_shots: With `precision`, it stops at this many shots, and warns.
        seed: For a simulator that is given by name.

    >>> import chemsynth as cs
    >>> result = estimate(cs.compile_uccsd(cs.load("H2")), precision=2e-3)
    >>> result.standard_error <= 2e-3, abs(result.energy + 1.13727) < 8e-3
    (True, True)
    """
    from chemsynth.adapters.devices import open_backend

    require_ansatz(ansatz, "estimate")
    if shots is not None and precision is not None:
        raise InputError("Give shots or precision, not both. max_shots limits a precision's shots.")
    if max_shots is not None:
        max_shots = whole_number("max_shots", max_shots, 1)
        if precision is None:
            raise InputError("max_shots limits the shots of a precision. Give precision too.")
    backend = open_backend(device, ansatz.wires, whole_number("seed", seed))
    review_device(ansatz, backend, mitigate=flag("mitigate", mitigate))
    if precision is not None:
        precision = checked_precision(precision)
        outcome = to_precision(
            _experiment(ansatz, weights, mitigate), backend, precision, max_shots
        )
    else:
        shots = backend.device.shots.total_shots if shots is None else shots
        if shots is None:
            raise InputError(
                "Give shots, such as 100_000, or a precision in hartree, such as 1e-3."
            )
        shots = whole_number("shots", shots, 1)
        outcome = with_shots(_experiment(ansatz, weights, mitigate), backend, shots)
    reading, spent, tapes = outcome
    warn_if_faint(reading)
    error = reading.standard_error
    return Estimate(reading.energy, error, reading.raw_energy, spent, tapes, reading.kept)


def bill(ansatz: Ansatz, weights: Any = None, *, precision: float, mitigate: bool = False) -> Bill:
    """What `estimate` with these arguments is expected to spend. It runs no circuit.

    It expects the errors of the chip that the ansatz was compiled for. Without a calibration, it
    expects 0.3% for each two-qubit gate with `mitigate`, and else none.

    >>> import chemsynth as cs
    >>> bill(cs.compile_uccsd(cs.load("H2")), precision=1e-3).circuits
    2
    """
    require_ansatz(ansatz, "bill")
    precision = checked_precision(precision)
    experiment = _experiment(ansatz, weights, mitigate)
    shots = np.add(*expected_rounds(experiment, precision)).tolist()
    counts = experiment.scheme.counts
    gates = [counts[group] for _, group in experiment.circuits]
    total = sum(each * count for each, count in zip(shots, gates, strict=True))
    return Bill(sum(shots), len(gates), total, max(gates, default=0))


def checked_precision(precision: object) -> float:
    if (value := real_number("precision", precision)) <= 0:
        raise InputError(f"precision is {precision}. Give an energy above 0, such as 1e-3.")
    return value


def _experiment(ansatz: Ansatz, weights: Any, mitigate: object) -> Experiment:
    given = ansatz.initial_weights if weights is None else weights
    flat = plain_weights(given, ansatz.layers, len(ansatz.excitations))
    return experiment_for(ansatz, flat, wishes_for(ansatz, mitigate=flag("mitigate", mitigate)))
