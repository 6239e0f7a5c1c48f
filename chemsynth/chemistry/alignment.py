"""Turns a user's degenerate orbitals to the axes, where that shows a symmetry which they hide.

An SCF without symmetry leaves each level, such as N2's two π pairs, at an angle of its own.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chemsynth.chemistry.active_space import Choice
from chemsynth.chemistry.molecular_orbitals import DEGENERATE, MolecularOrbitals, unmixed
from chemsynth.chemistry.orbitals import with_fixed_signs
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.core.cautions import caution

# This many of the turned orbitals are enough to show a gain.
_SAMPLE = 12


def aligned(chosen: Choice) -> Choice:
    """Only active orbitals of one level and filling mix, so the order and the energies stay."""
    given, _, active = chosen
    if not isinstance(given, MolecularOrbitals) or given.irreps.any():
        return chosen
    columns, turned = [part.copy() for part in given.columns], set()
    for spin, part in enumerate(columns):
        # With orbitals for each spin, the first has the more electrons unless the spin is negative.
        least = 1 if (spin == 0) == (given.spin >= 0) else 2
        filling = given.filling if len(columns) == 1 else given.filling >= least
        for level in _levels(part[:, active].T @ given.one_body @ part[:, active], filling[active]):
            part[:, active[level]] = with_fixed_signs(unmixed(part[:, active[level]]))
            turned |= set(active[level].tolist())
    new, listed = replace(given, columns=tuple(columns)), np.array(sorted(turned), int)
    if not turned or _symmetries(new, listed[:_SAMPLE]) <= _symmetries(given, listed[:_SAMPLE]):
        return chosen
    caution(
        f"Orbitals {listed.tolist()} are turned to the axes, among those of equal energy, which "
        "saves gates and keeps every energy. For states in mo_coeff's own orbitals, run PySCF with "
        "symmetry=True, or give orbitals='canonical'."
    )
    return chosen._replace(orbitals=new)


def _levels(one_body: np.ndarray, filling: np.ndarray) -> list[np.ndarray]:
    """Sets that the Hamiltonian cannot tell apart. Like bonds are coupled, and so are not one."""
    values = np.diag(one_body)
    alike = (abs(values[:, None] - values) < DEGENERATE) & (filling[:, None] == filling)
    coupled = abs(one_body - np.diag(values)) > DEGENERATE
    sets = np.unique(alike, axis=0)
    return [np.flatnonzero(s) for s in sets if s.sum() > 1 and not coupled[np.ix_(s, s)].any()]


def _symmetries(orbitals: MolecularOrbitals, among: np.ndarray) -> int:
    integrals = orbitals.integrals(among[:0], among)
    return len(z2_symmetries(Problem("", OrbitalSpace(len(among), 0), integrals), "block"))
