"""The plan of a sampled energy, for users who run its circuits themselves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from chemsynth.core.errors import InputError
from chemsynth.core.options import Search, flag, whole_number
from chemsynth.core.weights import plain_weights
from chemsynth.estimation.experiments import plain_reading
from chemsynth.estimation.planning import Wishes
from chemsynth.estimation.rounds import checked_sampler
from chemsynth.estimation.scheme import Scheme
from chemsynth.estimation.tallies import Tally, checked_samples
from chemsynth.workflows.ansatz import Ansatz, require_ansatz
from chemsynth.workflows.preparing import scheme_for


@dataclass(frozen=True, eq=False, repr=False)
class MeasurementPlan:
    """How to measure an ansatz's energy with shots. Make one with `group_measurements`.

    `len(plan)` is the number of groups, and so of circuits for one energy.
    """

    _ansatz: Ansatz
    _scheme: Scheme

    def __len__(self) -> int:
        return len(self._scheme.groups)

    def __repr__(self) -> str:
        return f"<MeasurementPlan: {len(self)} groups>"

    @cached_property
    def observables(self) -> tuple[Any, ...]:
        """Each group as a PennyLane operator. With a constant they sum to `ansatz.hamiltonian`.

        A term may be in several groups, each with a part of its coefficient.
        """
        from chemsynth.adapters.tapes import make_operator

        return tuple(make_operator(each.terms, self._ansatz.wires) for each in self._scheme.groups)

    @property
    def counts(self) -> tuple[int, ...]:
        """The two-qubit gates of each group's whole circuit, the ansatz included."""
        return self._scheme.counts

    def shares(self, shots: int) -> tuple[int, ...]:
        """`shots` split by each group's expected standard deviation, with at least 2 for each."""
        return tuple(self._scheme.shares(whole_number("shots", shots, 1)).tolist())

    def tapes(self, weights: Any, shots: int) -> list[Any]:
        """For each group, a tape with its share of `shots` that samples every wire."""
        flat = plain_weights(weights, self._ansatz.layers, len(self._ansatz.excitations))
        return checked_sampler(self._scheme, self._ansatz.wires).tapes(flat, self.shares(shots))

    def energy(self, results: Sequence[Any]) -> tuple[float, float]:
        """The energy and its standard error, in hartree, from the results of `tapes`."""
        if len(results) != len(self):
            raise InputError(
                f"There are {len(results)} results for {len(self)} groups. Give one for each tape."
            )
        tallies = [Tally(group, group.parts) for group in self._scheme.groups]
        for index, (tally, result) in enumerate(zip(tallies, results, strict=True)):
            tally.add(checked_samples(result, index, len(self._ansatz.wires)))
        reading = plain_reading(self._scheme, tallies)
        return reading.energy, reading.standard_error


def group_measurements(
    ansatz: Ansatz, *, weights: Any = None, fold: bool = True, effort: float = 1.0, seed: int = 0
) -> MeasurementPlan:
    """Splits the Hamiltonian among commuting groups, each diagonalized on the device's edges.

    Args:
        ansatz: Compiled from a problem, so that it has a Hamiltonian.
        weights: Where the plan needs the fewest shots; the ansatz's `initial_weights` by default.
            It is unbiased at any weights.
        fold: Folds the ansatz's closing Clifford operator into each group for which that makes the
            whole circuit shorter.
        effort: Multiplies the amount of search.
        seed: The same input, version and seed give the same plan.

    >>> import chemsynth as cs, pennylane as qp
    >>> plan = group_measurements(cs.compile_uccsd(cs.load("H2")))
    >>> tapes = plan.tapes([0.22614], shots=10_000)
    >>> energy, error = plan.energy(qp.execute(tapes, qp.device("default.qubit", seed=0)))
    >>> len(plan), abs(energy + 1.13727) < 4 * error
    (2, True)
    """
    require_ansatz(ansatz, "group_measurements")
    search = Search.checked(ansatz._blueprint.search.objective, "auto", effort, seed)
    given = ansatz.initial_weights if weights is None else weights
    flat = plain_weights(given, ansatz.layers, len(ansatz.excitations))
    wishes = Wishes(search, flag("fold", fold))
    return MeasurementPlan(ansatz, scheme_for(ansatz, flat, wishes, whole=True))
