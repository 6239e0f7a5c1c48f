"""Which determinants can be present before each excitation, and which controls that leaves it.

An excitation turns the determinants that satisfy its controls, the *active* ones, and must leave
the others alone. Any parity that is constant on the active ones can serve as a control. It is
enough that each other determinant that can be present fails one control, and `c` controls take
`2^c` rotations. A determinant or a parity is one word, with a bit for each mode.
"""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import ONE, ZERO, popcount
from chemsynth.core.jit import Word, helper, lean_kernel
from chemsynth.core.random import scramble

MOST_MODES = 64
NEVER_ACTIVE = -1
OWN_CONTROLS = 3
# Controls are sought among the products of this many parities. Each one more takes four times as
# long, and seldom helps.
MOST_PARITIES = 8


class Moves(NamedTuple):
    """Excitation `k` flips `flips[k]` if each parity `controls[k, c]` is bit `c` of `wanted[k]`."""

    flips: np.ndarray
    controls: np.ndarray
    wanted: np.ndarray


class Needs(NamedTuple):
    """For each excitation, what the determinants before it leave to be done.

    Attributes:
        counts: How many controls it needs, or `NEVER_ACTIVE`.
        controls: Those controls, and then zeros.
        steady: Parities that are constant on its active determinants, and then zeros.
        witnesses: One active determinant.
        lost: A parity that was known until this excitation, or zero.
        kept: The parities that no excitation changes, and then zeros.
    """

    counts: np.ndarray
    controls: np.ndarray
    steady: np.ndarray
    witnesses: np.ndarray
    lost: np.ndarray
    kept: np.ndarray


class Scratch(NamedTuple):
    """`present` lists determinants and `table` hashes them. Their differences lie in the span of
    `spanning`, on which the parities `varying` are a basis. The rest serves one excitation."""

    present: np.ndarray
    table: np.ndarray
    spanning: np.ndarray
    varying: np.ndarray
    samples: np.ndarray
    constant: np.ndarray
    signatures: np.ndarray
    failing: np.ndarray

    @classmethod
    def of(cls, determinants: int) -> "Scratch":
        """`determinants` is a power of two."""
        sizes = 2 * determinants, 4 * determinants, 65, 65, 2**OWN_CONTROLS, 65, 65
        return cls(*(np.zeros(size, np.uint64) for size in (*sizes, 2**MOST_PARITIES)))


@helper
def _parities(masks: np.ndarray, count: int, determinant: Word) -> Word:
    values = ZERO
    for place in range(count):
        values |= np.uint64(popcount(masks[place] & determinant) & 1) << np.uint64(place)
    return values


@helper
def _keep_constant(masks: np.ndarray, count: int, change: Word) -> int:
    """Leaves a basis of the parities that `change` keeps. One that went stands just after them."""
    pivot = -1
    for place in range(count):
        if popcount(masks[place] & change) & 1 and (
            pivot < 0 or popcount(masks[place]) < popcount(masks[pivot])
        ):
            pivot = place
    if pivot < 0:
        return count
    gone = masks[pivot]
    masks[pivot], masks[count - 1] = masks[count - 1], gone
    for place in range(count - 1):
        if popcount(masks[place] & change) & 1:
            masks[place] ^= gone
    return count - 1


@helper
def _insert(scratch: Scratch, size: int, determinant: Word) -> int:
    """The table holds one more than each determinant's place, or zero."""
    last = np.uint64(len(scratch.table) - 1)
    slot = scramble(determinant) & last
    while scratch.table[slot]:
        if scratch.present[scratch.table[slot] - ONE] == determinant:
            return size
        slot = (slot + ONE) & last
    scratch.present[size], scratch.table[slot] = determinant, size + 1
    return size + 1


@helper
def _sample_span(scratch: Scratch, rank: int, controls: np.ndarray) -> int:
    """Of all sums of the flips so far, one for each pattern that they give the controls."""
    scratch.samples[0], size = scratch.present[0], 1
    for flip in range(rank):
        pattern = _parities(controls, OWN_CONTROLS, scratch.samples[0] ^ scratch.spanning[flip])
        is_new = True
        for place in range(size):
            is_new &= _parities(controls, OWN_CONTROLS, scratch.samples[place]) != pattern
        if is_new:
            for place in range(size):
                scratch.samples[size + place] = scratch.samples[place] ^ scratch.spanning[flip]
            size *= 2
    return size


