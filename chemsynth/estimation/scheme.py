"""A finished plan: one body of gates, and for each group a tail, terms and a share of the shots."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.errors import InputError
from chemsynth.core.gates import GateList, two_qubit_count
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.estimation.preparation import Preparation
from chemsynth.estimation.states import SparseState

LEAST_SHOTS = 2  # For each circuit: a variance needs two.
MOST_SHOTS = 10**15


@dataclass(frozen=True, eq=False)
class Group:
    """What one circuit measures.

    Attributes:
        terms: On the ansatz's final wires, each with this group's part of its coefficient.
        tail: The gates after the body.
        reads: The signed Z string that the tail makes of each term.
        checks: Likewise of each symmetry that is read, signed so that it is 1 in a sound shot.
        variance: Of one shot, in the state that the plan was made for and with its noise.
        blur: The variance that the plan gave each term besides the state's.
        survival: The part of the shots that is expected to pass the checks, and keep its signal.
    """

    terms: PauliSum
    tail: GateList
    reads: PauliTable
    checks: PauliTable
    variance: float
    blur: float
    survival: float

    @cached_property
    def diagonal(self) -> np.ndarray:
        return self.terms.table.bits()[0].sum(axis=1) == 0

    @cached_property
    def parts(self) -> np.ndarray:
        """The coefficients in two columns: those of the diagonal terms, and of the others."""
        return self.terms.coefficients[:, None] * np.column_stack([self.diagonal, ~self.diagonal])

    def part_variances(self, state: SparseState) -> np.ndarray:
        ideal = np.array([state.variance(*self.terms.table.bits(), part) for part in self.parts.T])
        return (1 - self.blur) * ideal + self.blur * (self.parts**2).sum(axis=0)

    def values(self, samples: Any) -> np.ndarray:
        """The group's share of the energy in each shot."""
        return outcomes(self.reads, np.asarray(samples)) @ self.terms.coefficients


def outcomes(strings: PauliTable, samples: np.ndarray) -> np.ndarray:
    """The value, 1 or −1, of each signed Z string (column) in each shot (row)."""
    return 1.0 - 2 * (gf2.multiply(samples, strings.bits()[1].T) ^ strings.sign_bits())


@dataclass(frozen=True, eq=False)
class Scheme:
    """The energy is `constant` plus the groups' means. `fractions` share out the shots.

    `body`, then the Clifford gates `closing`, is the ansatz's circuit.
    """

    preparation: Preparation
    body: GateList
    closing: np.ndarray
    groups: tuple[Group, ...]
    fractions: np.ndarray
    constant: float
    samplers: dict[Any, Any] = field(default_factory=dict, init=False)

    @property
    def counts(self) -> tuple[int, ...]:
        body = two_qubit_count(self.body.ops)
        return tuple(body + two_qubit_count(group.tail.ops) for group in self.groups)

    def shares(self, shots: int) -> np.ndarray:
        return apportioned(shots, self.fractions)


def apportioned(shots: int, weights: np.ndarray, least: int = LEAST_SHOTS) -> np.ndarray:
    """Whole numbers that add up to `shots`: in proportion to `weights`, but none below `least`."""
    if shots < least * len(weights):
        raise InputError(
            f"{shots} shots are too few for {len(weights)} circuits. "
            f"Give at least {least * len(weights)}."
        )
    if shots > MOST_SHOTS:
        raise InputError(f"{shots} shots are more than can be run. Give at most {MOST_SHOTS:.0e}.")
    if not len(weights):
        return np.zeros(0, np.int64)
    falling = np.sort(weights)[::-1]
    # With the lightest held at the least, the others get this many shots for a unit of weight.
    rate = ((shots - least * np.arange(len(weights))[::-1]) / np.cumsum(falling)).min()
    spare = np.maximum(rate * weights - least, 0)
    bounds = np.round(np.cumsum(spare)).astype(np.int64)
    bounds[-1] = shots - least * len(weights)
    return least + np.diff(np.minimum(bounds, bounds[-1]), prepend=0)
