"""What measuring needs to know of an ansatz."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.device import Device
from chemsynth.core.gates import GateList
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.estimation.states import SparseState, evolved, keys_of
from chemsynth.rotations.program import Rotations

# The basis states that are carried along, and those of them that covariances come from. More steer
# large plans a little better, in more time.
_CARRIED, _STEERING = 4096, 768
_NEARLY_NOTHING = 1e-9


@dataclass(frozen=True, eq=False)
class Preparation:
    """`gates` apply `rotations`, in turn, to `reference`, and leave qubit `q` on `layout[q]`.

    `operator` is the Hamiltonian, on the wires.
    """

    gates: GateList
    layout: np.ndarray
    device: Device
    rotations: Rotations
    reference: np.ndarray
    operator: PauliSum

    def sparse_state(self, weights: np.ndarray, room: int) -> SparseState:
        """On the wires, at any size. It is exact as long as `room` basis states suffice."""
        return evolved(self.reference, self.rotations, weights, room).placed(self.layout)

    def steering_state(
        self, weights: np.ndarray, simulated: Callable[[np.ndarray, int], SparseState | None]
    ) -> SparseState:
        """The largest amplitudes, on the wires, of the best state that is to be had.

        `simulated` gives some of the exact state's, on the qubits, if the simulator fits.
        """
        state = self.sparse_state(weights, _CARRIED)
        if state.lost > _NEARLY_NOTHING and (exact := simulated(weights, _STEERING)):
            return exact.placed(self.layout)
        return state.largest(_STEERING)

    @cached_property
    def flips(self) -> np.ndarray:
        """The wires that each block of `rotations` flips."""
        return self.rotations.table.placed(self.layout).bits()[0][self.rotations.starts[:-1]]

    @cached_property
    def symmetries(self) -> PauliTable:
        """Z strings that commute with every term and rotation, each signed to be 1 in the state."""
        flips = np.vstack([self.flips, self.operator.table.bits()[0]])
        z = gf2.null_space(flips[np.unique(keys_of(flips), return_index=True)[1]])
        parities = gf2.multiply(z, self.reference[np.argsort(self.layout)])
        return PauliTable.from_bits(0 * z, z, parities)

    def reachable(self) -> Preparation:
        """Without the terms that are zero at all weights, as no excitations make up their flips.

        A short ansatz has many, and fewer terms have more symmetries.
        """
        x = self.operator.table.bits()[0]
        kept = np.flatnonzero(~gf2.multiply(x, gf2.null_space(self.flips).T).any(axis=1))
        operator = PauliSum(self.operator.table.take(kept), self.operator.coefficients[kept])
        return replace(self, operator=operator)
