"""Tries several ends for the circuit on a narrow beam, and the best of them on a wide one."""

from typing import NamedTuple

import numpy as np

from chemsynth.core.bits import pack, unpack
from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import SX, H, as_ops, inverse_ops, is_rotation
from chemsynth.core.pauli import PauliTable, X, Y
from chemsynth.core.threads import thread_map
from chemsynth.rotations.placement import starting_layouts
from chemsynth.rotations.program import Skeleton, best
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.lists.beam import Beam
from chemsynth.uccsd.lists.determinants import MOST_MODES
from chemsynth.uccsd.lists.frames import AXIS
from chemsynth.uccsd.lists.needs import needs_of
from chemsynth.uccsd.lists.reach import Reach
from chemsynth.uccsd.lists.tasks import Taste, listed_rows, task_of, waits

_MOST_ROTATIONS = 3000
_STATES = 12_000
_NARROW = 4


class End(NamedTuple):
    """The last gates of the circuit, after which qubit `q` is on wire `layout[q]`."""

    closing: np.ndarray
    layout: np.ndarray


def suits(blueprint: Blueprint) -> bool:
    return (
        blueprint.sparse
        and blueprint.shortcuts
        and blueprint.occupied is not None
        and blueprint.modes <= MOST_MODES
        and len(blueprint.rotations.table) <= _MOST_ROTATIONS
    )


def listed_skeleton(blueprint: Blueprint, sequence: np.ndarray) -> Skeleton | None:
    """A circuit for the excitations in `sequence`, or None if the search finds none."""
    reach, search = Reach.of(blueprint.device), blueprint.search
    if reach is None:
        return None
    job = _Job(blueprint, blueprint.layered(sequence), reach)
    tried = [(end, found) for end in job.ends() if (found := job.run(end, _NARROW, 0))]
    found = [each for _, each in tried]
    if search.effort:
        end = (
            min(tried, key=lambda pair: pair[1].price(search.objective))[0]
            if tried
            else job.ends()[0]
        )
        width = min(search.budget(_STATES / (len(job.rows) + 20)), 4000)
        found += filter(None, thread_map(lambda attempt: job.run(end, width, attempt), (1, 2)))
    return best(found, search.objective) if found else None


class _Job:
    def __init__(self, blueprint: Blueprint, order: np.ndarray, reach: Reach) -> None:
        self.blueprint, self.order, self.reach = blueprint, order, reach
        slots = blueprint.slots[order % len(blueprint.slots)]
        needs = needs_of(slots, blueprint.occupied or (), blueprint.modes)
        self.rows = listed_rows(blueprint, order, needs)
        self.before = waits(self.rows, blueprint.device.size)
        occupations = unpack(needs.witnesses[np.argsort(order), None], blueprint.modes)
        self.witnesses = pack(blueprint.qubit_map.state(occupations))

    def ends(self) -> list[End]:
        device, axes = self.blueprint.device, self.rows[self.rows["role"] == AXIS]
        table = PauliTable.from_bits(*(unpack(axes[part][:, None], device.size) for part in "xz"))
        layouts = starting_layouts(table, device, self.blueprint.search.seed)
        return [End(as_ops(), layout) for layout in layouts]

    def run(
        self, end: End, width: int, attempt: int, taste: Taste | None = None
    ) -> Skeleton | None:
        wires, search = self.blueprint.device.size, self.blueprint.search
        rng = np.random.default_rng([search.seed, attempt])
        taste = (taste or Taste(haste=0.1 * (search.objective == "depth"))).varied(
            rng, 0.1 * (attempt > 1)
        )
        frame = PauliTable.identity_tableau(wires).placed(end.layout)
        images = np.hstack(conjugated(frame, inverse_ops(end.closing)).by_string())
        task = task_of(self.rows, self.before, wires, taste, rng)
        beam = Beam(task, self.reach, taste.values(wires), images)
        gates = beam.search(width, wires * len(self.rows))
        if gates is None:
            return None
        backwards, letters = beam.written(gates)
        turns = [
            ({X: H, Y: SX}[letter], wire, 0)
            for wire, letter in enumerate(letters.tolist())
            if letter in (X, Y)
        ]
        ops = np.concatenate([as_ops(turns), backwards[::-1], end.closing])
        turning = is_rotation(ops[:, 0])
        ops[turning, 2] = self.order[ops[turning, 2]]
        return Skeleton(ops, self.order, end.layout, end.layout, self.witnesses)
