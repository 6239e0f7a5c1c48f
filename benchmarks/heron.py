"""Water on the recorded Heron chip of `pipelines/h2o_on_heron.py`, beside `qp.UCCSD` and Qiskit.

Every circuit goes through pennylane-qiskit. Gates, depth and the chance of no error are read from
the circuits that reach the backend. The state's error is that of the noisy circuit under perfect
measurement; the others come from `estimate`, with noisy measurement circuits and read-out.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pennylane as qp
from pennylane_qiskit.converter import circuit_to_qiskit, mp_to_pauli
from qiskit_aer.library import SaveExpectationValue

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table
from benchmarks.textbook import textbook_ansatz
from pipelines.h2o_on_heron import BONDS, CHIP, NoisyChip

# A density matrix of more qubits takes a minute a circuit, so those get no energies.
MOST_SIMULATED = 10
LEVEL_3 = {"optimization_level": 3, "seed_transpiler": 0}


def open_device(wires: int, **settings: Any) -> Any:
    backend = NoisyChip(target=CHIP.target, method="density_matrix")
    return qp.device("qiskit.remote", wires=wires, backend=backend, **settings)


def qiskit_pairs(circuit: Any) -> Counter[frozenset[int]]:
    gates = (gate for gate in circuit if len(gate.qubits) == 2)
    return Counter(frozenset(circuit.find_bit(q).index for q in gate.qubits) for gate in gates)


def circuit_figures(tape: Any, device: Any, exact: float) -> Row:
    """`tape` is on the device's wires, and measures the Hamiltonian."""
    wires = len(device.wires)
    (plain,), _ = qp.decompose(tape, gate_set=device.operations)
    (circuit,) = device.compile_circuits([circuit_to_qiskit(plain, wires, False, False)])
    pairs, ends = qiskit_pairs(circuit), circuit.layout.final_index_layout()
    chances = [(1 - CHIP.target["cz"][tuple(pair)].error) ** n for pair, n in pairs.items()]
    chances += [1 - CHIP.target["measure"][qubit,].error for qubit in ends]
    figures = {
        "gates": pairs.total(),
        "depth": circuit.depth(lambda gate: len(gate.qubits) == 2),
        "chance of no error": math.prod(chances),
    }
    if wires <= MOST_SIMULATED:
        circuit.append(SaveExpectationValue(mp_to_pauli(tape.measurements[0], wires)), ends)
        energy = device.backend.run([circuit], shots=1).result().data()["expectation_value"]
        figures["state (mHa)"] = 1000 * (energy - exact)
    return figures


def estimate_figures(ansatz: cs.Ansatz, device: Any, shots: int, exact: float) -> Row:
    """Also counts the circuits in which the plugin moved or removed a two-qubit gate."""
    tapes, circuits, nodes = [], [], sorted(ansatz.wires)
    execute, compile_circuits = device.execute, device.compile_circuits

    def watch_tapes(batch: Any, **options: Any) -> Any:
        tapes.extend(batch)
        return execute(batch, **options)

    def watch_circuits(batch: Any) -> Any:
        circuits.extend(compiled := compile_circuits(batch))
        return compiled

    device.execute, device.compile_circuits = watch_tapes, watch_circuits
    result = cs.estimate(ansatz, device=device, shots=shots, mitigate=True)
    ours = (
        Counter(frozenset(nodes[w] for w in op.wires) for op in tape if len(op.wires) == 2)
        for tape in tapes
    )
    theirs = map(qiskit_pairs, circuits)
    return {
        "raw (mHa)": 1000 * (result.raw_energy - exact),
        "mitigated (mHa)": 1000 * (result.energy - exact),
        "standard error (mHa)": 1000 * result.standard_error,
        "circuits": len(circuits),
        "changed by the plugin": sum(a != b for a, b in zip(ours, theirs, strict=True)),
    }


def rows(problem: cs.Problem, shots: int, effort: float) -> Iterator[Row]:
    ansatz = cs.adapt(problem, accuracy=1.6e-3, connectivity=CHIP, effort=effort)
    nodes, exact = sorted(ansatz.wires), problem.exact_energy()
    case = {"qubits": len(nodes), "Hartree-Fock (mHa)": 1000 * (problem.hf_energy - exact)}
    tape = ansatz.tape(ansatz.initial_weights, [qp.expval(ansatz.hamiltonian)])
    (tape,), _ = qp.map_wires(tape, {node: wire for wire, node in enumerate(nodes)})
    as_placed = {"initial_layout": nodes, "optimization_level": 0}
    for name, settings in (("adapt", as_placed), ("adapt, by Qiskit's level 3", LEVEL_3)):
        device = open_device(len(nodes), **settings)
        row = {"circuit": name, **case, **circuit_figures(tape, device, exact)}
        if len(nodes) <= MOST_SIMULATED:
            row |= estimate_figures(ansatz, device, shots, exact)
        if settings is as_placed and row.get("changed by the plugin"):
            raise RuntimeError("The plugin changed a circuit under the settings that we advise.")
        yield row
    textbook, options, hamiltonian = textbook_ansatz(problem)
    template = qp.UCCSD(cs.vqe(textbook).weights, **options)
    tape = qp.tape.QuantumScript([template], [qp.expval(hamiltonian)])
    figures = circuit_figures(tape, open_device(len(nodes), **LEVEL_3), exact)
    yield {"circuit": "qp.UCCSD, by Qiskit's level 3", **case, **figures}


def main() -> None:
    options = arguments(__doc__)
    if options.quick:
        table = list(rows(cs.load("H2O", active=(2, [2, 6])), 20_000, effort=0.1))
    else:
        problems = cs.load("H2O", active=BONDS), cs.load("H2O", frozen_core=True)
        table = [row for problem in problems for row in rows(problem, 1_000_000, effort=1)]
    write_table(table, options.out / "heron.csv")


if __name__ == "__main__":
    main()
