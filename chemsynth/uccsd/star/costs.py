"""What a step from one excitation to the next costs in the star frame, and the cheapest roles.

Modes are named by their rank in the Jordan-Wigner order. An excitation's role is `4·t + s`: its
member `t` is the anchor, and its member `s` is swept. The swept mode's letter changes for free.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import pack, popcount
from chemsynth.core.jit import Word, helper, lean_kernel, scalar_kernel
from chemsynth.uccsd.excitations import ABSENT, incidence

IMPOSSIBLE = 1 << 20


class Letters(NamedTuple):
    """The letters that each excitation needs. A last row, with no members, is the empty frame.

    Attributes:
        members: The flipped modes, as `flipped_modes` gives them.
        marks: For each word, the members' bits and the parity string's bits.
        sizes: The number of letters, without those of the anchor and the swept mode.
    """

    members: np.ndarray
    marks: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, members: np.ndarray, modes: int) -> "Letters":
        members = np.vstack([members, np.full(4, ABSENT)])
        flipped = incidence(members, modes)
        string = np.bitwise_xor.accumulate(flipped, axis=1) & ~flipped
        sizes = np.maximum((flipped | string).sum(axis=1, dtype=np.int64) - 2, 0)
        return cls(members, np.stack([pack(flipped), pack(string)], axis=2), sizes)


@helper
def needed_controls(known: int, anchor: int, swept: int) -> int:
    """The set of members whose control a double must walk, given its known parities."""
    spanned, needed = (1 << anchor) | (1 << swept), 0
    for member in range(4):
        control = (1 << anchor) ^ (1 << member)
        redundant = 0
        for other in (0, needed ^ (1 << anchor) if needed else 0):
            redundant |= (known >> (control ^ other)) | (known >> (control ^ other ^ spanned))
        if not redundant & 1:
            needed |= 1 << member
    return needed


@scalar_kernel
def _fill_role_costs(members: np.ndarray, known: np.ndarray, costs: np.ndarray) -> None:
    for row in range(len(known)):
        size = 2 if members[row, 2] == ABSENT else 4
        for anchor in range(size):
            for swept in range(size):
                if swept != anchor:
                    needed = needed_controls(known[row], anchor, swept) if size == 4 else 0
                    costs[row, 4 * anchor + swept] = 2 << popcount(np.uint64(needed))


def role_costs(members: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The gates of each excitation itself in each role; the last row is for the empty frame."""
    costs = np.full((len(known) + 1, 16), IMPOSSIBLE)
    _fill_role_costs(members, known, costs)
    costs[-1, 0] = 0
    return costs


@helper
def differences(marks: np.ndarray, left: int, right: int) -> int:
    """The number of modes on which two excitations need different letters."""
    count = 0
    for word in range(marks.shape[1]):
        flips = marks[left, word, 0] ^ marks[right, word, 0]
        count += popcount(flips | (marks[left, word, 1] ^ marks[right, word, 1]))
    return count


@helper
def lacks(marks: np.ndarray, row: int, mode: int) -> Word:
    return 1 - np.int64((marks[row, mode >> 6, 0] >> np.uint64(mode & 63)) & np.uint64(1))


@helper
def step_cost(letters: Letters, left: int, left_role: int, right: int, right_role: int) -> int:
    members, marks, sizes = letters
    if members[left, left_role >> 2] != members[right, right_role >> 2]:
        return sizes[left] + sizes[right]
    free = lacks(marks, right, members[left, left_role & 3])
    return (
        differences(marks, left, right) - free - lacks(marks, left, members[right, right_role & 3])
    )


@lean_kernel
def _cheapest_roles(
    letters: Letters,
    sequence: np.ndarray,
    totals: np.ndarray,
    parents: np.ndarray,
    roles: np.ndarray,
) -> None:
    """Adds to each step's costs in `totals` the cheapest way to get there."""
    for step in range(1, len(sequence)):
        for role in range(16):
            best = IMPOSSIBLE << 20
            for before in range(16 if totals[step, role] < IMPOSSIBLE else 0):
                total = totals[step - 1, before]
                if total < best:
                    total += step_cost(letters, sequence[step - 1], before, sequence[step], role)
                    if total < best:
                        best, parents[step, role] = total, before
            totals[step, role] += best
    for step in range(len(sequence) - 1, 0, -1):
        roles[step - 1] = parents[step, roles[step]]


def choose_roles(letters: Letters, steps: np.ndarray, costs: np.ndarray) -> tuple[int, np.ndarray]:
    """The fewest gates from the first step on, and the roles that give them.

    `costs` has a row for each step, and then one for the empty frame.
    """
    sequence, totals = np.append(steps, len(letters.sizes) - 1), costs.copy()
    roles = np.zeros(len(sequence), np.int64)
    _cheapest_roles(letters, sequence, totals, np.zeros_like(totals), roles)
    return int(totals[-1, 0]), roles[:-1]
