"""What the devices of pennylane-qiskit need, or would otherwise get wrong in silence."""

from collections.abc import Hashable, Sequence
from typing import Any

from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_PAGE = "See docs/devices.md#running-through-qiskit."


def _settings(device: Any) -> tuple[dict[str, Any] | None, bool]:
    """The plugin's arguments for Qiskit's transpiler, if it is one; and whether it is remote."""
    inner = getattr(device, "target_device", device)
    if not any(kind.__module__.startswith("pennylane_qiskit") for kind in type(inner).__mro__):
        return None, False
    if hasattr(inner, "_transpile_args"):
        return inner._transpile_args, True
    return getattr(inner, "transpile_args", {}), False


def check_remote_wires(device: Any, labels: Sequence[Hashable]) -> None:
    """`qiskit.remote` takes a wire's label for its place, and so scrambles any other order."""
    if _settings(device)[1] and list(device.wires) != list(range(len(device.wires))):
        raise InputError(
            f"qiskit.remote needs its wires to be 0, 1, 2 and so on. Give it wires={len(labels)}, "
            f"initial_layout=sorted(ansatz.wires) and optimization_level=0. {_PAGE}"
        )


def caution_about_transpiler(device: Any, *, mitigate: bool, placed: bool) -> None:
    """`placed` says that the circuit was compiled for particular qubits of a calibrated chip."""
    settings, remote = _settings(device)
    if settings is None:
        return
    if mitigate and settings.get("optimization_level") != 0:
        caution(
            "Qiskit's transpiler may treat the calibration circuits unlike the real ones, "
            f"and mitigation then misjudges noise. Give the device optimization_level=0. {_PAGE}"
        )
    if placed and remote and settings.get("initial_layout") is None:
        caution(
            "Qiskit will choose other qubits than those that the ansatz was compiled for. Give the "
            f"device initial_layout=sorted(ansatz.wires). {_PAGE}"
        )
