"""One operator for a whole compiled circuit, with a scalar parameter for each weight.

The parameter-shift rule stops at this operator, and so shifts each weight with all its rotations at
once. Devices, and every other gradient method, decompose it into its gates.
"""

from collections import Counter
from typing import Any, ClassVar

import pennylane as qp
from pennylane.resource import Resources, ResourcesOperation

from chemsynth.adapters.program import Program
from chemsynth.adapters.tapes import OPERATORS, operations


def operator_counts(program: Program) -> dict[Any, int]:
    counts = {OPERATORS[kind]: count for kind, count in program.kind_counts.items()}
    return counts | ({qp.GlobalPhase: 1} if program.phase else {})


def resources_of(program: Program) -> Resources:
    """What `qp.specs` reports. A global phase is no gate."""
    names, sizes = {}, Counter[int]()
    for kind, count in program.kind_counts.items():
        names[OPERATORS[kind].__name__] = count
        sizes[OPERATORS[kind].num_wires] += count
    return Resources(program.gates.wires, len(program.gates), names, sizes, max(program.levels))


class CompiledGates(ResourcesOperation):
    """The gates of `program` on `wires`, at the given parameters."""

    grad_method = "A"
    resource_keys: ClassVar[set[str]] = {"program"}

    def __init__(self, *values: Any, wires: Any, program: Program) -> None:
        self._hyperparameters = {"program": program}
        super().__init__(*values, wires=wires)

    @property
    def program(self) -> Program:
        return self.hyperparameters["program"]

    @property
    def num_params(self) -> int:
        return len(self.program.frequencies)

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return (0,) * self.num_params

    @property
    def parameter_frequencies(self) -> list[tuple[float, ...]]:
        return list(self.program.frequencies)

    @property
    def resource_params(self) -> dict[str, Program]:
        return {"program": self.program}

    def resources(self) -> Resources:
        return resources_of(self.program)

    def label(self, decimals: Any = None, base_label: str | None = None, cache: Any = None) -> str:
        """Without the parameters, which may be thousands."""
        return base_label or self.name

    @staticmethod
    def compute_decomposition(*values: Any, wires: Any, program: Program) -> list[Any]:
        return operations(program.gates, list(wires), values, program.phase)


@qp.register_resources(operator_counts)
def _gates_rule(*values: Any, wires: Any, program: Program) -> None:
    CompiledGates.compute_decomposition(*values, wires=wires, program=program)


def register(operator: type, rule: Any) -> None:
    qp.add_decomps(operator, rule)
    # `qp.add_noise` and `qp.noise.insert` open only operators that `qp.templates` names. To the
    # gates inside any other they add no noise, and say nothing.
    setattr(qp.templates, operator.__name__, operator)


register(CompiledGates, _gates_rule)
