"""Gates for chemical accuracy by `adapt`, beside screened UCCSD and the public records.

The records keep Hartree-Fock's orbitals, so `fixed` is the like-for-like column. Each time stands
beside that of PySCF's FCI of the same problem, in the same run.
"""

import resource
import warnings

import numpy as np

import chemsynth as cs
from benchmarks.reporting import Row, arguments, read_table, timed, write_table

ACCURACY = 1.594e-3
SETTINGS = {"optimized": {}, "fixed": {"orbitals": "fixed"}, "line": {"connectivity": "line"}}


def screened(problem: cs.Problem, exact: float) -> Row:
    """UCCSD at the highest `screen` that reaches the accuracy, or else its least error."""
    amplitudes = np.unique(abs(cs.compile_uccsd(problem, effort=0).initial_weights).round(6)) / 2
    errors = []
    with warnings.catch_warnings(action="ignore"):  # These circuits are meant to fall short.
        for least in 0.999 * amplitudes[::-1]:
            ansatz = cs.compile_uccsd(problem, screen=least)
            errors.append(cs.vqe(ansatz).energy - exact)
            if errors[-1] < ACCURACY:
                return {"uccsd": ansatz.cost.count}
    return {"uccsd": None, "uccsd_best_mha": 1e3 * min(errors)}


def measure(case: dict[str, str]) -> Row:
    active = int(case["electrons"]), int(case["orbitals"])
    problem = cs.load(case["atoms"], active=active, unit="angstrom")
    exact, fci_seconds = timed(problem.exact_energy)
    row = {"case": case["case"], "qubits": problem.space.modes, "record": case["record"] or None}
    row |= screened(problem, exact)
    for name, options in SETTINGS.items():
        ansatz, seconds = timed(cs.adapt, problem, accuracy=ACCURACY, **options)
        energy = cs.vqe(ansatz, device="lightning.qubit", max_iterations=0).energy
        if energy - exact > ACCURACY:
            raise SystemExit(f"{case['case']}, {name}: {energy - exact:.6f} hartree above FCI")
        row |= {name: ansatz.cost.count, f"{name}_seconds": seconds}
    return row | {"fci_seconds": fci_seconds}


def large() -> Row:
    problem = cs.load("C2H4", frozen_core=True)
    ansatz, seconds = timed(cs.adapt, problem, accuracy=ACCURACY)
    exact = ansatz.frontier.exact_energy
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # As Linux counts it.
    return {
        "case": "C2H4, frozen core",
        "qubits": problem.space.modes,
        "gates": ansatz.cost.count,
        "mHa": 1e3 * (ansatz.frontier.energies[-1] - exact),
        "seconds": seconds,
        "GB": peak / 1e9,
    }


def main() -> None:
    options, cases = arguments(__doc__), read_table("fewest_gates.csv")
    for settings in SETTINGS.values():  # Loads the kernels.
        cs.adapt(cs.load("H4"), effort=0.1, **settings)
    rows = [measure(case) for case in (cases[:3] if options.quick else cases)]
    write_table(rows, options.out / "fewest_gates.csv")
    if not options.quick:
        write_table([large()], options.out / "fewest_gates_large.csv")


if __name__ == "__main__":
    main()
