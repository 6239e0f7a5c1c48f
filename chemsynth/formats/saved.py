"""What a saved ansatz holds, and how it is written as JSON. `restoring.py` reads it back."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import asdict
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.device import Device
from chemsynth.core.errors import InputError
from chemsynth.core.frontier import Frontier
from chemsynth.core.gates import GateList, is_rotation, is_two_qubit
from chemsynth.core.pauli import PauliSum
from chemsynth.formats.qasm import GATE_NAMES
from chemsynth.rotations.program import Compiled
from chemsynth.uccsd.blueprint import Blueprint

FORMAT = "chemsynth-ansatz"
VERSION = 2


class Contents(NamedTuple):
    name: str
    space: OrbitalSpace
    blueprint: Blueprint
    circuit: Compiled
    operator: PauliSum | None
    initial_weights: np.ndarray
    frontier: Frontier | None
    shared_orbitals: bool


def checksum(document: dict[str, Any]) -> str:
    """Covers what the circuit's check cannot, such as the Hamiltonian. Spacing does not count."""
    content = {key: value for key, value in document.items() if key != "sha256"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def saved_text(contents: Contents) -> str:
    """JSON with one field a line."""
    document = _document(contents)
    document["sha256"] = checksum(document)
    fields = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _document(contents: Contents) -> dict[str, Any]:
    name, space, blueprint, circuit, operator, initial_weights, frontier, shared = contents
    device = blueprint.device
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": name,
        "space": asdict(space),
        "shared_orbitals": shared,
        "encoding": blueprint.encoding,
        "spin_order": blueprint.spin_order,
        "layers": blueprint.layers,
        "shortcuts": blueprint.shortcuts,
        "search": asdict(blueprint.search),
        "symmetries": [np.flatnonzero(row).tolist() for row in blueprint.symmetries],
        "excitations": blueprint.excitations,
        "ordered": blueprint.sequence is not None,
        "order": circuit.order[: len(blueprint.excitations)].tolist(),
        "initial_weights": initial_weights.ravel().tolist(),
        "frontier": None if frontier is None else _frontier(frontier),
        "wires": [_plain_label(label) for label in device.labels],
        "edges": None if device.is_complete else device.edges.tolist(),
        "path": device.path,
        "calibration": _calibration(device),
        "layout": circuit.layout.tolist(),
        "gates": _gate_rows(circuit.gates),
        "hamiltonian": operator
        and list(zip(operator.table.words(), operator.coefficients.tolist(), strict=True)),
    }


def _calibration(device: Device) -> dict[str, list[float]] | None:
    if device.calibration is None:
        return None
    return {
        "errors": device.calibration.gate_errors[tuple(device.edges.T)].tolist(),
        "readout_errors": device.calibration.readout_errors.tolist(),
    }


def _frontier(frontier: Frontier) -> dict[str, Any]:
    return {
        "gates": [int(count) for count in frontier.gates],
        "energies": frontier.energies,
        "estimated": bool(frontier.estimated),
        "exact_energy": frontier.exact_energy,
    }


def _gate_rows(circuit: GateList) -> list[list[Any]]:
    rows = []
    for kind, a, b, factor, weight in circuit.rows():
        rest = [weight, factor] if is_rotation(kind) else [b] if is_two_qubit(kind) else []
        rows.append([GATE_NAMES[kind], a, *rest])
    return rows


def _plain_label(label: Hashable) -> Any:
    if isinstance(label, tuple):
        return [_plain_label(part) for part in label]
    if isinstance(label, Integral):
        return int(label)
    if isinstance(label, str) or (isinstance(label, float) and np.isfinite(label)):
        return label
    raise InputError(
        f"The wire {label!r} cannot be saved. Label the device with numbers, text or tuples."
    )
