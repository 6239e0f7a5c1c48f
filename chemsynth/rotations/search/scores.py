"""The promise of a state, and what each gate would add to it.

A state's promise is a reward for each finished rotation, plus the worth of each pending string
and of each of the frame's own rows, which falls with its cost. A gate adds or removes at most one
letter of a string, so one pass over the strings prices all nine gates on every edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import lowest_bit
from chemsynth.core.jit import Word, helper
from chemsynth.core.pauli import X, Y
from chemsynth.rotations.search.distance import Roads, graph_cost
from chemsynth.rotations.search.packing import (
    BLOCKERS,
    COST,
    INDEX,
    LETTERS_PLANE,
    letter_at,
    list_support,
    occupied,
)
from chemsynth.rotations.search.states import States, finished_count


class Values(NamedTuple):
    """The terms of the promise; `Profile` explains them."""

    worth: np.ndarray
    by_blockers: np.ndarray
    by_lead: np.ndarray
    frame_worth: np.ndarray
    frame_rows: np.ndarray
    by_remaining: np.ndarray
    by_slack: np.ndarray
    reward: float
    focus: float
    cutoff: float
    haste: float
    urge: float
    patience: int


class Tally(NamedTuple):
    """`cells[_cell(edge, end, p, q)]` is what the strings with `p` on that end and `q` on the other
    gain when the other end loses its letter, or gets one. It is zero on untouched edges.

    `singles[wire, p]` is what the strings with `p` there lose by growing. The rest is scratch.
    """

    cells: np.ndarray
    singles: np.ndarray
    is_touched: np.ndarray
    support: np.ndarray
    offsets: np.ndarray
    gains: np.ndarray

    @classmethod
    def empty(cls, wires: int, edges: int) -> Tally:
        return cls(
            np.zeros(32 * edges),
            np.zeros((wires, 4)),
            np.zeros(edges, np.bool_),
            np.zeros(wires, np.int64),
            np.zeros(wires, np.int64),
            np.zeros(16),
        )


@helper
def _cell(edge: Word, end: Word, p: Word, q: Word) -> Word:
    return 32 * edge + 16 * end + 4 * p + q


@helper
def _tally_complete(
    edge_index: np.ndarray, tally: Tally, strings: np.ndarray, column: int, gain: float, loss: float
) -> None:
    """Sums the gains and losses of strings that hold both wires; `price_gates` does the rest.

    This is the hottest loop, so its indices are flat, and unsigned to spare the test for a sign.
    """
    size, cells = 0, tally.cells
    for plane in range(LETTERS_PLANE, len(strings)):
        word = strings[plane, column]
        rest = occupied(word)
        while rest:
            shift = lowest_bit(rest)
            rest &= rest - 1
            wire, letter = np.uint64(32 * (plane - LETTERS_PLANE) + (shift >> 1)), word >> shift & 3
            tally.singles[wire, np.uint64(letter)] += loss
            offset = _cell(np.int64(wire), 0, 0, letter)
            for earlier in range(size):
                cell = offset + tally.offsets[np.uint64(earlier)]
                cells[np.uint64(cell)] += gain
                cells[np.uint64(cell + _cell(0, 1, 0, 0))] += loss
                tally.is_touched[np.uint64(cell >> 5)] = True
            # The edges from one wire to all the higher ones follow each other.
            edge_to_zero = edge_index[wire, -1] - (len(tally.singles) - 1)
            tally.offsets[np.uint64(size)] = _cell(edge_to_zero, 0, letter, 0)
            size += 1


@helper
def _tally_graph(
    edge_index: np.ndarray,
    roads: Roads,
    tally: Tally,
    strings: np.ndarray,
    column: int,
    gain: float,
    loss: float,
) -> None:
    size = list_support(strings, column, tally.support)
    low, high = tally.support[0], tally.support[size - 1]
    for place in range(size):
        a = tally.support[place]
        p = letter_at(strings, column, a)
        for slot in range(roads.neighbour_starts[a], roads.neighbour_starts[a + 1]):
            b = roads.neighbours[np.uint64(slot)]
            q = letter_at(strings, column, b)
            if roads.is_line:
                helps = (b == low) | (b == high) | ((q == 0) & (low < b) & (b < high))
            else:
                helps = graph_cost(roads, strings, column, b) < strings[COST, column]
            edge = np.uint32(edge_index[np.uint64(a), np.uint64(b)])
            tally.cells[np.uint64(_cell(np.int64(edge), np.int64(a > b), p, q))] += (
                gain if helps else -loss
            )
            tally.is_touched[edge] = True


@helper
def _letter_sums(cells: np.ndarray, start: int, step: int, stride: int) -> tuple[Word, Word, Word]:
    """The sums of the three rows, or columns, of a table of letters."""
    x, z, y = start + step, start + 2 * step, start + 3 * step
    return (
        cells[x + stride] + cells[x + 2 * stride] + cells[x + 3 * stride],
        cells[z + stride] + cells[z + 2 * stride] + cells[z + 3 * stride],
        cells[y + stride] + cells[y + 2 * stride] + cells[y + 3 * stride],
    )


@helper
def price_gates(tally: Tally, roads: Roads | None, edge: int, a: int, b: int) -> Word:
    """Sets `tally.gains[kind]` for the nine gates on an edge, clears it, and returns the best.

    The gate with the letters `P, Q` changes the second wire's part in the strings that have neither
    I nor `P` on the first, if they have I or `Q` on the second; and the other way round.
    """
    cells, best = tally.cells[32 * edge : 32 * edge + 32], -np.inf
    if roads is None:
        rows, columns = _letter_sums(cells, 16, 4, 1), _letter_sums(cells, 16, 1, 4)
        for p in range(X, Y + 1):
            cells[_cell(0, 0, p, 0)] = rows[p - 1] - tally.singles[np.uint64(a), p]
            cells[_cell(0, 1, p, 0)] = columns[p - 1] - tally.singles[np.uint64(b), p]
            for q in range(X, Y + 1):
                cells[_cell(0, 1, q, p)] = cells[_cell(0, 0, p, q)]
    for first in range(X, Y + 1):
        p, r = first % 3 + 1, (first + 1) % 3 + 1
        for second in range(X, Y + 1):
            q, s = second % 3 + 1, (second + 1) % 3 + 1
            gain = (cells[4 * p] + cells[4 * r]) + (cells[16 + 4 * q] + cells[16 + 4 * s])
            gain += cells[4 * p + second] + cells[4 * r + second]
            gain += cells[16 + 4 * q + first] + cells[16 + 4 * s + first]
            tally.gains[4 * first + second], best = gain, max(best, gain)
    for cell in range(32):
        cells[cell] = 0.0
    tally.is_touched[edge] = False
    return best


@helper
def _cheapest_ready(strings: np.ndarray, first: int, end: int) -> int:
    cheapest, least = -1, 1 << 30
    for column in range(first, end):
        if strings[COST, column] < least and strings[BLOCKERS, column] == 0:
            cheapest, least = column, strings[COST, column]
    return cheapest


@helper
def appraise(
    edge_index: np.ndarray,
    roads: Roads | None,
    values: Values,
    tally: Tally,
    states: States,
    state: int,
    focus: float,
    frame_weight: float,
) -> Word:
    """Returns the state's promise, and fills `tally`, whose `cells` must be zero."""
    strings, first, end = states.strings[state], states.first_pending, states.columns[state]
    done, cheapest = finished_count(states, state), _cheapest_ready(strings, first, end)
    promise, floor = values.reward * done, 0.0
    if cheapest >= 0:
        least = strings[COST, cheapest]
        promise -= focus * least
        floor = values.cutoff * (values.worth[least - 1] - values.worth[least])
    for wire in range(len(tally.singles)):
        for letter in range(4):
            tally.singles[wire, letter] = 0.0
    for column in range(0 if frame_weight else first, end):
        if column < first:
            worth, scale = values.frame_worth, frame_weight * values.frame_rows[column % 3]
        else:
            lead = min(max(strings[INDEX, column] - done, 0), len(values.by_lead) - 1)
            worth = values.worth
            scale = values.by_blockers[strings[BLOCKERS, column]] * values.by_lead[lead]
        cost = strings[COST, column]
        promise += scale * worth[cost]
        gain = scale * (worth[max(cost - 1, 0)] - worth[cost])
        loss = scale * (worth[cost] - worth[cost + 1])
        if column == cheapest:
            gain, loss = gain + focus, loss + focus
        if cost == 1 and column >= first and strings[BLOCKERS, column] == 0:
            gain += values.reward - scale * worth[0]
        if gain + loss > floor or column == cheapest:
            if roads is None:
                _tally_complete(edge_index, tally, strings, column, gain, loss)
            else:
                _tally_graph(edge_index, roads, tally, strings, column, gain, loss)
    return promise
