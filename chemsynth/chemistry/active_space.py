"""Which orbitals are frozen, which are active, and which are dropped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from chemsynth.chemistry.orbitals import Orbitals, filled_first
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.options import whole_number

ORBITALS = ("canonical", "natural")

# Orbitals are one level if their energies differ by less than this, in hartree, or their natural
# occupations by less than this share. A geometry of three decimals splits a level about so far.
_ONE_LEVEL = 1e-3
_TABLE = "`chemsynth orbitals` and orbital_table() list them."


class Choice(NamedTuple):
    """`core` and `active` are numbers of `orbitals`, and `active` has the filled ones first."""

    orbitals: Orbitals
    core: np.ndarray
    active: np.ndarray

    @property
    def space(self) -> OrbitalSpace:
        electrons = int(self.orbitals.filling[self.active].sum())
        return OrbitalSpace(len(self.active), electrons, self.orbitals.spin)


def choose(orbitals: Orbitals, frozen_core: object, active: object, kind: str | None) -> Choice:
    inner = orbitals.chemical_core() if frozen_core is True else None
    frozen = frozen_count(orbitals.space, frozen_core, None if inner is None else len(inner))
    core = orbitals.order[:frozen] if inner is None else inner
    space, listed = active_space(orbitals.space, frozen, active)
    pairs = min(space.alpha, space.beta)
    if kind == "natural":
        from chemsynth.chemistry.natural import natural_orbitals

        orbitals = natural_orbitals(orbitals, core, pairs if listed is None else None)
        core = np.arange(frozen)
    rest = orbitals.order[~np.isin(orbitals.order, core)]
    if listed is None:
        chosen = rest[np.count_nonzero(orbitals.filling[rest] == 2) - pairs :][: space.orbitals]
    else:
        _check_listed(orbitals, core, listed, space)
        chosen = listed[filled_first(orbitals.filling[listed])]
    inactive = np.setdiff1d(np.flatnonzero(orbitals.filling == 2), chosen)
    _warn_of_split_levels(orbitals, chosen)
    return Choice(orbitals, inactive, chosen)


def frozen_count(whole: OrbitalSpace, frozen_core: object, chemical_core: int | None) -> int:
    """`chemical_core` is what `frozen_core=True` freezes; a source without atoms has none."""
    if frozen_core is None or frozen_core is False:
        return 0
    if frozen_core is True and chemical_core is None:
        raise InputError(
            "frozen_core needs to know the atoms, and this source has integrals only. "
            "Give the number of orbitals to freeze, or an active space."
        )
    core = whole_number("frozen_core", chemical_core if frozen_core is True else frozen_core)
    most = min(whole.alpha, whole.beta, whole.orbitals - 1)
    if core > most:
        raise InputError(
            f"frozen_core would freeze {core} orbitals, and at most {most} can be: each must be "
            "doubly filled, and one orbital must remain. Freeze fewer."
        )
    return core


def active_space(
    whole: OrbitalSpace, frozen: int, active: Any
) -> tuple[OrbitalSpace, np.ndarray | None]:
    """What `active` asks for, and its orbitals if it lists them."""
    if active is None:
        return OrbitalSpace(whole.orbitals - frozen, whole.electrons - 2 * frozen, whole.spin), None
    if isinstance(active, str) or not isinstance(active, Sequence) or len(active) != 2:
        raise InputError(
            f"active is {active!r}. Give (electrons, orbitals), such as (2, 2) or (2, [1, 2, 5])."
        )
    electrons = whole_number("The number of active electrons", active[0])
    listed = _listed(active[1], whole.orbitals)
    count = active[1] if listed is None else len(listed)
    orbitals = whole_number("The number of active orbitals", count, 1)
    start = f"The active space of {electrons} electrons in {orbitals} orbitals does not fit:"
    least, most = abs(whole.spin), whole.electrons - 2 * frozen
    if not least <= electrons <= most or (most - electrons) % 2:
        raise InputError(
            f"{start} inactive electrons come in pairs, so give an "
            f"{'odd' if most % 2 else 'even'} number of electrons from {least} to {most}."
        )
    least = (electrons + abs(whole.spin)) // 2
    most = whole.orbitals - (whole.electrons - electrons) // 2
    if not least <= orbitals <= most:
        raise InputError(f"{start} for these electrons, give from {least} to {most} orbitals.")
    return OrbitalSpace(orbitals, electrons, whole.spin), listed


def _listed(given: Any, count: int) -> np.ndarray | None:
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return None
    listed: list[int] = []
    for entry in sorted(given) if isinstance(given, set) else given:
        index = whole_number("An active orbital", entry, None)
        if not 0 <= index < count or index in listed:
            fault = "is listed twice" if index in listed else "does not exist"
            raise InputError(
                f"Active orbital {index} {fault}. Give different orbitals from 0 to {count - 1}."
            )
        listed.append(index)
    return np.array(listed, int)


def _check_listed(
    orbitals: Orbitals, core: np.ndarray, listed: np.ndarray, space: OrbitalSpace
) -> None:
    if len(both := np.intersect1d(core, listed)):
        raise InputError(f"Orbital {both[0]} is both active and in the frozen core. Choose one.")
    if len(left := np.setdiff1d(np.flatnonzero(orbitals.filling == 1), listed)):
        raise InputError(f"Orbital {left[0]} is singly filled, so it must be active. Add it.")
    if (held := orbitals.filling[listed].sum()) != space.electrons:
        raise InputError(
            f"The active orbitals {listed.tolist()} hold {held} electrons, not {space.electrons}. "
            f"Give that number, or other orbitals, counted from 0. {_TABLE}"
        )


def _warn_of_split_levels(orbitals: Orbitals, active: np.ndarray) -> None:
    is_active = np.isin(np.arange(len(orbitals.filling)), active)
    values, width, unit = orbitals.energies, np.full(len(is_active), _ONE_LEVEL), "hartree"
    if orbitals.occupations is not None:
        values, unit = orbitals.occupations, "electrons each"
        width = width * abs(values - orbitals.filling)
    for index in active:
        level = (abs(values - values[index]) < width) & (
            orbitals.filling == orbitals.filling[index]
        )
        if (level & ~is_active).any():
            caution(
                f"The active space splits a degenerate level: orbitals {_joined(level)}, at "
                f"{values[index]:.4f} {unit}, of which it keeps only {_joined(level & is_active)}. "
                "The energy then depends on an arbitrary choice among them, such as how the "
                f"molecule is turned. Take the whole level, or none of it. {_TABLE}"
            )
            is_active |= level


def _joined(chosen: np.ndarray) -> str:
    return ", ".join(map(str, np.flatnonzero(chosen)))
