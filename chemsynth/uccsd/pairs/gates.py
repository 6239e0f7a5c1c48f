"""Writes the gates of the pair frame.

Two modes that are neighbours in the Jordan-Wigner order have no parity string, and one CNOT folds
them into a flip wire and a parity wire. A double on two such pairs touches their four wires only.
A CZ exchanges two neighbours in the order, so that other pairs can form.
"""

import numpy as np

from chemsynth.core.gates import CNOT, CZ, S, as_ops, controlled
from chemsynth.core.pauli import X, Y, Z
from chemsynth.uccsd.excitations import ABSENT

Pair = tuple[int, int]

_FOLD = controlled(X, X)


class PairFrame:
    """Mode `m` is on wire `m`, has the rank `ranks[m]`, and is next free in layer `levels[m]`."""

    def __init__(self, ranks: np.ndarray) -> None:
        self.ranks: list[int] = ranks.tolist()
        self.by_rank: list[int] = np.argsort(ranks).tolist()
        self.levels = [0] * len(ranks)
        self.pair_of: dict[int, Pair] = {}  # Of each folded mode: its flip wire, its parity wire.
        self._leftovers: dict[Pair, int] = {}  # The letter that the parity wire controls.
        self._rows: list[int] = []

    def ops(self) -> np.ndarray:
        return as_ops(np.array(self._rows, np.int32))

    def fold(self, mover: int, other: int) -> Pair:
        """Makes a pair of two modes, unless they are one."""
        if other not in self.pair_of.get(mover, ()):
            self._bring(mover, other)
            self._gate(CNOT, mover, other)
            self.pair_of[mover] = self.pair_of[other] = mover, other
        return self.pair_of[mover]

    def unfold(self, mode: int, *, cross: bool = False) -> None:
        """Opens the mode's pair, if any. Exchanging the two then costs nothing more."""
        if pair := self.pair_of.get(mode):
            flip, parity = pair
            if letter := self._leftovers.pop(pair, 0):
                self._rows += controlled(Z, letter), parity, flip
            self._gate(CNOT, flip, parity)
            del self.pair_of[flip], self.pair_of[parity]
            if cross:
                self._cross(flip, parity)

    def double(self, block: int, left: Pair, right: Pair, tied: tuple[bool, bool]) -> None:
        """The strings are XY and YX on the flip wires, times the products of Z on the others."""
        first, second = left[0], right[0]
        turns = Y, first, block, Y, second, block
        self._gate(_FOLD, first, second)
        self._rows += turns
        if not any(tied):
            # The two wires walk in opposite senses, so each leftover stays within its own pair.
            for to_first, to_second in ((right, left), (left, right), (right, left)):
                self._gate(controlled(Z, X), to_first[1], first)
                self._gate(controlled(Z, X), to_second[1], second)
                self._rows += turns
            self._leave(left, X)
            self._leave(right, X)
        elif not all(tied):
            loose, other = (right, first) if tied[0] else (left, second)
            self._gate(controlled(Z, X), loose[1], other)
            self._gate(CZ, loose[1], loose[0])
            self._rows += turns
            self._leave(loose, Z)
        self._gate(_FOLD, first, second)

    def single(self, block: int, mover: int, other: int, spectator: int) -> None:
        """A single, which `spectator` may control; its two modes change places."""
        self.unfold(spectator)
        self._bring(mover, other)
        turns = Y, mover, block, Y, other, block
        self._gate(_FOLD, mover, other)
        self._rows += turns
        for after in (turns, ()) if spectator != ABSENT else ():
            self._gate(controlled(Z, X), spectator, mover)
            self._gate(controlled(Z, X), spectator, other)
            self._rows += after
        self._gate(_FOLD, mover, other)
        self._cross(mover, other)

    def unfold_all(self) -> None:
        for mode in list(self.pair_of):
            self.unfold(mode)

    def restore(self, ranks: np.ndarray) -> None:
        """Goes back to the order `ranks`, by odd-even sorting."""
        self.unfold_all()
        for sweep in range(len(self.by_rank)):
            for place in range(sweep % 2, len(self.by_rank) - 1, 2):
                lower, upper = self.by_rank[place : place + 2]
                if ranks[lower] > ranks[upper]:
                    self._gate(CZ, lower, upper)
                    self._exchange(lower, upper)

    def _bring(self, mover: int, other: int) -> None:
        self.unfold(mover)
        self.unfold(other)
        step = 1 if self.ranks[other] > self.ranks[mover] else -1
        while (passed := self.by_rank[self.ranks[mover] + step]) != other:
            pair = self.pair_of.get(passed)
            self._gate(CZ, mover, pair[1] if pair else passed)
            for _ in pair or [passed]:
                self._exchange(mover, self.by_rank[self.ranks[mover] + step])

    def _cross(self, a: int, b: int) -> None:
        self._rows += CZ, a, b  # Merges with the gate before it, so it takes no layer.
        self._exchange(a, b)

    def _exchange(self, a: int, b: int) -> None:
        self.ranks[a], self.ranks[b] = self.ranks[b], self.ranks[a]
        self.by_rank[self.ranks[a]], self.by_rank[self.ranks[b]] = a, b

    def _gate(self, kind: int, a: int, b: int) -> None:
        self._rows += kind, a, b
        self.levels[a] = self.levels[b] = max(self.levels[a], self.levels[b]) + 1

    def _leave(self, pair: Pair, letter: int) -> None:
        held = self._leftovers.get(pair, 0)
        if held not in (0, letter):
            # Two different letters multiply to ±i times the third, which is S on the control.
            self._rows += S, pair[1], 0
        self._leftovers[pair] = held ^ letter
