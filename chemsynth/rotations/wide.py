"""Lists on too many qubits to search whole: each piece of the list is searched on a few wires.

A search takes time as the cube of the wires, and of each string's letters.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.chip import nearest_first
from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, is_rotation, relabel_ops
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.rotations.ladders import ladders
from chemsynth.rotations.narrowing import active_wires, narrowed
from chemsynth.rotations.partition import owners
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Rotations, Skeleton

# The wires of a piece. More of them save gates between pieces, in more time.
_PIECE_WIRES = 48
# Up to this many wires, every list is searched whole.
_NARROW = 64
# So are lists within both of these at effort 0, and at the default effort; the cubes grow evenly.
_MOST_WIRES, _MOST_LETTERS = (256, 1024), (96, 192)

# From rotations, a device, and whether each qubit must keep its wire.
Synthesis = Callable[[Rotations, Device, bool], Skeleton]


class _Piece(NamedTuple):
    """After `opening`, the strings `strings` of the list are `table`, which lies on `wires`."""

    strings: np.ndarray
    table: PauliTable
    opening: np.ndarray
    wires: np.ndarray


def is_too_wide(rotations: Rotations, search: Search) -> bool:
    def exceeds(cube: float, limits: tuple[int, int]) -> bool:
        return cube > limits[0] ** 3 + search.effort * (limits[1] ** 3 - limits[0] ** 3)

    if rotations.qubits <= _NARROW or not rotations.blocks:
        return False
    cubed_letters = float(np.mean(rotations.table.weights() ** 3.0))
    return exceeds(rotations.qubits**3, _MOST_WIRES) or exceeds(cubed_letters, _MOST_LETTERS)


def is_one_piece(rotations: Rotations, device: Device, keep_layout: bool) -> bool:
    """Whether a wide list fits a few wires as a whole, so that nothing is lost by narrowing it."""
    if device.size <= _NARROW or not rotations.blocks:
        return False
    table = rotations.table.placed(_starting_layout(rotations.table, device, keep_layout))
    return narrowed(table, device, _PIECE_WIRES) is not None


def in_pieces(
    rotations: Rotations, device: Device, synthesis: Synthesis, *, ordered: bool, keep_layout: bool
) -> Skeleton:
    """The unitary of `rotations`. Unless `ordered`, `synthesis` may reorder within a piece."""
    start, block_of = _starting_layout(rotations.table, device, keep_layout), owners(rotations)
    now_on, parts, order = np.arange(device.size), [], []
    for piece in _pieces(rotations.table.placed(start), device):
        stop_if_cancelled()
        progress.report("Searching pieces", int(piece.strings[0]), len(block_of))
        may_move = not keep_layout and (device.is_complete or len(piece.strings) == len(block_of))
        found = _searched(piece, device, synthesis, keep_layout=not may_move)
        entered, left = np.arange(device.size), np.arange(device.size)
        entered[piece.wires] = piece.wires[found.input_layout]
        left[piece.wires] = piece.wires[found.layout]
        ops = relabel_ops(found.ops, piece.wires)
        turning = is_rotation(ops[:, 0])
        ops[turning, 2] = block_of[piece.strings[ops[turning, 2]]]
        # Up to Pauli gates, every gate is its own inverse.
        closing = relabel_ops(piece.opening[::-1], left)
        parts.append(relabel_ops(np.concatenate([piece.opening, ops, closing]), now_on))
        order.append(piece.strings[found.order])
        now_on = now_on[left]
    blocks = np.arange(rotations.blocks) if ordered else np.concatenate(order)
    ops = simplify(np.concatenate(parts), device.size)
    return Skeleton(ops, blocks, entered[start], now_on[start])


def _starting_layout(table: PauliTable, device: Device, keep_layout: bool) -> np.ndarray:
    """On a graph, the qubits that are acted on come first, along a path if there is one."""
    if keep_layout or device.is_complete:
        return np.arange(device.size)
    wires = device.path or nearest_first(0, [row.nonzero()[0].tolist() for row in device.coupled])
    is_idle = ~np.isin(np.arange(device.size), active_wires(table))
    return np.array(list(wires))[np.argsort(np.argsort(is_idle, kind="stable"))]


def _pieces(table: PauliTable, device: Device) -> Iterator[_Piece]:
    """Each takes as many of the next strings as fit, by doubling and then halving the step."""

    def piece(first: int, count: int) -> _Piece | None:
        part = table.take(strings := np.arange(first, min(first + count, len(table))))
        found = narrowed(part, device, _PIECE_WIRES)
        return found and _Piece(strings, conjugated(part, found[0]), *found)

    if whole := piece(0, len(table)):
        yield whole
        return
    first = 0
    while first < len(table):
        longest, count, step, grows = None, 0, 1, True
        while step and first + count < len(table):
            if longer := piece(first, count + step):
                longest, count = longer, len(longer.strings)
            grows = grows and longer is not None
            step = 2 * step if grows else step // 2
        # On a graph, one string alone may lie on too many wires.
        yield longest or _Piece(
            np.array([first]), table.take([first]), as_ops(), np.arange(device.size)
        )
        first += max(count, 1)


def _searched(piece: _Piece, device: Device, synthesis: Synthesis, keep_layout: bool) -> Skeleton:
    """The piece's circuit on its own wires, numbered from 0."""
    table, wires = piece.table, piece.wires
    narrow = replace(table.unsigned(), x=table.x[wires], z=table.z[wires])
    rotations = Rotations.singly(narrow, np.ones(len(table)))
    if len(wires) > _PIECE_WIRES:
        return ladders(rotations, device)
    if device.is_complete:
        found = synthesis(rotations, Device.complete(len(wires)), keep_layout)
        return found.relabelled(np.argsort(found.input_layout))
    part = Device(device.coupled[np.ix_(wires, wires)], tuple(range(len(wires))), None)
    path = np.argsort(np.argsort(device.path)[wires]) if device.path else np.arange(len(wires))
    if part.coupled[path[:-1], path[1:]].all():
        part = replace(part, path=tuple(path.tolist()))
    return synthesis(rotations, part, keep_layout)
