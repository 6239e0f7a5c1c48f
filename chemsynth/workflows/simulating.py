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
    from chemsynth.workflows.ansatz import Ansatz

DETERMINANTS = "determinants"
LIGHTNING = "lightning.qubit"


class Landscape(NamedTuple):
    """The energy at flat weights, and the name of what computes it."""

    device: str
    energy: Callable[[np.ndarray], float]
    with_gradient: Callable[[np.ndarray], tuple[float, np.ndarray]]


def make_simulator(ansatz: Ansatz) -> Simulator | None:
    """None if an excitation flips a spin. It has energies only if the ansatz has a problem."""
    space, problem, spin_order = ansatz.space, ansatz.problem, ansatz.spin_order
    if not keeps_spin_projection(ansatz.excitations, space, spin_order):
        return None
    symmetries = np.eye(space.modes, dtype=np.uint8)
    if problem:
        from chemsynth.chemistry.symmetries import z2_symmetries

        symmetries = z2_symmetries(problem, spin_order)
    products = gf2.null_space(broken_symmetries(ansatz.excitations, symmetries))
    return Simulator(
        space,
        gf2.multiply(products, symmetries),
        spin_order,
        ansatz.excitations * ansatz.layers,
        ansatz._blueprint.layered(np.array(ansatz.order, np.int64)),
        problem._integrals if problem else None,
    )


def automatic_landscape(ansatz: Ansatz, fold: bool = False) -> Landscape:
    if simulator := ansatz._simulator:
        return Landscape(DETERMINANTS, simulator.energy, simulator.energy_and_gradient)
    from chemsynth.adapters.devices import open_backend

    return device_landscape(ansatz, open_backend(LIGHTNING, ansatz.wires, 0), fold)


def device_landscape(ansatz: Ansatz, backend: Backend, fold: bool) -> Landscape:
    from chemsynth.adapters.energies import ExactEnergy
    from chemsynth.estimation.folding import pulled_back, split_closing
    from chemsynth.workflows.measurement import wire_operator

    gates, operator = ansatz._circuit.gates, wire_operator(ansatz)
    if fold:
        gates, closing = split_closing(gates)
        operator = pulled_back(operator, closing)
    energy = ExactEnergy(backend, gates, operator)
    return Landscape(backend.device.name, energy, energy.with_gradient)


def excitation_gaps(ansatz: Ansatz) -> np.ndarray:
    """For each excitation, what flipping its modes adds to the reference's energy."""
    blueprint = ansatz._blueprint
    if ansatz.problem:
        from chemsynth.simulation.gaps import flip_energies

        flipped = broken_symmetries(ansatz.excitations, np.eye(blueprint.modes, dtype=np.uint8))
        return flip_energies(ansatz.problem._integrals, ansatz.space, ansatz.spin_order, flipped)
    operator = ansatz._operator
    x, z = operator.table.bits()
    diagonal = ~x.any(axis=1)
    # Every string of an excitation flips the same qubits.
    firsts = blueprint.rotations.starts[: len(ansatz.excitations)]
    flips = blueprint.rotations.table.take(firsts).bits()[0]
    reference = blueprint.qubit_map.state(blueprint.occupations)
    values = operator.coefficients[diagonal] * (1 - 2.0 * gf2.multiply(z[diagonal], reference))
    return -2 * (gf2.multiply(flips, z[diagonal].T) @ values)
