"""What the reference state makes needless, and the orders that keep it so for longest.

Two modes are tied while every excitation so far has flipped both or neither. Their parity is then
known, so a double on both needs one control fewer, and half of its rotations.
"""

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.bits import pack
from chemsynth.core.pauli import batch_slices
from chemsynth.core.transposition import transposed
from chemsynth.rotations.program import Reference, Rotations
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import ABSENT, flipped_modes, incidence

NOTHING_KNOWN = 1  # Of the products of an excitation's modes, only the empty one.


def tie_tiers(blueprint: Blueprint, *, paired_first: bool = True) -> np.ndarray:
    """A tier for each excitation, such that running them tier by tier saves the most controls.

    Tier 1 keeps alpha and beta tied in each occupied orbital, or in each virtual one if more
    doubles do that. Tier 2 is the rest. With `paired_first`, tier 0 keeps both sides tied.
    """
    slots = blueprint.slots
    if not blueprint.shortcuts or blueprint.occupied is None:
        return np.full(len(slots), 2)
    orbitals = blueprint.orbitals[slots]
    paired = (orbitals[:, 0::2] == orbitals[:, 1::2]) & (slots[:, 1::2] != ABSENT)
    side = paired.sum(axis=0).argmax()
    return 2 - paired[:, side] - paired_first * paired.all(axis=1)


def known_products(members: np.ndarray, modes: int, horizons: np.ndarray) -> np.ndarray:
    """Which parities of each excitation's modes are still those of the reference.

    `members` is `flipped_modes` of excitations in the order in which they act. Bit `s` of entry `k`
    is set if no excitation up to `horizons[k]` changes the parity of the subset `s` of row `k`.
    """
    single = pack(np.eye(modes + 1, modes, dtype=np.uint8))  # The last row is that of `ABSENT`.
    flips = transposed(np.bitwise_xor.reduce(single[members], axis=1), modes)
    independent = gf2.packed_pivots(flips, len(members))
    changes = pack(incidence(members[independent], modes + 1).T)
    known = np.zeros(len(members), np.int64)
    for batch in batch_slices(len(members), modes):
        products = np.zeros((len(members[batch]), 1, changes.shape[1]), np.uint64)
        for column in members[batch].T:
            products = np.concatenate([products, products ^ changes[column, None]], axis=1)
        happened = pack(independent <= horizons[batch, None])
        known[batch] = ~(products & happened[:, None]).any(axis=2) @ (1 << np.arange(16))
    return known


def known_in_order(blueprint: Blueprint, sequence: np.ndarray) -> np.ndarray:
    """`known_products` at each step of `sequence`, a list of excitation indices."""
    if not blueprint.shortcuts or blueprint.occupied is None:
        return np.full(len(sequence), NOTHING_KNOWN)
    members = flipped_modes(blueprint.slots)[sequence]
    return known_products(members, blueprint.modes, np.arange(len(sequence)))


def known_by_tier(blueprint: Blueprint, tiers: np.ndarray) -> np.ndarray:
    """`known_products` for each excitation, whatever the order within its tier."""
    known = np.full(len(tiers), NOTHING_KNOWN)
    if blueprint.shortcuts and blueprint.occupied is not None:
        sequence = np.argsort(tiers, kind="stable")
        ends = np.searchsorted(tiers[sequence], tiers[sequence], side="right") - 1
        members = flipped_modes(blueprint.slots)[sequence]
        known[sequence] = known_products(members, blueprint.modes, ends)
    return known


def distinct_strings(rotations: Rotations, reference: Reference | None) -> Rotations:
    """Of the strings of a block that act alike, one each. The blocks act in their given order.

    The result is for synthesis only: its factors are not summed, as finishing derives them.
    """
    x, z = rotations.table.bits()
    blocks = np.repeat(np.arange(rotations.blocks), np.diff(rotations.starts))
    effect = z
    if reference is not None and reference.shortcuts:
        _, independent = gf2.row_reduce(x.T)
        effect = gf2.multiply(z, x[independent].T) & (blocks[independent] <= blocks[:, None])
    keys = np.column_stack([blocks, pack(x).view(np.int64), pack(effect).view(np.int64)])
    kept = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    starts = np.searchsorted(blocks[kept], np.arange(rotations.blocks + 1))
    return Rotations(
        rotations.table.take(kept), rotations.factors[kept], starts, rotations.parameters
    )
