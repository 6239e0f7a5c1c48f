"""A compiled UCCSD circuit, with the Hamiltonian and starting weights that go with it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.shifts import EXCITATION_FREQUENCIES
from chemsynth.core.errors import InputError
from chemsynth.core.pauli import PauliSum
from chemsynth.core.relocation import relocated
from chemsynth.core.weights import plain_weights, untracked
from chemsynth.rotations.ladders import ladder_count
from chemsynth.workflows.cost import Cost, cost_of

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend
    from chemsynth.chemistry.problem import Problem
    from chemsynth.chemistry.space import OrbitalSpace
    from chemsynth.core.frontier import Frontier
    from chemsynth.rotations.program import Compiled
    from chemsynth.simulation.simulator import Simulator
    from chemsynth.uccsd.blueprint import Blueprint
    from chemsynth.workflows.simulating import Landscape

_SIMULATORS = ("_states", "_landscape")


@dataclass(frozen=True, eq=False)
class Stored:
    """What a saved ansatz keeps of its problem. The operator is on qubits, not yet on wires."""

    name: str
    operator: PauliSum | None
    initial_weights: np.ndarray
    shared_orbitals: bool = True


@dataclass(frozen=True, eq=False, repr=False)
class Ansatz:
    """A checked circuit for `∏ exp(w_k/2 · (T_k − T_k†)) |HF⟩`, over `k` in `order`.

    `T` is `a†_a a_i` for the excitation `(i, a)`, and `a†_a a†_b a_i a_j` for `(i, j, a, b)`.
    The state is exact up to a global phase. Make one with `compile_uccsd` or `load_ansatz`.

    Attributes:
        space: The orbitals and electrons.
        problem: What it was compiled from; None for a bare space and for a loaded file.
        frontier: The gates and energies that `adapt` passed; None for a plain UCCSD ansatz.
    """

    _blueprint: Blueprint
    _circuit: Compiled
    space: OrbitalSpace
    problem: Problem | None = None
    _stored: Stored | None = field(default=None, kw_only=True)
    _found_weights: np.ndarray | None = field(default=None, kw_only=True)
    frontier: Frontier | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        # On a calibrated chip the wires take the nodes on which these very gates fail least.
        device = relocated(self._blueprint.device, self._circuit.gates.ops)
        if device is not self._blueprint.device:
            object.__setattr__(self, "_blueprint", self._blueprint.on(device))

    def __repr__(self) -> str:
        sizes = f"{len(self.wires)} qubits, {len(self.excitations)} excitations"
        return f"<Ansatz: {sizes}, {self.cost.count} two-qubit gates>"

    @property
    def name(self) -> str:
        """The problem's name; empty for a bare space."""
        source = self._stored or self.problem
        return source.name if source else ""

    @property
    def encoding(self) -> str:
        return self._blueprint.encoding

    @property
    def spin_order(self) -> str:
        return self._blueprint.spin_order

    @property
    def layers(self) -> int:
        return self._blueprint.layers

    @property
    def excitations(self) -> tuple[tuple[int, ...], ...]:
        """One tuple of modes for each weight of a layer."""
        return self._blueprint.excitations

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The weights' indices as they act, the same in every layer."""
        return tuple(self._circuit.order[: len(self.excitations)].tolist())

    @property
    def wires(self) -> tuple[Hashable, ...]:
        """The tape's wires: `0 … n-1`, or the chosen nodes of a device graph."""
        return self._blueprint.device.labels

    @cached_property
    def layout(self) -> tuple[Hashable, ...]:
        """Qubit `q` of the encoding ends on wire `layout[q]`."""
        return tuple(self.wires[wire] for wire in self._circuit.layout)

    @cached_property
    def cost(self) -> Cost:
        blueprint = self._blueprint
        return cost_of(self._circuit.gates, ladder_count(blueprint.rotations), blueprint.device)

    @property
    def initial_weights(self) -> np.ndarray:
        """What `adapt` found, or CCSD's shared among the layers; zeros for a bare space."""
        return self._initial_weights.copy()

    @cached_property
    def hamiltonian(self) -> Any:
        """The PennyLane operator whose expectation after the tape is the energy, in hartree."""
        from chemsynth.adapters.tapes import make_operator

        return make_operator(self._operator, self.layout)

    def tape(self, weights: Any, measurements: Sequence[Any] = ()) -> Any:
        """The gates from all zeros, differentiable in `weights`, shaped as `initial_weights`."""
        from chemsynth.adapters.tapes import checked_weights, make_tape

        weights = checked_weights(weights, self.layers, len(self.excitations))
        return make_tape(self._circuit.gates, self.wires, weights, measurements)

    def template(self, weights: Any, wires: Any = None) -> Any:
        """The tape's gates as one operator for a QNode, on wires that are still all zeros.

        Its parameter-shift gradient takes four circuits for each weight. `wires` stand in for the
        ansatz's own, one for one.
        """
        from chemsynth.adapters.tapes import checked_weights
        from chemsynth.adapters.templates import CompiledAnsatz

        weights = checked_weights(weights, self.layers, len(self.excitations))
        return CompiledAnsatz(weights, self.wires if wires is None else wires, self._program)

    def energy_and_gradient(self, weights: Any) -> tuple[float, np.ndarray]:
        """The exact energy in hartree, and its gradient in the shape of `weights`.

        Flat weights will do for any number of layers, so SciPy takes this as it is, with
        `jac=True`. It runs where `vqe` does by default.
        """
        flat = self._flat(weights)
        energy, gradient = self._landscape.with_gradient(flat)
        return energy, gradient.reshape(np.shape(untracked(weights)))

    def density_matrices(self, weights: Any) -> tuple[np.ndarray, np.ndarray]:
        """`⟨a†_q a_p⟩` at `[p, q]` and `⟨a†_p a†_r a_s a_q⟩` at `[p, q, r, s]`, summed over spins.

        They are over the active orbitals, as PySCF's `make_rdm12` gives them.
        """
        from chemsynth.chemistry.observables import require_shared_orbitals
        from chemsynth.simulation.densities import density_matrices

        require_shared_orbitals(self._shares_orbitals, "A sum of density matrices over spins")
        flat = self._flat(weights)
        if self._states is None:
            raise InputError(
                "An excitation of this ansatz flips a spin, so it has no state on determinants. "
                "Measure each element with ansatz.observable(FermionOperator(...))."
            )
        return density_matrices(self._states.basis, self._states.state(flat))

    def observable(self, what: Any) -> Any:
        """A PennyLane operator to measure after the tape, as `hamiltonian` is.

        `what` is "number" (of active electrons), "sz", "s2", "dipole_x", "dipole_y" or "dipole_z"
        (nuclei included, in atomic units), or a Hermitian fermionic operator of OpenFermion or
        PennyLane on the ansatz's modes. Terms that break a tapered symmetry average to zero, and
        are left out.
        """
        from chemsynth.adapters.tapes import make_operator
        from chemsynth.chemistry.observables import jordan_wigner_observable, symmetric_part

        operator = jordan_wigner_observable(
            what, self.space, self.problem, self.spin_order, self._shares_orbitals
        )
        operator = symmetric_part(operator, self._blueprint.symmetries)
        return make_operator(self._blueprint.qubit_map.operator(operator), self.layout)

    @property
    def reference(self) -> tuple[int, ...]:
        """The Hartree-Fock state that `rotations` act on: a 0 or 1 for each qubit."""
        return tuple(self._blueprint.qubit_map.state(self._blueprint.occupations).tolist())

    def rotations(self, weights: Any) -> list[tuple[str, float]]:
        """The pairs `("XYZI", angle)` that take `reference` to the state, the first acting first.

        Letter `q` is on qubit `q` of the encoding, which the tape leaves on wire `layout[q]`.
        """
        acting = self._blueprint.rotations.take(self._acting)
        turns = np.repeat(self._flat(weights)[self._acting], np.diff(acting.starts))
        return list(zip(acting.table.words(), (acting.factors * turns).tolist(), strict=True))

    @property
    def _shares_orbitals(self) -> bool:
        from chemsynth.chemistry.observables import spins_share_orbitals

        return self._stored.shared_orbitals if self._stored else spins_share_orbitals(self.problem)

    @property
    def _acting(self) -> np.ndarray:
        """The flat weights' indices as they act."""
        return self._blueprint.layered(np.array(self.order, np.int64))

    def _flat(self, weights: Any) -> np.ndarray:
        count = len(self.excitations)
        with suppress(InputError):
            return plain_weights(weights, 1, self.layers * count)
        return plain_weights(weights, self.layers, count)

    @cached_property
    def _states(self) -> Simulator | None:
        from chemsynth.workflows.simulating import make_simulator

        return make_simulator(self._blueprint, self._acting, self.space, self.problem)

    @property
    def _simulator(self) -> Simulator | None:
        """None where determinants can give no energy: without integrals, or with spin flips."""
        return self._states if self.problem else None

    @cached_property
    def _landscape(self) -> Landscape:
        from chemsynth.workflows.simulating import DETERMINANTS, LIGHTNING, Landscape

        if simulator := self._simulator:
            return Landscape(DETERMINANTS, simulator.energy, simulator.energy_and_gradient)
        from chemsynth.adapters.devices import open_backend

        return self._landscape_on(open_backend(LIGHTNING, self.wires, 0))

    def _landscape_on(self, backend: Backend, fold: bool = False) -> Landscape:
        from chemsynth.workflows.simulating import device_landscape

        table, values = self._operator.table, self._operator.coefficients
        operator = PauliSum(table.placed(self._circuit.layout), values)
        return device_landscape(self._circuit.gates, operator, backend, fold)

    def __getstate__(self) -> dict[str, Any]:
        """Without the simulators, which are large, and quick to make again."""
        return {key: value for key, value in vars(self).items() if key not in _SIMULATORS}

    @cached_property
    def _program(self) -> FrozenGates:
        frequencies = (EXCITATION_FREQUENCIES,) * (self.layers * len(self.excitations))
        return FrozenGates(self._circuit.gates, frequencies)

    @cached_property
    def _initial_weights(self) -> np.ndarray:
        if self._stored:
            return self._stored.initial_weights
        if self._found_weights is not None:
            return self._found_weights
        weights = np.zeros(len(self.excitations))
        if self.problem:
            from chemsynth.chemistry.amplitudes import starting_weights

            weights = starting_weights(self.problem, self.excitations, self.spin_order)
            # An excitation that is listed twice shares its amplitude, as the layers do.
            _, kind, repeats = np.unique(
                self._blueprint.slots, axis=0, return_inverse=True, return_counts=True
            )
            weights = weights / repeats[kind.ravel()]
        return weights if self.layers == 1 else np.tile(weights / self.layers, (self.layers, 1))

    @cached_property
    def _operator(self) -> PauliSum:
        """The Hamiltonian on the encoding's qubits."""
        if self._stored and self._stored.operator:
            return self._stored.operator
        if self.problem is None:
            raise InputError(
                "This ansatz has no Hamiltonian, as it was compiled from a bare OrbitalSpace. "
                "Compile it from a problem: chemsynth.load(...)."
            )
        from chemsynth.chemistry.hamiltonian import jordan_wigner_hamiltonian

        fermionic = jordan_wigner_hamiltonian(self.problem, self.spin_order)
        return self._blueprint.qubit_map.operator(fermionic)


def require_ansatz(value: object, caller: str) -> Ansatz:
    if not isinstance(value, Ansatz):
        raise InputError(
            f"{caller} cannot take a {type(value).__name__}. Pass what compile_uccsd returns."
        )
    return value
