"""Rewrites a tape, run by run. A run is consecutive excitations, or consecutive rotations."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pennylane as qp
from pennylane import measurements

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.coupling import Coupling, Edges
from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.reading import Reading, read
from chemsynth.adapters.recipes import Recipe, compile_recipe
from chemsynth.adapters.tapes import operations
from chemsynth.core.gates import is_rotation
from chemsynth.core.options import Search

_RELABELLED = (
    measurements.ClassicalShadowMP,
    measurements.CountsMP,
    measurements.DensityMatrixMP,
    measurements.ExpectationMP,
    measurements.MutualInfoMP,
    measurements.ProbabilityMP,
    measurements.PurityMP,
    measurements.SampleMP,
    measurements.VarianceMP,
    measurements.VnEntropyMP,
)


@dataclass
class _Run:
    """A reading, the wires of its operations, and which values and phases are trainable."""

    reading: Reading
    wires: dict[Hashable, None]
    trainable: list[bool]
    trainable_phases: list[bool]

    def absorb(self, later: "_Run") -> bool:
        ends = self.reading.steps[-1:] + later.reading.steps[:1]
        if later.reading.flips or len({bool(step.word) for step in ends}) > 1:
            return False
        self.reading.extend(later.reading)
        self.wires |= later.wires
        self.trainable += later.trainable
        self.trainable_phases += later.trainable_phases
        return True


class Rewriter:
    def __init__(self, tape: Any, connectivity: Any, search: Search, from_zeros: bool) -> None:
        self._tape, self._search = tape, search
        self._coupling = Coupling(connectivity, _in_order(tape.wires))
        # A tape with no measurements is a piece of some circuit, and must keep its unitary.
        self._from_zeros = from_zeros and bool(tape.measurements)
        self._unknown: set[Hashable] = set()
        self._ones: set[Hashable] = set()
        self._ops: list[Any] = []
        self._trainable: list[bool] = []
        self._moves: dict[Hashable, Hashable] = {}

    def rewritten(self) -> Any:
        tape, chosen = self._tape, set(self._tape.trainable_params)
        flags = (index in chosen for index in range(len(tape.par_info)))
        pieces = list(self._pieces(flags))
        if not any(isinstance(piece, _Run) for piece in pieces):
            return tape
        for piece in pieces:
            if isinstance(piece, _Run):
                self._replace(piece, is_last=piece is pieces[-1])
            else:
                self._keep(*piece)
        self._list_wires()
        trainable = [index for index, flag in enumerate([*self._trainable, *flags]) if flag]
        moved = [
            entry.map_wires(self._moves) if self._moves and entry.mv is None else entry
            for entry in tape.measurements
        ]
        return tape.copy(operations=self._ops, measurements=moved, trainable_params=trainable)

    def _pieces(self, flags: Iterator[bool]) -> Iterator[_Run | tuple[Any, list[bool]]]:
        """Runs, and between them the other operations, each with its parameters' flags."""
        run = None
        for op in self._tape.operations:
            own = [next(flags) for _ in op.data]
            # A template that was compiled for a device's edges must not lose them by default.
            is_placed = isinstance(op.hyperparameters.get("connectivity"), Edges)
            reading = None if is_placed and self._coupling.is_complete else read(op)
            if reading is None:
                run = None
                yield op, own
                continue
            marks = ([any(own)] * len(part) for part in (reading.values, reading.phases))
            later = _Run(reading, dict.fromkeys(op.wires), *marks)
            if run is None or not run.absorb(later):
                yield (run := later)

    def _keep(self, op: Any, trainable: list[bool]) -> None:
        self._add([op], trainable)
        if isinstance(op, qp.X):
            self._ones ^= set(op.wires)
        elif isinstance(op, qp.BasisState) and not qp.math.is_abstract(op.data[0]):
            self._ones ^= {wire for wire, bit in zip(op.wires, op.data[0], strict=True) if bit}
        elif not isinstance(op, qp.Barrier | qp.Identity | qp.Snapshot):
            self._unknown.update(op.wires)

    def _add(self, ops: list[Any], trainable: list[bool]) -> None:
        self._ops += ops
        self._trainable += trainable

    def _replace(self, run: _Run, *, is_last: bool) -> None:
        reading, busy = run.reading, set()
        if reading.steps:
            acted_on = dict.fromkeys(wire for step in reading.steps for wire in step.wires)
            wanted = acted_on if reading.steps[0].word else run.wires | acted_on
            wires, edges = self._coupling.joined(_in_order(wanted))
            frozen, layout = compile_recipe(self._recipe(reading, wires, edges, is_last))
            self._add_gates(run, frozen, wires)
            self._moves = {a: wires[b] for a, b in zip(wires, layout, strict=True) if a != wires[b]}
            self._unknown.update(wires)
            busy = {wire for wire, level in zip(wires, frozen.levels, strict=True) if level}
        self._add([qp.Identity(wires=[wire]) for wire in run.wires if wire not in busy], [])
        self._add([qp.GlobalPhase(phase) for phase in reading.phases], run.trainable_phases)

    def _recipe(
        self, reading: Reading, wires: list[Hashable], edges: Edges | None, is_last: bool
    ) -> Recipe:
        place = {wire: index for index, wire in enumerate(wires)}
        is_known = self._from_zeros and self._unknown.isdisjoint(wires)
        measured = self._tape.measurements
        return Recipe(
            wires=len(wires),
            steps=tuple(step.placed(place) for step in reading.steps),
            sequence=tuple(reading.sequence),
            flips=frozenset(place[wire] for wire in reading.flips),
            edges=edges,
            search=self._search,
            ones=frozenset(place[w] for w in self._ones if w in place) if is_known else None,
            may_permute=is_last and bool(measured) and all(map(_follows_layout, measured)),
        )

    def _add_gates(self, run: _Run, frozen: FrozenGates, wires: list[Hashable]) -> None:
        """Plain gates, unless a gradient may follow: that must see weights, and not angles."""
        tape, values = self._tape, run.reading.values
        singled_out = any(run.trainable) and len(tape.trainable_params) < len(tape.par_info)
        if singled_out or qp.math.get_interface(*values) != "numpy":
            gates = CompiledGates(
                *values, wires=wires, frozen=FrozenGates(frozen.gates, frozen.frequencies)
            )
            self._add([gates], run.trainable)
        else:
            parameters = frozen.gates.parameters[is_rotation(frozen.gates.ops[:, 0])].tolist()
            self._add(
                operations(frozen.gates, wires, values), [run.trainable[p] for p in parameters]
            )
        if frozen.phase and self._shows_phase():
            self._add([qp.GlobalPhase(-frozen.phase)], [False])

    def _shows_phase(self) -> bool:
        tape = self._tape
        if not tape.measurements or any(isinstance(op, qp.Snapshot) for op in tape.operations):
            return True
        return not all(isinstance(entry, _RELABELLED) for entry in tape.measurements)

    def _list_wires(self) -> None:
        """A device with no wires of its own orders odd labels by first use; keeps that order."""
        tape, wires = self._tape, self._tape.op_wires
        names_wires = tape.measurements and all(entry.wires for entry in tape.measurements)
        if not names_wires and wires.toset() != set(range(len(wires))):
            start = int(isinstance(self._ops[0], qp.operation.StatePrepBase))
            self._ops[start:start] = [qp.Identity(wires=[wire]) for wire in wires]


def _in_order(wires: Any) -> list[Hashable]:
    """Numbers rising; other labels as they first appear."""
    return sorted(wires) if all(isinstance(wire, Integral) for wire in wires) else list(wires)


def _follows_layout(measurement: Any) -> bool:
    """Whether it can be moved to other wires. One that names none uses the device's order."""
    observable = measurement.obs
    is_plain = (
        observable is None
        or observable.pauli_rep is not None
        or isinstance(observable, qp.Hermitian | qp.Projector)
    )
    return is_plain and isinstance(measurement, _RELABELLED) and len(measurement.wires) > 0
