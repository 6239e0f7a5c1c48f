"""Chooses the method for a list of rotations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chemsynth.core.bits import pack
from chemsynth.core.device import Device
from chemsynth.core.gates import two_qubit_count
from chemsynth.core.options import Search
from chemsynth.core.relocation import least_loss
from chemsynth.rotations.bonds import bond_synthesis, is_two_local
from chemsynth.rotations.buckets import bucket_synthesis
from chemsynth.rotations.frame import frame_synthesis
from chemsynth.rotations.ladders import ladder_count, ladders
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Rotations, Skeleton, best
from chemsynth.rotations.wide import in_pieces, is_one_piece, is_too_wide


def synthesize(
    rotations: Rotations,
    device: Device,
    search: Search,
    *,
    ordered: bool,
    keep_layout: bool = False,
) -> Skeleton:
    """The unitary of `rotations`, never worse than plain ladders.

    Unless `ordered`, whole blocks may change places. With `keep_layout`, qubit `q` enters and ends
    on wire `q`.
    """

    def on(edges: Device) -> Skeleton:
        return _by_method(rotations, edges, search, ordered, keep_layout)

    found = on(device) if keep_layout else no_worse_than_a_line(on, device, search.objective)
    if search.objective == "depth" and two_qubit_count(found.ops) > ladder_count(rotations):
        by_count = replace(search, objective="count")
        shorter = synthesize(rotations, device, by_count, ordered=ordered, keep_layout=keep_layout)
        return no_worse_than_ladders([found, shorter], rotations, device, search.objective)
    return no_worse_than_ladders([found], rotations, device, search.objective)


def no_worse_than_ladders(
    found: list[Skeleton], rotations: Rotations, device: Device, objective: str
) -> Skeleton:
    """The best of `found` and plain ladders, of those with no more gates than the ladders."""
    leader = best(found, objective)
    count, depth = leader.price("count")
    if count < ladder_count(rotations) and (
        objective == "count" or depth < _depth_bound(rotations)
    ):
        return leader  # Building the ladders takes longer than many a search.
    plain = ladders(rotations, device)
    allowed = [each for each in found if two_qubit_count(each.ops) <= two_qubit_count(plain.ops)]
    return best([*allowed, replace(plain, ops=simplify(plain.ops, device.size))], objective)


def no_worse_than_a_line(
    synthesize_on: Callable[[Device], Skeleton], device: Device, objective: str
) -> Skeleton:
    """Also tries a plain line along the device's path: a greedy search can lose by extra edges.

    On a calibrated chip the line has more places to go to, so it is kept if it fails less there.
    """
    if not device.path or (device.is_complete and device.chip is None):
        return synthesize_on(device)
    on_line = synthesize_on(Device.line(device.size)).relabelled(device.path)
    if device.is_line:
        return on_line
    shorter = best([synthesize_on(device), on_line], objective)
    if device.chip is None or shorter is on_line:
        return shorter
    return min(shorter, on_line, key=lambda skeleton: least_loss(device, skeleton.ops))


def _by_method(
    rotations: Rotations, device: Device, search: Search, ordered: bool, keep_layout: bool
) -> Skeleton:
    by_buckets, rival = search.method in ("syndrome", "matching"), None
    fixed = ordered or rotations.blocks < len(rotations.table)
    if not by_buckets and is_two_local(rotations):
        rival = bond_synthesis(rotations, device, search, ordered=fixed, keep_layout=keep_layout)
        # Where every bond is full and needs no swap, the frame search has nothing to gain.
        is_tight = two_qubit_count(rival.ops) <= ladder_count(rotations) // 2
        if is_tight and search.objective == "count" and search.effort <= 1:
            return rival
    if is_too_wide(rotations, search) or is_one_piece(rotations, device, keep_layout):

        def on_few_wires(piece: Rotations, wires: Device, keep: bool) -> Skeleton:
            return synthesize(piece, wires, search, ordered=fixed, keep_layout=keep)

        found = in_pieces(rotations, device, on_few_wires, ordered=fixed, keep_layout=keep_layout)
        return best([rival, found] if rival else [found], search.objective)
    if by_buckets:
        return bucket_synthesis(rotations, device, search, ordered=ordered, keep_layout=keep_layout)
    return frame_synthesis(
        rotations, device, search, ordered=fixed, keep_layout=keep_layout, rival=rival
    )


def _depth_bound(rotations: Rotations) -> int:
    """The least depth of ladders on any device."""
    table = rotations.table
    gathered = (table.x | table.z) & pack(table.weights() > 1)
    return 2 * int(np.bitwise_count(gathered).sum(axis=1).max(initial=0))
