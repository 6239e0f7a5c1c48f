"""Cuts a tape's operations into runs to recompile, and operations to keep.

An operation that lies off the device's edges is read too, or decomposed, or has its qubits swapped
together and back. Those swaps join the runs on either side.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import networkx as nx
import pennylane as qp

from chemsynth.adapters.compiled_gates import CompiledGates
from chemsynth.adapters.coupling import Coupling
from chemsynth.adapters.exponentials import exponent_angles, is_unitary
from chemsynth.adapters.reading import Reading, read
from chemsynth.adapters.steps import Edges
from chemsynth.adapters.tape_check import check_detour, lies_on_edges
from chemsynth.adapters.vocabulary import Role, role
from chemsynth.core.errors import InputError


class Kept(NamedTuple):
    """An operation that stays, and which of its parameters are trainable."""

    op: Any
    trainable: list[bool]


class _Part(NamedTuple):
    """An operation that may join a run. Unless `is_needed`, it may as well stay."""

    kept: Kept
    reading: Reading
    is_needed: bool


@dataclass
class Run:
    """A reading, the wires of its operations, and which of its numbers are trainable."""

    reading: Reading = field(default_factory=Reading)
    wires: dict[Hashable, None] = field(default_factory=dict)
    trainable: list[bool] = field(default_factory=list)
    trainable_phases: list[bool] = field(default_factory=list)
    trainable_side_phases: list[bool] = field(default_factory=list)

    def add(self, part: _Part) -> None:
        reading, flag = part.reading, [any(part.kept.trainable)]
        self.reading.extend(reading)
        self.wires |= dict.fromkeys(part.kept.op.wires)
        is_one_each = isinstance(part.kept.op, CompiledGates)
        self.trainable += part.kept.trainable if is_one_each else flag * len(reading.values)
        self.trainable_phases += flag * len(reading.phases)
        self.trainable_side_phases += flag * len(reading.side_phases)


def pieces(ops: Iterable[Kept], coupling: Coupling) -> Iterator[Run | Kept]:
    parts = (part for op in ops for part in _parts(op, coupling))
    for may_join, group in groupby(parts, key=lambda part: isinstance(part, _Part)):
        members: list[Any] = list(group)
        yield from _run_of(members) if may_join else members


def linked(groups: Iterable[Iterable[Hashable]]) -> list[set[Hashable]]:
    """The unions of the groups that share wires."""
    links = nx.Graph()
    for group in groups:
        nx.add_path(links, group)
    return list(nx.connected_components(links))


def _run_of(parts: list[_Part]) -> Iterator[Run | Kept]:
    """Gates that share no wire with what must be recompiled stay, and come first."""
    if not any(part.is_needed for part in parts):
        yield from (part.kept for part in parts)
        return
    # One with a parameter stays in the run, so that the parameters keep their order.
    held = {w for part in parts if part.is_needed or part.kept.op.data for w in part.kept.op.wires}
    held.update(
        *(w for w in linked(part.kept.op.wires for part in parts) if not held.isdisjoint(w))
    )
    run = Run()
    for part in parts:
        if part.is_needed or part.kept.op.data or not held.isdisjoint(part.kept.op.wires):
            run.add(part)
        else:
            yield part.kept
    yield run


def _parts(given: Kept, coupling: Coupling, within: Any = None) -> Iterator[_Part | Kept]:
    """`within` is the user's operation whose decomposition this one belongs to."""
    op, fits = given.op, lies_on_edges(given.op, coupling)
    its_role = role(op, on_device=not coupling.is_complete)
    # A template that was compiled for a device's edges must not lose them by default.
    if coupling.is_complete and isinstance(op.hyperparameters.get("connectivity"), Edges):
        its_role = Role.OTHER
    if its_role is Role.BETWEEN and not all(map(coupling.has, op.wires)):
        its_role = Role.OTHER
    if within is not None and isinstance(op, qp.GlobalPhase):
        its_role = Role.BETWEEN
    if not fits:
        try:
            coupling.check_reach(op.wires.labels)
        except InputError as fault:
            raise _unroutable(op, within, str(fault)) from None
    if (its_role is not Role.OTHER or not fits) and (reading := read(op)) is not None:
        yield _Part(given, reading, its_role is Role.COMPILED or not fits)
    elif fits:
        yield given
    elif len(op.wires) == 2 and _is_better_moved(op):
        yield from _detour(given, coupling)
    else:
        for inner in _decomposition(op, within):
            flags = [any(given.trainable)] * len(inner.data)
            yield from _parts(Kept(inner, flags), coupling, op if within is None else within)


def _is_better_moved(op: Any) -> bool:
    """A decomposition of these is dearer than the swaps, or would not give their gradient."""
    if isinstance(op, qp.ops.Conditional | qp.ops.Exp):
        return True
    if op.name == "PauliMeasure":  # Moved, it would no longer be the one that conditions name.
        return False
    return not op.has_decomposition or (op.has_matrix and any(op.ndim_params))


def _detour(given: Kept, coupling: Coupling) -> Iterator[_Part | Kept]:
    op = given.op
    *route, _ = coupling.path(*op.wires)
    swaps = [qp.SWAP(wires=list(pair)) for pair in pairwise(route)]
    move = {route[0]: route[-1]}
    if isinstance(op, qp.ops.Conditional):  # Its condition was measured before the swaps.
        moved = qp.ops.Conditional(op.meas_val, op.base.map_wires(move))
    else:
        moved = op.map_wires(move)
    gates = [*swaps, moved, *swaps[::-1]]
    check_detour(op, gates)
    for gate in gates:
        reading = None if gate is moved else read(gate)
        yield _Part(Kept(gate, []), reading, True) if reading else Kept(gate, given.trainable)


def _decomposition(op: Any, within: Any) -> list[Any]:
    if isinstance(op, qp.ops.Conditional):
        inner = _decomposition(op.base, op if within is None else within)
        return [qp.ops.Conditional(op.meas_val, gate) for gate in inner]
    remedy = "Give it as gates on one or two wires, or put it on wires that are all coupled."
    if isinstance(op, qp.ops.Exp) and exponent_angles(op) and is_unitary(op) is False:
        raise _unroutable(op, within, f"It is not unitary. {remedy}")
    if not op.has_decomposition:
        raise _unroutable(op, within, f"PennyLane has no decomposition of it. {remedy}")
    try:
        return op.decomposition()
    except Exception as fault:
        raise _unroutable(
            op, within, f"PennyLane's decomposition failed: {fault}. {remedy}"
        ) from fault


def _unroutable(op: Any, within: Any, cause: str) -> InputError:
    source = "" if within is None else f", a part of {within.name},"
    return InputError(f"{op.name} on the wires {list(op.wires)}{source} cannot be routed. {cause}")
