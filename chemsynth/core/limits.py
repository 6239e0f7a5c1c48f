"""Sizes past which input is refused at once, rather than after the memory runs out."""

from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

MAX_FILE_BYTES = 2**30
MAX_QUBITS = 1024
MAX_ROTATIONS = 5_000_000

# The measured peak of compiling: tables of all the strings at two bits a letter, and gates.
_TABLES, _GATE_BYTES = 3.5, 100


def check_size(qubits: int, rotations: int = 0, remedy: str = "Split the problem.") -> None:
    for name, size, limit in (
        ("qubits", qubits, MAX_QUBITS),
        ("rotations", rotations, MAX_ROTATIONS),
    ):
        if size > limit:
            raise InputError(f"The input has {size:,} {name}; the limit is {limit:,}. {remedy}")
    needed = round(rotations * (_TABLES * qubits / 4 + _GATE_BYTES))
    require_memory(needed, f"Compiling {rotations:,} rotations", remedy)
