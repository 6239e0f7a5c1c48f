"""Rewrites a tape, run by run."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import pennylane as qp
from pennylane import measurements

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.coupling import Coupling
from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.recipes import compile_recipe
from chemsynth.adapters.runs import Kept, Run, linked, pieces
from chemsynth.adapters.steps import Recipe
from chemsynth.adapters.tape_check import all_wires, check_known, check_on_edges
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


class Rewriter:
    def __init__(self, tape: Any, connectivity: Any, search: Search, from_zeros: bool) -> None:
        self._tape, self._search = tape, search
        work = (wire for op in tape.operations for wire in all_wires(op))
        self._coupling = Coupling(connectivity, _in_order(dict.fromkeys([*tape.wires, *work])))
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
        given = [Kept(op, [next(flags) for _ in op.data]) for op in tape.operations]
        found = list(pieces(given, self._coupling))
        if len(found) == len(given) and all(a is b for a, b in zip(found, given, strict=True)):
            return tape
        for piece in found:
            if isinstance(piece, Run):
                self._replace(piece, is_last=piece is found[-1])
            else:
                self._keep(*piece)
        check_on_edges(self._ops, self._coupling)
        self._list_wires()
        trainable = [index for index, flag in enumerate([*self._trainable, *flags]) if flag]
        moved = [
            entry.map_wires(self._moves) if self._moves and entry.mv is None else entry
            for entry in tape.measurements
        ]
        return tape.copy(operations=self._ops, measurements=moved, trainable_params=trainable)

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

    def _replace(self, run: Run, *, is_last: bool) -> None:
        reading, busy = run.reading, set()
        if reading.steps:
            recipe = self._recipe(run, is_last)
            if recipe.ones is not None:
                check_known(self._ops, recipe.wires, recipe.ones)
            frozen, self._moves = compile_recipe(recipe)
            self._add_gates(run, frozen, list(recipe.wires))
            self._unknown.update(recipe.wires)
            busy = {wire for wire, level in zip(recipe.wires, frozen.levels, strict=True) if level}
        # A qubit may have moved to a wire that the tape did not use, with no gate needed there.
        idle = (wire for wire in run.wires | dict.fromkeys(self._moves) if wire not in busy)
        self._add([qp.Identity(wires=[wire]) for wire in idle], [])
        self._add(list(map(qp.GlobalPhase, reading.phases)), run.trainable_phases)
        if reading.side_phases and self._shows_phase():
            self._add(list(map(qp.GlobalPhase, reading.side_phases)), run.trainable_side_phases)

    def _recipe(self, run: Run, is_last: bool) -> Recipe:
        steps, measured = run.reading.steps, self._tape.measurements
        used = _in_order(dict.fromkeys(wire for step in steps for wire in step.wires))
        groups = [] if self._coupling.is_complete else linked({s.wires: None for s in steps})
        wires, edges = self._coupling.joined(used, ([w for w in used if w in g] for g in groups))
        is_known = self._from_zeros and self._unknown.isdisjoint(wires)
        return Recipe(
            wires=tuple(wires),
            steps=tuple(steps),
            frequencies=tuple(run.reading.frequencies),
            edges=edges,
            search=self._search,
            ones=frozenset(self._ones.intersection(wires)) if is_known else None,
            may_permute=is_last and bool(measured) and all(map(_follows_layout, measured)),
        )

    def _add_gates(self, run: Run, frozen: FrozenGates, wires: list[Hashable]) -> None:
        """Plain gates, unless a gradient may follow: that must see weights, and not angles."""
        tape, values = self._tape, run.reading.values
        singled_out = any(run.trainable) and len(tape.trainable_params) < len(tape.par_info)
        if singled_out or (values and qp.math.get_interface(*values) != "numpy"):
            without_phase = FrozenGates(frozen.gates, frozen.frequencies)
            self._add([CompiledGates(*values, wires=wires, frozen=without_phase)], run.trainable)
        else:
            parameters = frozen.gates.parameters[is_rotation(frozen.gates.ops[:, 0])].tolist()
            flags = [*run.trainable, False]  # `CONSTANT` selects the last.
            self._add(operations(frozen.gates, wires, values), [flags[p] for p in parameters])
        if frozen.phase and self._shows_phase():
            self._add([qp.GlobalPhase(-frozen.phase)], [False])

    def _shows_phase(self) -> bool:
        tape = self._tape
        if not tape.measurements or any(isinstance(op, qp.Snapshot) for op in tape.operations):
            return True
        return not all(isinstance(entry, _RELABELLED) for entry in tape.measurements)

    def _list_wires(self) -> None:
        """A device with no wires of its own takes those in use, and odd labels by first use."""
        tape, wires = self._tape, self._tape.op_wires
        used = {wire for op in self._ops for wire in op.wires}
        self._ops += [qp.Identity(wires=[wire]) for wire in wires if wire not in used]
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
