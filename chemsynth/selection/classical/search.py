"""Grows a list for a budget of expected gates, relaxing the angles and the orbitals in turn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.selection.classical.candidates import Candidates, appraised, shortlist
from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.factors import Factors
from chemsynth.selection.classical.functional import Functional
from chemsynth.selection.classical.relaxation import relaxed_angles, relaxed_orbitals
from chemsynth.selection.classical.ties import best_plan
from chemsynth.uccsd.excitations import ABSENT

# The estimate of ⟨S²⟩ may exceed the reference's by this, which leaves room for its error.
SPIN_ALLOWANCE = 0.035
# In hartree: the first weight of S² beside the Hamiltonian, once the allowance is passed.
_FIRST_PENALTY = 0.02
_LEAST_POOL, _POOL_A_GATE = 3000, 4


@dataclass(frozen=True, eq=False)
class Draft:
    """An ordered list with its angles, in the orbitals that are the columns of `orbitals`.

    Attributes:
        hamiltonian: In those orbitals.
        gates: What each excitation is expected to cost.
        penalty: The weight of S² beside the Hamiltonian.
    """

    orbitals: np.ndarray
    hamiltonian: Elements
    functional: Functional
    angles: np.ndarray
    gates: np.ndarray
    penalty: float = 0.0

    @cached_property
    def energy(self) -> float:
        return self.functional.mean(self.hamiltonian, self.angles)


class Search:
    """What stays the same for every draft of one problem."""

    def __init__(
        self, integrals: Integrals, filled: np.ndarray, symmetries: np.ndarray, rotate: bool
    ) -> None:
        self.integrals, self.filled, self.symmetries = integrals, filled, symmetries
        self.rotate = rotate and integrals.is_spin_free
        self.factors = Factors.of(integrals) if self.rotate else None
        signatures = np.vstack([symmetries[:, ::2], symmetries[:, 1::2], 0 * filled[0]]).T
        self.irreps = np.unique(signatures, axis=0, return_inverse=True)[1].ravel()
        self.classes = 3 * self.irreps + filled.sum(axis=0)
        # Where the spins have orbitals of their own, S² needs overlaps that the integrals lack.
        self._spin = Elements.spin_excess(filled) if integrals.is_spin_free else None

    def begun(self, orbitals: np.ndarray) -> Draft:
        """The reference state alone."""
        turned = self.integrals.rotated(orbitals) if self.rotate else self.integrals
        nothing = Functional(np.zeros((0, 4), np.int64))
        return Draft(orbitals, Elements.of(turned, self.filled), nothing, np.zeros(0), np.zeros(0))

    def candidates(self, draft: Draft, budget: float) -> Candidates:
        size = max(_LEAST_POOL, round(_POOL_A_GATE * budget))
        # Turning the orbitals does for free what singles do for a closed shell.
        singles = not self.rotate or (self.filled[0] != self.filled[1]).any()
        pool = shortlist(draft.hamiltonian, self.filled, self.symmetries, size, singles)
        return appraised(pool, draft.functional, draft.angles, self._operators(draft))

    def chosen(self, draft: Draft, candidates: Candidates, budget: float) -> Draft:
        """The best of the candidates, with their angles yet to be relaxed."""
        sequence, gates = best_plan(candidates, self.filled, budget)
        functional = Functional(candidates.slots[sequence])
        return replace(
            draft, functional=functional, angles=candidates.angles[sequence], gates=gates
        )

    def advanced(self, draft: Draft, budget: float, steps: int) -> Draft:
        """Chooses anew for `budget`, and relaxes the orbitals for at most `steps` steps."""
        if self.spin_excess(draft) > SPIN_ALLOWANCE:
            draft = replace(draft, penalty=max(2 * draft.penalty, _FIRST_PENALTY))
        draft = self.relaxed(self.chosen(draft, self.candidates(draft, budget), budget))
        return self.turned(draft, steps)

    def relaxed(self, draft: Draft) -> Draft:
        """With the best angles in its own orbitals."""
        functional, operators = draft.functional, self._operators(draft)
        values = np.sum([weight * each.at(functional.rows) for weight, each in operators], axis=0)
        gaps = np.sum([weight * each.gaps(functional.slots) for weight, each in operators], axis=0)
        return replace(draft, angles=relaxed_angles(functional, values, gaps, draft.angles))

    def turned(self, draft: Draft, steps: int) -> Draft:
        """With the best orbitals for its list."""
        if self.factors is None or self._spin is None or not steps or not len(draft.angles):
            return draft
        # Singles would let the orbitals stray at no cost, to where the estimate fails.
        doubles = draft.functional.slots[:, 1] != ABSENT
        functional = (
            draft.functional if doubles.all() else Functional(draft.functional.slots[doubles])
        )
        turn, angles = relaxed_orbitals(
            functional,
            self.factors.rotated(draft.orbitals),
            draft.penalty * self._spin.at(functional.rows),
            filled=self.filled,
            mixing=self.irreps[:, None] == self.irreps,
            levels=np.einsum("spp->p", draft.hamiltonian.fock) / 2,
            gaps=draft.hamiltonian.gaps(functional.slots),
            angles=draft.angles[doubles],
            steps=steps,
        )
        orbitals = draft.orbitals @ turn
        hamiltonian = Elements.of(self.integrals.rotated(orbitals), self.filled)
        every = draft.angles.copy()
        every[doubles] = angles
        return self.relaxed(
            replace(draft, orbitals=orbitals, hamiltonian=hamiltonian, angles=every)
        )

    def spin_excess(self, draft: Draft) -> float:
        return draft.functional.mean(self._spin, draft.angles) if self._spin else 0.0

    def _operators(self, draft: Draft) -> list[tuple[float, Elements]]:
        spin = [(draft.penalty, self._spin)] if self._spin and draft.penalty else []
        return [(1.0, draft.hamiltonian), *spin]
