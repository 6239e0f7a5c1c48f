"""Resizes a draft until its compiled circuit just fits the budget."""

from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.selection.choice import Request, Synthesis
from chemsynth.selection.classical.numbering import as_excitations, renumbering
from chemsynth.selection.classical.search import Draft, Search
from chemsynth.uccsd.excitations import Excitation

# Compilations that try to come closer, at the default effort. More follow while none fits.
_TRIES = 5
# A circuit within this share of the budget is full.
_FULL = 0.995
# A list that changes by more than this share has its orbitals relaxed again.
_WORTH_TURNING = 0.02
# Each try that does not fit aims lower than the last by this share of the budget.
_CAUTION = 0.004


class Built(NamedTuple):
    """A draft in the terms of an ansatz, with its circuit."""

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
            self._compiled[excitations] = self._request.compile(excitations, self._request.effort)
        orbitals = draft.orbitals[:, np.argsort(numbers)]
        return Built(draft, orbitals, excitations, weights, self._compiled[excitations])

    def fitted(self, first: Built, max_gates: int, steps: int) -> Built:
        """The lowest estimate found within `max_gates`. It may have no excitations."""
        tries = 1 + round(_TRIES * np.sqrt(self._request.effort))
        last, fitting, misses, too_many = first, [], 0, np.inf
        while True:
            gates, expected = last.synthesis.gates, last.draft.gates.sum()
            if gates <= max_gates:
                fitting.append(last)
            else:
                misses, too_many = misses + 1, expected
            is_full = gates <= max_gates and (gates >= _FULL * max_gates or not last.draft.price)
            if fitting and (is_full or len(fitting) + misses >= tries):
                return min(fitting, key=lambda each: each.draft.energy)
            progress.report("Fitting the circuit to the budget", len(fitting) + misses)
            ratio = max_gates / max(gates, max_gates / 2) * max(1 - _CAUTION * misses**2, 0.5)
            budget = min(max(expected, 2) * ratio, too_many - 0.01)
            turning = steps * (abs(budget - expected) > _WORTH_TURNING * expected)
            last = self.built(self._search.advanced(last.draft, budget, turning))
