"""The bucket pipeline (arXiv:2212.06928): codiagonalize commuting rotations, then run GraySynth."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, inverse_ops, is_rotation, price, relabel_ops
from chemsynth.core.options import Search
from chemsynth.core.threads import thread_map
from chemsynth.rotations.closing import preparation, undoing
from chemsynth.rotations.graysynth import parity_network
from chemsynth.rotations.partition import owners, partition
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Reference, Rotations, Skeleton
from chemsynth.stabilizer.codiagonalization import codiagonalize


class Bucket(NamedTuple):
    """`conjugation` makes the strings of `blocks` diagonal; `network` rotates about each."""

    blocks: np.ndarray
    conjugation: np.ndarray
    network: np.ndarray


def diagonalized_buckets(
    rotations: Rotations, device: Device, search: Search, *, ordered: bool
) -> list[Bucket]:
    groups, done = partition(rotations, ordered=ordered), count(1)
    block_of = owners(rotations)

    def build(blocks: np.ndarray) -> Bucket:
        strings = rotations.strings_of(blocks)
        table = rotations.table.take(strings)
        conjugation = codiagonalize(table, device, search)
        network = parity_network(conjugated(table, conjugation), device)
        turning = is_rotation(network[:, 0])
        network[turning, 2] = block_of[strings[network[turning, 2]]]
        progress.report("Codiagonalizing buckets", next(done), len(groups))
        return Bucket(blocks, conjugation, network)

    return thread_map(build, groups)


def bucket_synthesis(
    rotations: Rotations,
    device: Device,
    search: Search,
    *,
    ordered: bool,
    reference: Reference | None = None,
    keep_layout: bool = False,
) -> Skeleton:
    """Buckets of whole blocks, each codiagonalized by `search.method`, on the device's edges."""
    buckets = diagonalized_buckets(rotations, device, search, ordered=ordered)
    wires, done = np.arange(device.size), count(1)
    if not buckets:
        return Skeleton(as_ops(), np.arange(0), wires, wires)

    def join(index: int) -> tuple[np.ndarray, np.ndarray]:
        following = buckets[index + 1].conjugation if index + 1 < len(buckets) else as_ops()
        permute = device.is_complete and not keep_layout
        found = _junction(buckets[index], following, device, search, permute)
        progress.report("Joining buckets", next(done), len(buckets))
        return found

    opening = buckets[0].conjugation
    if reference is not None:
        openings = opening, preparation(opening, device, search)
        opening = min(openings, key=lambda ops: price(ops, device.size, search.objective))
    parts, layout = [opening], wires
    for bucket, (ops, moved) in zip(buckets, thread_map(join, range(len(buckets))), strict=True):
        parts += [relabel_ops(bucket.network, layout), relabel_ops(ops, layout)]
        layout = layout[moved]
    order = np.concatenate([bucket.blocks for bucket in buckets])
    return Skeleton(simplify(np.concatenate(parts), device.size), order, wires, layout)


def _junction(
    bucket: Bucket, following: np.ndarray, device: Device, search: Search, permute: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Undoes the bucket's CNOTs and conjugation and applies the next, and says where wires end.

    That is one Clifford operator. Its first one, two or all three parts are synthesized anew.
    """
    quick = replace(search, method="auto", effort=search.effort / 8)
    parts = [inverse_ops(bucket.network), inverse_ops(bucket.conjugation), following]
    options = [(np.concatenate(parts), np.arange(device.size))]
    for cut in (1, 2, 3):
        head = inverse_ops(np.concatenate(parts[:cut]))
        ops, moved = undoing(head, device, quick, permute=permute)
        options.append(
            (np.concatenate([ops, *(relabel_ops(p, moved) for p in parts[cut:])]), moved)
        )
    options = [(simplify(ops, device.size), moved) for ops, moved in options]
    return min(options, key=lambda option: price(option[0], device.size, search.objective))
