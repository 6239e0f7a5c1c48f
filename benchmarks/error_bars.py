"""How often twice the standard error covers the true energy, over seeded runs without noise."""

from typing import Any

import numpy as np
import pennylane as qp

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table

CASES: dict[str, list[dict[str, Any]]] = {
    "H2": [
        {"shots": 10},
        {"shots": 100},
        {"shots": 10_000},
        {"precision": 0.02},
        {"precision": 0.003},
        {"shots": 2000, "mitigate": True},
        {"precision": 0.01, "mitigate": True},
    ],
    "H4": [{"shots": 50}, {"shots": 1000}, {"precision": 0.01}],
}


def coverage(name: str, ansatz: cs.Ansatz, request: dict[str, Any], runs: int) -> Row:
    tape = ansatz.tape(ansatz.initial_weights, [qp.expval(ansatz.hamiltonian)])
    (truth,) = qp.execute([tape], qp.device("default.qubit"))
    results = [cs.estimate(ansatz, seed=seed, **request) for seed in range(runs)]
    misses = np.array([result.energy - truth for result in results])
    errors = np.array([result.standard_error for result in results])
    return {
        "molecule": name,
        "request": ", ".join(f"{option}={value}" for option, value in request.items()),
        "runs": runs,
        "covered, %": 100 * float(np.mean(abs(misses) <= 2 * errors)),
        "scatter, mHa": 1000 * float(misses.std()),
        "standard error, mHa": 1000 * float(errors.mean()),
        "shots": float(np.mean([result.shots for result in results])),
    }


def main() -> None:
    options = arguments(__doc__)
    rows = []
    for name in ["H2"] if options.quick else CASES:
        ansatz = cs.compile_uccsd(cs.load(name))
        rows += [coverage(name, ansatz, each, 20 if options.quick else 200) for each in CASES[name]]
    write_table(rows, options.out / "error_bars.csv")


if __name__ == "__main__":
    main()
