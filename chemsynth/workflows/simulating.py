"""An ansatz's exact energies: on determinants where they can hold it, and else on a device."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chemsynth.core import gf2
from chemsynth.simulation.simulator import Simulator, keeps_spin_projection
from chemsynth.uccsd.excitations import broken_symmetries

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend
    from chemsynth.chemistry.problem import Problem
    from chemsynth.chemistry.space import OrbitalSpace
    from chemsynth.core.gates import GateList
    from chemsynth.core.pauli import PauliSum
    from chemsynth.uccsd.blueprint import Blueprint

DETERMINANTS = "determinants"
LIGHTNING = "lightning.qubit"
# FCI is only a yardstick here. Up to this size, before symmetry, it takes seconds.
MAX_DETERMINANTS = 1_000_000


class Landscape(NamedTuple):
    """The energy at flat weights, and the name of what computes it."""

    device: str
    energy: Callable[[np.ndarray], float]
    with_gradient: Callable[[np.ndarray], tuple[float, np.ndarray]]


def make_simulator(
    blueprint: Blueprint, order: np.ndarray, space: OrbitalSpace, problem: Problem | None
) -> Simulator | None:
    """For weights that act in `order`; None if an excitation flips a spin."""
    excitations, spin_order = blueprint.excitations, blueprint.spin_order
    if not keeps_spin_projection(excitations, space, spin_order):
        return None
    symmetries = np.eye(space.modes, dtype=np.uint8)
    if problem:
        from chemsynth.chemistry.symmetries import z2_symmetries

        symmetries = z2_symmetries(problem, spin_order)
    kept = gf2.multiply(gf2.null_space(broken_symmetries(excitations, symmetries)), symmetries)
    integrals = problem._integrals if problem else None
    return Simulator(space, kept, spin_order, excitations * blueprint.layers, order, integrals)


def device_landscape(
    gates: GateList, operator: PauliSum, backend: Backend, fold: bool
) -> Landscape:
    """`operator` is on the gates' wires."""
    from chemsynth.adapters.energies import ExactEnergy
    from chemsynth.estimation.folding import pulled_back, split_closing

    if fold:
        gates, closing = split_closing(gates)
        operator = pulled_back(operator, closing)
    energy = ExactEnergy(backend, gates, operator)
    return Landscape(backend.device.name, energy, energy.with_gradient)