@helper
def _add_steady(scratch: Scratch, rank: int, steady: np.ndarray, count: int, mask: Word) -> int:
    """Adds `mask` unless it is a product of known parities and those already there."""
    signature = _parities(scratch.spanning, rank, mask)
    for place in range(count):
        signature = min(signature, signature ^ scratch.signatures[place])
    if count == MOST_PARITIES or not signature:
        return count
    steady[count], scratch.signatures[count] = mask, signature
    return count + 1


@helper
def _all_fail(failing: np.ndarray, size: int, first: int, second: int) -> bool:
    place = 0
    while (
        place < size
        and (
            popcount(failing[place] & np.uint64(first))
            | popcount(failing[place] & np.uint64(second))
        )
        & 1
    ):
        place += 1
    return place == size


@helper
def _product(masks: np.ndarray, subset: int) -> Word:
    product = ZERO
    for place in range(MOST_PARITIES):
        if subset >> place & 1:
            product ^= masks[place]
    return product


@helper
def _fewest_controls(failing: np.ndarray, steady: np.ndarray, count: int, out: np.ndarray) -> int:
    """`failing` marks each pattern of `steady` that some determinant has, against the active."""
    size = 0
    for pattern in range(1, 1 << count):
        if failing[pattern]:
            failing[size] = pattern
            size += 1
    if size == 0:
        return 0
    for only in range(1, 1 << count):
        if _all_fail(failing, size, only, only):
            out[0] = _product(steady, only)
            return 1
    for second in range(2, 1 << count):
        for first in range(1, second):
            if first < first ^ second and _all_fail(failing, size, first, second):
                out[0], out[1] = _product(steady, first), _product(steady, second)
                return 2
    for place in range(OWN_CONTROLS):
        out[place] = steady[place]
    return OWN_CONTROLS


@lean_kernel
def find_needs(moves: Moves, start: Word, modes: int, scratch: Scratch, needs: Needs) -> None:
    """Lists the determinants while they fit, and then takes every sum of flips to be present."""
    size, rank, known = _insert(scratch, np.int64(0), start), np.int64(0), modes
    for mode in range(modes):
        needs.kept[mode] = ONE << np.uint64(mode)
    for k in range(len(moves.flips)):
        flip, controls, steady = moves.flips[k], moves.controls[k], needs.steady[k]
        is_listed = 2 * size <= len(scratch.present)
        pool = scratch.present if is_listed else scratch.samples
        pooled = size if is_listed else _sample_span(scratch, rank, controls)
        for place in range(rank):
            scratch.constant[place] = scratch.varying[place]
        constants, moved, is_active = rank * is_listed, flip, False
        for place in range(pooled):
            if _parities(controls, OWN_CONTROLS, pool[place]) != moves.wanted[k]:
                continue
            if not is_active:
                needs.witnesses[k], is_active = pool[place], True
            if is_listed:
                size = _insert(scratch, size, pool[place] ^ flip)
                moved |= pool[place] ^ needs.witnesses[k]
                change = pool[place] ^ needs.witnesses[k]
                constants = _keep_constant(scratch.constant, constants, change)
        if not is_active:
            needs.counts[k] = NEVER_ACTIVE
            continue

        if _keep_constant(needs.kept, known, flip) < known:
            known -= 1
            needs.lost[k], needs.kept[known] = needs.kept[known], ZERO
            scratch.spanning[rank], scratch.varying[rank] = flip, needs.lost[k]
            scratch.constant[constants] = needs.lost[k]
            rank, constants = rank + 1, constants + is_listed
        constants = _keep_constant(scratch.constant, constants, flip)
        # Its own controls come first, and single modes next, as those make the shortest strings.
        count = np.int64(0)
        for place in range(OWN_CONTROLS):
            count = _add_steady(scratch, rank, steady, count, controls[place])
        for mode in range(modes * is_listed):
            count = _add_steady(scratch, rank, steady, count, ~moved & ONE << np.uint64(mode))
        for place in range(constants):
            count = _add_steady(scratch, rank, steady, count, scratch.constant[place])

        for pattern in range(1 << count):
            scratch.failing[pattern] = ZERO
        for place in range(pooled):
            scratch.failing[_parities(steady, count, pool[place] ^ needs.witnesses[k])] = ONE
        needs.counts[k] = _fewest_controls(scratch.failing, steady, count, needs.controls[k])
