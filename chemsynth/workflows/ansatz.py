"""A compiled UCCSD circuit, with the Hamiltonian and starting weights that go with it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.adapters.program import Program
from chemsynth.adapters.shifts import EXCITATION_FREQUENCIES
from chemsynth.core.errors import InputError
from chemsynth.core.pauli import PauliSum
from chemsynth.rotations.ladders import ladder_count
from chemsynth.workflows.cost import Cost, cost_of

if TYPE_CHECKING:
    from chemsynth.chemistry.problem import Problem
    from chemsynth.chemistry.space import OrbitalSpace
    from chemsynth.core.frontier import Frontier
    from chemsynth.rotations.program import Compiled
    from chemsynth.uccsd.blueprint import Blueprint


@dataclass(frozen=True, eq=False)
class Stored:
    """What a saved ansatz keeps of its problem. The operator is on qubits, not yet on wires."""

    name: str
    operator: PauliSum | None
    initial_weights: np.ndarray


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
        return cost_of(self._circuit.gates, ladder_count(self._blueprint.rotations))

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

    @cached_property
    def _program(self) -> Program:
        frequencies = (EXCITATION_FREQUENCIES,) * (self.layers * len(self.excitations))
        return Program(self._circuit.gates, frequencies)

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
