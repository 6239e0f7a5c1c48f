"""Orbitals as combinations of atomic ones, and their integrals, by PySCF."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyscf import ao2mo, scf

from chemsynth.chemistry.core_shells import core_orbitals
from chemsynth.chemistry.dipoles import Dipoles
from chemsynth.chemistry.hartree_fock import overlap_root, threads_for
from chemsynth.chemistry.integrals import SPIN_PAIRS, Integrals, require_room_for_integrals
from chemsynth.chemistry.labels import irrep_names, irreps_of, without_traces
from chemsynth.chemistry.orbitals import Orbitals, with_fixed_signs

# Orbital energies this close, in hartree, are one level, whose orbitals may be mixed freely.
DEGENERATE = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class MolecularOrbitals(Orbitals):
    """`columns` holds one matrix of coefficients, or one for each spin.

    `constant` and `one_body` are the Hamiltonian without the electrons' repulsion, over atomic
    orbitals. Integrals below `noise` are zero by a symmetry that has no labels.
    """

    mean_field: Any
    columns: tuple[np.ndarray, ...]
    constant: float
    one_body: np.ndarray
    noise: float = 0.0

    def integrals(self, core: np.ndarray, active: np.ndarray) -> Integrals:
        require_room_for_integrals(len(active))
        kept = [columns[:, active] for columns in self.columns]
        irreps = [irreps_of(self.mean_field.mol, columns) for columns in kept]
        with threads_for(len(self.one_body) / 60):
            constant, fields = self._screened(core)
            one = [
                self._clean(columns.T @ field @ columns, labels)
                for columns, field, labels in zip(kept, fields, irreps, strict=True)
            ]
            two = [
                self._clean(self._repulsion(*[kept[s]] * 2, *[kept[t]] * 2), irreps[s], irreps[t])
                for s, t in (SPIN_PAIRS if len(kept) == 2 else SPIN_PAIRS[:1])
            ]
        if len(kept) == 1:
            return Integrals.spin_free(constant, one[0], two[0])
        return Integrals(constant, tuple(one), tuple(two))

    def _clean(self, block: np.ndarray, *irreps: np.ndarray) -> np.ndarray:
        return block * (abs(block) > self.noise) if self.noise else without_traces(block, *irreps)

    def _screened(self, core: np.ndarray) -> tuple[float, np.ndarray]:
        """The energy of the core, and the one-body matrix that it leaves for each spin."""
        if not len(core):
            return self.constant, np.array([self.one_body] * len(self.columns))
        densities = np.array([c[:, core] @ c[:, core].T for c in self.columns])
        if fitted := self._fitted():
            coulomb, exchange = fitted.get_jk(densities)
        elif self.mean_field._eri is not None:
            coulomb, exchange = scf.hf.dot_eri_dm(self.mean_field._eri, densities, hermi=1)
        else:
            coulomb, exchange = scf.hf.get_jk(self.mean_field.mol, densities)
        fields = self.one_body + 2 * coulomb.mean(axis=0) - exchange
        energy = np.vdot(densities, fields + self.one_body) / len(densities)
        return self.constant + float(energy), fields

    def _fitted(self) -> Any:
        """The mean field's density fitting, where that stands for all of the repulsion."""
        # Asking a mean field for an attribute that it lacks imports all of PySCF.
        fitted = vars(self.mean_field).get("with_df")
        is_whole = hasattr(fitted, "ao2mo") and not getattr(self.mean_field, "only_dfj", False)
        return fitted if is_whole else None

    def _repulsion(self, *columns: np.ndarray) -> np.ndarray:
        if fitted := self._fitted():
            block = fitted.ao2mo(columns, compact=False)
        else:
            source = self.mean_field.mol if self.mean_field._eri is None else self.mean_field._eri
            block = ao2mo.kernel(source, columns, compact=False)
        return block.reshape([part.shape[1] for part in columns])

    def dipoles(self, core: np.ndarray, active: np.ndarray) -> Dipoles | None:
        columns = [part[:, np.r_[core, active]] for part in self.columns]
        whole = dipoles_of(self.mean_field.mol, columns[0], columns[-1])
        return whole and whole.frozen(len(core), len(active))

    def exchange(self, filled: np.ndarray, empty: np.ndarray) -> np.ndarray | None:
        pair = self.columns[0][:, filled], self.columns[0][:, empty]
        with threads_for(len(self.one_body) / 60):
            return self._repulsion(*pair, *pair) if len(self.columns) == 1 else None

    def chemical_core(self) -> np.ndarray | None:
        if not self.mean_field.mol.natm:
            return None
        filled = np.flatnonzero(self.filling == 2)
        filled = filled[np.argsort(self.energies[filled], kind="stable")]
        return np.sort(filled[core_orbitals(self.mean_field.mol, self.columns[0][:, filled])])

    def rotated(self, matrix: np.ndarray) -> Orbitals:
        return replace(self, columns=tuple(columns @ matrix for columns in self.columns))

    def descriptions(self) -> list[tuple[str | None, str | None]]:
        mole, columns = self.mean_field.mol, self.columns[0]
        if mole.nao != len(columns):
            return super().descriptions()
        labels = [
            f"{symbol}{atom + 1} {shell[-1]}{axes}"
            for atom, symbol, shell, axes in mole.ao_labels(None)
        ]
        names, kinds = np.unique(labels, return_inverse=True)
        # Löwdin's populations, as Mulliken's turn negative for the empty orbitals of a large basis.
        populations = (overlap_root(self.mean_field) @ columns) ** 2
        shares = np.array([np.bincount(kinds, column) for column in populations.T]).round(2)
        characters = [
            ", ".join(
                f"{row[k]:.0%} {names[k]}"
                for k in np.argsort(-row, kind="stable")[:2]
                if row[k] >= row.max() / 5
            )
            for row in shares
        ]
        return list(zip(irrep_names(mole, self.irreps), characters, strict=True))


