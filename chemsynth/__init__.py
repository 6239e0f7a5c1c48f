"""chemsynth: molecular energies from few gates and shots, on PennyLane.

Names load at their first use, because PennyLane, PySCF and Numba are slow to import.
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

_HOMES = {
    "Ansatz": "workflows.ansatz",
    "Bill": "workflows.estimate",
    "CheckError": "core.errors",
    "Circuit": "workflows.circuit",
    "Cost": "workflows.cost",
    "Estimate": "workflows.estimate",
    "Frontier": "core.frontier",
    "InputError": "core.errors",
    "MeasurementPlan": "workflows.measurement",
    "OrbitalSpace": "chemistry.space",
    "Problem": "chemistry.problem",
    "UCCSD": "adapters.templates",
    "ScanResult": "scans.result",
    "VQEResult": "workflows.vqe",
    "adapt": "workflows.adapt",
    "bill": "workflows.estimate",
    "compile_rotations": "workflows.compile_rotations",
    "compile_uccsd": "workflows.compile_uccsd",
    "estimate": "workflows.estimate",
    "group_measurements": "workflows.measurement",
    "load": "chemistry.loading",
    "load_ansatz": "workflows.export",
    "orbital_table": "chemistry.loading",
    "optimize": "adapters.transform",
    "save_ansatz": "workflows.export",
    "scan": "scans.scan",
    "to_qasm": "workflows.export",
    "vqe": "workflows.vqe",
}

__all__ = sorted([*_HOMES, "clifford"])


def __getattr__(name: str) -> Any:
    if name == "clifford":
        return import_module("chemsynth.clifford")
    if name not in _HOMES:
        raise AttributeError(f"module 'chemsynth' has no attribute {name!r}")
    return getattr(import_module(f"chemsynth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
