"""From the `device` option to a PennyLane device that has the wires and the memory."""

import warnings
from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp

from chemsynth.adapters.qiskit_devices import check_remote_wires
from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

SHRINK = (
    "Freeze the core (frozen_core), choose an active space (active), taper the symmetries (taper) "
    "or use a smaller basis."
)

_AMPLITUDE_BYTES = 16
# The amplitudes that each wire multiplies a simulator's state by, and the copies of the state that
# an energy and its gradient hold at their peak.
_SIMULATORS = {
    "lightning.qubit": (2, 7),
    "lightning.kokkos": (2, 7),
    "default.qubit": (2, 8),
    "default.mixed": (4, 8),
    "reference.qubit": (4, 4),
}
_PURE_STATES = ("lightning.qubit", "default.qubit")
_OWN_MODULES = ("pennylane.devices.", "pennylane_lightning.")
# Far below what sampling resolves, and above the rounding of single precision.
_SMALL_TURN = 4e-6


class Backend(NamedTuple):
    """A device, its labels for the circuit's wires, and whether it is known to be noiseless."""

    device: Any
    labels: tuple[Hashable, ...]
    noiseless: bool = False


def state_bytes(device: Any, qubits: int) -> int:
    """The size of a known simulator's state; 0 for other devices."""
    name = device if isinstance(device, str) else device.name
    if name not in _SIMULATORS:
        return 0
    if not isinstance(device, str) and device.wires and name.startswith("lightning"):
        qubits = max(qubits, len(device.wires))  # It simulates idle wires too.
    return _AMPLITUDE_BYTES * _SIMULATORS[name][0] ** qubits


def check_memory(device: Any, qubits: int) -> None:
    """Refuses a simulation on `device`, a name or an object, that would not fit."""
    name = device if isinstance(device, str) else device.name
    if size := state_bytes(device, qubits):
        spare = not isinstance(device, str) and size > state_bytes(name, qubits)
        require_memory(
            size * _SIMULATORS[name][1],
            f"Simulating {len(device.wires) if spare else qubits} qubits on {name}",
            f"Give the device only the {qubits} wires that the ansatz uses." if spare else SHRINK,
        )


def open_backend(device: Any, labels: Sequence[Hashable], seed: int) -> Backend:
    if isinstance(device, str):
        check_memory(device, len(labels))
        return _by_name(device, tuple(labels), seed)
    if isinstance(device, qp.devices.LegacyDevice):
        device = qp.devices.LegacyDeviceFacade(device)
    if not isinstance(device, qp.devices.Device):
        raise InputError(
            f"device is {device!r}. Give a PennyLane device, or a name such as 'lightning.qubit'."
        )
    check_remote_wires(device, labels)
    wires = _wires_for(device, tuple(labels))
    check_memory(device, len(labels))
    return Backend(device, wires)


def _wires_for(device: Any, labels: tuple[Any, ...]) -> tuple[Hashable, ...]:
    """The labels; or on a device with just the wires `0 … n-1`, each chip qubit's rank."""
    if not device.wires or not (missing := [each for each in labels if each not in device.wires]):
        return labels
    numbered = all(isinstance(label, Integral) for label in labels)
    if numbered and set(device.wires) == set(range(len(labels))):
        return tuple(map(sorted(labels).index, labels))
    raise InputError(
        f"The device has no wire {missing[0]!r}. Give it the ansatz's wires: {list(labels)}."
    )


def gives_exact_values(backend: Backend) -> bool:
    """Whether the device, given no shots, computes expectations. Some then sample all the same.

    A sampled mean cannot follow a tiny turn: it stays as it is, or jumps.
    """
    device, wires = backend.device, [backend.labels[0]]
    if device.name in _SIMULATORS and type(device).__module__.startswith(_OWN_MODULES):
        return True
    with qp.QueuingManager.stop_recording():
        turns = [qp.RY(1 + step * _SMALL_TURN, wires) for step in range(4)]
        tapes = [qp.tape.QuantumScript([turn], [qp.expval(qp.Z(wires))]) for turn in turns]
    try:
        with warnings.catch_warnings(action="ignore"):
            steps = abs(np.diff(np.array(qp.execute(tapes, device, cache=False), float).ravel()))
    except (qp.exceptions.DeviceError, ValueError, NotImplementedError) as fault:
        if isinstance(fault, qp.exceptions.DeviceError) or "shot" in str(fault).lower():
            return False
        raise
    return bool(((steps > 0) & (steps < 1.2 * _SMALL_TURN)).all())


def _by_name(name: str, labels: tuple[Hashable, ...], seed: int) -> Backend:
    if name in _SIMULATORS:
        # Plain numbers spare a simulator the relabelling of every tape.
        device = qp.device(name, wires=len(labels), seed=seed)
        return Backend(device, tuple(range(len(labels))), name in _PURE_STATES)
    try:
        return Backend(qp.device(name, wires=list(labels)), labels)
    except (qp.exceptions.DeviceError, ImportError, TypeError) as fault:
        raise InputError(
            f"Cannot open the device {name!r}: {str(fault).rstrip('.')}. Name an installed device, "
            "such as 'lightning.qubit', or pass one made with qp.device."
        ) from None
