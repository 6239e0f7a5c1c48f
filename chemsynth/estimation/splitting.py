"""Splits each term's coefficient among the groups that hold it, for the least variance.

With shares `m` of the shots, the variance `Σ cᵀ·C·c / m` over the groups is least where each has
`c = m·C⁻¹·p`, for one price `p` of each term. The prices solve a linear system, and the best shares
for those coefficients are in proportion to the groups' deviations. The two steps alternate, as in
Yen, Ganeshram and Izmaylov's iterative coefficient splitting.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

# Conjugate gradients with the families' blocks as the preconditioner gain little after this many.
_ITERATIONS = 12
# A share never falls to zero, as the system would be singular if that group alone held a term.
_LEAST_SHARE = 1e-12


class Offer(NamedTuple):
    """A commuting set of terms, the sparse inverse of their covariances, and a shot's cost."""

    terms: np.ndarray
    inverse: Any
    cost: float

    @classmethod
    def of(cls, terms: np.ndarray, covariances: np.ndarray, cost: float) -> "Offer":
        from scipy.sparse import csr_array

        return cls(terms, csr_array(np.linalg.inv(covariances)), cost)

    def worth(self, prices: np.ndarray) -> float:
        """Over the split's `total`, this is above 1 for a group that would lower that total."""
        return prices[self.terms] @ (self.inverse @ prices[self.terms]) / self.cost


class Split(NamedTuple):
    """`total` is the variance times the cost of the shots. The shares cost 1 together."""

    coefficients: list[np.ndarray]
    shares: np.ndarray
    prices: np.ndarray
    total: float


class _System:
    """The matrix `Σ m·C⁻¹` over the groups. A slot is one term of one group."""

    def __init__(self, offers: Sequence[Offer]) -> None:
        from scipy.sparse import csr_array

        sizes = [len(offer.terms) for offer in offers]
        self.starts = np.cumsum([0, *sizes])
        self.terms = np.concatenate([offer.terms for offer in offers])
        self.groups = np.repeat(np.arange(len(offers)), sizes)
        blocks = [offer.inverse for offer in offers]
        columns = [b.indices + int(start) for b, start in zip(blocks, self.starts, strict=False)]
        rows = np.cumsum(np.concatenate([[0], *(np.diff(block.indptr) for block in blocks)]))
        values = np.concatenate([block.data for block in blocks])
        self.inverses = csr_array((values, np.concatenate(columns), rows))

    def by_slot(self, shares: np.ndarray, prices: np.ndarray) -> np.ndarray:
        return shares[self.groups] * (self.inverses @ prices[self.terms])

    def solver(self, shares: np.ndarray) -> Any:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        slots = np.arange(len(self.terms) + 1)
        gather = csr_array((np.sqrt(shares)[self.groups], self.terms, slots))
        matrix = gather.T.tocsr() @ (self.inverses @ gather)
        return splu(matrix.T, permc_spec="NATURAL", diag_pivot_thresh=0).solve

    def refined(
        self, shares: np.ndarray, wanted: np.ndarray, start: np.ndarray, rough_solver: Any
    ) -> np.ndarray:
        from scipy.sparse.linalg import LinearOperator, cg

        def product(prices: np.ndarray) -> np.ndarray:
            return np.bincount(self.terms, self.by_slot(shares, prices))

        shape = (len(wanted), len(wanted))
        matrix, inverse = (LinearOperator(shape, f, dtype=float) for f in (product, rough_solver))
        return cg(matrix, wanted, start, rtol=1e-10, maxiter=_ITERATIONS, M=inverse)[0]


def best_split(
    wanted: np.ndarray,
    offers: Sequence[Offer],
    shares: np.ndarray,
    rounds: int,
    full: Sequence[Offer] | None = None,
) -> Split:
    """Coefficients that add up to `wanted`, after some rounds from `shares`.

    `offers` know only the covariances within families. `full` are the same groups with all.
    """
    rough, costs = _System(offers), np.array([offer.cost for offer in offers])
    system = _System(full) if full else rough
    prices = np.zeros(len(wanted))
    for _ in range(rounds):
        shares = np.maximum(shares / (shares @ costs), _LEAST_SHARE)
        solver = rough.solver(shares)
        prices = system.refined(shares, wanted, prices, solver) if full else solver(wanted)
        parts = system.by_slot(shares, prices)
        deviations = np.sqrt(abs(shares * np.bincount(system.groups, parts * prices[system.terms])))
        if full:
            parts += rough.by_slot(shares, solver(wanted - np.bincount(system.terms, parts)))
        shares = deviations / np.sqrt(costs)
    # Rounding errors too go to the groups, so that no covariance can bias the sum.
    missing = (wanted - np.bincount(system.terms, parts)) / np.bincount(system.terms)
    coefficients = np.split(parts + missing[system.terms], system.starts[1:-1])
    return Split(coefficients, shares / (shares @ costs), prices, float(shares @ costs) ** 2)
