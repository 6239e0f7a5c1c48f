"""One operator for a whole compiled circuit, with a scalar parameter for each weight.

The parameter-shift rule stops at this operator, and so shifts each weight with all its rotations at
once. Devices, and every other gradient method, decompose it into its gates.
"""

from collections import Counter
from typing import Any, ClassVar

import pennylane as qp
from pennylane.resource import Resources, ResourcesOperation

from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.tapes import OPERATORS, operations


def operator_counts(frozen: FrozenGates) -> dict[Any, int]:
    counts = {OPERATORS[kind]: count for kind, count in frozen.kind_counts.items()}
    return counts | ({qp.GlobalPhase: 1} if frozen.phase else {})


def resources_of(frozen: FrozenGates) -> Resources:
    """What `qp.specs` reports. A global phase is no gate."""
    names, sizes = {}, Counter[int]()
    for kind, count in frozen.kind_counts.items():
        names[OPERATORS[kind].__name__] = count
        sizes[OPERATORS[kind].num_wires] += count
    return Resources(frozen.gates.wires, len(frozen.gates), names, sizes, max(frozen.levels))


class CompiledGates(ResourcesOperation):
    """The gates of `frozen` on `wires`, at the given parameters."""

    grad_method = "A"
    resource_keys: ClassVar[set[str]] = {"frozen"}

    def __init__(self, *values: Any, wires: Any, frozen: FrozenGates) -> None:
        self._hyperparameters = {"frozen": frozen}
        super().__init__(*values, wires=wires)

    @property
    def frozen(self) -> FrozenGates:
        return self.hyperparameters["frozen"]

    @property
    def num_params(self) -> int:
        return len(self.frozen.frequencies)

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return (0,) * self.num_params

    @property
    def parameter_frequencies(self) -> list[tuple[float, ...]]:
        return list(self.frozen.frequencies)

    @property
    def resource_params(self) -> dict[str, FrozenGates]:
        return {"frozen": self.frozen}

    def resources(self) -> Resources:
        return resources_of(self.frozen)

    def label(self, decimals: Any = None, base_label: str | None = None, cache: Any = None) -> str:
        """Without the parameters, which may be thousands."""
        return base_label or self.name

    @staticmethod
    def compute_decomposition(*values: Any, wires: Any, frozen: FrozenGates) -> list[Any]:
        return operations(frozen.gates, list(wires), values, frozen.phase)


@qp.register_resources(operator_counts)
def _gates_rule(*values: Any, wires: Any, frozen: FrozenGates) -> None:
    CompiledGates.compute_decomposition(*values, wires=wires, frozen=frozen)


def register(operator: type, rule: Any) -> None:
    qp.add_decomps(operator, rule)
    # `qp.add_noise` and `qp.noise.insert` open only operators that `qp.templates` names. To the
    # gates inside any other they add no noise, and say nothing.
    setattr(qp.templates, operator.__name__, operator)


register(CompiledGates, _gates_rule)
