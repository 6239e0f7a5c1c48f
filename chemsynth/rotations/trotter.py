"""Product formulas of first and second order, from one compiled pass over the terms."""

from dataclasses import dataclass, replace

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.bits import unpack
from chemsynth.core.device import Device
from chemsynth.core.gates import is_rotation, relabel_ops
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.closing import undoing
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Rotations, Skeleton
from chemsynth.rotations.synthesis import no_worse_than_ladders, synthesize

# Up to this many rotations, all steps are also searched as one list. That can save a closing
# Clifford operator for each step, which matters for short steps only.
_SEARCHED_WHOLE = 2000


@dataclass(frozen=True)
class Formula:
    """`steps` steps, each a pass over the terms or, if `symmetric`, a pass there and back."""

    steps: int = 1
    symmetric: bool = False

    @property
    def passes(self) -> int:
        return self.steps * (1 + self.symmetric)

    def sequence(self, order: np.ndarray) -> np.ndarray:
        """A row for each pass, of the terms as they act."""
        return np.tile([order, order[::-1]] if self.symmetric else order, (self.steps, 1))


def synthesize_formula(
    terms: Rotations, formula: Formula, device: Device, search: Search, *, ordered: bool
) -> tuple[Rotations, Skeleton, np.ndarray]:
    """The formula's rotations, their circuit, and the order of the terms in its first pass.

    `terms` has the angles of the whole evolution. Neighbouring passes share a rotation wherever
    only commuting ones lie between.
    """
    one_pass = synthesize(terms, device, search, ordered=ordered)
    if formula.passes == 1 or not terms.blocks:
        return terms, one_pass, one_pass.order
    sequence = formula.sequence(one_pass.order)
    owners = _owners(terms.table, sequence, formula.symmetric)
    kept, shares = np.unique(owners, return_counts=True)
    whole = terms.take(sequence.ravel()[kept])
    whole = replace(whole, factors=whole.factors * (shares / formula.passes))
    blocks = np.full(sequence.shape, -1)
    blocks[kept // terms.blocks, sequence.ravel()[kept]] = np.arange(len(kept))
    options = [_repeated(one_pass, blocks, formula.symmetric, device, search)]
    if whole.blocks <= search.budget(_SEARCHED_WHOLE):
        options.append(synthesize(whole, device, search, ordered=True))
    return whole, no_worse_than_ladders(options, whole, device, search.objective), one_pass.order


def _commutes_with_earlier(table: PauliTable) -> np.ndarray:
    spanning = gf2.packed_pivots(np.vstack([table.x, table.z]), len(table))
    clashes = np.zeros(len(table), np.bool_)
    for string, x, z in zip(spanning, *table.take(spanning).bits(), strict=True):
        odd = np.bitwise_xor.reduce(np.vstack([table.x[z > 0], table.z[x > 0]]))
        clashes[string:] |= unpack(odd, len(table))[string:] > 0
    return ~clashes


def _owners(table: PauliTable, sequence: np.ndarray, symmetric: bool) -> np.ndarray:
    """For each pass and term, the place in the flat sequence of the rotation that does it."""
    order, (passes, size) = sequence[0], sequence.shape
    opens, closes = np.zeros((2, size), np.bool_)
    opens[order] = _commutes_with_earlier(table.take(order))
    closes[order[::-1]] = _commutes_with_earlier(table.take(order[::-1]))
    index = np.arange(passes)[:, None]
    joins_previous = np.where(index % 2, closes, opens) if symmetric else opens & closes
    places = index * size + np.argsort(sequence, axis=1)
    return np.maximum.accumulate(np.where(joins_previous & (index > 0), 0, places), axis=0)


def _repeated(
    one_pass: Skeleton, blocks: np.ndarray, symmetric: bool, device: Device, search: Search
) -> Skeleton:
    """`blocks[pass, term]` is the block of that rotation, or −1 if another pass carries it out."""
    ops, start, wires = one_pass.ops, one_pass.input_layout, np.arange(device.size)
    moved = wires if symmetric else one_pass.layout[np.argsort(start)]
    if not device.is_complete and (moved != wires).any():
        ops, moved = _returning(ops, device, search), wires
    # Up to Pauli gates, every gate is its own inverse.
    parts, backwards = [], ops[::-1]
    for index, names in enumerate(blocks):
        part = relabel_ops(backwards if symmetric and index % 2 else ops, wires)
        turning = is_rotation(part[:, 0])
        part[turning, 2] = names[part[turning, 2]]
        parts.append(part[part[:, 2] >= 0])
        wires = wires[moved]
    ops = simplify(np.concatenate(parts), device.size)
    return Skeleton(ops, np.arange(blocks.max() + 1), start, wires[start])


def _returning(ops: np.ndarray, device: Device, search: Search) -> np.ndarray:
    """The same rotations, closed anew so that each qubit ends where it began."""
    opened = ops[: np.flatnonzero(is_rotation(ops[:, 0]))[-1] + 1]
    return np.concatenate([opened, undoing(opened, device, search, permute=False)[0]])
