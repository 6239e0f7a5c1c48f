"""Short circuits on two to four neighbouring wires of a line, read from `gadgets.txt`.

The order of the wires is the Jordan-Wigner order, so an excitation on neighbours touches no other
wire. A gadget carries out one excitation, leaves its modes in some order, and may take or leave a
fold: two modes that stay folded together, as the next excitation would fold them anyway.

A shape names what stands on the wires, from the left: `f` is a fermionic mode, `c` a mode that only
controls, `b` a tied pair on one wire, and a capital letter a fold. Operators are products of
Majorana operators, up to a phase, with bits `2m` and `2m + 1` for mode `m`.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from chemsynth.core.gates import CNOT, SX, H, S, as_ops, controlled, is_two_qubit
from chemsynth.core.pauli import X, Y, Z


class Fold(NamedTuple):
    modes: str  # The shape of the two, unfolded.
    word: str  # The gates that fold them.


FOLDS = {"A": Fold("ff", "b"), "B": Fold("ff", "d"), "G": Fold("bf", "a"), "N": Fold("bf", "ai")}

GATE_LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789"
_BASIS_CHANGES = ((), (H,), (S,), (SX,), (H, S), (S, H))

_Wire = list[int]  # The operators that the letters I, X, Z and Y of one wire stand for.


class Row(NamedTuple):
    """A row of a gate list."""

    kind: int
    a: int
    b: int = 0


class Written(NamedTuple):
    rows: np.ndarray
    twists: int  # A bit for each wire whose mode is left with an S gate on it.


def unfolded(shape: str) -> str:
    return "".join(FOLDS[item].modes if item in FOLDS else item for item in shape)


def fold_of(shape: str) -> tuple[str, int]:
    """The shape's fold and the first of its wires, or `("", 0)`."""
    return next(((item, wire) for wire, item in enumerate(shape) if item in FOLDS), ("", 0))


def two_qubit_rows(word: str, start: int = 0) -> list[Row]:
    """Letter number `9w + 3(P − 1) + Q − 1` is the gate `4P + Q` on `w` and `(w + 1) % 4`."""
    rows = []
    for letter in word:
        wire, letters = divmod(GATE_LETTERS.index(letter), 9)
        kind = controlled(X + letters // 3, X + letters % 3)
        rows.append(Row(kind, start + wire, start + (wire + 1) % 4))
    return rows


@dataclass(frozen=True)
class Gadget:
    """Wire `w` leaves with the mode that entered on wire `sources[w]`.

    `task` is "turn" for an excitation, "swap" for none, and "tie" to put the occupation of a tied
    pair on one wire and its parity on the other.
    """

    task: str
    entry: str
    exit: str
    sources: tuple[int, ...]
    word: str

    @property
    def needs_loop(self) -> bool:
        """Whether a gate joins the last of four wires to the first, as round a square of a grid."""
        return any(gate.b < gate.a for gate in two_qubit_rows(self.word))

    @cached_property
    def delays(self) -> np.ndarray:
        """The most gates on a path from each wire's start (column) to each wire's end (row)."""
        delays = np.where(np.eye(4, dtype=np.bool_), 0, -(2**20))
        for _, a, b in two_qubit_rows(self.word):
            delays[a] = delays[b] = np.maximum(delays[a], delays[b]) + 1
        return delays

    @cached_property
    def circuit(self) -> Written:
        """Its gates and rotations. Raises ValueError if the word does not do what it should."""
        if self.task == "tie":
            return Written(as_ops([Row(CNOT, self.sources[0], self.sources[1])]), 0)
        wires = wire_operators(self.entry)
        strings = excitation_strings(unfolded(self.entry)) if self.task == "turn" else set()
        rows = _take_rotations(wires, strings)
        for gate in two_qubit_rows(self.word):
            _apply(wires, gate)
            rows += [gate, *_take_rotations(wires, strings)]
        for twists in range(2 ** len(wires)):
            wanted = as_entered(np.array(wire_operators(self.exit)), self.sources, twists).tolist()
            if not strings and all(set(w) == set(v) for w, v in zip(wanted, wires, strict=True)):
                for wire in range(len(wires)):
                    rows += [Row(kind, wire) for kind in _basis_change(wires[wire], wanted[wire])]
                return Written(as_ops(rows), twists)
        raise ValueError(f"{self} does not do what it says")


def _take_rotations(wires: list[_Wire], strings: set[int]) -> list[Row]:
    """A rotation for each of `strings` that now lies on one wire. Those are removed."""
    places = product(range(len(wires)), (X, Z, Y))
    rows = [Row(letter, wire) for wire, letter in places if wires[wire][letter] in strings]
    strings.difference_update(wires[row.a][row.kind] for row in rows)
    return rows


def as_entered(operator: Any, sources: tuple[int, ...], twists: int) -> Any:
    """An operator, or an array of them, from the exit's modes to the entry's.

    An S gate on a wire of `twists` exchanges that mode's two Majorana operators.
    """
    renamed = 0
    for wire, source in enumerate(sources):
        pair = operator >> 2 * wire & 3
        renamed |= (pair ^ 3 * (twists >> wire & (pair ^ pair >> 1) & 1)) << 2 * source
    return renamed


@cache
def all_gadgets() -> tuple[Gadget, ...]:
    lines = files(__package__).joinpath("gadgets.txt").read_text(encoding="ascii").splitlines()
    fields = (line.split() for line in lines if not line.startswith("#"))
    return tuple(
        Gadget(task, entry, end, tuple(map(int, sources)), word)
        for task, entry, end, sources, word in fields
    )


def wire_operators(shape: str) -> list[_Wire]:
    wires, parity = [], 0
    for mode, item in enumerate(unfolded(shape)):
        x, z = 1 << 2 * mode | (0 if item == "b" else parity), 3 << 2 * mode
        wires.append([0, x, z, x ^ z])
        parity |= 0 if item == "b" else z
    fold, start = fold_of(shape)
    for gate in two_qubit_rows(FOLDS[fold].word, start) if fold else ():
        _apply(wires, gate)
    return wires


def excitation_strings(items: str) -> set[int]:
    """The strings of `T − T†`, which have an odd number of Y letters under Jordan-Wigner."""
    return {
        sum(pair << 2 * mode for mode, pair in enumerate(pairs))
        for pairs in product(*((0, 3) if item == "c" else (1, 2) for item in items))
        if (pairs.count(2) + items.count("f") // 2) % 2
    }


def _apply(wires: list[_Wire], gate: Row) -> None:
    kind, a, b = gate
    if is_two_qubit(kind):
        changes = [(a, kind >> 2, wires[b][kind & 3]), (b, kind & 3, wires[a][kind >> 2])]
    else:
        kept = {H: Y, S: Z, SX: X}[kind]
        changes = [(a, kept, wires[a][kept])]
    for wire, kept, factor in changes:
        for letter in {X, Z, Y} - {kept}:
            wires[wire][letter] ^= factor


def _basis_change(current: _Wire, wanted: _Wire) -> tuple[int, ...]:
    def reaches(kinds: tuple[int, ...]) -> bool:
        wires = [current.copy()]
        for kind in kinds:
            _apply(wires, Row(kind, 0))
        return wires == [wanted]

    return next(filter(reaches, _BASIS_CHANGES))
