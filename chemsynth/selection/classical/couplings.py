"""The Slater-Condon rules between lists of excitations, as sums of an operator's elements.

Two excitations couple where they agree on all but the modes that one term of the operator moves.
Each rule is therefore a join on those other modes, the spectators.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chemsynth.uccsd.excitations import ABSENT


class Couplings(NamedTuple):
    """Term `t` adds `signs[t]` times the element `rows[t]` to `<bras[t]| H − E_ref |kets[t]>`."""

    bras: np.ndarray
    kets: np.ndarray
    signs: np.ndarray
    rows: np.ndarray


class _Spellings(NamedTuple):
    """Excitations with their halves in either order, and the sign that this gives."""

    owners: np.ndarray
    signs: np.ndarray
    slots: np.ndarray


# Which orders of the halves a rule tries; its spectators; its sign; and its element, where 0 to 3
# are the bra's slots, 4 to 7 the ket's, and 8 is `ABSENT`.
_AS_GIVEN, _HOLES, _PARTICLES = (0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2)
_EVERY_WAY = (_AS_GIVEN, _HOLES, _PARTICLES, (1, 0, 3, 2))
_SAME_RANK = (
    (_EVERY_WAY, (1, 3), 1, (2, 4, 0, 6)),
    ((_AS_GIVEN, _PARTICLES), (0, 1, 3), 1, (2, 8, 6, 8)),
    ((_AS_GIVEN, _HOLES), (1, 2, 3), -1, (4, 8, 0, 8)),
)
_TWO_DOUBLES = (((_AS_GIVEN,), (0, 1), 1, (2, 3, 6, 7)), ((_AS_GIVEN,), (2, 3), 1, (4, 5, 0, 1)))
_SINGLE_AND_DOUBLE = (
    ((_AS_GIVEN, _HOLES), (0,), 1, (2, 5, 6, 7)),
    ((_AS_GIVEN, _PARTICLES), (2,), -1, (4, 5, 0, 7)),
)
# Two singles together are a double, which couples to the reference at the same order.
_TWO_SINGLES = (((_AS_GIVEN,), (1,), 1, (0, 4, 2, 6)),)


def couplings(bras: np.ndarray, kets: np.ndarray) -> Couplings:
    """The second derivatives of the energy by the angles, halved, where all angles are zero.

    The Fock matrix's coupling of a single to a double is left out: it vanishes if the single acts
    later, and for a Hartree-Fock reference of closed shells.
    """
    (bra_singles, bra_doubles), (ket_singles, ket_doubles) = _by_rank(bras), _by_rank(kets)
    parts = [
        *_terms(_SAME_RANK + _TWO_SINGLES, bras, bra_singles, kets, ket_singles),
        *_terms(_SAME_RANK + _TWO_DOUBLES, bras, bra_doubles, kets, ket_doubles),
        *_terms(_SINGLE_AND_DOUBLE, bras, bra_singles, kets, ket_doubles),
    ]
    for part in _terms(_SINGLE_AND_DOUBLE, kets, ket_singles, bras, bra_doubles):
        parts.append(part._replace(bras=part.kets, kets=part.bras))
    return Couplings(*map(np.concatenate, zip(*parts, strict=True)))


def _by_rank(slots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.flatnonzero(slots[:, 1] == ABSENT), np.flatnonzero(slots[:, 1] != ABSENT)


def _terms(
    rules: tuple, bras: np.ndarray, some_bras: np.ndarray, kets: np.ndarray, some_kets: np.ndarray
) -> Iterator[Couplings]:
    for orders, spectators, sign, element in rules:
        bra, ket = _spelled(bras, some_bras, orders), _spelled(kets, some_kets, orders)
        left, right = _join(keys(bra.slots[:, spectators]), keys(ket.slots[:, spectators]))
        both = np.column_stack([bra.slots[left], ket.slots[right], np.full(len(left), ABSENT)])
        signs = sign * bra.signs[left] * ket.signs[right]
        yield Couplings(bra.owners[left], ket.owners[right], signs, both[:, element])


def _spelled(slots: np.ndarray, owners: np.ndarray, orders: tuple) -> _Spellings:
    spelled = np.vstack([slots[owners][:, order] for order in orders])
    signs = np.repeat([(-1.0) ** (order[0] + order[2]) for order in orders], len(owners))
    valid = (spelled[:, 0] != ABSENT) & (spelled[:, 2] != ABSENT)
    return _Spellings(np.tile(owners, len(orders))[valid], signs[valid], spelled[valid])


def keys(rows: np.ndarray) -> np.ndarray:
    """One number for each row of up to four modes, which sorts as the rows do."""
    return (rows - ABSENT) @ (1 << 15 * np.arange(rows.shape[1])[::-1])


def _join(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of indices at which the two hold the same key."""
    order = np.argsort(right, kind="stable")
    starts, ends = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    lefts = np.repeat(np.arange(len(left)), ends - starts)
    return lefts, order[np.arange(len(lefts)) + (ends - np.cumsum(ends - starts))[lefts]]
