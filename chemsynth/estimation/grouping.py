"""Chooses overlapping groups of commuting terms that need few shots, and few circuits.

It starts from sets that keep each family whole. The best split of the coefficients gives each term
a price, and a new group that is worth more than its shots at those prices lowers the variance: the
column generation of linear programming. Each round adds such groups, and regroups what only the
lightest groups hold.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.options import Search
from chemsynth.estimation.covering import covering_sets
from chemsynth.estimation.families import Families
from chemsynth.estimation.splitting import Offer, Split, best_split

# Rounds by the number of terms. More need fewer shots, in more time.
_ROUNDS = {100: 12, 200: 28, 700: 20, 1000: 12, 4000: 12, 9000: 5, 30_000: 2, 60_000: 0}
# The groups that a round grows, and the best of them that it adds, for each 40 that it has.
_GROWN, _ADDED = 6, 2
_LEAST_WORTH = 1.05
# The deviation of the logarithm of a family's favour, which makes grown groups differ.
_WHIM = 0.7
# The extra shots, in per cent, that are worth paying to run one per cent fewer circuits.
_CIRCUIT_EXPONENT = 0.5
# A family may be broken up if its terms, one by one, deviate by at most this much of the total.
# That takes fewer groups, and more shots.
_FIRST_LIGHT, _LIGHT = 0.03, (0.03, 0.5)
_RECOLOURINGS, _TERMS_FOR_ALL_RECOLOURINGS = 14, 4000
_SPLIT_ROUNDS = 2


class Grouping(NamedTuple):
    offers: list[Offer]
    split: Split

    @property
    def price(self) -> float:
        return self.split.total * len(self.offers) ** _CIRCUIT_EXPONENT


def overlapping_groups(
    families: Families, offer: Callable[[np.ndarray], Offer], search: Search
) -> Grouping:
    """Groups that hold every term at least once. `offer` adds what their circuits will cost."""
    searcher = _Searcher(families, offer, np.random.default_rng(search.seed))
    terms = len(families.operator.coefficients)
    rounds = int(search.effort * np.interp(terms, list(_ROUNDS), list(_ROUNDS.values())))
    best = searcher.first()
    for done in range(rounds):
        progress.report("Grouping terms", done, rounds)
        best = min(best, searcher.varied(best, done), key=lambda grouping: grouping.price)
    return best


class _Searcher:
    def __init__(
        self, families: Families, offer: Callable[[np.ndarray], Offer], rng: np.random.Generator
    ) -> None:
        self._families, self._offer, self._rng = families, offer, rng
        self._wanted = families.operator.coefficients
        order = np.argsort(-families.spreads, kind="stable")
        self._heavy_first = [families.members[family] for family in order]

    def first(self) -> Grouping:
        light = _FIRST_LIGHT * self._families.spreads.sum()
        offers = self._covering([], self._wanted, light)
        return self._solved(offers, np.ones(len(offers)))

    def varied(self, grouping: Grouping, turn: int) -> Grouping:
        offers, (_, shares, prices, total) = grouping
        scale = max(1, len(offers) / 40)
        grown = [self._grown((), prices) for _ in range(round(_GROWN * scale))]
        grown.sort(key=lambda offer: -offer.worth(prices))
        added = [
            o for o in grown[: round(_ADDED * scale)] if o.worth(prices) > _LEAST_WORTH * total
        ]
        lightest_first = np.argsort(shares * self._rng.lognormal(0, _WHIM / 2, len(shares)))
        dropped, kept = np.split(lightest_first, [int(len(offers) * self._rng.uniform(0.2, 0.6))])
        if turn % 2 == 0:
            dropped, kept = dropped[:0], lightest_first
        staying = [offers[index] for index in kept] + added
        light = np.sqrt(total) * np.exp(self._rng.uniform(*np.log(_LIGHT)))
        rest = self._covering(staying, prices, light)
        guesses = [shares.mean()] * len(added) + [shares[dropped].sum() / max(len(rest), 1)] * len(
            rest
        )
        return self._solved(staying + rest, np.append(shares[kept], guesses))

    def _covering(self, offers: list[Offer], prices: np.ndarray, light: float) -> list[Offer]:
        """Further groups, for the terms that `offers` lack."""
        lacking = np.ones(len(prices), np.bool_)
        for offer in offers:
            lacking[offer.terms] = False
        bundles = []
        for family in self._heavy_first:
            if len(terms := family[lacking[family]]):
                is_light = np.linalg.norm(self._wanted[terms]) < light
                bundles += list(terms[:, None]) if is_light else [terms]
        rounds = int(_RECOLOURINGS * min(1, _TERMS_FOR_ALL_RECOLOURINGS / max(lacking.sum(), 1)))
        sets = covering_sets(self._families.operator.table, bundles, rounds, self._rng)
        return [self._grown(terms, prices) for terms in sets]

    def _grown(self, first: np.ndarray | tuple[()], prices: np.ndarray) -> Offer:
        favour = self._rng.lognormal(0, _WHIM, len(self._heavy_first))
        return self._offer(self._families.grown(first, prices, favour))

    def _solved(self, offers: list[Offer], shares: np.ndarray) -> Grouping:
        return Grouping(offers, best_split(self._wanted, offers, shares, _SPLIT_ROUNDS))
