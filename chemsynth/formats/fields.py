"""Reads single fields of a saved document. A reader raises `ValueError` or the like to refuse."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from chemsynth.core.chip import DEAD, Calibration
from chemsynth.core.connectivity import device_from_edges
from chemsynth.core.device import Device
from chemsynth.core.frontier import Frontier
from chemsynth.core.options import flag, real_number, whole_number

# What Python raises on meeting a value of the wrong type or shape.
_MALFORMED = (TypeError, ValueError, LookupError, OverflowError, RecursionError)


class DamageError(Exception):
    """Says what is wrong with the file."""


def field(document: dict[str, Any], key: str, read: Callable[..., Any], *args: Any) -> Any:
    if key not in document:
        raise DamageError(f"It has no field {key!r}.")
    try:
        return read(document[key], *args)
    except _MALFORMED:
        raise DamageError(f"Its field {key!r} is not valid.") from None


def require(condition: object) -> None:
    if not condition:
        raise ValueError


def read_index(value: Any, bound: int) -> int:
    require(type(value) is int and 0 <= value < bound)
    return value


def read_permutation(value: Any, size: int) -> np.ndarray:
    require(sorted(read_index(entry, size) for entry in value) == list(range(size)))
    return np.array(value, np.int64).reshape(size)


def read_device(document: dict[str, Any], size: int) -> Device:
    labels = field(document, "wires", _labels, size)
    device = replace(field(document, "edges", _coupled, size), labels=labels)
    device = replace(device, path=field(document, "path", _path, device))
    return replace(device, calibration=field(document, "calibration", _calibration, device))


def _labels(value: Any, count: int) -> tuple[Hashable, ...]:
    labels = _hashable(value)
    require(isinstance(labels, tuple) and len(labels) == len(set(labels)) == count)
    return labels


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _coupled(edges: Any, size: int) -> Device:
    if edges is None:
        return Device.complete(size)
    return device_from_edges(size, [(read_index(a, size), read_index(b, size)) for a, b in edges])


def _path(value: Any, device: Device) -> tuple[int, ...] | None:
    if value is None:
        return device.path
    path = read_permutation(value, device.size)
    require(device.coupled[path[:-1], path[1:]].all())
    return tuple(path.tolist())


def _calibration(value: Any, device: Device) -> Calibration | None:
    if value is None:
        return None
    errors, (first, second) = np.full(device.coupled.shape, DEAD), device.edges.T
    errors[first, second] = errors[second, first] = _chances(value["errors"], len(first))
    return Calibration(errors, _chances(value["readout_errors"], device.size))


def _chances(values: Any, count: int) -> np.ndarray:
    chances = np.array([real_number("error", value) for value in values])
    require(len(chances) == count and ((chances >= 0) & (chances < DEAD)).all())
    return chances


def read_frontier(value: Any) -> Frontier | None:
    if value is None:
        return None
    gates = tuple(whole_number("gates", count) for count in value["gates"])
    energies = tuple(real_number("energy", energy) for energy in value["energies"])
    require(len(gates) == len(energies))
    exact = value["exact_energy"]
    exact = None if exact is None else real_number("energy", exact)
    return Frontier(gates, energies, flag("estimated", value["estimated"]), exact)
