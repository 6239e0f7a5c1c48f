"""Gate budgets filled with no simulation: the true error beside screened UCCSD, and the time."""

import time

import numpy as np

import chemsynth as cs
from benchmarks.reporting import Row, arguments, timed, write_table


def chain(atoms: int, spacing: float) -> str:
    return "; ".join(f"H 0 0 {spacing * k}" for k in range(atoms))


def water(stretch: float) -> str:
    y, z = 0.7574806 * stretch, 0.5865042 * stretch
    return f"O 0 0 0; H 0 {y} {z}; H 0 {-y} {z}"


AMMONIA = "N 0 0 0.1173; H 0 0.9377 -0.2737; H 0.8121 -0.4689 -0.2737; H -0.8121 -0.4689 -0.2737"
SPLIT = {"basis": "6-31g"}
# A name, atoms, options of `load`, the budget and the device. All are small enough to check.
CHECKED = [
    ("LiH 6-31G", "Li 0 0 0; H 0 0 1.6", SPLIT, 40, "all-to-all"),
    ("H8 1.8 Å", chain(8, 1.8), {}, 250, "all-to-all"),
    ("H10", chain(10, 1.0), {}, 380, "all-to-all"),
    ("H10", chain(10, 1.0), {}, 380, "line"),
    ("H2O 6-31G", water(1), SPLIT | {"frozen_core": True}, 290, "all-to-all"),
    ("H2O 6-31G", water(1), SPLIT | {"frozen_core": True}, 290, "line"),
    ("H2O 6-31G, bonds doubled", water(2), SPLIT | {"active": (8, 9)}, 200, "all-to-all"),
    ("NH3 6-31G", AMMONIA, SPLIT | {"active": (8, 10)}, 300, "all-to-all"),
    ("N2 6-31G", "N 0 0 0; N 0 0 1.1", SPLIT | {"active": (10, 10)}, 300, "all-to-all"),
    ("N2 1.8 Å", "N 0 0 0; N 0 0 1.8", {"frozen_core": True}, 200, "all-to-all"),
    ("OH 6-31G", "O 0 0 0; H 0 0 0.97", SPLIT | {"frozen_core": True}, 200, "all-to-all"),
]
# A name, the source, options of `load`, the budget and the device.
LARGE = [
    ("H16", chain(16, 1.0), {}, 300, "all-to-all"),
    ("H50", chain(50, 1.0), {}, 2000, "all-to-all"),
    ("H50", chain(50, 1.0), {}, 2000, "line"),
    ("C2H4 cc-pVDZ", "C2H4", {"basis": "cc-pvdz"}, 2000, "all-to-all"),
    (
        "H2O cc-pVTZ, 50 orbitals",
        water(1),
        {"basis": "cc-pvtz", "active": (8, 50)},
        2000,
        "all-to-all",
    ),
]


def screened(problem: cs.Problem, max_gates: int, connectivity: str) -> cs.Ansatz:
    """The largest CCSD amplitudes that fit, in Hartree-Fock orbitals, found by bisection."""
    whole = cs.compile_uccsd(problem, effort=0)
    ranked = [whole.excitations[k] for k in np.argsort(-abs(whole.initial_weights), kind="stable")]
    best, low, high = cs.compile_uccsd(problem, excitations=[]), 0, len(ranked)
    while low < high:
        middle = min((low + high + 1) // 2, 2 * low + 4)
        ansatz = cs.compile_uccsd(problem, excitations=ranked[:middle], connectivity=connectivity)
        if ansatz.cost.count <= max_gates:
            best, low = ansatz, middle
        else:
            high = middle - 1
    return best


def checked(name: str, atoms: str, options: dict, max_gates: int, connectivity: str) -> Row:
    problem = cs.load(atoms, unit="angstrom", **options)
    exact = problem.exact_energy(same_symmetry=True)
    ansatz = cs.adapt(problem, max_gates=max_gates, simulate=False, connectivity=connectivity)

    def error(of: cs.Ansatz) -> float:
        return 1e3 * (of.energy_and_gradient(of.initial_weights)[0] - exact)

    _, two_body = ansatz.density_matrices(ansatz.initial_weights)
    electrons, spin = problem.space.electrons, problem.space.spin / 2
    spin_squared = electrons * (4 - electrons) / 4 - np.einsum("pqqp", two_body) / 2
    return {
        "case": name,
        "qubits": problem.space.modes,
        "device": connectivity,
        "budget": max_gates,
        "gates": ansatz.cost.count,
        "HF mHa": 1e3 * (problem.hf_energy - exact),
        "screened mHa": error(screened(problem, max_gates, connectivity)),
        "true mHa": error(ansatz),
        "estimated mHa": 1e3 * (ansatz.frontier.energies[-1] - exact),
        "S2 excess": spin_squared - spin * (spin + 1),
    }


def large(name: str, source: str, options: dict, max_gates: int, connectivity: str) -> Row:
    from chemsynth.chemistry.amplitudes import restricted_amplitudes

    problem, before = cs.load(source, **options), time.process_time()
    ansatz, seconds = timed(
        cs.adapt, problem, max_gates=max_gates, simulate=False, connectivity=connectivity
    )
    spent = time.process_time() - before
    (singles, doubles), ccsd_seconds = timed(restricted_amplitudes, problem)
    held = len(singles)
    exchange = problem._integrals.two_body[0][:held, held:, :held, held:]
    both = doubles.swapaxes(1, 2) + np.multiply.outer(singles, singles)
    correlation = np.vdot(both, 2 * exchange - exchange.swapaxes(1, 3))
    return {
        "case": name,
        "qubits": problem.space.modes,
        "device": connectivity,
        "budget": max_gates,
        "gates": ansatz.cost.count,
        "excitations": len(ansatz.excitations),
        "estimated share of CCSD": (ansatz.frontier.energies[-1] - problem.hf_energy) / correlation,
        "seconds": seconds,
        "CPU seconds": spent,
        "CCSD seconds": ccsd_seconds,
    }


def main() -> None:
    options = arguments(__doc__)
    rows = [checked(*case) for case in CHECKED[: 2 if options.quick else None]]
    write_table(rows, options.out / "budget.csv")
    rows = [large(*case) for case in LARGE[: 1 if options.quick else None]]
    write_table(rows, options.out / "budget_large.csv")


if __name__ == "__main__":
    main()
