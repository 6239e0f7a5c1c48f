"""A compiled circuit with fixed angles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from chemsynth.core.gates import GateList
from chemsynth.workflows.cost import Cost


@dataclass(frozen=True, eq=False)
class Circuit:
    """A checked circuit, from `compile_rotations` or `chemsynth.clifford`.

    Attributes:
        cost: Its gate counts.
        wires: The labels of the wires that it may use.
        input_layout: Qubit `q` enters on wire `input_layout[q]`.
        layout: Qubit `q` ends on wire `layout[q]`.
        order: The indices of the input rotations, as they act.
    """

    _gates: GateList = field(repr=False)
    cost: Cost
    wires: tuple[Hashable, ...] = field(repr=False)
    input_layout: tuple[Hashable, ...]
    layout: tuple[Hashable, ...]
    order: tuple[int, ...] = field(default=(), repr=False)
    _phase: float = field(default=0.0, repr=False)

    def tape(self, measurements: Sequence[Any] = ()) -> Any:
        """The gates as a PennyLane tape."""
        from chemsynth.adapters.tapes import make_tape

        return make_tape(self._gates, self.wires, measurements=measurements, phase=self._phase)
