"""Warns when a reference state may not lead to the ground state, or be the one meant."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chemsynth.chemistry.active_space import Choice
from chemsynth.chemistry.integrals import Integrals, reference_filling
from chemsynth.chemistry.orbitals import Orbitals, StoredOrbitals
from chemsynth.chemistry.outlook import (
    Window,
    is_clearly_sound,
    lowest_of_any_symmetry,
    outlook,
    small_shape,
    window,
)
from chemsynth.core.cautions import caution

# A smaller difference, in hartree, may come from the window, or be that of separated fragments.
_CLEARLY_LOWER = 5e-3
# An approximate solver may miss its state's energy by this much, in hartree.
_SAME_STATE = 1e-3
# One broken bond leaves the reference half of the state, and UCCSD is exact for that.
_LEAST_WEIGHT = 1 / 3
# The gap, in hartree, below which the last inner shell may as well be a valence orbital.
_CORE_GAP = 0.3

FOUND_BY_US = (
    "No better Hartree-Fock solution was found. Try another spin, or load a PySCF mean field or "
    "CASSCF object of the state that you want."
)
GIVEN = (
    "Give better orbitals, or load the geometry (of a PySCF object, its .mol), and chemsynth "
    "searches for them."
)


def review(name: str, orbitals: Orbitals, remedy: str, *, spin_is_stated: bool) -> None:
    """`remedy` is for a reference that leads to the wrong state."""
    shape = small_shape(orbitals)
    if shape is None or not _has_real_orbitals((wide := window(orbitals)).integrals):
        return
    if is_clearly_sound(wide):
        return
    around = window(orbitals, shape)
    reached, lowest = outlook(around), lowest_of_any_symmetry(around.integrals, around.space)
    higher_spin = _with_higher_spin(around)
    where = f"in the {around.space.orbitals} orbitals around the highest filled one"
    if higher_spin < reached.energy - _CLEARLY_LOWER and not spin_is_stated:
        caution(
            f"The ground state of {name!r} seems to have a higher spin: {where}, such a state lies "
            f"{reached.energy - higher_spin:.3f} hartree lower. Give spin={abs(orbitals.spin) + 2} "
            f"(--spin) for it, or spin={orbitals.spin} to keep this one."
        )
    if lowest < reached.energy - _CLEARLY_LOWER and abs(lowest - higher_spin) > _CLEARLY_LOWER / 2:
        caution(
            f"The reference state of {name!r} leads to an excited state: {where}, one that it has "
            f"no part in lies {reached.energy - lowest:.3f} hartree lower. {remedy}"
        )
    elif reached.weight < _LEAST_WEIGHT:
        caution(
            f"The reference state of {name!r} is only {reached.weight:.0%} of the lowest state "
            "that it leads to, so UCCSD may stay well above FCI. Compare with exact_energy(), and "
            "use adapt (--accuracy) or layers=2 (--layers 2) to come closer."
            + f" {GIVEN}"
            * (remedy == GIVEN and reached.weight < _LEAST_WEIGHT / 10)
        )


def review_state(name: str, orbitals: StoredOrbitals, energy: float) -> None:
    """`energy` is of the state that the source computed, which may be an excited one."""
    known = orbitals.stored.take(orbitals.order).energy(reference_filling(orbitals.space))
    if shape := small_shape(orbitals):
        known = min(known, outlook(window(orbitals, shape)).energy)
    if known < energy - _SAME_STATE:
        caution(
            f"The state that {name!r} was solved for, at {energy:.6f} hartree, is not the lowest "
            f"in its orbitals: one lies at {known:.6f} or below. VQE and exact_energy() give the "
            "lowest. For that, solve for the ground state, as its orbitals are better."
        )


def review_core(name: str, orbitals: StoredOrbitals) -> None:
    """Integrals do not say where an orbital lies, so the lowest stand in for the atoms' cores."""
    if count := orbitals.inner:
        last, following = orbitals.energies[orbitals.order[count - 1 : count + 1]]
        if following - last < _CORE_GAP:
            caution(
                f"{name!r} does not say where its orbitals lie, and no gap parts its lowest "
                f"{count} from the rest, so they may not be the core. Load its geometry."
            )


def review_order(name: str, chosen: Choice) -> None:
    """A file that lists the filled orbitals first may have been put in that order on purpose."""
    as_listed = len(chosen.core) + np.arange(len(chosen.active))
    if (np.diff(chosen.orbitals.filling) <= 0).all() and {*as_listed} != {*chosen.active}:
        electrons, listed = chosen.space.electrons, ",".join(map(str, as_listed))
        caution(
            f"By energy, the active orbitals of {name!r} are {sorted(chosen.active.tolist())}, "
            f"which is not the file's order. For that, give active=({electrons}, "
            f"{as_listed.tolist()}) (--active {electrons}:{listed})."
        )


def _with_higher_spin(around: Window) -> float:
    space = around.space
    if min(space.alpha, space.beta) == 0 or max(space.alpha, space.beta) == space.orbitals:
        return np.inf
    raised = replace(space, spin=space.spin + (2 if space.spin >= 0 else -2))
    return lowest_of_any_symmetry(around.integrals, raised)


def _has_real_orbitals(integrals: Integrals) -> bool:
    """PySCF's FCI assumes so, and a model Hamiltonian need not have that symmetry."""
    return all(abs(block - block.swapaxes(0, 1)).max() < 1e-7 for block in integrals.two_body)
