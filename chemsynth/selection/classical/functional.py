"""The estimate of an operator's mean in the state of an ordered list of excitations.

    E = E_ref + 2 Σ_k g_k u_k r_k + Σ_kl A_kl u_k u_l

is a coupled-pair functional. `g` couples an excitation to the reference, and `A` two excitations.
The amplitude `u_k` is `sin θ_k` times the cosines of the earlier excitations that share a mode with
`k`, and what is left of the reference, `r_k`, is the product of the cosines of all that do. That is
right to second order in the angles, and at any angle for separated pairs of electrons.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from chemsynth.selection.classical.couplings import couplings
from chemsynth.selection.classical.elements import Elements
from chemsynth.uccsd.excitations import ABSENT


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
        self._sharing = overlaps(slots, slots)
        self._earlier = sparse.tril(self._sharing, -1, format="csr")
        self._later = self._earlier.T.tocsr()

    def amplitudes(self, angles: np.ndarray) -> Amplitudes:
        logs = np.log(np.cos(angles))
        excited = np.sin(angles) * np.exp(self._earlier @ logs)
        return Amplitudes(excited, np.exp(self._sharing @ logs))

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
        by_log = self._later @ (by_amplitude * excited) + self._sharing @ (linear * excited)
        reach = np.exp(self._earlier @ np.log(np.cos(angles)))
        return by_amplitude * np.cos(angles) * reach - by_log * np.tan(angles)
