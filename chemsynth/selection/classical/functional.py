"""The estimate of an operator's mean in the state of an ordered list of excitations.

    E = E_ref + 2 Σ_k g_k u_k r_k + Σ_kl A_kl u_k u_l

is a coupled-pair functional. `g` couples an excitation to the reference, and `A` two excitations.
The amplitude `u_k` is `sin θ_k` times the cosines of the earlier excitations that share a mode with
`k`, and what is left of the reference, `r_k`, is the product of the cosines of all that do. That is
right to second order in the angles, and at any angle for separated pairs of electrons.

It is too low where an excitation joins two strongly correlated pairs, and for large singles. The
doubt is a charge on both, which keeps a search to where the estimate holds.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from chemsynth.selection.classical.couplings import couplings
from chemsynth.selection.classical.elements import Elements
from chemsynth.uccsd.excitations import ABSENT

# In hartree. Less lets a search exploit the estimate on broken bonds; more wastes their gates.
_CROWDING_CHARGE, _SINGLE_CHARGE = 1.5, 2.0


class Amplitudes(NamedTuple):
    excited: np.ndarray
    remaining: np.ndarray


def overlaps(left: np.ndarray, right: np.ndarray) -> sparse.csr_array:
    """A one for each two excitations that share a mode."""
    modes = max(left.max(initial=0), right.max(initial=0)) + 1

    def members(slots: np.ndarray) -> sparse.csr_array:
        owners, places = np.nonzero(slots != ABSENT)
        entries = np.ones(len(owners)), (owners, slots[owners, places])
        return sparse.csr_array(entries, shape=(len(slots), modes))

    return (members(left) @ members(right).T).sign()


class Functional:
    """For one list. It is linear in an operator's values at `rows`: those of `g`, then of `A`."""

    def __init__(self, slots: np.ndarray) -> None:
        self.slots = slots
        terms = couplings(slots, slots)
        upper = terms.bras <= terms.kets
        self._bras, self._kets = terms.bras[upper], terms.kets[upper]
        self._signs = terms.signs[upper] * (2 - (self._bras == self._kets))
        self.rows = np.vstack([slots, terms.rows[upper]])
        self._earlier = sparse.tril(overlaps(slots, slots), -1, format="csr")
        self._later = self._earlier.T.tocsr()
        self._others = self._earlier + self._later

    def amplitudes(self, angles: np.ndarray) -> Amplitudes:
        logs = np.log(np.cos(angles))
        excited = np.sin(angles) * np.exp(self._earlier @ logs)
        return Amplitudes(excited, np.exp(self._others @ logs + logs))

    def densities(self, angles: np.ndarray) -> np.ndarray:
        """What multiplies the value at each of `rows`."""
        excited, remaining = self.amplitudes(angles)
        pairs = self._signs * excited[self._bras] * excited[self._kets]
        return np.concatenate([2 * excited * remaining, pairs])

    def mean(self, operator: Elements, angles: np.ndarray) -> float:
        return operator.reference + float(self.densities(angles) @ operator.at(self.rows))

    def slopes(self, values: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """The gradient of `densities(angles) @ values`."""
        count, (excited, remaining) = len(angles), self.amplitudes(angles)
        linear, between = 2 * values[:count] * remaining, values[count:] * self._signs
        by_amplitude = linear + np.bincount(self._bras, between * excited[self._kets], count)
        by_amplitude += np.bincount(self._kets, between * excited[self._bras], count)
        energies = linear * excited
        by_log = self._later @ (by_amplitude * excited) + self._others @ energies + energies
        reach = np.exp(self._earlier @ np.log(np.cos(angles)))
        return by_amplitude * np.cos(angles) * reach - by_log * np.tan(angles)

    def doubt(self, angles: np.ndarray) -> tuple[float, np.ndarray]:
        """The charge for what the estimate leaves out, and its gradient."""
        chances, others = np.sin(angles) ** 2, self._others
        on_singles = _SINGLE_CHARGE * (self.slots[:, 1] == ABSENT) * chances
        rates = crowding_rates(others, angles) + on_singles
        through = others @ (chances * (others @ chances)) - chances * (others @ chances)
        by_chance = rates + on_singles + 2 * _CROWDING_CHARGE * through
        return float(rates @ chances), by_chance * np.sin(2 * angles)


def crowding_rates(others: sparse.csr_array, angles: np.ndarray) -> np.ndarray:
    """Each row's doubt over its `sin² θ`: it grows as two of the `others` may both have acted."""
    chances = np.sin(angles) ** 2
    return _CROWDING_CHARGE * ((others @ chances) ** 2 - others @ chances**2)
