import numpy as np
import pytest

from chemsynth.core.ranking import insert_in_order, replace_in_heap


@pytest.mark.parametrize("size", [1, 2, 7, 8])
def test_the_best_few_are_kept_with_their_items(size):
    values = np.random.default_rng(size).permutation(100).astype(float)
    scores, best = np.full(size, -np.inf), np.zeros(size, int)
    costs, cheapest = np.full(size, np.inf), np.zeros(size, int)
    for item, value in enumerate(values):
        if value > scores[0]:
            replace_in_heap(scores, best, size, 0, value, item)
        if value < costs[-1]:
            insert_in_order(costs, cheapest, value, item)
    assert set(best) == set(np.argsort(values)[-size:]) and np.array_equal(values[best], scores)
    assert np.array_equal(cheapest, np.argsort(values)[:size])
