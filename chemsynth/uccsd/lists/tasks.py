"""From a blueprint to the rows that the search works on."""

import numpy as np

from chemsynth.core.bits import pack
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.lists.determinants import NEVER_ACTIVE, Needs
from chemsynth.uccsd.lists.frames import AXIS, FREEDOM, IMAGE, ROW, STABILIZER, Task
from chemsynth.uccsd.lists.needs import MODE_BITS


def _mapped(masks: np.ndarray, images: np.ndarray) -> np.ndarray:
    """Each parity of modes as one of qubits."""
    return np.bitwise_xor.reduce(
        (masks[..., None] & MODE_BITS[: len(images)] > 0) * images, axis=-1
    )


def task_of(blueprint: Blueprint, order: np.ndarray, needs: Needs) -> Task:
    """For the blocks in `order`. A row's `scale` is the size of its step, or 0 for a freedom."""
    rows, wires = _shortened(_rows(blueprint, order, needs)), blueprint.device.size
    return Task(rows, _waits(rows, wires), len(rows) - 3 * wires, wires)


def _rows(blueprint: Blueprint, order: np.ndarray, needs: Needs) -> np.ndarray:
    """The items, latest first, then the stabilizers and the images, on the encoding's qubits."""
    rotations, wires = blueprint.rotations, blueprint.device.size
    reads = pack(blueprint.qubit_map.reads)[:, 0]
    x, z = (part[rotations.starts[order], 0].tolist() for part in rotations.rows)
    controls, steady = (_mapped(part, reads).tolist() for part in (needs.controls, needs.steady))
    rows = []
    for step in np.flatnonzero(needs.counts != NEVER_ACTIVE)[::-1].tolist():
        axes, used = [z[step]], controls[step][: needs.counts[step]]
        for control in used:
            axes += [axis ^ control for axis in axes]
        rows += [(x[step], axis, AXIS, step, len(axes), 0) for axis in axes]
        if np.count_nonzero(steady[step]) > len(used):
            rows += [
                (0, each, FREEDOM, step, 0, 0) for each in steady[step] if each and each not in used
            ]
    lost = np.flatnonzero(needs.lost)[::-1]
    steps = np.concatenate([np.full(np.count_nonzero(needs.kept), len(order)), lost])
    parities = _mapped(np.concatenate([needs.kept[needs.kept > 0], needs.lost[lost]]), reads)
    basis: list[int] = []  # Tapering makes some of the kept parities products of others.
    for parity, step in zip(parities.tolist(), steps.tolist(), strict=True):
        rest = parity
        for each in basis:
            rest = min(rest, rest ^ each)
        if rest:
            basis.append(rest)
            rows.append((0, parity, STABILIZER, step, 1, 0))
    rows += [(1 << wire, 0, IMAGE, 0, 1, 0) for wire in range(wires)]
    rows += [(0, 1 << wire, IMAGE, 0, 1, 0) for wire in range(wires)]
    return np.array(rows, ROW)


def _shortened(rows: np.ndarray) -> np.ndarray:
    """With each row multiplied by stabilizers that serve it and shorten it."""
    x, z, is_stabilizer = rows["x"].copy(), rows["z"].copy(), rows["role"] == STABILIZER
    latest = np.where(rows["role"] == IMAGE, 1 << 30, rows["step"] - is_stabilizer)
    for margin in (0, 1, 0, 1, 0):  # A step that gains nothing may open the way for one that does.
        for name in np.flatnonzero(is_stabilizer):
            serves, new = latest < rows["step"][name], z ^ z[name]
            serves[name] = False
            z = np.where(
                serves & (np.bitwise_count(x | new) < np.bitwise_count(x | z) + margin), new, z
            )
    rows["z"] = z
    return rows


def _waits(rows: np.ndarray, wires: int) -> np.ndarray:
    """For each row, a bit for each later axis that must be done first, directly or not."""
    items = len(rows) - 3 * wires
    axes = rows[:items][["x", "z"]].copy()
    axes[rows["role"][:items] != AXIS] = 0
    closure: list[int] = []
    for name, (x, z) in enumerate(rows[["x", "z"]][: items + wires].tolist()):
        clashes = np.bitwise_count((axes["x"][:name] & x) ^ (axes["z"][:name] & z)) & 1
        rest, found = int.from_bytes(np.packbits(clashes, bitorder="little").tobytes(), "little"), 0
        while rest:
            latest = rest.bit_length() - 1
            found |= closure[latest] | 1 << latest
            rest &= ~found
        closure.append(found)
    size = 8 * (items // 64 + 1)
    octets = b"".join(each.to_bytes(size, "little") for each in closure + [0] * 2 * wires)
    return np.frombuffer(octets, np.uint64).reshape(len(rows), -1).copy()
