"""`cs.optimize` on PennyLane's chemistry templates, beside their decomposition and Qiskit.

Figures are two-qubit gates. "state" measures `qp.state()`, so no qubit may end on another wire.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pennylane as qp
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap
from scipy.stats import ortho_group

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table

NATIVE = {"CNOT", "CZ", "RX", "RY", "RZ", "Hadamard", "PauliX", "GlobalPhase"}


def circuits(quick: bool) -> Iterator[tuple[str, list[Any]]]:
    rng = np.random.default_rng(0)
    for name, electrons, qubits in [("H4", 4, 8), ("LiH", 4, 12), ("H2O", 10, 14)][
        : 1 if quick else 3
    ]:
        singles, doubles = qp.qchem.excitations(electrons, qubits)
        weights, filled = (
            rng.normal(size=len(singles + doubles)),
            qp.qchem.hf_state(electrons, qubits),
        )
        yield (
            f"AllSinglesDoubles, {name}",
            [qp.AllSinglesDoubles(weights, range(qubits), filled, singles, doubles)],
        )
    filled = qp.qchem.hf_state(4, 8)
    yield "GateFabric, 3 layers", [qp.GateFabric(rng.normal(size=(3, 3, 2)), range(8), filled)]
    turn = qp.BasisRotation(range(8), ortho_group.rvs(8, random_state=0))
    yield "BasisRotation", [qp.BasisState(filled, range(8)), turn]


def count(tape: Any) -> int:
    return sum(len(op.wires) == 2 for op in tape.operations)


def by_qiskit(decomposed: Any, qubits: int) -> int:
    gates = qp.tape.QuantumScript([op for op in decomposed.operations if op.name != "GlobalPhase"])
    text = qp.to_openqasm(gates, wires=range(qubits), measure_all=False)
    circuit = QuantumCircuit.from_qasm_str(text)
    options = {"basis_gates": ["cx", "u"], "optimization_level": 3, "seed_transpiler": 0}
    return transpile(circuit, coupling_map=CouplingMap.from_line(qubits), **options).count_ops()[
        "cx"
    ]


def measure(name: str, ops: list[Any]) -> Row:
    wires = ops[-1].wires
    tape = qp.tape.QuantumScript(ops, [qp.probs(wires=wires)])
    (decomposed,), _ = qp.decompose(tape, gate_set=NATIVE)
    row = {"circuit": name, "qubits": len(wires), "pennylane": count(decomposed)}
    row["qiskit, line"] = by_qiskit(decomposed, len(wires))
    for column, given, connectivity in (
        ("all-to-all", tape, "all-to-all"),
        ("line", tape, "line"),
        ("line, state", tape.copy(measurements=[qp.state()]), "line"),
    ):
        row[column] = count(cs.optimize(given, connectivity=connectivity)[0][0])
    return row | {"line / pennylane": row["line"] / row["pennylane"]}


def main() -> None:
    options = arguments(__doc__)
    write_table([measure(*case) for case in circuits(options.quick)], options.out / "transform.csv")


if __name__ == "__main__":
    main()
