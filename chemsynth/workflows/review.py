"""Whether the point where VQE rests deserves trust."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.estimation.saddles import step_down
from chemsynth.simulation.determinants import Determinants, determinant_count
from chemsynth.simulation.gaps import flip_energies, least_gap
from chemsynth.simulation.hamiltonian import Hamiltonian, least_spin, overlap, spin_squared
from chemsynth.simulation.lowest import rough_lowest_state
from chemsynth.uccsd.excitations import broken_symmetries
from chemsynth.workflows.simulating import MAX_DETERMINANTS

if TYPE_CHECKING:
    from chemsynth.simulation.simulator import Simulator
    from chemsynth.workflows.ansatz import Ansatz
    from chemsynth.workflows.simulating import Landscape

# In hartree: six times chemical accuracy, and more than UCCSD misses near equilibrium.
FAR_ABOVE = 0.01
# An excess of ⟨S²⟩ that means a twentieth of a triplet in a singlet.
_WRONG_SPIN = 0.1
# The excess that `adapt` promises to stay within.
_CHOSEN_SPIN = 0.05
_SPIN_PENALTY = 0.05
# Determinants within this many hartree of the reference may well lead to a lower state.
_SOFT = 0.2
# In hartree: for finding the lowest state where others lie far above it, and where they may not.
_RESIDUAL, _FINE_RESIDUAL = 0.015, 0.001
# A state with this share in the lowest one lies in its basin.
_SAME_STATE = 0.9
# Determinants times excitations, summed over the weights tried: what is too cheap to leave out,
# and what is the most to spend (some seconds).
_CHEAP, _DEAR = 5e6, 3e9
_FEWEST_TRIED = 16


def excitation_gaps(ansatz: Ansatz) -> np.ndarray:
    """For each excitation, what flipping its modes adds to the reference's energy."""
    blueprint = ansatz._blueprint
    if ansatz.problem:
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


