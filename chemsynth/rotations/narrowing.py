"""Moves a few strings onto a few wires, however many they act on.

On each qubit, the strings that anticommute with X, with Z and with Y form three sets. Few strings
allow few such triples, so most qubits are alike, and of alike qubits one can stand for all.
"""

from collections.abc import Iterator

import numpy as np

from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, controlled
from chemsynth.core.pauli import PauliTable, X, Z

# Longer lists have few alike qubits, and comparing those would take memory.
_MOST_STRINGS = 2**14

_Gate = tuple[int, int, int]


def active_wires(table: PauliTable) -> np.ndarray:
    return np.flatnonzero(table.x.any(axis=1) | table.z.any(axis=1))


def narrowed(table: PauliTable, device: Device, most: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Gates that bring the strings within some connected wires, and those; None past `most`."""
    gates = as_ops()
    if device.is_complete and len(table) <= _MOST_STRINGS:
        gates = as_ops(_splitting_gates(table))
        gates = np.concatenate([gates, as_ops(_merging_gates(conjugated(table, gates)))])
        table = conjugated(table, gates)
    wires = active_wires(table)
    if len(wires) <= most and not device.is_complete:
        if device.distances[wires[0], wires].max() >= most:
            return None
        wires = _joined(wires, device)
    return (gates, wires) if len(wires) <= most else None


def _alike(table: PauliTable, *, one_letter: bool) -> list[list[int]]:
    """Classes of alike qubits, among those that hold one kind of letter, or those with more."""
    classes: dict[frozenset[bytes], list[int]] = {}
    triples = np.stack([table.x, table.z, table.x ^ table.z], axis=1)
    qubits = np.flatnonzero(triples.any(axis=2).sum(axis=1) == (2 if one_letter else 3))
    as_bytes = triples[qubits].view(f"V{8 * triples.shape[2]}")[..., 0].tolist()
    for qubit, sets in zip(qubits.tolist(), as_bytes, strict=True):
        classes.setdefault(frozenset(sets), []).append(qubit)
    return list(classes.values())


def _splitting_gates(table: PauliTable) -> Iterator[_Gate]:
    """One gate leaves each of two alike qubits with one kind of letter."""
    for qubits in _alike(table, one_letter=False):
        for a, b in zip(qubits[::2], qubits[1::2], strict=False):
            yield controlled(Z, X if np.array_equal(table.x[a], table.x[b]) else Z), a, b


def _merging_gates(table: PauliTable) -> Iterator[_Gate]:
    """One gate empties one of two alike qubits with one kind of letter; in rounds, for depth."""
    letters = np.add(X * table.x.any(axis=1), Z * table.z.any(axis=1)).tolist()
    for qubits in _alike(table, one_letter=True):
        while len(qubits) > 1:
            for kept, emptied in zip(qubits[::2], qubits[1::2], strict=False):
                yield controlled(X if letters[kept] == Z else Z, letters[emptied]), kept, emptied
            qubits = qubits[::2]


def _joined(wires: np.ndarray, device: Device) -> np.ndarray:
    """`wires`, and those on a shortest way from each towards the first."""
    joined, distances = {int(wires[0])}, device.distances[wires[0]]
    for wire in wires[np.argsort(distances[wires], kind="stable")].tolist():
        way = []
        while wire not in joined:
            way.append(wire)
            nearer = np.flatnonzero(device.coupled[wire] & (distances < distances[wire])).tolist()
            wire = next((other for other in nearer if other in joined), nearer[0])
        joined.update(way)
    return np.array(sorted(joined))
