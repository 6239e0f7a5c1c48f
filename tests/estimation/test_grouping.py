from itertools import combinations

import numpy as np
import pytest
import stim
from scipy.optimize import minimize

from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.estimation.families import Families
from chemsynth.estimation.grouping import overlapping_groups
from chemsynth.estimation.scheme import apportioned
from chemsynth.estimation.splitting import Offer, best_split
from chemsynth.estimation.states import SparseState
from tests.oracles import random_words


@pytest.mark.parametrize(
    ("count", "qubits"), [(1, 4), (63, 5), (65, 5), (129, 6), (9, 65), (9, 129)]
)
def test_groups_commute_and_their_coefficients_add_up(count, qubits):
    rng = np.random.default_rng(count)
    words = list(dict.fromkeys(random_words(rng, 2 * count, qubits)))[:count]
    operator = PauliSum(PauliTable.from_strings(words), rng.normal(size=len(words)))
    state = SparseState(rng.integers(2, size=(1, qubits), dtype=np.uint8), np.ones(1))
    families = Families(operator, state, 0.01)

    def offer(terms):
        return Offer.of(terms, families.covariances(terms) + 0.01 * np.eye(len(terms)), 1.0)

    offers, split = overlapping_groups(families, offer, Search(effort=0.3))
    total = np.zeros(len(words))
    for (terms, _, _), part in zip(offers, split.coefficients, strict=True):
        total[terms] += part
        strings = [stim.PauliString(words[term]) for term in terms]
        assert all(a.commutes(b) for a, b in combinations(strings, 2))
    assert total == pytest.approx(operator.coefficients, abs=1e-12)


@pytest.mark.parametrize("guided", [False, True])
def test_the_split_is_the_minimum_that_scipy_finds(guided):
    rng = np.random.default_rng(0)
    wanted, sets, costs = rng.normal(size=4), np.array([[0, 1, 2], [1, 2, 3]]), (1.0, 2.0)
    matrices = [root @ root.T + 0.1 * np.eye(3) for root in rng.normal(size=(2, 3, 3))]

    def total(shared):
        parts = np.r_[wanted[0], shared], np.r_[wanted[1:3] - shared, wanted[3]]
        return sum(np.sqrt(k * c @ m @ c) for k, c, m in zip(costs, parts, matrices, strict=True))

    full = list(map(Offer.of, sets, matrices, costs))
    rough = list(map(Offer.of, sets, [np.diag(m.diagonal()) for m in matrices], costs))
    split = best_split(wanted, rough if guided else full, np.ones(2), 60, full if guided else None)
    best = minimize(total, np.zeros(2))
    assert split.total == pytest.approx(best.fun**2)
    assert split.coefficients[0][1:] == pytest.approx(best.x, abs=1e-4)


def test_shots_are_in_proportion_above_the_least():
    assert apportioned(1000, np.array([0.5, 1e-9, 0.25, 0.25]), 4).tolist() == [498, 4, 249, 249]
    rng = np.random.default_rng(0)
    for shots in rng.integers(40, 4000, 50).tolist():
        shares = apportioned(shots, rng.lognormal(0, 3, 20))
        assert (shares.sum(), shares.min() >= 2) == (shots, True)
