"""From an ansatz and a guess at its state to a scheme: groups, circuits and split terms.

A circuit's gates count twice. Each makes a shot dearer, and each adds noise, which blurs every term
that the group reads. So large terms stay with the short circuits unless moving them pays.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core import gf2, progress
from chemsynth.core.device import Device
from chemsynth.core.gates import GateList, gates_on_pairs, two_qubit_count
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.estimation.families import Families
from chemsynth.estimation.folding import split_closing
from chemsynth.estimation.grouping import overlapping_groups
from chemsynth.estimation.preparation import Preparation
from chemsynth.estimation.scheme import Group, Scheme
from chemsynth.estimation.splitting import Offer, best_split
from chemsynth.estimation.states import SparseState
from chemsynth.estimation.tails import shortest_tail

# The least variance that a term is taken to have. It keeps the split from leaning on cancellations
# that any noise would spoil, and gives shots to a group that is sharp in the ideal state.
_LEAST_BLUR = 1e-4
# The part of a state's cut-off weight that is added to the blur.
_BLUR_OF_LOST = 0.1
# What mitigation expects of a two-qubit gate, on a device that has no calibration.
_USUAL_GATE_ERROR = 3e-3
# A term's variance gains about 1 for each fault in a shot. Each symmetry that is read catches half
# of the faults, down to this part that none does.
_UNCAUGHT = 0.15
_MOST_BLUR = 0.5
# Most faults lose their shot to post-selection, and the others damp the signal.
_LOSS_OF_FAULT, _LEAST_SURVIVAL = 1.2, 1e-3
# Resetting and reading a wire costs as much as this many two-qubit gates.
_GATES_A_WIRE = 2
# Up to this many covariances in all, the last split knows those between families too.
_FULL_COVARIANCES = 2e7
_LAST_ROUNDS = 4


class Wishes(NamedTuple):
    """With `mitigate`, each group reads the symmetries. `doubt` blurs a state that is a guess."""

    search: Search = Search()
    fold: bool = True
    mitigate: bool = False
    doubt: float = 0.0


class _Toll:
    """What a tail of some gates does to a shot."""

    def __init__(self, body: GateList, preparation: Preparation, mitigate: bool) -> None:
        gates, device = two_qubit_count(body.ops), preparation.device
        self._blur = max(0.5 ** len(preparation.symmetries), _UNCAUGHT) if mitigate else 1.0
        self._fixed = gates + _GATES_A_WIRE * device.size
        self._gate_error = _USUAL_GATE_ERROR * mitigate
        self._faults = self._gate_error * self._fixed
        if (known := device.calibration) and len(device.edges):
            self._gate_error = float(known.gate_errors[device.coupled].mean())
            self._faults = known.loss(gates_on_pairs(body.ops, device.size))

    def cost(self, gates: float) -> float:
        return 1 + gates / self._fixed

    def blur(self, gates: float) -> float:
        return _MOST_BLUR * float(np.tanh(self._blur * self._faults_with(gates) / _MOST_BLUR))

    def survival(self, gates: float) -> float:
        return max(float(np.exp(-_LOSS_OF_FAULT * self._faults_with(gates))), _LEAST_SURVIVAL)

    def _faults_with(self, gates: float) -> float:
        return self._faults + self._gate_error * gates


def plan(preparation: Preparation, state: SparseState, wishes: Wishes) -> Scheme:
    """A scheme that needs few shots in `state`, and is unbiased in any."""
    operator, device = preparation.operator, preparation.device
    body, closing = split_closing(preparation.gates)
    acting = operator.table.letters().any(axis=1)
    constant = float(operator.coefficients[~acting].sum())
    terms = np.flatnonzero(acting & (operator.coefficients != 0))
    if not len(terms):
        return Scheme(preparation, body, closing, (), np.zeros(0), constant)
    operator = PauliSum(operator.table.take(terms), operator.coefficients[terms])
    toll = _Toll(body, preparation, wishes.mitigate)
    floor = _LEAST_BLUR + _BLUR_OF_LOST * state.lost + wishes.doubt
    families = Families(operator, state, floor + toll.blur(0))

    def offer(terms: np.ndarray, gates: float, covariances: np.ndarray) -> Offer:
        blur = floor + toll.blur(gates)
        return Offer.of(terms, covariances + blur * np.eye(len(terms)), toll.cost(gates))

    def rough_offer(terms: np.ndarray) -> Offer:
        return offer(terms, _guessed_gates(families.x[terms], device), families.covariances(terms))

    offers, split = overlapping_groups(families, rough_offer, wishes.search)
    sets = [each.terms for each in offers]
    strings = [PauliTable.from_bits(families.x[terms], families.z[terms]) for terms in sets]
    circuits = []
    for done, table in enumerate(strings):
        progress.report("Diagonalizing groups", done, len(sets))
        circuits.append(_circuit(table, preparation, closing, wishes))
    counts = [two_qubit_count(tail.ops) for tail, _, _ in circuits]
    offers = [offer(t, n, families.covariances(t)) for t, n in zip(sets, counts, strict=True)]
    full = None
    if sum(len(terms) ** 2 for terms in sets) <= _FULL_COVARIANCES:
        matrices = (state.covariances(*table.bits()) for table in strings)
        full = list(map(offer, sets, counts, matrices))
    split = best_split(operator.coefficients, offers, split.shares, _LAST_ROUNDS, full)

    groups = []
    for table, part, gates, circuit in zip(
        strings, split.coefficients, counts, circuits, strict=True
    ):
        terms_read = PauliSum(table, part)
        variance, blur = _variance(state, terms_read, toll.blur(gates)), floor + toll.blur(gates)
        groups.append(Group(terms_read, *circuit, variance, blur, toll.survival(gates)))
    order = np.argsort(-split.shares, kind="stable")
    fractions = split.shares[order] / split.shares.sum()
    return Scheme(preparation, body, closing, tuple(groups[k] for k in order), fractions, constant)


def _guessed_gates(x: np.ndarray, device: Device) -> float:
    """About one for each further wire that the terms flip and each independent flip."""
    wires, rank = np.count_nonzero(x.any(axis=0)), len(gf2.row_reduce(x)[1])
    return 0.7 * (wires + rank) * (1 if device.is_complete else 3)


def _circuit(
    terms: PauliTable, preparation: Preparation, closing: np.ndarray, wishes: Wishes
) -> tuple[GateList, PauliTable, PauliTable]:
    """The tail, and what it makes of the terms and of the symmetries."""
    strings = terms
    if wishes.mitigate:
        both = terms, preparation.symmetries
        signs = np.concatenate([table.sign_bits() for table in both])
        strings = PauliTable.from_letters(np.vstack([table.letters() for table in both]), signs)
    tail, reads = shortest_tail(strings, closing, preparation.device, wishes.search, wishes.fold)
    return tail, reads.take(np.arange(len(terms))), reads.take(np.arange(len(terms), len(reads)))


def _variance(state: SparseState, terms: PauliSum, blur: float) -> float:
    ideal = state.variance(*terms.table.bits(), terms.coefficients)
    return float((1 - blur) * ideal + blur * terms.coefficients @ terms.coefficients)
