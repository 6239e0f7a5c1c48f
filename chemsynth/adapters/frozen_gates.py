"""A gate list in the form that PennyLane needs of an operator's hyperparameter."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chemsynth.core.gates import GateList, is_two_qubit


@dataclass(frozen=True, eq=False, repr=False)
class FrozenGates:
    """`exp(i·phase)` times `gates`, with the frequencies that each parameter can give a result.

    PennyLane compares, hashes and deep-copies hyperparameters, and keys its cache on their text.
    """

    gates: GateList
    frequencies: tuple[tuple[float, ...], ...]
    phase: float = 0.0

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(repr((self.gates.wires, self.frequencies, self.phase)).encode())
        for part in (self.gates.ops, self.gates.factors, self.gates.parameters):
            digest.update(part.tobytes())
        return digest.hexdigest()[:24]

    def __repr__(self) -> str:
        return f"<{len(self.gates)} gates {self._digest}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrozenGates) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __deepcopy__(self, memo: object) -> FrozenGates:
        return self

    @cached_property
    def kind_counts(self) -> dict[int, int]:
        kinds, counts = np.unique(self.gates.ops[:, 0], return_counts=True)
        return dict(zip(kinds.tolist(), counts.tolist(), strict=True))

    @cached_property
    def levels(self) -> tuple[int, ...]:
        """For each wire, the depth of its last gate, counting gates of every kind; 0 if idle."""
        levels = [0] * self.gates.wires
        for kind, a, b in self.gates.ops.tolist():
            other = b if is_two_qubit(kind) else a
            levels[a] = levels[other] = max(levels[a], levels[other]) + 1
        return tuple(levels)
