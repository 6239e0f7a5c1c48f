"""What PennyLane's operations are read as: steps that turn, and Clifford gates between them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from chemsynth.core.gates import PAULI_X, PAULI_Z, SX, S
from chemsynth.core.options import Search

# S and SX are roots of these, so one of each undoes them, with no phase left.
_SQUARES = {S: PAULI_Z, SX: PAULI_X}


class Edges(tuple[tuple[int, int], ...]):
    """Coupled pairs of places in a list of wires, so that they outlast a change of labels."""


class Shape(NamedTuple):
    """`∏ exp(-i·factor·value/2·word)` over words that commute, with a letter for each wire.

    `runs` is for a fermionic excitation: the lengths of its runs of wires, one for a single and two
    for a double. It acts on the ends of each run, with a parity string on the wires between.
    """

    words: tuple[str, ...]
    factors: tuple[float, ...]
    runs: tuple[int, ...] = ()

    def times(self, scale: float) -> "Shape":
        return self._replace(factors=tuple(scale * factor for factor in self.factors))


class Step(NamedTuple):
    """`shape` on `wires`, at the value of `parameter`; at 1 for `CONSTANT`."""

    shape: Shape
    wires: tuple[Any, ...]
    parameter: int


class Clifford(NamedTuple):
    """One of the gate list's native Clifford gates, with its phase."""

    kind: int
    wires: tuple[Any, ...]


Steps = tuple[Step | Clifford, ...]


def renamed(steps: Iterable[Step | Clifford], names: Mapping[Any, Any]) -> Steps:
    return tuple(step._replace(wires=tuple(names[w] for w in step.wires)) for step in steps)


def inverted(steps: Iterable[Step | Clifford]) -> list[Step | Clifford]:
    undone: list[Step | Clifford] = []
    for step in reversed(list(steps)):
        if isinstance(step, Step):
            undone.append(step._replace(shape=step.shape.times(-1)))
        elif step.kind in _SQUARES:
            undone += [step, Clifford(_SQUARES[step.kind], step.wires)]
        else:
            undone.append(step)
    return undone


@dataclass(frozen=True)
class Recipe:
    """`steps` as they act, on some of the labels `wires`.

    Attributes:
        frequencies: Those that each parameter can give a result.
        edges: None if every pair is coupled. They join the wires of each step, if not all wires.
        ones: If the wires are known to enter in a basis state, those that hold a one.
        may_permute: Whether the qubits may end on other wires.
    """

    wires: tuple[Hashable, ...]
    steps: Steps
    frequencies: tuple[tuple[float, ...], ...]
    edges: Edges | None
    search: Search
    ones: frozenset[Any] | None = None
    may_permute: bool = False

    def numbered(self) -> "Recipe":
        """On the wires `0 … n-1`."""
        place = {wire: index for index, wire in enumerate(self.wires)}
        return replace(
            self,
            wires=tuple(place.values()),
            steps=renamed(self.steps, place),
            ones=self.ones and frozenset(place[wire] for wire in self.ones),
        )
