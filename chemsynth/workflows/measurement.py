"""The energy from shots: one circuit for each commuting set of the Hamiltonian's terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.bits import pack
from chemsynth.core.device import Device
from chemsynth.core.errors import CheckError, InputError
from chemsynth.core.gates import GateList, is_two_qubit, price, two_qubit_count
from chemsynth.core.lowering import lowered
from chemsynth.core.options import Search, flag, whole_number
from chemsynth.core.pauli import PauliSum
from chemsynth.core.weights import plain_weights
from chemsynth.estimation.folding import pulled_back, pushed_through, split_closing
from chemsynth.estimation.grouping import commuting_sets, set_weights
from chemsynth.rotations.check import check_edges
from chemsynth.stabilizer.codiagonalization import codiagonalize
from chemsynth.workflows.ansatz import Ansatz, require_ansatz

if TYPE_CHECKING:
    from collections.abc import Hashable

    from chemsynth.adapters.sampling import Sampler

LEAST_SHOTS = 2  # For each group: a variance needs two.


class _Group(NamedTuple):
    """Terms on the ansatz's final wires; the gates after the body; the Z strings that result."""

    terms: PauliSum
    tail: GateList
    reads: np.ndarray
    coefficients: np.ndarray

    def values(self, samples: Any) -> np.ndarray:
        """The group's share of the energy in each shot."""
        words = pack(np.asarray(samples, np.uint8).reshape(-1, self.tail.wires))
        values = np.full(len(words), self.coefficients.sum())
        for read, coefficient in zip(self.reads, self.coefficients, strict=True):
            values -= 2 * coefficient * (np.bitwise_count(words & read).sum(axis=1) & 1)
        return values


@dataclass(frozen=True, eq=False, repr=False)
class MeasurementPlan:
    """How to measure an ansatz's energy with shots. Make one with `group_measurements`.

    `len(plan)` is the number of groups, and so of circuits for one energy.
    """

    _ansatz: Ansatz
    _body: GateList
    _groups: tuple[_Group, ...]
    _weights: np.ndarray
    _constant: float

    def __len__(self) -> int:
        return len(self._groups)

    def __repr__(self) -> str:
        return f"<MeasurementPlan: {len(self)} groups>"

    @cached_property
    def observables(self) -> tuple[Any, ...]:
        """Each group as a PennyLane operator. With a constant they sum to `ansatz.hamiltonian`."""
        from chemsynth.adapters.tapes import make_operator

        return tuple(make_operator(group.terms, self._ansatz.wires) for group in self._groups)

    @property
    def counts(self) -> tuple[int, ...]:
        """The two-qubit gates of each group's whole circuit, the ansatz included."""
        body = two_qubit_count(self._body.ops)
        return tuple(body + two_qubit_count(group.tail.ops) for group in self._groups)

    def shares(self, shots: int) -> tuple[int, ...]:
        """`shots` split in proportion to each group's `sqrt(Σ c²)`, with at least 2 for each."""
        spare = whole_number("shots", shots, 1) - LEAST_SHOTS * len(self)
        if spare < 0:
            raise InputError(
                f"{shots} shots are too few for {len(self)} groups of terms. "
                f"Give at least {LEAST_SHOTS * len(self)}."
            )
        bounds = np.round(spare * np.cumsum(self._weights / self._weights.sum())).astype(np.int64)
        return tuple((LEAST_SHOTS + np.diff(bounds, prepend=0)).tolist())

    def tapes(self, weights: Any, shots: int) -> list[Any]:
        """For each group, a tape with its share of `shots` that samples every wire."""
        flat = plain_weights(weights, self._ansatz.layers, len(self._ansatz.excitations))
        return self._sampler(self._ansatz.wires).tapes(flat, self.shares(shots))

    def energy(self, results: Sequence[Any]) -> tuple[float, float]:
        """The energy and its standard error, in hartree, from the results of `tapes`."""
        if len(results) != len(self):
            raise InputError(
                f"There are {len(results)} results for {len(self)} groups. Give one for each tape."
            )
        energy, variance = self._constant, 0.0
        for index, (group, result) in enumerate(zip(self._groups, results, strict=True)):
            values = group.values(_checked_samples(result, index, self._body.wires))
            energy, variance = energy + values.mean(), variance + values.var(ddof=1) / len(values)
        return float(energy), float(np.sqrt(variance))

    def _sampler(self, labels: Sequence[Hashable]) -> Sampler:
        from chemsynth.adapters.sampling import Sampler

        return Sampler(self._body, [group.tail for group in self._groups], labels)


def _checked_samples(result: Any, index: int, wires: int) -> np.ndarray:
    samples = np.asarray(result)
    shaped = samples.ndim == 2 and samples.shape[1] == wires and len(samples) >= LEAST_SHOTS
    if not shaped or not ((samples == 0) | (samples == 1)).all():
        raise InputError(
            f"Result {index} is not a table of samples. Give zeros and ones, with a row for each "
            f"of at least {LEAST_SHOTS} shots and a column for each of the {wires} wires."
        )
    return samples


def group_measurements(
    ansatz: Ansatz, *, fold: bool = False, effort: float = 1.0, seed: int = 0
) -> MeasurementPlan:
    """Groups the Hamiltonian into commuting sets, each diagonalized on the device's edges.

    Args:
        ansatz: Compiled from a problem, so that it has a Hamiltonian.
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
    fold, device = flag("fold", fold), ansatz._blueprint.device
    search = Search.checked(ansatz._blueprint.search.objective, "auto", effort, seed)
    operator = wire_operator(ansatz)
    body, closing = split_closing(ansatz._circuit.gates)
    sets, groups = commuting_sets(operator, search), []
    for done, members in enumerate(sets):
        progress.report("Diagonalizing groups", done, len(sets))
        terms = PauliSum(operator.table.take(members), operator.coefficients[members])
        groups.append(_group(terms, closing, device, search, fold))
    constant = operator.coefficients[~operator.table.letters().any(axis=1)].sum()
    return MeasurementPlan(ansatz, body, tuple(groups), set_weights(operator, sets), constant)


def wire_operator(ansatz: Ansatz) -> PauliSum:
    """The Hamiltonian on the wires where the circuit leaves its qubits."""
    return replace(ansatz._operator, table=ansatz._operator.table.placed(ansatz._circuit.layout))


def _group(
    terms: PauliSum, closing: np.ndarray, device: Device, search: Search, fold: bool
) -> _Group:
    early = pulled_back(terms, closing)
    tails = [np.concatenate([closing, codiagonalize(terms.table, device, search)])]
    if fold and is_two_qubit(closing[:, 0]).any():
        tails.append(codiagonalize(early.table, device, search))
    shortest = min(tails, key=lambda ops: price(ops, device.size, search.objective))
    tail = lowered(GateList.from_ops(device.size, shortest))
    check_edges(tail.ops, device)
    diagonal = pushed_through(early, tail.ops)
    if diagonal.table.x.any():
        raise CheckError("A measurement circuit leaves a term that is not diagonal.")
    return _Group(terms, tail, diagonal.table.by_string()[1], diagonal.coefficients)