def dipoles_of(mole: Any, alpha: np.ndarray, beta: np.ndarray) -> Dipoles | None:
    if not mole.natm or mole.nao != len(alpha):
        return None  # A model Hamiltonian.
    with mole.with_common_origin((0, 0, 0)):
        position = mole.intor_symmetric("int1e_r")
    nuclei = mole.atom_charges() @ mole.atom_coords()
    return Dipoles(nuclei, np.array([-columns.T @ position @ columns for columns in (alpha, beta)]))


def settled_orbitals(mean_field: Any, one_body: np.ndarray) -> MolecularOrbitals:
    """Of our own solution: by filling and energy, with mixing and signs the same in every run."""
    columns, energies = np.asarray(mean_field.mo_coeff), np.asarray(mean_field.mo_energy)
    irreps, ascending = irreps_of(mean_field.mol, columns), np.argsort(energies)
    level = np.empty(len(energies), int)
    level[ascending] = np.cumsum(np.diff(energies[ascending], prepend=-np.inf) > DEGENERATE)
    filling = np.round(mean_field.mo_occ).astype(int)
    groups = np.unique(np.c_[-filling, level, irreps], axis=0, return_inverse=True)[1].ravel()
    settled = np.hstack([unmixed(columns[:, groups == group]) for group in np.unique(groups)])
    order = np.argsort(groups, kind="stable")
    return MolecularOrbitals(
        spin=mean_field.mol.spin,
        filling=filling[order],
        energies=energies[order],
        irreps=irreps[order],
        order=np.arange(len(order)),
        mean_field=mean_field,
        columns=(with_fixed_signs(settled),),
        constant=float(mean_field.energy_nuc()),
        one_body=one_body,
    )


def unmixed(level: np.ndarray) -> np.ndarray:
    """The one basis of a degenerate level that diagonalizes a fixed weight on atomic orbitals."""
    weights = np.sqrt(np.arange(len(level)))
    return level @ np.linalg.eigh(level.T * weights @ level)[1]
