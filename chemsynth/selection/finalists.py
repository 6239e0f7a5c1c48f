"""The compiler's verdict on the lists that the walks found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chemsynth.chemistry.integrals import reference_filling
from chemsynth.core import progress
from chemsynth.core.threads import thread_map
from chemsynth.selection.choice import Request, Synthesis
from chemsynth.selection.trial import Judged
from chemsynth.selection.turns import rotation_matrix
from chemsynth.selection.walk import Walk
from chemsynth.uccsd.excitations import Excitation

# How many finalists each stage compiles, and with what share of the user's effort.
_STAGES = ((24, 0.0), (8, 0.25), (2, 1.0))
# A longer list gets fewer finalists, and sooner on a sparse device, where compiling is slower.
_AFFORDABLE_GATES, _SPARSE_SLOWNESS = 300, 2.5
# Lists that are this much longer by the model can still come out shortest.
_DOUBT = 1.15
# A circuit that loses symmetries has more terms to measure, so it must be this much shorter.
_SYMMETRY_WORTH = 1.04


@dataclass(frozen=True, eq=False)
class Finalist:
    """A trial in which orbital `p` is renamed `labels[p]`."""

    walk: Walk
    judged: Judged
    labels: np.ndarray
    synthesis: Synthesis | None = None

    @property
    def energy(self) -> float:
        return self.walk.landscape.floor + self.judged.above

    @property
    def compiled(self) -> Synthesis:
        assert self.synthesis
        return self.synthesis

    @cached_property
    def _renamed(self) -> list[tuple[Excitation, int]]:
        pool = self.walk.landscape.pool
        modes = (2 * self.labels[:, None] + np.arange(2)).ravel().tolist()
        return [_sorted([modes[m] for m in pool[index]]) for index in self.judged.trial.chosen]

    @property
    def excitations(self) -> tuple[Excitation, ...]:
        return tuple(excitation for excitation, _ in self._renamed)

    @property
    def weights(self) -> np.ndarray:
        signs = np.array([sign for _, sign in self._renamed])
        return 2 * signs * self.judged.trial.angles[: len(signs)]

    @property
    def orbitals(self) -> np.ndarray:
        trial = self.judged.trial
        turns = trial.angles[len(trial.chosen) :]
        matrix = rotation_matrix(len(self.labels), self.walk.landscape.pairs, turns)
        return matrix[:, np.argsort(self.labels)]

    def with_effort(self, request: Request, effort: float) -> Finalist:
        """Compiled, and never dearer than it was."""
        options = [self.synthesis, request.compile(self.excitations, effort)]
        best = min(filter(None, options), key=lambda each: _price(each, request))
        return replace(self, synthesis=best)


def finalists_of(walk: Walk, judged: Judged, request: Request) -> list[Finalist]:
    """With each naming of the orbitals that may be cheapest. Filled orbitals stay first."""
    space, places = walk.landscape.basis.space, judged.trial.places
    labellings = [np.arange(space.orbitals)]
    if request.rotate and not len(request.symmetries):
        electrons = reference_filling(space).sum(axis=0)
        keys = (places, -places, np.where(electrons, places, -places))
        labellings = [np.argsort(np.lexsort((key, -electrons))) for key in keys]
    distinct = {labels.tobytes(): labels for labels in labellings}
    return [Finalist(walk, judged, labels) for labels in distinct.values()]


def shortest(walks: list[Walk], request: Request) -> Finalist | None:
    """The cheapest circuit that meets its walk's accuracy, if any does."""
    met = _distinct(walks, lambda walk, judged: judged.above <= walk.goal.accuracy)
    if not met:
        return None
    met.sort(key=lambda entry: entry[1].trial.gates * _handicap(entry[0], walks))
    near = [entry for entry in met if entry[1].trial.gates <= _DOUBT * met[0][1].trial.gates + 2]

    def rank(each: Finalist) -> tuple[float, ...]:
        first, second = _price(each.compiled, request)
        is_over = request.max_gates is not None and each.compiled.gates > request.max_gates
        return is_over, first * _handicap(each.walk, walks), second, each.energy

    field = _field(near, request)
    size = len(field) / _STAGES[0][0]
    for count, share in _STAGES:
        field = sorted(_compiled(field[: max(2, round(size * count))], request, share), key=rank)
    return field[0]


def lowest(walks: list[Walk], request: Request, limit: int) -> Finalist | None:
    """The lowest energy within `limit` gates, if any list fits."""
    entries = _distinct(walks, lambda walk, judged: judged.trial.gates <= _DOUBT * walk.goal.gates)
    entries.sort(key=lambda entry: entry[0].landscape.floor + entry[1].above)
    while entries:
        field = _compiled(_field(entries, request), request, 0.0)
        tried = {id(each.judged) for each in field}
        for count, share in _STAGES[1:]:
            fitting = [each.energy for each in field if each.compiled.gates <= limit]
            lower = [each for each in field if each.energy < min(fitting, default=np.inf)]
            hopes = sorted(lower, key=lambda each: each.compiled.gates)[:count]
            field = [each for each in field if each not in hopes] + _compiled(hopes, request, share)
        if fits := [each for each in field if each.compiled.gates <= limit]:
            return min(fits, key=lambda each: (each.energy, each.compiled.gates))
        ceiling = min(each.judged.trial.gates * limit / each.compiled.gates for each in field)
        entries = [e for e in entries if id(e[1]) not in tried and e[1].trial.gates <= ceiling + 2]
    return None


def _distinct(
    walks: list[Walk], wanted: Callable[[Walk, Judged], bool]
) -> list[tuple[Walk, Judged]]:
    entries = {
        (id(walk.landscape), judged.trial.chosen.tobytes()): (walk, judged)
        for walk in walks
        for judged in sorted(walk.found.values(), key=lambda each: -each.above)
        if wanted(walk, judged)
    }
    return list(entries.values())


def _field(entries: list[tuple[Walk, Judged]], request: Request) -> list[Finalist]:
    gates = entries[0][1].trial.gates * (_SPARSE_SLOWNESS if request.is_sparse else 1)
    share = min(1.0, 0.1 + request.effort) * _AFFORDABLE_GATES / max(gates, _AFFORDABLE_GATES)
    count = max(3, round(_STAGES[0][0] * share))
    return [each for entry in entries[:count] for each in finalists_of(*entry, request)][:count]


def _compiled(field: list[Finalist], request: Request, share: float) -> list[Finalist]:
    progress.report("Compiling the best lists")
    return thread_map(lambda each: each.with_effort(request, share * request.effort), field)


def _handicap(walk: Walk, walks: list[Walk]) -> float:
    smallest = min(each.landscape.basis.size for each in walks)
    return 1.0 if walk.landscape.basis.size == smallest else _SYMMETRY_WORTH


def _price(synthesis: Synthesis, request: Request) -> tuple[int, int]:
    by_count = synthesis.gates, synthesis.depth
    return by_count[::-1] if request.objective == "depth" else by_count


def _sorted(modes: list[int]) -> tuple[Excitation, int]:
    """With rising halves, the lower one first, and the sign that this gives the weight."""
    halves = [modes[: len(modes) // 2], modes[len(modes) // 2 :]]
    rising = [sorted(half) for half in halves]
    swaps = sum(half != ordered for half, ordered in zip(halves, rising, strict=True))
    first, second = sorted(rising)
    return (*first, *second), (-1) ** (swaps + (first != rising[0]))
