"""Keeps the best few of many scores inside a kernel, each with an item."""

import numpy as np

from chemsynth.core.jit import Word, helper


@helper
def replace_in_heap(
    scores: np.ndarray, items: np.ndarray, size: int, place: int, score: Word, item: int
) -> None:
    """Puts a higher score in `place` of a heap of `size` entries, which has its lowest first."""
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and scores[child + 1] < scores[child]:
            child += 1
        if scores[child] >= score:
            break
        scores[place], items[place] = scores[child], items[child]
        place = child
    scores[place], items[place] = score, item


@helper
def insert_in_order(costs: np.ndarray, items: np.ndarray, cost: Word, item: int) -> None:
    """Puts a cost into a rising list, behind its equals and at the expense of the last."""
    place = len(costs) - 1
    while place and costs[place - 1] > cost:
        costs[place], items[place] = costs[place - 1], items[place - 1]
        place -= 1
    costs[place], items[place] = cost, item
