"""Grows a list for a budget of expected gates, relaxing the angles and the orbitals in turn."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chemsynth.chemistry.integrals import Integrals
from chemsynth.core.memory import require_memory
from chemsynth.selection.classical.candidates import Candidates, appraised, shortlist
from chemsynth.selection.classical.elements import Elements
from chemsynth.selection.classical.factors import Factors
from chemsynth.selection.classical.functional import Functional
from chemsynth.selection.classical.relaxation import relaxed_angles, relaxed_orbitals
from chemsynth.selection.classical.starts import Start
from chemsynth.selection.classical.ties import Pairing, Tariff, plan
from chemsynth.uccsd.excitations import ABSENT

# The estimate of ⟨S²⟩ may exceed the reference's by this, which leaves room for its error.
SPIN_ALLOWANCE = 0.03
# The weight of S² beside the Hamiltonian starts at this many hartree, and moves by this factor.
_LEAST_PENALTY, _PENALTY_STEP = 0.005, 1.5
# Doubles that are appraised. More find nothing new, as about one in ten gates buys a double.
_LEAST_POOL, _POOL_A_GATE = 3000, 2
_BYTES_FOR_TWO_EXCITATIONS = 40


@dataclass(frozen=True, eq=False)
class Draft:
    """An ordered list with its angles.

    Attributes:
        orbitals: As columns over the problem's own.
        irreps: Only orbitals with equal labels mix.
        hamiltonian: In those orbitals.
        gates: What each excitation is expected to cost.
        price: The energy that one more expected gate would gain.
        penalty: The weight of S² beside the Hamiltonian.
    """

    orbitals: np.ndarray
    irreps: np.ndarray
    hamiltonian: Elements
    functional: Functional
    angles: np.ndarray
    gates: np.ndarray
    price: float = 0.0
    penalty: float = 0.0
    pairing: Pairing = Pairing.SPINS

    @property
    def doubt(self) -> float:
        return self.functional.doubt(self.angles)[0]

    @cached_property
    def energy(self) -> float:
        """The estimate, with its doubt."""
        return self.functional.mean(self.hamiltonian, self.angles) + self.doubt


@dataclass(frozen=True, eq=False)
class Search:
    """What is the same for every draft of one problem. With no `factors`, orbitals stay fixed."""

    integrals: Integrals
    factors: Factors | None
    filled: np.ndarray
    symmetries: np.ndarray
    tariff: Tariff

    def begun(self, start: Start) -> Draft:
        """The reference state alone."""
        nothing = Functional(np.zeros((0, 4), np.int64))
        return Draft(*start, self._hamiltonian(start.orbitals), nothing, np.zeros(0), np.zeros(0))

    def advanced(
        self, draft: Draft, budget: float, steps: int, pairings: Iterable[Pairing] = ()
    ) -> Draft:
        """Chooses anew for `budget` expected gates, and turns the orbitals for up to `steps`.

        It takes the best of `pairings`, or else keeps its own.
        """
        candidates = self._candidates(draft, budget)
        plans = [
            plan(candidates, self.filled, budget, self.tariff, pairing)
            for pairing in pairings or [draft.pairing]
        ]
        best = max(plans, key=lambda each: candidates.gains[each.sequence].sum())
        count = len(best.sequence)
        needed = _BYTES_FOR_TWO_EXCITATIONS * count**2
        require_memory(needed, f"Weighing {count:,} excitations", "Give a smaller max_gates.")
        draft = replace(
            draft,
            functional=Functional(candidates.slots[best.sequence]),
            angles=candidates.angles[best.sequence],
            gates=best.gates,
            price=best.price,
            pairing=best.pairing,
        )
        if self.factors is not None and steps and count:
            draft = self._turned(self._relaxed(draft), self.factors, steps)
        return self._purified(draft)

    def reordered(self, draft: Draft, order: np.ndarray) -> Draft:
        """With the best angles for acting in `order`."""
        functional = Functional(draft.functional.slots[order])
        angles, gates = draft.angles[order], draft.gates[order]
        return self._purified(replace(draft, functional=functional, angles=angles, gates=gates))

    def _candidates(self, draft: Draft, budget: float) -> Candidates:
        size = max(_LEAST_POOL, round(_POOL_A_GATE * budget))
        # Turning the orbitals does for free what singles do for a closed shell.
        singles = self.factors is None or bool((self.filled[0] != self.filled[1]).any())
        pool = shortlist(draft.hamiltonian, self.filled, self.symmetries, size, singles)
        return appraised(pool, draft.functional, draft.angles, self._objective(draft))

    def spin_excess(self, draft: Draft) -> float:
        """Zero if each spin has orbitals of its own: S² then needs overlaps that we lack."""
        if not self.integrals.is_spin_free:
            return 0.0
        return draft.functional.mean(self._spin, draft.angles)

    @cached_property
    def _spin(self) -> Elements:
        return Elements.spin_excess(self.filled)

    def _hamiltonian(self, orbitals: np.ndarray) -> Elements:
        turned = self.integrals if self.factors is None else self.integrals.rotated(orbitals)
        return Elements.of(turned, self.filled)

    def _objective(self, draft: Draft) -> Elements:
        return draft.hamiltonian.plus(draft.penalty, self._spin)

    def _relaxed(self, draft: Draft) -> Draft:
        angles = relaxed_angles(draft.functional, self._objective(draft), draft.angles)
        return replace(draft, angles=angles)

    def _purified(self, draft: Draft) -> Draft:
        """With the best angles that keep the spin. The penalty eases a step, then rises to need."""
        eased = draft.penalty / _PENALTY_STEP
        draft = self._relaxed(replace(draft, penalty=eased * (eased >= _LEAST_PENALTY)))
        while self.spin_excess(draft) > SPIN_ALLOWANCE:
            penalty = max(_PENALTY_STEP * draft.penalty, _LEAST_PENALTY)
            draft = self._relaxed(replace(draft, penalty=penalty))
        return draft

    def _turned(self, draft: Draft, factors: Factors, steps: int) -> Draft:
        # Singles would let the orbitals stray at no cost, to where the estimate fails.
        doubles, angles = draft.functional.slots[:, 1] != ABSENT, draft.angles.copy()
        functional = draft.functional
        if not doubles.all():
            functional = Functional(functional.slots[doubles])
        turn, angles[doubles] = relaxed_orbitals(
            functional,
            factors.rotated(draft.orbitals),
            draft.penalty * self._spin.at(functional.rows),
            hamiltonian=draft.hamiltonian,
            filled=self.filled,
            irreps=draft.irreps,
            angles=angles[doubles],
            steps=steps,
        )
        orbitals = draft.orbitals @ turn
        hamiltonian = self._hamiltonian(orbitals)
        return replace(draft, orbitals=orbitals, hamiltonian=hamiltonian, angles=angles)
