"""Writes the gates of a plan, in the plan's own direction: from the circuit's end to its start."""

from dataclasses import dataclass

import numpy as np

from chemsynth.core.gates import S, as_ops, is_rotation, is_two_qubit
from chemsynth.uccsd.routed.gadgets import all_gadgets, fold_of, unfolded
from chemsynth.uccsd.routed.tables import NONE

_FERMIONIC_SWAP = 0


@dataclass
class Step:
    """A gadget, by its place in `all_gadgets`, on the wires from `wire` on."""

    gadget: int
    wire: int
    excitation: int = NONE


class Writer:
    """Follows the mode on each wire, and whether gadgets have left an S gate on it.

    An even number of those leaves an excitation's set of strings as it is, so most can stay.
    """

    def __init__(self, modes: int) -> None:
        self._modes, self._twists = list(range(modes)), [0] * modes

    def write(self, steps: list[Step]) -> np.ndarray:
        return np.concatenate([as_ops(), *map(self._gadget, steps)])

    def restore(self) -> np.ndarray:
        """The rows that bring every mode back to its own wire, as it was at first."""
        modes, parts = self._modes, []
        for sweep in range(len(modes)):
            for wire in range(sweep % 2, len(modes) - 1, 2):
                if modes[wire] > modes[wire + 1]:
                    parts.append(self._gadget(Step(_FERMIONIC_SWAP, wire)))
        return np.concatenate(
            [*parts, as_ops((S, w, 0) for w, twist in enumerate(self._twists) if twist)]
        )

    def _gadget(self, step: Step) -> np.ndarray:
        gadget, start, excitation = all_gadgets()[step.gadget], step.wire, step.excitation
        rows, new_twists = gadget.circuit
        wires = slice(start, start + len(gadget.sources))
        modes, twists = self._modes[wires], self._twists[wires]
        flipped = [slot for slot, item in enumerate(unfolded(gadget.entry)) if item != "c"]
        if gadget.task == "tie":
            twists[0] ^= twists[1]
        elif gadget.task == "turn" and sum(twists[slot] for slot in flipped) % 2:
            fold, first = fold_of(gadget.entry)
            alone = flipped[-1] if fold and first == 0 else flipped[0]
            rows = np.concatenate([as_ops([(S, alone, 0)]), rows])
            twists[alone] ^= 1
        self._modes[wires] = [modes[slot] for slot in gadget.sources]
        self._twists[wires] = [
            twists[s] ^ new_twists >> w & 1 for w, s in enumerate(gadget.sources)
        ]
        placed = rows.copy()
        placed[:, 1] += start
        placed[:, 2] += start * is_two_qubit(rows[:, 0]) + excitation * is_rotation(rows[:, 0])
        return placed
