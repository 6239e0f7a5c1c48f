"""PySCF's CCSD on spin orbitals, for open shells and for Hamiltonians that depend on spin."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyscf import gto, scf
from pyscf.cc import ccsd, gccsd

from chemsynth.chemistry.hartree_fock import threads_for
from chemsynth.chemistry.integrals import SHRINK, Integrals, reference_filling
from chemsynth.chemistry.restricted_ccsd import (
    MAX_CYCLES,
    TOLERANCE,
    Amplitudes,
    Solution,
    level_shift,
    mixing,
)
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.memory import require_memory

_BLOCKS = ("oooo", "ooov", "oovv", "ovov", "ovvo", "ovvv", "vvvv")


class GeneralCCSD:
    """Amplitudes `t1[i, a]` and `t2[i, j, a, b]`, over the filled and the empty modes."""

    def __init__(self, integrals: Integrals, space: OrbitalSpace) -> None:
        require_memory(4 * 8 * space.modes**4, f"CCSD on {space.modes} spin orbitals", SHRINK)
        self._space, self._tables = space, _spin_orbital_tables(integrals, space)

    def perturbative(self) -> Amplitudes:
        tables, filled = self._tables, self._space.electrons
        gaps = tables.mo_energy[filled:] - tables.mo_energy[:filled, None]
        pair_gaps = gaps[:, None, :, None] + gaps[None, :, None, :]
        return mixing(tables.fock[:filled, filled:], gaps), mixing(tables.oovv, pair_gaps)

    def solve(self) -> Solution | None:
        modes, electrons = self._space.modes, self._space.electrons
        filled = (np.arange(modes) < electrons).astype(float)
        solver = gccsd.GCCSD(scf.GHF(gto.M(verbose=0)), mo_coeff=np.eye(modes), mo_occ=filled)
        solver.incore_complete = True
        solver.level_shift = level_shift(self._tables.mo_energy, electrons)
        limits = {"max_cycle": MAX_CYCLES, "tol": 1e-9, "tolnormt": TOLERANCE}
        with threads_for(modes / 40):
            converged, correlation, *amplitudes = ccsd.kernel(
                solver, self._tables, *self.perturbative(), **limits
            )
        return Solution(correlation, *map(np.asarray, amplitudes)) if converged else None


def _spin_orbital_tables(integrals: Integrals, space: OrbitalSpace) -> Any:
    """The Fock matrix and `<pq||rs>`, with the filled modes of block order first."""
    order, size = np.argsort(~reference_filling(space).ravel(), kind="stable"), space.orbitals
    halves = slice(size), slice(size, None)
    fock, repulsion = np.zeros((space.modes,) * 2), np.zeros((space.modes,) * 4)
    for half, matrix in zip(halves, integrals.fock(reference_filling(space)), strict=True):
        fock[half, half] = matrix
    for first, second in np.ndindex(2, 2):
        left, right = halves[first], halves[second]
        repulsion[left, right, left, right] = integrals.repulsion(first, second).swapaxes(1, 2)
    tables = gccsd._PhysicistsERIs()
    tables.nocc, tables.fock = space.electrons, fock[np.ix_(order, order)]
    tables.mo_energy = tables.fock.diagonal()
    modes = {"o": order[: space.electrons], "v": order[space.electrons :]}
    for name in _BLOCKS:
        p, q, r, s = np.ix_(*(modes[kind] for kind in name))
        setattr(tables, name, repulsion[p, q, r, s] - repulsion[p, q, s, r])
    return tables
