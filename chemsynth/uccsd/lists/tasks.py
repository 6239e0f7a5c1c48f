"""From a blueprint to the rows that the search works on, and their values."""

from dataclasses import dataclass, fields

import numpy as np

from chemsynth.core.bits import pack
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.lists.determinants import NEVER_ACTIVE, Needs
from chemsynth.uccsd.lists.frames import AXIS, FREEDOM, IMAGE, ROW, STABILIZER, Task
from chemsynth.uccsd.lists.needs import MODE_BITS
from chemsynth.uccsd.lists.values import GRADES, Values

_SCALE, _UNIT = 256, 1024  # A gate is worth their product.


@dataclass(frozen=True)
class Taste:
    reward: float = 1.0
    reward_block: float = 0.5
    share: float = 0.5
    near_weight: float = 1.0
    near_bend: float = 2.0
    near_span: float = 2.0
    near_offset: float = 2.0
    far_weight: float = 0.3
    far_bend: float = 2.0
    far_span: float = 20.0
    far_offset: float = 2.0
    lead: float = 0.005
    stab_near: float = 0.6
    stab_span: float = 6.0
    stab_far: float = 0.2
    stab_bend: float = 2.0
    image: float = 0.05
    focus: float = 0.1
    urge: float = 0.01
    haste: float = 0.0
    window: float = 96
    slack: float = 3
    near: float = 0.1

    def varied(self, rng: np.random.Generator, spread: float) -> "Taste":
        settings = np.array([getattr(self, field.name) for field in fields(self)])
        return Taste(*settings * np.exp(rng.normal(0, spread, len(settings))))

    def values(self, wires: int) -> Values:
        gates, waits = np.maximum(np.arange(2 * wires + 2) - 1, 0), np.arange(GRADES)[:, None]

        def bent(gates, bend):
            return bend * np.log1p(gates / bend)

        near = bent(gates, self.near_bend) - self.near_offset
        far = bent(gates, self.far_bend) - self.far_offset
        axes = self.near_weight * near / (1 + waits / self.near_span) ** 2
        axes = axes + self.far_weight * far / (1 + waits / self.far_span)
        stabs = self.stab_far + self.stab_near / (1 + waits / self.stab_span)
        stabs = stabs * bent(gates, self.stab_bend)
        images = self.image * bent(gates, self.far_bend) + 0 * waits
        table = np.rint(_UNIT * np.vstack([axes, 0 * axes, stabs, images])).astype(np.int32)
        gate = _SCALE * _UNIT
        return Values(
            table,
            np.rint(256 * np.exp(-self.lead * np.arange(400))).astype(np.int64),
            np.rint(gate * (self.focus + self.urge * np.arange(64) ** 2)).astype(np.int64),
            round(gate * self.haste),
            round(gate * self.haste * wires / 4),
            round(self.slack),
            round(self.near),
        )


def _words(bits: np.ndarray) -> np.ndarray:
    return pack(bits)[:, 0]


def _mapped(masks: np.ndarray, images: np.ndarray) -> np.ndarray:
    return np.bitwise_xor.reduce(
        (masks[..., None] & MODE_BITS[: len(images)] > 0) * images, axis=-1
    )


def listed_rows(blueprint: Blueprint, order: np.ndarray, needs: Needs) -> np.ndarray:
    """The items, latest first, then the stabilizers and the images, on the encoding's qubits."""
    rotations, wires = blueprint.rotations, blueprint.device.size
    reads = _words(blueprint.qubit_map.reads)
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
    return _shortened(np.array(rows, ROW))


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


def waits(rows: np.ndarray, wires: int) -> np.ndarray:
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


def task_of(rows: np.ndarray, before: np.ndarray, wires: int, taste: Taste, rng) -> Task:
    rows, is_axis = rows.copy(), rows["role"] == AXIS
    sizes = np.maximum(rows["scale"], 1)
    rows["reward"] = is_axis * _SCALE * _UNIT * (taste.reward + taste.reward_block / sizes)
    jitter = rng.uniform(0.97, 1.03, len(rows))
    rows["scale"] = (rows["scale"] > 0) * _SCALE * sizes**-taste.share * jitter
    return Task(rows, before, len(rows) - 3 * wires, wires, round(taste.window))
