"""Chooses, among the Hartree-Fock solutions of a geometry, the one that leads to the ground state.

A stretched bond, an open shell or a metal has many, and the SCF may settle on any. The lowest is
not always the best: for stretched N2 it is ionic, and has almost no part in the ground state.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chemsynth.chemistry import hartree_fock
from chemsynth.chemistry.aufbau import exchanges
from chemsynth.chemistry.following import followed
from chemsynth.chemistry.molecular_orbitals import MolecularOrbitals, settled_orbitals
from chemsynth.chemistry.natural import natural_rotation
from chemsynth.chemistry.outlook import (
    Outlook,
    Shape,
    Window,
    best_of,
    is_clearly_sound,
    outlook,
    small_shape,
    window,
)
from chemsynth.core import progress

# Other fillings tried from each solution that takes the lead, and the most such leads.
_MOVES, _ROUNDS = 4, 4
# A filling this far above, in hartree, before its orbitals relax, will not end up below.
_OUT_OF_REACH = {"light": 0.35, "metal": 1.0}
# Past this many basis functions each SCF takes seconds, and fewer are tried.
_LARGE = 100
# A broken symmetry costs gates and qubits. It must gain this much, in hartree.
_PRICE_OF_SYMMETRY = 0.01
# A reference with this weight describes its state alone.
_DOMINANT = 0.8
_SAME_ENERGY = 1e-6
# What convergence leaves of the integrals that a broken solution's own symmetry forbids.
_NOISE = 1e-6
_METALS = {*range(21, 31), *range(39, 49), *range(57, 81), *range(89, 113)}


class _Solution(NamedTuple):
    orbitals: MolecularOrbitals
    window: Window
    outlook: Outlook

    @property
    def mean_field(self) -> Any:
        return self.orbitals.mean_field


def solve(mole: Any, name: str) -> tuple[MolecularOrbitals, bool]:
    """The reference's orbitals, and whether it is sound beyond doubt."""
    progress.report("Hartree-Fock")
    with hartree_fock.threads_for(mole.nao / 60):
        first = hartree_fock.first_solution(mole, name)
        orbitals = settled_orbitals(first, first.get_hcore())
        is_sound = not _has_metal(mole) and is_clearly_sound(window(orbitals))
        if not is_sound and mole.nelectron > 1 and (shape := small_shape(orbitals)):
            progress.report("Comparing Hartree-Fock solutions")
            orbitals = _Search(orbitals, shape).run()
    return replace(orbitals, spin=mole.spin), is_sound


def _has_metal(mole: Any) -> bool:
    from pyscf.gto import charge

    return any(charge(symbol) in _METALS for symbol in mole.elements)


class _Search:
    def __init__(self, first: MolecularOrbitals, shape: Shape) -> None:
        self._first, self._shape = first, shape
        self._is_metal = _has_metal(first.mean_field.mol)
        self._is_large = len(first.one_body) > _LARGE
        self._found = [self._judged(first.mean_field)]
        self._tried: set[object] = {_counts(first, first.filling)}

    def run(self) -> MolecularOrbitals:
        like = self._first.mean_field
        if not self._is_large and (self._is_metal or self._found[0].outlook.weight < _DOMINANT):
            for guess in hartree_fock.guesses()[1:]:
                self._add(hartree_fock.from_guess(like, guess))
        self._add(followed(like))
        left: list[_Solution] = []
        while len(left) < _ROUNDS:
            leads = self._best(), min(self._found, key=lambda found: found.mean_field.e_tot)
            fresh = [lead for lead in leads if not any(lead is other for other in left)]
            if not fresh:
                break
            left.append(fresh[0])
            for mean_field in self._neighbours(fresh[0]):
                self._add(mean_field)
        best = self._best()
        if like.mol.groupname != "C1" and (broken := self._broken(best)):
            polished = hartree_fock.polished(broken.mean_field)
            return replace(settled_orbitals(polished, self._first.one_body), noise=_NOISE)
        if best is self._found[0]:
            return self._first
        return settled_orbitals(hartree_fock.polished(best.mean_field), self._first.one_body)

    def _judged(self, mean_field: Any) -> _Solution:
        orbitals = settled_orbitals(mean_field, self._first.one_body)
        around = window(orbitals, self._shape)
        return _Solution(orbitals, around, outlook(around))

    def _add(self, mean_field: Any) -> None:
        if mean_field and all(
            abs(mean_field.e_tot - found.mean_field.e_tot) > _SAME_ENERGY for found in self._found
        ):
            self._found.append(self._judged(mean_field))

    def _best(self) -> _Solution:
        ascending = sorted(self._found, key=lambda found: found.mean_field.e_tot)
        # No small window treats a metal's states alike, as it cannot hold their d shells' partners.
        if self._is_metal and ascending[0].outlook.weight > _DOMINANT:
            return ascending[0]
        return ascending[best_of([found.outlook for found in ascending])]

    def _broken(self, best: _Solution) -> _Solution | None:
        """A solution of lower symmetry, if it leads to a lower state, as in square H4."""
        lower = hartree_fock.below(hartree_fock.without_symmetry(best.mean_field))
        if lower is None:
            return None
        found = self._judged(hartree_fock.below(lower) or lower)
        return found if found.outlook.score < best.outlook.score - _PRICE_OF_SYMMETRY else None

    def _neighbours(self, solution: _Solution) -> Iterator[Any]:
        like, (columns,) = solution.mean_field, solution.orbitals.columns
        yield hartree_fock.below(like)
        if solution.outlook.weight < _DOMINANT:
            yield hartree_fock.nearest(
                like, _most_occupied_first(solution), solution.orbitals.filling
            )
        for filling in itertools.islice(self._moves(solution), 1 if self._is_large else _MOVES):
            near = hartree_fock.nearest(like, columns, filling)
            yield near or hartree_fock.descended(like, columns, filling)

    def _moves(self, solution: _Solution) -> Iterator[np.ndarray]:
        """Fillings in which two orbitals have exchanged their electrons, the lowest first."""
        orbitals = solution.orbitals
        around = window(orbitals)
        for rise, inside in exchanges(around.integrals, orbitals.filling[around.orbitals]):
            if rise > _OUT_OF_REACH["metal" if self._is_metal else "light"]:
                return
            filling = orbitals.filling.copy()
            filling[around.orbitals] = inside
            # An equal energy marks a mirror image, and equal counts by symmetry the same solution.
            marks = {round(solution.mean_field.e_tot + rise, 4), _counts(orbitals, filling)}
            marks -= {_counts(orbitals, orbitals.filling)}
            if abs(rise) > 1e-4 and not marks & self._tried:
                self._tried |= marks
                yield filling


def _counts(orbitals: MolecularOrbitals, filling: np.ndarray) -> tuple[int, ...]:
    """Of the empty, singly and doubly filled orbitals of each symmetry."""
    return tuple(np.bincount(3 * orbitals.irreps + filling).tolist())


def _most_occupied_first(solution: _Solution) -> np.ndarray:
    """The orbitals, with those of the window turned into its lowest state's natural orbitals."""
    from pyscf.fci import direct_spin1

    chosen, _, space = solution.window
    electrons = space.alpha, space.beta
    density = direct_spin1.make_rdm1(solution.outlook.state, space.orbitals, electrons)
    columns = solution.orbitals.columns[0].copy()
    columns[:, chosen] @= natural_rotation(density, solution.orbitals.irreps[chosen])[1]
    return columns