class Review:
    """Judges weights on determinants where they can hold the ansatz, whatever device found them.

    `gaps` has each weight's excitation energy. `simulator` is None where there is none to be had.
    """

    def __init__(self, ansatz: Ansatz, simulator: Simulator | None, gaps: np.ndarray) -> None:
        self._ansatz, self._simulator, self._gaps = ansatz, simulator, gaps

    def way_down(
        self, weights: np.ndarray, least_gain: float, landscape: Landscape | None
    ) -> np.ndarray | None:
        """Weights that single excitations lead down to, and on `landscape` too; or None."""
        source = self._simulator or landscape
        if source is None:
            return None
        lower = step_down(source.energy, weights, self._suspects(weights), least_gain)
        if lower is None or landscape is None:
            return lower
        # A noisy device has minima of its own.
        return lower if landscape.energy(lower) < landscape.energy(weights) else None

    def leaves_spin(self, weights: np.ndarray) -> bool:
        """Whether an ansatz from `adapt`, which held the spin by a penalty, has lost it."""
        ansatz, simulator = self._ansatz, self._simulator
        if simulator is None or ansatz.frontier is None:
            return False
        spin = self._spin(simulator.basis, simulator.state(weights))
        return spin > least_spin(ansatz.space) + _CHOSEN_SPIN

    def warn(self, weights: np.ndarray, landscape: Landscape | None) -> None:
        """Of a state that has the wrong spin, or lies far above another."""
        ansatz, simulator = self._ansatz, self._simulator
        # A budget of gates gives up energy on purpose, so only its own weights can judge it.
        if (source := simulator or landscape) and (not simulator or ansatz.frontier is not None):
            excess = source.energy(weights) - source.energy(ansatz.initial_weights.ravel())
            if excess > FAR_ABOVE:
                caution(
                    f"VQE for {ansatz.name!r} ends {1000 * excess:.0f} mHa above the ansatz's own "
                    "initial_weights. Start from those."
                )
        if simulator is None or ansatz.problem is None:
            return
        state = simulator.state(weights)
        energy, least = simulator.hamiltonian.expectation(state), least_spin(ansatz.space)
        spin, is_chosen = self._spin(simulator.basis, state), ansatz.frontier is not None
        if spin > least + (_CHOSEN_SPIN if is_chosen else _WRONG_SPIN):
            remedy = "adapt (--accuracy) keeps the reference's spin"
            if is_chosen:
                remedy = "The ansatz's own initial_weights keep the reference's spin"
            caution(
                f"VQE for {ansatz.name!r} ends with <S^2> = {spin:.2f}, where the reference has "
                f"{least:g}: states of higher spin lie as low, and have mixed in. {remedy}; for "
                "a higher one, give spin (--spin)."
            )
        lowest = self._lowest
        if lowest and not is_chosen and energy - lowest[0] > FAR_ABOVE:
            remedy = (
                "Let adapt (--accuracy) choose the excitations and orbitals, or try more layers, "
                "less screening or other initial_weights."
            )
            self._far_above(energy, simulator.basis, lowest, "of the same symmetry", remedy)
        elif lowest and (other := self._lowest_of_any_symmetry()):
            floor = other[1][0]
            if lowest[0] - floor > FAR_ABOVE / 2 and energy - floor > FAR_ABOVE:
                remedy = "No weights reach it: load from other orbitals, or another active space."
                self._far_above(energy, *other, "of another symmetry", remedy)

    def _far_above(
        self,
        energy: float,
        basis: Determinants,
        lowest: tuple[float, np.ndarray],
        kind: str,
        remedy: str,
    ) -> None:
        if spin := self._higher_spin(basis, lowest):
            remedy = f"That state has a higher spin: load with spin={spin} (--spin {spin})."
        caution(
            f"VQE for {self._ansatz.name!r} ends at least {1000 * (energy - lowest[0]):.0f} mHa "
            f"above a state {kind}, near {lowest[0]:.4f} hartree. {remedy}"
        )

    def _higher_spin(self, basis: Determinants, lowest: tuple[float, np.ndarray]) -> int | None:
        """The `spin` of a state that lies clearly below all of the reference's spin.

        Where a bond is broken all spins are level, and the state found is any mixture of them.
        """
        problem, own = self._ansatz.problem, abs(basis.space.spin)
        steps = round((np.sqrt(1 + 4 * self._spin(basis, lowest[1])) - 1 - own) / 2)
        if problem and steps:
            same = self._search(Hamiltonian(basis, problem._integrals, _SPIN_PENALTY))[0]
            if same - lowest[0] > FAR_ABOVE / 2:
                return own + 2 * steps
        return None

    def _spin(self, basis: Determinants, state: np.ndarray) -> float:
        """⟨S²⟩, or its least value if the Hamiltonian does not keep it."""
        problem = self._ansatz.problem
        if problem and problem._integrals.is_spin_free:
            return spin_squared(basis).expectation(state)
        return least_spin(basis.space)

    @cached_property
    def _is_soft(self) -> bool:
        problem = self._ansatz.problem
        return bool(problem and least_gap(problem._integrals, problem.space) < _SOFT)

    def _search(self, hamiltonian: Hamiltonian) -> tuple[float, np.ndarray]:
        return rough_lowest_state(hamiltonian, _FINE_RESIDUAL if self._is_soft else _RESIDUAL)

    @cached_property
    def _lowest(self) -> tuple[float, np.ndarray] | None:
        with suppress(InputError):  # It takes more memory than VQE itself.
            if self._simulator:
                return self._search(self._simulator.hamiltonian)
        return None

    def _lowest_of_any_symmetry(self) -> tuple[Determinants, tuple[float, np.ndarray]] | None:
        space, problem, simulator = self._ansatz.space, self._ansatz.problem, self._simulator
        assert problem and simulator
        if simulator.basis.size < determinant_count(space) <= MAX_DETERMINANTS and self._is_soft:
            with suppress(InputError):
                basis = Determinants(space)
                return basis, self._search(Hamiltonian(basis, problem._integrals))
        return None

    def _suspects(self, weights: np.ndarray) -> list[int]:
        """The weights worth trying, the likeliest first. Each try costs four energies.

        An excitation of the reference curves the energy by about its gap, unless the state is not
        the lowest. Other excitations barely touch the state, so their curvature has either sign.
        """
        blueprint, simulator = self._ansatz._blueprint, self._simulator
        filled = np.append(blueprint.occupations, 0.5)[blueprint.slots]
        plain = np.tile(((filled - [0, 0, 1, 1]) != 0).all(axis=1), blueprint.layers)
        soft = (self._gaps < _SOFT) | (abs(weights) > 1)
        order = np.lexsort((self._gaps, ~plain, ~soft))
        if simulator is None:
            return order[(soft | ~plain)[order]][:_FEWEST_TRIED].tolist()
        work = len(weights) * simulator.basis.size
        if work * len(weights) > _CHEAP and self._is_nearly_lowest(simulator, weights):
            order = order[(soft | ~plain)[order]]
        return order[: max(_FEWEST_TRIED, int(_DEAR / work))].tolist()

    def _is_nearly_lowest(self, simulator: Simulator, weights: np.ndarray) -> bool:
        lowest = self._lowest
        return bool(lowest and overlap(lowest[1], simulator.state(weights)) ** 2 > _SAME_STATE)
