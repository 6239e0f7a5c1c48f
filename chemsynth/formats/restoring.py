"""Reads a saved ansatz. Kernels do not check bounds, so every index is validated before them."""

import json
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.encodings import encoding_name
from chemsynth.chemistry.readers.text import read_bytes
from chemsynth.chemistry.space import SPIN_ORDERS, OrbitalSpace, occupations
from chemsynth.core import gf2
from chemsynth.core.connectivity import device_from_edges
from chemsynth.core.device import Device
from chemsynth.core.errors import CheckError, InputError
from chemsynth.core.gates import CONSTANT, GateList, as_ops, is_rotation, is_two_qubit
from chemsynth.core.limits import check_size
from chemsynth.core.options import Search, choice, flag, real_number, whole_number
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.core.weights import plain_weights
from chemsynth.formats.qasm import GATE_NAMES
from chemsynth.formats.saved import FORMAT, VERSION, Contents, checksum
from chemsynth.rotations.check import check
from chemsynth.rotations.program import Compiled
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation, broken_symmetries, checked_excitations

_KINDS = {name: kind for kind, name in GATE_NAMES.items()}
# What Python raises on meeting a value of the wrong type or shape.
_MALFORMED = (TypeError, ValueError, LookupError, OverflowError, RecursionError)


class _DamageError(Exception):
    """Says what is wrong with the file."""


def restore(path: Path) -> Contents:
    """The file's contents, with the circuit checked against its excitations."""
    try:
        document = _parsed(path)
        contents = _contents(document)
        blueprint = contents.blueprint
        check(contents.circuit, blueprint.rotations, blueprint.device, blueprint.reference)
        if document.get("sha256") != checksum(document):
            raise _DamageError("Its checksum does not match its contents.")
    except (_DamageError, CheckError) as fault:
        raise InputError(
            f"{path} is damaged. {fault} Restore it from a copy, or compile and save it again."
        ) from None
    return contents


def _parsed(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as fault:
        raise _DamageError(f"It is not JSON: {fault}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved ansatz. Give a file that save_ansatz wrote.")
    version = _field(document, "version", lambda value: whole_number("version", value, 1))
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer chemsynth; this one reads up to "
            f"version {VERSION}. Upgrade chemsynth."
        )
    return document


def _field(document: dict[str, Any], key: str, read: Callable[..., Any], *args: Any) -> Any:
    if key not in document:
        raise _DamageError(f"It has no field {key!r}.")
    try:
        return read(document[key], *args)
    except _MALFORMED:
        raise _DamageError(f"Its field {key!r} is not valid.") from None


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _contents(document: dict[str, Any]) -> Contents:
    space = _field(document, "space", _space)
    blueprint = _blueprint(document, space)
    wires, count, layers = blueprint.device.size, len(blueprint.excitations), blueprint.layers
    order = _field(document, "order", _permutation, count)
    if _field(document, "ordered", lambda value: flag("ordered", value)):
        blueprint = replace(blueprint, sequence=tuple(order.tolist()))
    layout = _field(document, "layout", _permutation, wires)
    gates = _field(document, "gates", _gates, wires, layers * count)
    return Contents(
        _field(document, "name", str.__str__),
        space,
        blueprint,
        # Every wire starts as zero, so any input layout is as good as another.
        Compiled(gates, blueprint.layered(order), layout, layout),
        _field(document, "hamiltonian", _operator, wires),
        _field(document, "initial_weights", _weights, layers, count),
    )


def _blueprint(document: dict[str, Any], space: OrbitalSpace) -> Blueprint:
    spin_order = _field(document, "spin_order", lambda value: choice("", value, SPIN_ORDERS))
    excitations = _field(document, "excitations", checked_excitations, space.modes)
    symmetries = _field(document, "symmetries", _symmetries, space.modes, excitations)
    labels = _field(document, "wires", _labels, space.modes - len(symmetries))
    return Blueprint(
        modes=space.modes,
        excitations=tuple(excitations),
        device=_field(document, "edges", _device, labels),
        occupied=tuple(np.flatnonzero(occupations(space, spin_order)).tolist()),
        sequence=None,
        search=_field(document, "search", lambda value: Search.checked(**value)),
        encoding=_field(document, "encoding", encoding_name),
        spin_order=spin_order,
        layers=_field(document, "layers", _layers, excitations),
        symmetries=symmetries,
        shortcuts=_field(document, "shortcuts", lambda value: flag("shortcuts", value)),
    )


def _space(value: Any) -> OrbitalSpace:
    space = OrbitalSpace(**value)
    check_size(space.modes)
    return space


def _layers(value: Any, excitations: list[Excitation]) -> int:
    layers = whole_number("layers", value, 1)
    check_size(0, layers * max(1, sum(2 ** (len(entry) - 1) for entry in excitations)))
    return layers


def _index(value: Any, bound: int) -> int:
    _require(type(value) is int and 0 <= value < bound)
    return value


def _permutation(value: Any, size: int) -> np.ndarray:
    _require(sorted(_index(entry, size) for entry in value) == list(range(size)))
    return np.array(value, np.int64).reshape(size)


def _symmetries(
    value: Any, modes: int, excitations: list[Excitation]
) -> tuple[tuple[int, ...], ...]:
    _require(len(value) < modes)
    rows = np.zeros((len(value), modes), np.uint8)
    for row, members in zip(rows, value, strict=True):
        row[[_index(mode, modes) for mode in members]] = 1
    if len(rows):
        _require(len(gf2.row_reduce(rows)[1]) == len(rows))
        _require(not broken_symmetries(excitations, rows).any())
    return tuple(map(tuple, rows.tolist()))


def _labels(value: Any, count: int) -> tuple[Hashable, ...]:
    labels = _hashable(value)
    _require(isinstance(labels, tuple) and len(labels) == len(set(labels)) == count)
    return labels


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _device(edges: Any, labels: tuple[Hashable, ...]) -> Device:
    size = len(labels)
    pairs = edges if edges is None else [(_index(a, size), _index(b, size)) for a, b in edges]
    return replace(device_from_edges(size, pairs), labels=labels)


def _gates(rows: Any, wires: int, weights: int) -> GateList:
    ops, factors = [], np.zeros(len(rows))
    for place, (name, a, *rest) in enumerate(rows):
        kind, b = _KINDS[name], 0
        if is_rotation(kind):
            weight, factor = rest
            b, factors[place] = _index(weight, weights), real_number("factor", factor)
        elif is_two_qubit(kind):
            (b,) = rest
            _require(_index(b, wires) != a)
        else:
            _require(not rest)
        ops.append((kind, _index(a, wires), b))
    table = as_ops(ops)
    parameters = np.where(is_rotation(table[:, 0]), table[:, 2], CONSTANT).astype(np.int32)
    return GateList(wires, table, factors, parameters)


def _operator(terms: Any, qubits: int) -> PauliSum | None:
    if terms is None:
        return None
    table = PauliTable.from_strings([word for word, _ in terms], qubits)
    _require(not table.signs.any())
    return PauliSum(table, np.array([real_number("term", value) for _, value in terms]))


def _weights(value: Any, layers: int, count: int) -> np.ndarray:
    flat = plain_weights(value, 1, layers * count)
    return flat if layers == 1 else flat.reshape(layers, count)
