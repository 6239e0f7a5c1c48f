"""Runs an experiment on a device: with a number of shots, or until an error bar is small enough."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.estimation.experiments import Experiment, Reading
from chemsynth.estimation.scheme import MOST_SHOTS, Scheme, apportioned
from chemsynth.estimation.tallies import Tally, checked_samples

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend
    from chemsynth.adapters.sampling import Sampler

# The pilot's part of the expected shots. A larger one finds the variances better, and is wasted.
_PILOT = 0.04
# The fewest shots of a circuit in a round of `precision`, as a multiple of the fewest that work.
_ROUND_LEAST = 4
# The pilot's shots that count as much as the plan's expectation of one circuit, and of all.
_TRUST, _TRUST_IN_ALL = 100, 400
# The shots beyond those that seem needed, which mostly spare a further round.
_MARGIN = 1.03
_HOPELESS = 1e13


class Outcome(NamedTuple):
    reading: Reading
    shots: int
    tapes: int


def checked_sampler(scheme: Scheme, labels: Sequence[Hashable]) -> Sampler:
    """The only way from a scheme to tapes."""
    from chemsynth.adapters.sampling import Sampler
    from chemsynth.estimation.check import check_scheme

    key = tuple(labels)
    if key not in scheme.samplers:
        sampler = Sampler(scheme.body, [group.tail for group in scheme.groups], labels)
        check_scheme(scheme, sampler.tails, labels)
        scheme.samplers[key] = sampler
    return scheme.samplers[key]


def sampled(
    experiment: Experiment, backend: Backend, shares: np.ndarray, tallies: Sequence[Tally] = ()
) -> Sequence[Tally]:
    """One round: a tally for each circuit, or `tallies` with the new shots added."""
    from chemsynth.adapters.sampling import Job

    scheme, circuits = experiment.scheme, experiment.circuits
    tallies = tallies or [experiment.tally(group) for _, group in circuits]
    jobs = [Job(*circuit, shots) for circuit, shots in zip(circuits, shares.tolist(), strict=True)]
    progress.report("Sampling", 0, len(jobs))
    sampler = checked_sampler(scheme, backend.labels)
    for index, result in sampler.run(backend, experiment.points, jobs):
        tallies[index].add(checked_samples(result, index, len(backend.labels)))
        progress.report("Sampling", index, len(jobs))
    return tallies


def with_shots(experiment: Experiment, backend: Backend, shots: int) -> Outcome:
    tallies = sampled(experiment, backend, experiment.shares(shots))
    return _outcome(experiment.reading(tallies), tallies)


def expected_rounds(
    experiment: Experiment, precision: float, limit: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each circuit's shots in the pilot, and in the main round if the device is as expected."""
    least = _ROUND_LEAST * experiment.least
    main = _shares(experiment.variances, experiment.fractions, precision, least, limit)
    return np.maximum(np.ceil(_PILOT * main), least).astype(np.int64), main


def to_precision(
    experiment: Experiment, backend: Backend, precision: float, max_shots: int | None
) -> Outcome:
    """The pilot's shots stay out of the energy: they choose the shares, and would bias it."""
    if not experiment.circuits:
        return with_shots(experiment, backend, 0)
    least = _ROUND_LEAST * experiment.least
    fewest = least * len(experiment.circuits)
    if max_shots is not None and max_shots < 3 * fewest:
        raise InputError(f"max_shots is {max_shots}, too few. Give at least {3 * fewest}.")
    shares, _ = expected_rounds(experiment, precision, max_shots)
    pilot = sampled(experiment, backend, shares)
    variances, fractions = _revised(experiment, experiment.reading(pilot).variances, shares)
    left = (max_shots or MOST_SHOTS) - int(shares.sum())
    shares = _shares(variances, fractions, precision, least, max_shots and left)
    tallies, spent = sampled(experiment, backend, shares), int(shares.sum())
    while (error := (reading := experiment.reading(tallies)).standard_error) > precision:
        if left - spent < fewest:
            caution(
                f"The standard error is {error:.2g} after max_shots={max_shots or MOST_SHOTS:,}, "
                f"above the precision of {precision:g}."
            )
            break
        lacking = spent * (_MARGIN * (error / precision) * (error / precision) - 1)
        more = int(np.clip(lacking, fewest, left - spent))
        sampled(experiment, backend, apportioned(more, fractions, least), tallies)
        spent += more
    return _outcome(reading, [*pilot, *tallies])


def _revised(
    experiment: Experiment, parts: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Variances and fractions after the pilot. Its few shots miss rare outcomes; the plan not."""
    seen, expected, fractions = parts * shares, experiment.variances, experiment.fractions
    total = (expected / fractions).sum() + 1e-30
    excess = ((seen / fractions).sum() - total) * shares.sum() / (shares.sum() + _TRUST_IN_ALL)
    # Noise that the plan did not expect reaches the sharp groups too.
    prior = expected + excess * (fractions**2 if excess > 0 else expected / total)
    variances = (shares * seen + _TRUST * prior) / (shares + _TRUST)
    padding = 0.01 * total * fractions**2
    fractions = fractions * np.sqrt((variances + padding) / (expected + padding))
    return variances, fractions / fractions.sum()


def _shares(
    variances: np.ndarray, fractions: np.ndarray, precision: float, least: int, limit: int | None
) -> np.ndarray:
    needed = _MARGIN * float((variances / fractions).sum()) / precision / precision
    if limit and needed + least * len(fractions) > limit:
        return apportioned(limit, fractions, least)
    if needed > _HOPELESS:
        raise InputError(
            f"A precision of {precision:g} would take {needed:.1e} shots. Give a larger one, in "
            "hartree, such as 1e-3."
        )
    return np.maximum(np.ceil(needed * fractions), least).astype(np.int64)


def _outcome(reading: Reading, tallies: Sequence[Tally]) -> Outcome:
    return Outcome(reading, sum(t.every.count for t in tallies), sum(t.tapes for t in tallies))
