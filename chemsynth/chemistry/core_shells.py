"""The atoms' inner shells: those of the noble gas before each element."""

from __future__ import annotations

from typing import Any

import numpy as np

from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

# The s, p, d and f shells of each noble gas, by its electrons.
_NOBLE_GASES = {
    0: (0, 0, 0, 0),
    2: (1, 0, 0, 0),
    10: (2, 1, 0, 0),
    18: (3, 2, 0, 0),
    36: (4, 3, 1, 0),
    54: (5, 4, 2, 0),
    86: (6, 5, 3, 1),
}
_ORBITALS_IN_SHELL = np.array([1, 3, 5, 7])
# An orbital with less than this share on inner shells is partly a valence orbital.
_PURE = 0.75


def inner_orbitals(atomic_number: int, replaced: int = 0) -> np.ndarray:
    """How many of each angular momentum an atom has, less `replaced` electrons in a potential."""
    shells = np.array(_NOBLE_GASES[max(gas for gas in _NOBLE_GASES if gas < max(atomic_number, 1))])
    if replaced:
        from pyscf.data.elements import ELEMENTS
        from pyscf.gto.ecp import core_configuration

        try:
            shells -= core_configuration(replaced, ELEMENTS[atomic_number])
        except RuntimeError:
            raise InputError(
                f"The shells in the core potential of {ELEMENTS[atomic_number]} are not known. "
                "Give frozen_core as a number of orbitals."
            ) from None
    return np.maximum(shells, 0) * _ORBITALS_IN_SHELL


def inner_orbitals_by_atom(mole: Any) -> np.ndarray:
    replaced = [
        mole.atom_nelec_core(atom) * bool(mole.atom_charge(atom)) for atom in range(mole.natm)
    ]
    pairs = zip(mole.atom_charges().tolist(), replaced, strict=True)
    return np.array([inner_orbitals(charge + gone, gone) for charge, gone in pairs])


def core_orbitals(mole: Any, filled: np.ndarray) -> np.ndarray:
    """Which of the columns `filled`, which ascend in energy, are inner shells.

    The lowest need not be: in KF, the valence 2s of F lies below the inner 3p of K. So each orbital
    in turn takes its Mulliken population from what its atom has left of that angular momentum.
    """
    left = inner_orbitals_by_atom(mole).astype(float)
    count = int(left.sum())
    if count > filled.shape[1]:
        raise InputError(
            f"frozen_core would freeze {count} orbitals, and at most {filled.shape[1]} can be: "
            "each must be doubly filled. Freeze fewer."
        )
    sizes, shells = np.diff(mole.ao_loc_nr()), range(mole.nbas)
    atoms = np.repeat([mole.bas_atom(shell) for shell in shells], sizes)
    momenta = np.repeat([min(mole.bas_angular(shell), 3) for shell in shells], sizes)
    shares = []
    for population in (filled * (mole.intor_symmetric("int1e_ovlp") @ filled)).T:
        wanted = np.bincount(4 * atoms + momenta, population, left.size).reshape(left.shape)
        taken = np.clip(wanted, 0, left)
        left -= taken
        shares.append(taken.sum())
    chosen = np.argsort(-np.array(shares), kind="stable")[:count]
    if count and (least := shares[chosen[-1]]) < _PURE:
        caution(
            f"Inner shells mix with valence orbitals here: one frozen orbital is only {least:.0%} "
            "core. Freeze fewer, by giving frozen_core as a number of orbitals."
        )
    return chosen
