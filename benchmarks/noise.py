"""The energy's error against the gate error rate, from `qp.UCCSD` to a mitigated `adapt`.

After each two-qubit gate, both of its wires are depolarized on `default.mixed`, so that the gate
fails at the stated rate. Every circuit runs at its noiseless optimum, and the error is its energy's
distance from FCI. The raw energies are exact expectations, with no measurement circuits. The
mitigated one is sampled through those, and counts as no better than its standard error.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pennylane as qp

import chemsynth as cs
from benchmarks.reporting import Row, arguments, plot, write_table
from benchmarks.textbook import textbook_ansatz

ERROR = "error (mHa)"
RATE = "error rate of a two-qubit gate"
KEPT, DROPPED = "shots kept", "shots dropped (%)"
SHOTS = 4_000_000


def noisy_device(wires: int, rate: float) -> Any:
    def depolarize(op: Any, **_: Any) -> None:
        for wire in op.wires:
            qp.DepolarizingChannel(1 - (1 - rate) ** 0.5, wire)

    model = qp.NoiseModel({qp.noise.op_in(["CNOT", "CZ"]): depolarize})
    return qp.add_noise(qp.device("default.mixed", wires=wires, seed=0), model)


def is_small(op: Any) -> bool:
    return len(op.wires) < 2


def raw_tapes(problem: cs.Problem, adapted: cs.Ansatz) -> Iterator[tuple[str, Any]]:
    ansatz, options, hamiltonian = textbook_ansatz(problem)
    template = qp.UCCSD(cs.vqe(ansatz).weights, **options)
    tape = qp.tape.QuantumScript([template], [qp.expval(hamiltonian)])
    (gates,), _ = qp.decompose(tape, gate_set={"CNOT", "CZ"}, stopping_condition=is_small)
    yield "qp.UCCSD", gates
    ansatz = cs.compile_uccsd(problem)
    yield "compile_uccsd", ansatz.tape(cs.vqe(ansatz).weights, [qp.expval(ansatz.hamiltonian)])
    yield "adapt", adapted.tape(adapted.initial_weights, [qp.expval(adapted.hamiltonian)])


def rows(molecule: str, rates: list[float], shots: int) -> Iterator[Row]:
    problem = cs.load(molecule)
    adapted, exact, wires = cs.adapt(problem), problem.exact_energy(), problem.space.modes

    def row(name: str, gates: int, rate: float, error: float) -> Row:
        figures = {"two-qubit gates": gates, RATE: rate, ERROR: 1000 * error}
        return {"molecule": molecule, "circuit": name, **figures}

    for name, tape in raw_tapes(problem, adapted):
        gates = sum(not is_small(gate) for gate in tape.operations)
        for rate in rates:
            (energy,) = qp.execute([tape], noisy_device(wires, rate))
            yield row(name, gates, rate, abs(float(energy) - exact))
    for rate in rates:
        result = cs.estimate(adapted, device=noisy_device(wires, rate), shots=shots, mitigate=True)
        error = max(abs(result.energy - exact), result.standard_error)
        yield {
            **row("adapt, mitigated", adapted.cost.count, rate, error),
            "standard error (mHa)": 1000 * result.standard_error,
            KEPT: result.kept,
        }


def draw(molecule: str, table: list[Row], path: Path) -> None:
    price = [{**row, DROPPED: 100 * (1 - row[KEPT])} for row in table if row.get(KEPT)]
    panels = [(molecule, table, RATE, ERROR), ("Post-selection", price, RATE, DROPPED)]
    plot(panels, "circuit", path, log="xy")


def main() -> None:
    options = arguments(__doc__)
    molecule, shots = ("H3+", SHOTS // 40) if options.quick else ("H4", SHOTS)
    rates = [1e-3, 1e-2] if options.quick else [1e-4, 1e-3, 3e-3, 1e-2]
    table = list(rows(molecule, rates, shots))
    write_table(table, options.out / "noise.csv")
    draw(molecule, table, options.out / "noise.png")


if __name__ == "__main__":
    main()
