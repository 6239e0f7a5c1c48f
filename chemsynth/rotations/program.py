"""What a synthesis takes, and what it gives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chemsynth.core.gates import CONSTANT, GateList, price, relabel_ops
from chemsynth.core.pauli import PauliTable


@dataclass(frozen=True, eq=False)
class Rotations:
    """Rotations `exp(-i·angle/2·P)` in blocks: strings `starts[k] : starts[k+1]` are block `k`.

    The strings of a block commute, differ, and are never split. The angle of string `s` is
    `factors[s]` times the parameter `parameters[k]` of its block. The table has no minus signs,
    and no identities.
    """

    table: PauliTable
    factors: np.ndarray
    starts: np.ndarray
    parameters: np.ndarray

    @classmethod
    def singly(
        cls, table: PauliTable, factors: np.ndarray, parameters: np.ndarray | None = None
    ) -> Rotations:
        """Each string as a block of its own."""
        if parameters is None:
            parameters = np.full(len(table), CONSTANT)
        return cls(table, factors, np.arange(len(table) + 1), parameters.astype(np.int32))

    @property
    def qubits(self) -> int:
        return self.table.qubits

    @property
    def blocks(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The X and Z parts with a row of words for each string."""
        return self.table.by_string()

    def strings_of(self, blocks: np.ndarray | Sequence[int]) -> np.ndarray:
        """The indices of the strings of `blocks`, block after block."""
        chosen = np.asarray(blocks, np.int64)
        sizes = np.diff(self.starts)[chosen]
        offsets = self.starts[chosen] - (np.cumsum(sizes) - sizes)
        return np.repeat(offsets, sizes) + np.arange(sizes.sum())

    def take(self, blocks: np.ndarray | Sequence[int]) -> Rotations:
        chosen = np.asarray(blocks, np.int64)
        strings = self.strings_of(chosen)
        starts = np.concatenate([[0], np.cumsum(np.diff(self.starts)[chosen])])
        return Rotations(
            self.table.take(strings), self.factors[strings], starts, self.parameters[chosen]
        )


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A circuit that is right up to Pauli gates and the signs of angles, which searches ignore.

    A rotation row of `ops` names its block. The blocks act in `order`, up to exchanges of
    commuting strings. Qubit `q` enters on wire `input_layout[q]` and ends on wire `layout[q]`.

    With `witnesses`, a block's gates need not be its strings: they only act as those do on the
    states in reach, and all alike on the block's witness, a basis state of the qubits.
    """

    ops: np.ndarray
    order: np.ndarray
    input_layout: np.ndarray
    layout: np.ndarray
    witnesses: np.ndarray | None = None

    def price(self, objective: str) -> tuple[int, int]:
        return price(self.ops, len(self.layout), objective)

    def relabelled(self, wires: np.ndarray | Sequence[int]) -> Skeleton:
        """With wire `w` renamed to `wires[w]`."""
        names = np.asarray(wires)
        ops = relabel_ops(self.ops, names)
        return replace(
            self, ops=ops, input_layout=names[self.input_layout], layout=names[self.layout]
        )


def best(skeletons: Iterable[Skeleton], objective: str) -> Skeleton:
    """The cheapest; of equals, the first."""
    return min(skeletons, key=lambda skeleton: skeleton.price(objective))


@dataclass(frozen=True, eq=False)
class Reference:
    """The basis state that the rotations act on, for a circuit that starts from all zeros.

    With `shortcuts`, a string stands for any other that acts alike on every state within reach.
    """

    bits: np.ndarray
    shortcuts: bool = False


@dataclass(frozen=True, eq=False)
class Compiled:
    """A finished circuit in native gates; the other fields are those of its skeleton."""

    gates: GateList
    order: np.ndarray
    input_layout: np.ndarray
    layout: np.ndarray
