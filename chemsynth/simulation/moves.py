"""An excitation as one move on the alpha strings and one on the beta strings."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.space import mode_labels
from chemsynth.simulation.determinants import BITS, Determinants, Strings, parity_signs

# The orbitals `(i, j, a, b)` of `a†_a a†_b a_i a_j` on one spin, with `_ABSENT` for no operator.
_Move = tuple[int, ...]
_ABSENT = -1
_STAY = (_ABSENT,) * 4
_BITS_OR_NONE = np.append(BITS, np.uint64(0))
_BELOW_OR_NONE = np.append(BITS - np.uint64(1), np.uint64(0))
# One for all bases: a lock of its own would keep an ansatz from being pickled.
_LEARNING = threading.Lock()


class MoveTables(NamedTuple):
    """What each move does.

    Alpha move `m` takes string `a` to `abs(rows[m, a]) − 1`, with that entry's sign; 0 is nothing.
    Within class `c`, beta move `m` has the pairs from `starts[m, c]` to before `starts[m, c + 1]`,
    each from the place `sources[k]` to the place `targets[k]`, with `signs[k]`.
    """

    rows: np.ndarray
    starts: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    signs: np.ndarray


class Moves:
    """The tables of every excitation met so far on one basis, so that a new list costs little."""

    def __init__(self, basis: Determinants) -> None:
        self._alpha, self._beta, self._symmetries = basis.alpha, basis.beta, basis.symmetries
        labels = mode_labels(basis.space.orbitals, basis.spin_order)
        self._orbital, self._spin = (part.tolist() for part in labels)
        self._known: dict[tuple[int, ...], tuple[int, ...]] = {}
        self._numbers: tuple[dict[_Move, int], ...] = ({}, {})
        self._tables = MoveTables(
            np.zeros((0, len(basis.alpha)), np.int32),
            np.zeros((0, basis.class_count + 1), np.uint64),
            np.zeros(0, np.uint32),
            np.zeros(0, np.uint32),
            np.zeros(0),
        )
        self.alpha_flips: list[int] = []

    def of(self, excitations: Sequence[tuple[int, ...]]) -> tuple[np.ndarray, MoveTables]:
        """A row for each excitation, of its alpha move, beta move and sign; and the tables."""
        with _LEARNING:
            if new := [each for each in excitations if each not in self._known]:
                self._learn(new)
            steps = np.array([self._known[each] for each in excitations], np.int64)
            return steps.reshape(-1, 3), self._tables

    def _learn(self, excitations: list[tuple[int, ...]]) -> None:
        padded = np.array([(*each, _ABSENT, _ABSENT)[:4] for each in excitations])
        parities = np.vstack([self._symmetries.T, np.zeros(len(self._symmetries), np.uint8)])
        if (broken := (parities[padded].sum(axis=1) % 2).any(axis=1)).any():
            raise ValueError(f"Excitation {excitations[broken.argmax()]} breaks a stored symmetry.")
        splits = [self._split(each) for each in excitations]
        numbers = tuple(map(dict, self._numbers))
        known = {
            each: (*(n.setdefault(m, len(n)) for n, m in zip(numbers, moves, strict=True)), sign)
            for each, (*moves, sign) in zip(excitations, splits, strict=True)
        }
        alpha, beta = (
            np.array(list(now)[len(before) :], np.int64).reshape(-1, 4)
            for now, before in zip(numbers, self._numbers, strict=True)
        )
        added = self._alpha_table(alpha), *self._beta_tables(beta)
        self._tables = MoveTables(
            *(
                np.concatenate([old, new.astype(old.dtype)])
                for old, new in zip(self._tables, added, strict=True)
            )
        )
        self.alpha_flips += np.bitwise_xor.reduce(_BITS_OR_NONE[alpha], axis=1).tolist()
        self._numbers = numbers
        self._known |= known

    def _split(self, excitation: tuple[int, ...]) -> tuple[_Move, _Move, int]:
        spins, rank = [self._spin[mode] for mode in excitation], len(excitation) // 2
        orbitals = tuple(self._orbital[mode] for mode in excitation)
        if sum(spins[:rank]) != sum(spins[rank:]):
            raise ValueError(f"Excitation {excitation} flips a spin.")
        if len(set(spins)) == 1:
            move = orbitals if rank == 2 else (orbitals[0], _ABSENT, orbitals[1], _ABSENT)
            return (_STAY, move, 1) if spins[0] else (move, _STAY, 1)
        emptied, filled = spins[0], 2 + spins[2]
        alpha = orbitals[emptied], _ABSENT, orbitals[filled], _ABSENT
        beta = orbitals[1 - emptied], _ABSENT, orbitals[5 - filled], _ABSENT
        return alpha, beta, -1 if spins[0] == spins[2] else 1

    def _alpha_table(self, moves: np.ndarray) -> np.ndarray:
        move, sources, targets, signs = _applied(moves, self._alpha)
        rows = np.zeros((len(moves), len(self._alpha)), np.int32)
        rows[move, sources] = (targets + 1) * signs
        return rows

    def _beta_tables(self, moves: np.ndarray) -> tuple[np.ndarray, ...]:
        beta = self._beta
        move, sources, targets, signs = _applied(moves, beta)
        bounds = np.arange(len(moves))[:, None] * len(beta) + beta.starts
        starts = len(self._tables.signs) + np.searchsorted(move * len(beta) + sources, bounds)
        return starts, beta.places[sources], beta.places[targets], signs


def _applied(moves: np.ndarray, strings: Strings) -> tuple[np.ndarray, ...]:
    """The move, source, target and sign of all that `moves` do to `strings`, in rising order."""
    bits, below = _BITS_OR_NONE[moves], _BELOW_OR_NONE[moves]
    emptied, touched = bits[:, 0] | bits[:, 1], np.bitwise_or.reduce(bits, axis=1)
    move, sources = np.nonzero(strings.masks & touched[:, None] == emptied[:, None])
    masks, passed = strings.masks[sources], np.zeros(len(sources), np.uint64)
    for slot in (1, 0, 3, 2):
        passed ^= masks & below[move, slot]
        masks ^= bits[move, slot]
    return move, sources, strings.index(masks), parity_signs(passed)


def moves_of(basis: Determinants) -> Moves:
    if "moves" not in basis.cache:
        basis.cache.setdefault("moves", Moves(basis))
    return basis.cache["moves"]
