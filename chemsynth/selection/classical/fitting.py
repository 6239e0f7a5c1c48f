"""Resizes a draft until its compiled circuit just fits the budget."""

from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.selection.choice import Request, Synthesis
from chemsynth.selection.classical.compiling import cheapest
from chemsynth.selection.classical.numbering import as_excitations, renumbering
from chemsynth.selection.classical.search import Draft, Search
from chemsynth.uccsd.excitations import Excitation

# Compilations that try to come closer, at the default effort. More follow while none fits.
_TRIES = 6
# A circuit within this share of the budget is full.
_FULL = 0.995
# A list that changes by more than this share has its orbitals relaxed again.
_WORTH_TURNING = 0.02
# While nothing fits, each try aims lower by a growing multiple of this share.
_CAUTION = 0.005
# Later excitations cost more, so a list changes by this power of the change wanted in its gates.
_STIFFNESS, _LONGEST_STEP = 0.8, 2.0


class Built(NamedTuple):
    """A draft in the terms of an ansatz, with its circuit.

    The excitations act in the circuit's order, which is also the draft's.
    """

    draft: Draft
    orbitals: np.ndarray
    excitations: tuple[Excitation, ...]
    weights: np.ndarray
    synthesis: Synthesis


class Builder:
    """Compiles drafts, each list once. Orbitals of one of the `classes` may change places."""

    def __init__(self, search: Search, request: Request, classes: np.ndarray) -> None:
        self._search, self._request, self._classes = search, request, classes
        self._compiled: dict[tuple[Excitation, ...], Synthesis] = {}

    def built(self, draft: Draft) -> Built:
        numbers = renumbering(draft.functional.slots, self._classes)
        excitations, weights = as_excitations(draft.functional.slots, draft.angles, numbers)
        if excitations not in self._compiled:
            self._compiled[excitations] = cheapest(excitations, self._request)
        synthesis = self._compiled[excitations]
        if synthesis.blueprint.sequence is None:
            order = synthesis.circuit.order
            draft = self._search.reordered(draft, order)
            weights[order] = as_excitations(draft.functional.slots, draft.angles, numbers)[1]
        return Built(draft, draft.orbitals[:, np.argsort(numbers)], excitations, weights, synthesis)

    def fitted(self, first: Built, max_gates: int, steps: int) -> Built:
        """The lowest estimate found within `max_gates`. It may have no excitations."""
        tries = 1 + round(_TRIES * np.sqrt(self._request.effort))
        last, asked, sizes, fitting = first, first.draft.gates.sum(), [], []
        while True:
            gates = last.synthesis.gates
            sizes.append((asked, gates))
            if gates <= max_gates:
                fitting.append(last)
            is_full = gates <= max_gates and (gates >= _FULL * max_gates or not last.draft.price)
            if fitting and (is_full or len(sizes) >= tries):
                return min(fitting, key=lambda each: each.draft.energy)
            progress.report("Fitting the circuit to the budget", len(sizes))
            asked, before = next_size(sizes, max_gates), asked
            turning = steps * (abs(asked - before) > _WORTH_TURNING * before)
            last = self.built(self._search.advanced(last.draft, asked, turning))


def next_size(sizes: list[tuple[float, int]], max_gates: int) -> float:
    """The expected gates to try next, from pairs of expected and real ones.

    Real counts are noisy, and now and then far too high, so no single one is trusted far.
    """
    fitting = [size for size in sizes if size[1] <= max_gates]
    low, few = max(fitting, default=(0.0, 0))
    high, many = min((size for size in sizes if size[0] > low), default=(np.inf, 0))
    if not fitting:
        aim = max((max_gates / many) ** _STIFFNESS, 1 / _LONGEST_STEP)
        return high * aim * (1 - _CAUTION) ** len(sizes) ** 2
    if high == np.inf:
        return max(low, 2) * min(((max_gates + 1) / (few + 0.5)) ** _STIFFNESS, _LONGEST_STEP)
    return low + (high - low) * float(np.clip((max_gates - few) / (many - few), 0.25, 0.75))
