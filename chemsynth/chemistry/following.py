"""Follows the Hartree-Fock solution of ordinary bonds out to stretched ones.

With several bonds broken, that solution is a saddle which no starting guess falls into. The path
depends on the final geometry alone, so a point of a scan equals the same geometry run by itself.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from pyscf import gto

from chemsynth.chemistry import hartree_fock
from chemsynth.chemistry.molecule import BOHR, covalent_radii
from chemsynth.chemistry.moles import with_symmetry
from chemsynth.core.errors import InputError

# As multiples of the usual length: the bonds that count as stretched, and where the path starts.
_STRETCHED, _START = 1.6, 1.2
# Shares of the way at which the SCF is solved. The orbitals change most at first.
_STOPS = (0.25, 0.55)
_FITTING_STEPS = 20


def followed(like: Any) -> Any:
    """The solution for the molecule of `like`, if it has stretched bonds and the path holds."""
    end = like.mol.atom_coords()
    numbers = [gto.charge(symbol) for symbol in like.mol.elements]
    start = _shortened(end, covalent_radii(numbers) / BOHR) if all(numbers) else None
    if start is None:
        return None
    plain = with_symmetry(like.mol, False)
    places = [start + share * (end - start) for share in (0, *_STOPS)]
    moles = [plain.set_geom_(place, unit="bohr", inplace=False) for place in places]
    with suppress(InputError):
        last = hartree_fock.first_solution(moles[0], "")
        orthogonal, filling = hartree_fock.overlap_root(last) @ last.mo_coeff, last.mo_occ
        for stop in [*map(hartree_fock.new_solver, moles[1:]), like]:
            root = hartree_fock.overlap_root(stop)
            if last := hartree_fock.nearest(stop, np.linalg.solve(root, orthogonal), filling):
                orthogonal, filling = root @ last.mo_coeff, last.mo_occ
        return last
    return None


def _shortened(places: np.ndarray, radii: np.ndarray) -> np.ndarray | None:
    """The nearest geometry without long bonds, which keeps any symmetry; None if there are none."""
    usual = np.add.outer(radii, radii)
    stretch = np.linalg.norm(places[:, None] - places, axis=2) / usual
    # A bond is a pair that no chain of shorter steps joins.
    longest_step = stretch.copy()
    for atom in range(len(places)):
        longest_step = np.minimum(longest_step, np.maximum.outer(*[longest_step[atom]] * 2))
    first, second = np.nonzero(np.triu(stretch < np.maximum(1.01 * longest_step, _START), 1))
    if not len(first) or stretch[first, second].max() < _STRETCHED:
        return None
    wanted = (np.minimum(stretch, _START) * usual)[first, second]
    ends = np.eye(len(places))[first] - np.eye(len(places))[second]
    for _ in range(_FITTING_STEPS):
        lengths = np.linalg.norm(bonds := ends @ places, axis=1)
        slopes = (ends[:, :, None] * (bonds / lengths[:, None])[:, None]).reshape(len(ends), -1)
        step = np.linalg.lstsq(slopes, wanted - lengths, rcond=1e-3)[0]
        places = places + step.reshape(-1, 3) / 2
    return places
