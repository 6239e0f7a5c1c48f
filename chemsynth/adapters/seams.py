"""Joins the skeletons of stretches, with one Clifford operator at each seam."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chemsynth.adapters.plain import bridged
from chemsynth.adapters.steps import Clifford
from chemsynth.adapters.stretches import clifford_rows
from chemsynth.core.conjugation import tableau_of
from chemsynth.core.device import Device
from chemsynth.core.gates import CNOT, as_ops, is_rotation, price, relabel_ops, two_qubit_count
from chemsynth.core.options import Search
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Rotations
from chemsynth.rotations.pruning import pruned
from chemsynth.stabilizer.operators import synthesize_operator

# Seams are a small share of the gates, and may be many, so they get this share of the effort.
_SEAM_EFFORT = 0.25


class Link(NamedTuple):
    """Clifford gates, then rows that hold a rotation, after which qubit `q` is on `layout[q]`."""

    before: list[Clifford]
    ops: np.ndarray
    layout: np.ndarray


def chained(
    links: list[Link], ending: list[Clifford], device: Device, search: Search, *, permute: bool
) -> tuple[list[np.ndarray], np.ndarray]:
    """The rows of `links` and then of `ending`, in parts; and the layout after them."""
    search = replace(search, method="auto", effort=_SEAM_EFFORT * search.effort)
    parts: list[np.ndarray] = []
    tail, layout = as_ops(), np.arange(device.size)
    for link in links:
        first, last = np.flatnonzero(is_rotation(link.ops[:, 0]))[[0, -1]]
        head = link.ops[:first]
        if parts or link.before:
            between = [tail, _homing(layout), clifford_rows(link.before), head]
            head, _ = _seam(between, device, search, permute=False)
        parts += [head, link.ops[first : last + 1]]
        tail, layout = link.ops[last + 1 :], link.layout
    closing = [tail, relabel_ops(clifford_rows(ending), layout)]
    if not permute:
        closing, layout = [*closing, _homing(layout)], np.arange(device.size)
    tail, moved = _seam(closing, device, search, permute=permute)
    return [*parts, tail], moved[layout]


def _seam(
    parts: list[np.ndarray], device: Device, search: Search, *, permute: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Clifford gates on any pairs as gates on edges, and the wire on which each wire ends."""
    rows = np.concatenate(parts)
    found = [(simplify(bridged(rows, device), device.size), np.arange(device.size))]
    if two_qubit_count(found[0][0]) > 1:
        tableau = tableau_of(rows, device.size)
        found.append(synthesize_operator(tableau, device, search, permute=permute))
    return min(found, key=lambda way: price(way[0], device.size, search.objective))


def _homing(layout: np.ndarray) -> np.ndarray:
    """Swaps, on any pairs, that bring each qubit `q` from wire `layout[q]` to wire `q`."""
    rows, places = [], layout.tolist()
    for qubit, wire in enumerate(places):
        if wire != qubit:
            rows += [(CNOT, wire, qubit), (CNOT, qubit, wire), (CNOT, wire, qubit)]
            places[places.index(qubit)] = wire
            places[qubit] = qubit
    return as_ops(rows)


def with_blocks(ops: np.ndarray, blocks: np.ndarray | Sequence[int]) -> np.ndarray:
    numbered, turning = ops.copy(), is_rotation(ops[:, 0])
    numbered[turning, 2] = np.asarray(blocks, np.int32)[ops[turning, 2]]
    return numbered


def pruned_from_zeros(ops: np.ndarray, rotations: Rotations) -> np.ndarray:
    """Without the gates that do nothing from all zeros, as far as the check can follow that.

    The check takes a parity to be unknown from the start of the block that changes it. So no gate
    may go inside a block whose strings flip different wires. `pruned` keeps them if all but that
    block's last rotation seem to belong to a later block, which has overtaken it.
    """
    flips, turning = rotations.rows[0], np.flatnonzero(is_rotation(ops[:, 0]))
    is_mixed = np.array(
        [(flips[a:b] != flips[a]).any() for a, b in pairwise(rotations.starts)], bool
    )
    blocks = ops[turning, 2]
    is_early = is_mixed[blocks]
    is_early[len(blocks) - 1 - np.unique(blocks[::-1], return_index=True)[1]] = False
    marked = ops.copy()
    stages, marked[turning, 2] = np.unique(2 * blocks + is_early, return_inverse=True)
    return with_blocks(pruned(marked, rotations.qubits, np.arange(len(stages)), True), stages // 2)
