"""What a way of choosing an ansatz is asked for, and what it returns. Modes are interleaved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chemsynth.core.frontier import Frontier
from chemsynth.core.gates import two_qubit_count, two_qubit_depth
from chemsynth.rotations.program import Compiled
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation


class Synthesis(NamedTuple):
    """A checked circuit on the user's device, whose excitations act in `circuit.order`."""

    blueprint: Blueprint
    circuit: Compiled

    @property
    def gates(self) -> int:
        return two_qubit_count(self.circuit.gates.ops)

    @property
    def depth(self) -> int:
        return two_qubit_depth(self.circuit.gates.ops, self.circuit.gates.wires)


@dataclass(frozen=True, eq=False)
class Request:
    """The user's wishes.

    Attributes:
        compile: Takes excitations and an effort. It may be called from several threads.
        rotate: Whether the orbitals may be turned among themselves.
        symmetries: Rows over the modes, whose parities the excitations and orbitals must keep.
        is_sparse: Whether some pairs of qubits are not coupled.
    """

    compile: Callable[[Sequence[Excitation], float], Synthesis]
    accuracy: float | None
    max_gates: int | None
    rotate: bool
    symmetries: np.ndarray
    is_sparse: bool
    objective: str
    effort: float
    seed: int


class Choice(NamedTuple):
    """New orbital `k` is `Σ_p orbitals[p, k] · p`. The synthesis holds the excitations."""

    orbitals: np.ndarray
    weights: np.ndarray
    synthesis: Synthesis
    frontier: Frontier
