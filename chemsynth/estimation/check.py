"""The check of a scheme's circuits, by Stim, on the PennyLane operators that its tapes hold.

It derives no sign with the code that planned them.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import stim

from chemsynth.core import gates
from chemsynth.core.errors import CheckError
from chemsynth.core.pauli import PauliTable
from chemsynth.estimation.scheme import Scheme

_GATES = (  # Our kind, PennyLane's name, and Stim's.
    (gates.CNOT, "CNOT", "CX"),
    (gates.CZ, "CZ", "CZ"),
    (gates.H, "Hadamard", "H"),
    (gates.S, "S", "S"),
    (gates.SX, "SX", "SQRT_X"),
    (gates.PAULI_X, "PauliX", "X"),
    (gates.PAULI_Y, "PauliY", "Y"),
    (gates.PAULI_Z, "PauliZ", "Z"),
)
_BY_KIND = {kind: name for kind, _, name in _GATES}
_BY_NAME = {theirs: name for _, theirs, name in _GATES}
_ROUNDING = 1e-10


def check_scheme(
    scheme: Scheme, tails: Sequence[Sequence[Any]], labels: Sequence[Hashable]
) -> None:
    """Raises `CheckError` unless the body, then each of `tails`, measures what its group says."""
    _check_body(scheme)
    _check_sum(scheme)
    places, device = {label: wire for wire, label in enumerate(labels)}, scheme.preparation.device
    closing = [(_BY_KIND[row[0]], _wires(row)) for row in scheme.closing.tolist()]
    undone = _tableau(closing, len(labels)).inverse()
    for index, (group, tail) in enumerate(zip(scheme.groups, tails, strict=True)):
        made = [(_BY_NAME.get(op.name, ""), [places[label] for label in op.wires]) for op in tail]
        if not all(name and (len(on) == 1 or device.coupled[*on]) for name, on in made):
            raise CheckError(f"Measurement circuit {index} has a gate that the device does not.")
        change = undone.then(_tableau(made, len(labels)))
        pairs = [(group.terms.table, group.reads)]
        pairs += [(scheme.preparation.symmetries, group.checks)] if len(group.checks) else []
        for strings, reads in pairs:
            for string, read in zip(_strings(strings), _strings(reads), strict=True):
                if change(string) != read or read.pauli_indices("XY"):
                    raise CheckError(f"Measurement circuit {index} does not read {string}.")


def _check_body(scheme: Scheme) -> None:
    closing = gates.GateList.from_ops(scheme.body.wires, scheme.closing)
    if _by_wire([*scheme.body.rows(), *closing.rows()]) != _by_wire(
        scheme.preparation.gates.rows()
    ):
        raise CheckError("The measurement circuits do not start with the ansatz's gates.")


def _check_sum(scheme: Scheme) -> None:
    whole = scheme.preparation.operator
    left: dict[str, float] = defaultdict(float, {"I" * whole.table.qubits: -scheme.constant})
    for sign, operator in [(1, whole), *((-1, group.terms) for group in scheme.groups)]:
        for word, value in zip(operator.table.words(), operator.coefficients.tolist(), strict=True):
            left[word] += sign * value
    if not all(abs(value) <= _ROUNDING * max(1, abs(scheme.constant)) for value in left.values()):
        raise CheckError("The groups of terms do not add up to the Hamiltonian.")


def _wires(row: Sequence[Any]) -> list[int]:
    return list(row[1 : 3 if gates.is_two_qubit(row[0]) else 2])


def _by_wire(rows: Iterable[tuple[Any, ...]]) -> dict[int, list[tuple[Any, ...]]]:
    histories = defaultdict(list)
    for row in rows:
        for wire in _wires(row):
            histories[wire].append(row if gates.is_rotation(row[0]) else row[:3])
    return histories


def _tableau(named: list[tuple[str, list[int]]], wires: int) -> stim.Tableau:
    lines = (f"{name} {' '.join(map(str, on))}" for name, on in [("I", [wires - 1]), *named])
    return stim.Circuit("\n".join(lines)).to_tableau()


def _strings(table: PauliTable) -> list[stim.PauliString]:
    signs = np.where(table.sign_bits(), "-", "+")
    return [stim.PauliString(sign + word) for sign, word in zip(signs, table.words(), strict=True)]
