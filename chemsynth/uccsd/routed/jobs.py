"""The work of the line's beam search, which plans a circuit from its end to its start.

Two modes are tied until an excitation flips one without the other. Until then the pair lives on one
wire, and a double on it costs half as much. Planned from the end, those doubles come after a job
that ties the pair, and that job after all others on its modes.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import combinations
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from chemsynth.core.records import record
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation
from chemsynth.uccsd.routed.tables import (
    CONTROLLED_SINGLE,
    DOUBLE,
    NONE,
    SINGLE,
    TIE,
    TIED_DOUBLE,
)

JOB = record(
    modes=(np.int32, 4),  # With the last repeated, if it has fewer.
    width=np.int32,  # How many it has.
    task=np.int32,
    marked=np.int32,
    excitation=np.int32,
    waits_for=np.int32,  # The counter that must be zero first.
    reward=np.float64,  # This and `label`, a random word, are drawn for each try.
    label=np.uint64,
)

# The search scans and copies a stage's jobs at every step; longer stages give it more choice.
_STAGE_JOBS = 4000

Pair = tuple[int, ...]


class _Job(NamedTuple):
    """The tied pair `(p, q)` is mode `p` plus the number of modes.

    `marked` is the mode that differs from the job's others, or the pair that the job ties. No job
    waits for one of a later `tier`.
    """

    task: int
    modes: tuple[int, ...]
    marked: int
    excitation: int
    waits_for: Hashable = None
    holds_back: tuple[Hashable, ...] = ()
    tier: int = 0


class Stage(NamedTuple):
    """Jobs that are searched together."""

    jobs: np.ndarray
    holds_back: np.ndarray  # By job, the counters that it takes one off.
    counts: np.ndarray  # Each counter's value at the start.


def stages(blueprint: Blueprint, ties: list[Pair]) -> list[Stage]:
    """All jobs, those at the end of the circuit first. A fixed sequence cannot have `ties`."""
    jobs = [_plain_job(excitation, k) for k, excitation in enumerate(blueprint.excitations)]
    if blueprint.sequence is not None:
        jobs = [
            jobs[index]._replace(waits_for=step - 1, holds_back=(step,))
            for step, index in enumerate(reversed(blueprint.sequence))
        ]
    else:
        jobs = sorted(_with_ties(jobs, ties, blueprint.modes), key=attrgetter("tier", "modes"))
    length = -(-len(jobs) // -(-len(jobs) // _STAGE_JOBS))
    return [_stage(jobs[start : start + length]) for start in range(0, len(jobs), length)]


def chosen_ties(blueprint: Blueprint, least: int, rng: np.random.Generator) -> list[Pair]:
    """Greedily, disjoint pairs that each lie in `least` doubles which are clear of those before."""
    if not blueprint.shortcuts or blueprint.occupied is None:
        return []
    if blueprint.sequence is not None or blueprint.layers > 1:
        return []
    doubles = [sorted(e) for e in blueprint.excitations if len(set(e)) == 4]
    ties: list[Pair] = []
    while counts := Counter(pair for modes in doubles for pair in combinations(modes, 2)):
        pair = list(counts)[np.argmax(list(counts.values()) + rng.random(len(counts)))]
        if counts[pair] < least:
            break
        ties.append(pair)
        doubles = [modes for modes in doubles if pair[0] not in modes and pair[1] not in modes]
    return ties


def _plain_job(excitation: Excitation, index: int) -> _Job:
    modes = tuple(sorted(set(excitation)))
    if len(modes) == 3:
        return _Job(CONTROLLED_SINGLE, modes, max(modes, key=excitation.count), index)
    return _Job(DOUBLE if len(modes) == 4 else SINGLE, modes, NONE, index)


def _with_ties(jobs: list[_Job], ties: list[Pair], size: int) -> Iterator[_Job]:
    """A counter is named for the pair that it keeps untied, or for the tied mode that waits."""
    for job in jobs:
        touched = [pair for pair in ties if pair[0] in job.modes or pair[1] in job.modes]
        if touched and job.task == DOUBLE and set(touched[0]) <= set(job.modes):
            pair, *later = touched
            tied, tier = pair[0] + size, 2 * ties.index(pair) + 2
            modes = (*(mode for mode in job.modes if mode not in pair), tied)
            yield _Job(TIED_DOUBLE, modes, tied, job.excitation, tied, tuple(later), tier)
        else:
            yield job._replace(holds_back=tuple(touched))
    for place, pair in enumerate(ties):
        yield _Job(TIE, pair, pair[0] + size, NONE, pair, (pair[0] + size,), 2 * place + 1)


def _stage(jobs: list[_Job]) -> Stage:
    # Counter 0 holds nothing back, and pads the rows.
    counters: dict[Hashable, int] = {"padding": 0}
    rows = np.zeros(len(jobs), JOB)
    rows["modes"] = [(job.modes + job.modes[-1:] * 2)[:4] for job in jobs]
    rows["width"] = [len(job.modes) for job in jobs]
    for name in ("task", "marked", "excitation"):
        rows[name] = [getattr(job, name) for job in jobs]
    rows["waits_for"] = [counters.setdefault(job.waits_for, len(counters)) for job in jobs]
    held = np.zeros((len(jobs), max(len(job.holds_back) for job in jobs)), np.int32)
    for row, names in zip(held, (job.holds_back for job in jobs), strict=True):
        row[: len(names)] = [counters.setdefault(name, len(counters)) for name in names]
    return Stage(rows, held, np.bincount(held.ravel(), minlength=len(counters)).astype(np.int32))
