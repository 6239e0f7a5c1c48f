"""The determinants that are stored: those with the reference's electrons and Z2 symmetries."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import chain, combinations
from typing import Any

import numpy as np

from chemsynth.chemistry.integrals import SHRINK
from chemsynth.chemistry.space import OrbitalSpace, mode_labels
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

MAX_ORBITALS = 64
BITS = np.uint64(1) << np.arange(MAX_ORBITALS, dtype=np.uint64)


def parity_signs(masks: np.ndarray) -> np.ndarray:
    """−1 for each mask with an odd number of ones, and else 1."""
    return 1 - 2 * (np.bitwise_count(masks) & 1).astype(np.int8)


def determinant_count(space: OrbitalSpace) -> int:
    """Before any symmetry."""
    return math.comb(space.orbitals, space.alpha) * math.comb(space.orbitals, space.beta)


class Strings:
    """The ways to fill the orbitals of one spin, sorted by their class of symmetry.

    Attributes:
        masks: Bit `p` is set where orbital `p` is filled.
        filled: The filled orbitals of each string, rising.
        classes: The class of each string.
        starts: Class `c` holds the strings from `starts[c]` to before `starts[c + 1]`.
        counts: The strings in each class.
        places: The place of each string within its class.
    """

    def __init__(self, filled: np.ndarray, classes: np.ndarray, class_count: int) -> None:
        masks = BITS[filled].sum(axis=1, dtype=np.uint64)
        order = np.lexsort((masks, classes))
        self.masks, self.filled, self.classes = masks[order], filled[order], classes[order]
        self.starts = np.searchsorted(self.classes, np.arange(class_count + 1))
        self.counts = np.diff(self.starts)
        self.places = np.arange(len(masks)) - self.starts[self.classes]
        self._by_mask = np.argsort(self.masks)
        self._sorted = self.masks[self._by_mask]

    def __len__(self) -> int:
        return len(self.masks)

    def index(self, masks: Any) -> np.ndarray:
        """Where the strings with these masks are."""
        return self._by_mask[np.searchsorted(self._sorted, masks)]


class Determinants:
    """A basis for real states, which are flat arrays of `size` floats.

    A determinant is `∏ a†_pα ∏ a†_qβ |0⟩`, with `p` and `q` rising from left to right. So an entry
    is the Jordan-Wigner amplitude in block order; `mode_signs` gives that in `spin_order`.
    Alpha string `a` has a row from `row_starts[a]`, over the beta strings of its class.

    Args:
        space: The orbitals and electrons.
        symmetries: Rows of zeros and ones over the modes. Only determinants that fill each row
            with the reference's parity are stored.
        spin_order: How `symmetries`, and any excitations on this basis, number the modes.
    """

    def __init__(
        self,
        space: OrbitalSpace,
        symmetries: np.ndarray | None = None,
        spin_order: str = "interleaved",
    ) -> None:
        if space.orbitals > MAX_ORBITALS:
            raise InputError(
                f"Determinants hold up to {MAX_ORBITALS} orbitals, not {space.orbitals}. {SHRINK}"
            )
        self.space, self.spin_order = space, spin_order
        rows = () if symmetries is None else symmetries
        self.symmetries = np.array(rows, np.uint8).reshape(-1, space.modes)
        orbital, spin = mode_labels(space.orbitals, spin_order)
        fillings = [_fillings(space.orbitals, count) for count in (space.alpha, space.beta)]
        changes = []
        for which, filled in enumerate(fillings):
            sets = self.symmetries[:, spin == which] @ BITS[orbital[spin == which]]
            masks = BITS[filled].sum(axis=1, dtype=np.uint64)
            changes.append(np.bitwise_count((masks ^ masks[0])[:, None] & sets) & 1)
        # Two strings make a stored determinant when they differ from the reference's alike.
        classes = np.zeros(sum(map(len, fillings)), np.int64)
        for octet in np.packbits(np.vstack(changes), axis=1).T:
            classes = np.unique(256 * classes + octet, return_inverse=True)[1]
        self.class_count = int(classes.max()) + 1
        halves = zip(fillings, np.split(classes, [len(fillings[0])]), strict=True)
        self.alpha, self.beta = (Strings(*half, self.class_count) for half in halves)
        self.row_starts = np.append(0, np.cumsum(self.beta.counts[self.alpha.classes]))
        self.size = int(self.row_starts[-1])
        # The reference has class 0, and the least mask of each spin.
        self.reference = 0
        self.cache: dict[str, Any] = {}

    @cached_property
    def alpha_masks(self) -> np.ndarray:
        """The filled alpha orbitals of each entry, as bits."""
        return np.repeat(self.alpha.masks, np.diff(self.row_starts))

    @cached_property
    def beta_masks(self) -> np.ndarray:
        """The filled beta orbitals of each entry, as bits."""
        by_class = np.split(self.beta.masks, self.beta.starts[1:-1])
        return np.concatenate(list(map(np.tile, by_class, self.alpha.counts)))

    def index(self, alpha_masks: Any, beta_masks: Any) -> np.ndarray:
        """The entries of these determinants, or −1 for those that a symmetry leaves out."""
        rows, columns = self.alpha.index(alpha_masks), self.beta.index(beta_masks)
        stored = self.alpha.classes[rows] == self.beta.classes[columns]
        return np.where(stored, self.row_starts[rows] + self.beta.places[columns], -1)

    def mode_signs(self) -> np.ndarray:
        """An entry times its sign is the Jordan-Wigner amplitude with the modes in `spin_order`."""
        crossed = np.zeros(self.size, np.uint64)
        if self.spin_order != "block":
            for shift in range(1, self.space.orbitals):
                crossed ^= self.alpha_masks >> np.uint64(shift)
        return parity_signs(crossed & self.beta_masks)

    def reference_state(self) -> np.ndarray:
        state = np.zeros(self.size)
        state[self.reference] = 1
        return state

    def checked(self, state: np.ndarray) -> np.ndarray:
        """`state` as kernels take it. They do not check their indices."""
        if np.shape(state) != (self.size,):
            raise ValueError(f"A state has shape ({self.size},), not {np.shape(state)}.")
        return np.ascontiguousarray(state, np.float64)


def _fillings(orbitals: int, electrons: int) -> np.ndarray:
    count = math.comb(orbitals, electrons)
    what = f"The {count:,} ways to put {electrons} electrons in {orbitals} orbitals"
    require_memory(count * 32 * (electrons + 2), what, SHRINK)
    flat = np.fromiter(chain.from_iterable(combinations(range(orbitals), electrons)), np.int64)
    return flat.reshape(count, electrons)
