"""Reads a saved ansatz. Kernels do not check bounds, so every index is validated before them."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.encodings import encoding_name
from chemsynth.chemistry.readers.text import read_bytes
from chemsynth.chemistry.space import SPIN_ORDERS, OrbitalSpace, occupations
from chemsynth.core import gf2
from chemsynth.core.errors import CheckError, InputError
from chemsynth.core.gates import CONSTANT, GateList, as_ops, is_rotation, is_two_qubit
from chemsynth.core.limits import check_size
from chemsynth.core.options import Search, choice, flag, real_number, whole_number
from chemsynth.core.pauli import PauliSum, PauliTable
from chemsynth.core.weights import plain_weights
from chemsynth.formats.fields import (
    DamageError,
    field,
    read_device,
    read_frontier,
    read_index,
    read_permutation,
    require,
)
from chemsynth.formats.qasm import GATE_NAMES
from chemsynth.formats.saved import FORMAT, VERSION, Contents, checksum
from chemsynth.rotations.check import check
from chemsynth.rotations.program import Compiled
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import (
    Excitation,
    broken_symmetries,
    checked_excitations,
    listed_rotation_count,
)

_KINDS = {name: kind for kind, name in GATE_NAMES.items()}
# The fields that version 2 added, as version 1 implies them.
_SINCE_VERSION_2 = {"path": None, "calibration": None, "frontier": None, "shared_orbitals": True}


def restore(path: Path) -> Contents:
    """The file's contents, with the circuit checked against its excitations."""
    try:
        document = _parsed(path)
        contents = _contents(document | _SINCE_VERSION_2 if document["version"] == 1 else document)
        blueprint = contents.blueprint
        check(contents.circuit, blueprint.rotations, blueprint.device, blueprint.reference)
        if document.get("sha256") != checksum(document):
            raise DamageError("Its checksum does not match its contents.")
    except (DamageError, CheckError) as fault:
        raise InputError(
            f"{path} is damaged. {fault} Restore it from a copy, or compile and save it again."
        ) from None
    return contents


def _parsed(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as fault:
        raise DamageError(f"It is not JSON: {fault}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved ansatz. Give a file that save_ansatz wrote.")
    version = field(document, "version", lambda value: whole_number("version", value, 1))
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, from a newer chemsynth; this one reads up to "
            f"version {VERSION}. Upgrade chemsynth."
        )
    return document


def _contents(document: dict[str, Any]) -> Contents:
    space = field(document, "space", _space)
    blueprint = _blueprint(document, space)
    wires, count, layers = blueprint.device.size, len(blueprint.excitations), blueprint.layers
    order = field(document, "order", read_permutation, count)
    if field(document, "ordered", lambda value: flag("ordered", value)):
        blueprint = replace(blueprint, sequence=tuple(order.tolist()))
    layout = field(document, "layout", read_permutation, wires)
    gates = field(document, "gates", _gates, wires, layers * count)
    return Contents(
        field(document, "name", str.__str__),
        space,
        blueprint,
        # Every wire starts as zero, so any input layout is as good as another.
        Compiled(gates, blueprint.layered(order), layout, layout),
        field(document, "hamiltonian", _operator, wires),
        field(document, "initial_weights", _weights, layers, count),
        field(document, "frontier", read_frontier),
        field(document, "shared_orbitals", lambda value: flag("shared_orbitals", value)),
    )


def _blueprint(document: dict[str, Any], space: OrbitalSpace) -> Blueprint:
    spin_order = field(document, "spin_order", lambda value: choice("", value, SPIN_ORDERS))
    excitations = field(document, "excitations", checked_excitations, space.modes)
    symmetries = field(document, "symmetries", _symmetries, space.modes, excitations)
    return Blueprint(
        modes=space.modes,
        excitations=tuple(excitations),
        device=read_device(document, space.modes - len(symmetries)),
        occupied=tuple(np.flatnonzero(occupations(space, spin_order)).tolist()),
        sequence=None,
        search=field(document, "search", lambda value: Search.checked(**value)),
        encoding=field(document, "encoding", encoding_name),
        spin_order=spin_order,
        layers=field(document, "layers", _layers, excitations),
        symmetries=symmetries,
        shortcuts=field(document, "shortcuts", lambda value: flag("shortcuts", value)),
    )


def _space(value: Any) -> OrbitalSpace:
    space = OrbitalSpace(**value)
    check_size(space.modes)
    return space


def _layers(value: Any, excitations: list[Excitation]) -> int:
    layers = whole_number("layers", value, 1)
    check_size(0, layers * max(1, listed_rotation_count(excitations)))
    return layers


def _symmetries(
    value: Any, modes: int, excitations: list[Excitation]
) -> tuple[tuple[int, ...], ...]:
    require(len(value) < modes)
    rows = np.zeros((len(value), modes), np.uint8)
    for row, members in zip(rows, value, strict=True):
        row[[read_index(mode, modes) for mode in members]] = 1
    if len(rows):
        require(len(gf2.row_reduce(rows)[1]) == len(rows))
        require(not broken_symmetries(excitations, rows).any())
    return tuple(map(tuple, rows.tolist()))


def _gates(rows: Any, wires: int, weights: int) -> GateList:
    ops, factors = [], np.zeros(len(rows))
    for place, (name, a, *rest) in enumerate(rows):
        kind, b = _KINDS[name], 0
        if is_rotation(kind):
            weight, factor = rest
            b, factors[place] = read_index(weight, weights), real_number("factor", factor)
        elif is_two_qubit(kind):
            (b,) = rest
            require(read_index(b, wires) != a)
        else:
            require(not rest)
        ops.append((kind, read_index(a, wires), b))
    table = as_ops(ops)
    parameters = np.where(is_rotation(table[:, 0]), table[:, 2], CONSTANT).astype(np.int32)
    return GateList(wires, table, factors, parameters)


def _operator(terms: Any, qubits: int) -> PauliSum | None:
    if terms is None:
        return None
    table = PauliTable.from_strings([word for word, _ in terms], qubits)
    require(not table.signs.any())
    return PauliSum(table, np.array([real_number("term", value) for _, value in terms]))


def _weights(value: Any, layers: int, count: int) -> np.ndarray:
    flat = plain_weights(value, 1, layers * count)
    return flat if layers == 1 else flat.reshape(layers, count)
