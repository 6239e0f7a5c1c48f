"""One ansatz on determinants, with its weights in the ansatz's own order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chemsynth.chemistry.integrals import SHRINK, Integrals
from chemsynth.chemistry.space import OrbitalSpace, mode_labels
from chemsynth.core.memory import require_memory
from chemsynth.simulation.determinants import Determinants, determinant_count
from chemsynth.simulation.evolution import Evolution
from chemsynth.simulation.hamiltonian import Hamiltonian

# For each determinant: the state, the Hamiltonian times it, and both again for the way back.
_BYTES = 40


def keeps_spin_projection(
    excitations: Sequence[tuple[int, ...]], space: OrbitalSpace, spin_order: str
) -> bool:
    spin = mode_labels(space.orbitals, spin_order)[1].tolist()
    spins = ([spin[mode] for mode in each] for each in excitations)
    return all(2 * sum(each[: len(each) // 2]) == sum(each) for each in spins)


class Simulator:
    """Weight `k` belongs to `excitations[k]`, and they act in `order`.

    Every excitation must keep `symmetries`. Without `integrals` there are states but no energies.
    """

    def __init__(
        self,
        space: OrbitalSpace,
        symmetries: np.ndarray,
        spin_order: str,
        excitations: Sequence[tuple[int, ...]],
        order: np.ndarray,
        integrals: Integrals | None,
    ) -> None:
        # Listing the strings of a hopeless space would take minutes.
        _require_room(determinant_count(space) >> len(symmetries), "at least ")
        self.basis = Determinants(space, symmetries, spin_order)
        _require_room(self.basis.size, "")
        self._order, self._integrals = order, integrals
        self._evolution = Evolution(self.basis, [excitations[k] for k in order.tolist()])

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        assert self._integrals is not None
        return Hamiltonian(self.basis, self._integrals)

    def state(self, weights: np.ndarray) -> np.ndarray:
        return self._evolution.state(weights[self._order])

    def energy(self, weights: np.ndarray) -> float:
        return self.hamiltonian.expectation(self.state(weights))

    def energy_and_gradient(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        gradient, acting = np.empty(len(weights)), weights[self._order]
        energy, gradient[self._order] = self._evolution.energy_and_gradient(
            self.hamiltonian, acting
        )
        return energy, gradient


def _require_room(determinants: int, bound: str) -> None:
    count = f"{determinants:,}" if determinants < 10**15 else f"10^{len(str(determinants)) - 1}"
    require_memory(_BYTES * determinants, f"Simulating {bound}{count} determinants", SHRINK)
