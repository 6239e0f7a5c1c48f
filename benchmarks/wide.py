"""A few dense rotations on many qubits, beside Qiskit's own synthesis at level 1."""

import time
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Pauli

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table

CASES = ((1024, 1, 0), (256, 3, 1), (1024, 20, 0))  # Qubits, rotations and effort.
MOST_FOR_QISKIT = 256  # Its time grows as the cube of the qubits.


def by_qiskit(pairs: list[tuple[str, float]]) -> Any:
    circuit = QuantumCircuit(len(pairs[0][0]))
    for word, angle in pairs:
        circuit.append(PauliEvolutionGate(Pauli(word[::-1]), angle / 2), circuit.qubits)
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=1)


def row(qubits: int, rotations: int, effort: float) -> Row:
    rng = np.random.default_rng(0)
    pairs = [("".join(rng.choice(list("XYZ"), qubits)), 0.3) for _ in range(rotations)]
    start = time.process_time()
    cost = cs.compile_rotations(pairs, effort=effort).cost
    seconds = time.process_time() - start
    case = {"qubits": qubits, "rotations": rotations, "effort": effort, "seconds": seconds}
    case |= {"gates": cost.count, "depth": cost.depth, "ladders": cost.ladder_count}
    if qubits <= MOST_FOR_QISKIT:
        start = time.process_time()
        theirs = by_qiskit(pairs)
        case["time over Qiskit's"] = seconds / (time.process_time() - start)
        case["Qiskit's gates"] = theirs.count_ops()["cx"]
    return case


def main() -> None:
    options = arguments(__doc__)
    row(70, 3, 1)  # Loads the kernels.
    cases = CASES[:1] if options.quick else CASES
    write_table([row(*case) for case in cases], options.out / "wide.csv")


if __name__ == "__main__":
    main()
