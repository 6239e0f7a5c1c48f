"""Symmetry labels of orbitals, as numbers that multiply by XOR. None is used unchecked."""

from __future__ import annotations

from typing import Any

import numpy as np

# What a geometry that was rounded leaves of an integral that symmetry forbids, in hartree.
TRACE = 2e-4
# The full groups would force equal filling of degenerate orbitals.
ABELIAN_SUBGROUPS = {"Dooh": "D2h", "Coov": "C2v", "SO3": "D2h"}


def is_symmetric(mole: Any) -> bool:
    """Whether the point group that PySCF found really holds."""
    adapted = np.hstack(mole.symm_orb)
    irreps = np.repeat(mole.irrep_id, [block.shape[1] for block in mole.symm_orb])
    overlap = adapted.T @ mole.intor_symmetric("int1e_ovlp") @ adapted
    return bool(abs(overlap * (irreps[:, None] != irreps)).max() < TRACE / 4)


def irreps_of(mole: Any, columns: np.ndarray) -> np.ndarray:
    """From the orbitals themselves, as tags go stale. All zero if any is of mixed symmetry."""
    if not mole.symmetry or mole.symm_orb is None:
        return np.zeros(columns.shape[1], int)
    shares = np.zeros((8, columns.shape[1]))
    for irrep, block in zip(mole.irrep_id, mole.symm_orb, strict=True):
        # The last digit is PySCF's way from the group of a line or a sphere to D2h or C2v.
        shares[irrep % 10] += (abs(block.T @ columns) ** 2).sum(axis=0)
    is_pure = shares.max(axis=0) > (1 - TRACE**2) * shares.sum(axis=0)
    return shares.argmax(axis=0) * is_pure.all()


def irrep_names(mole: Any, irreps: np.ndarray) -> list[str | None]:
    from pyscf.symm.param import IRREP_ID_TABLE

    group = ABELIAN_SUBGROUPS.get(mole.groupname, mole.groupname)
    if not mole.symmetry or group == "C1" or (len(mole.irrep_id) > 1 and not irreps.any()):
        return [None] * len(irreps)
    names = {number: name for name, number in IRREP_ID_TABLE[group].items()}
    return [names[irrep] for irrep in irreps.tolist()]


def without_traces(block: np.ndarray, *irreps: np.ndarray) -> np.ndarray:
    """Integrals without what the labels of their one or two electrons forbid, if that is slight.

    Traces shift no energy at first order, and would hide the symmetry from screening and tapering.
    """
    products = [np.bitwise_xor.outer(labels, labels) for labels in irreps]
    allowed = products[0] == 0 if len(products) == 1 else np.equal.outer(*products)
    return block * allowed if abs(block[~allowed]).max(initial=0) < TRACE else block
