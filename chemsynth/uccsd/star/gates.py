"""Writes the gates of the star frame.

The frame is one controlled-Pauli gate from Z on the anchor to a letter on each other mode. With Z
along an excitation's parity string and X or Y on its two controls, its strings are two commuting
strings on the anchor and the swept mode, times the products of Z on the controls.
"""

import numpy as np

from chemsynth.core.gates import S, controlled, put_gate
from chemsynth.core.jit import Word, helper, scalar_kernel
from chemsynth.core.pauli import X, Y, Z
from chemsynth.core.records import record
from chemsynth.uccsd.excitations import ABSENT
from chemsynth.uccsd.star.costs import needed_controls

# One excitation, with its modes named by their rank.
STEP = record(
    members=(np.int64, 4),
    spectator=np.int64,
    role=np.int64,
    known=np.int64,  # As `known_products` gives it.
    block=np.int64,
)

_MOST_ROWS_OF_AN_EXCITATION = 17


@helper
def _ends(step: Word) -> tuple[int, int]:
    """The anchor and the swept mode."""
    return step.members[step.role >> 2], step.members[step.role & 3]


@helper
def _note_change(
    ops: np.ndarray, size: int, frame: np.ndarray, anchor: int, mode: int, letter: int
) -> int:
    if frame[mode] != 0 and frame[mode] != letter:
        # Two different letters multiply to ±i times the third, which is S on the anchor.
        size = put_gate(ops, size, S, anchor, 0)
    frame[mode] ^= letter
    return size


@helper
def _become(
    ops: np.ndarray,
    size: int,
    frame: np.ndarray,
    wanted: np.ndarray,
    anchor: int,
    first: int,
    last: int,
) -> int:
    """Changes letters. Those of the swept modes `first` and `last` will merge with the folds."""
    for turn in range(-1, len(frame) + 1):
        mode = first if turn < 0 else last if turn == len(frame) else turn
        if frame[mode] != wanted[mode] and turn != last:
            letter = frame[mode] ^ wanted[mode]
            size = put_gate(ops, size, controlled(Z, letter), anchor, mode)
            size = _note_change(ops, size, frame, anchor, mode, letter)
    return size


@helper
def _want(step: Word, frame: np.ndarray, wanted: np.ndarray) -> int:
    """Fills in the letters that a step needs, and returns the number of Y letters among them."""
    in_string, y_letters = False, 0
    for mode in range(len(frame)):
        wanted[mode] = Z * in_string
        for member in range(4):
            if step.members[member] == mode:
                in_string = not in_string
                is_control = member != step.role >> 2 and member != step.role & 3
                wanted[mode] = (Y if frame[mode] == Y else X) * is_control
                y_letters += wanted[mode] == Y
    return y_letters


@helper
def _rotate(ops: np.ndarray, size: int, step: Word, frame: np.ndarray, y_letters: int) -> int:
    """Folds the two strings onto single wires, walks the controls on both, and unfolds."""
    (anchor, swept), outer, middle = _ends(step), ABSENT, step.spectator
    if step.members[2] != ABSENT:
        needed = needed_controls(step.known, step.role >> 2, step.role & 3)
        for member in range(4):
            if needed >> member & 1:
                outer, middle = middle, step.members[member]
    # Every string has an odd number of Y letters, and the controls may hold some.
    letter = Y if y_letters & 1 else X
    size = put_gate(ops, size, controlled(X, letter), anchor, swept)
    for turn in range(4):
        control = (ABSENT, outer, middle, outer)[turn]
        if control != ABSENT:
            size = put_gate(ops, size, controlled(Z, Z), control, anchor)
            size = put_gate(ops, size, controlled(Z, letter), control, swept)
        if control != ABSENT or turn == 0:
            size = put_gate(ops, size, Y, anchor, step.block)
            size = put_gate(ops, size, letter ^ Z, swept, step.block)
    size = put_gate(ops, size, controlled(X, letter), anchor, swept)
    # The walk leaves a CZ from its middle control to the anchor: a change of letter.
    return size if middle == ABSENT else _note_change(ops, size, frame, anchor, middle, Z)


@scalar_kernel
def _write(steps: np.ndarray, letters: np.ndarray, ops: np.ndarray) -> int:
    frame, wanted, empty = letters[0], letters[1], letters[2]
    size, anchor, swept = 0, 0, 0
    for row in range(len(steps)):
        step = steps[row]
        if _ends(step)[0] != anchor:
            size = _become(ops, size, frame, empty, anchor, swept, swept)
        before, (anchor, swept) = swept, _ends(step)
        y_letters = _want(step, frame, wanted)
        size = _become(ops, size, frame, wanted, anchor, before, swept)
        size = _rotate(ops, size, step, frame, y_letters)
    return _become(ops, size, frame, empty, anchor, swept, swept)


def star_ops(steps: np.ndarray, modes: int, gates: int) -> np.ndarray:
    """The rows for `STEP` rows, when `choose_roles` has counted `gates`."""
    # The count leaves out the first letters, and up to four changes at each step.
    changes = gates + modes + 4 * len(steps)
    ops = np.empty((2 * changes + _MOST_ROWS_OF_AN_EXCITATION * len(steps), 3), np.int32)
    return ops[: _write(steps, np.zeros((3, modes), np.int64), ops)]
