"""Water to chemical accuracy from the fewest gates, on a line, and what measuring it would cost."""

import chemsynth as cs


def main(active: tuple[int, int] | None = None, effort: float = 1.0) -> None:
    problem = cs.load("H2O", active=active)
    exact = problem.exact_energy()
    uccsd = cs.compile_uccsd(problem, connectivity="line")
    ansatz = cs.adapt(problem, accuracy=1.6e-3, connectivity="line", effort=effort)

    print(f"UCCSD takes {uccsd.cost.count} gates. The frontier:")
    for gates, energy in ansatz.frontier:
        print(f"{gates:5} gates, {1000 * (energy - exact):7.3f} mHa above FCI")
    print(f"For a standard error of 1 mHa: {cs.bill(ansatz, precision=1e-3)}")
    cs.save_ansatz(ansatz, "h2o.json")


if __name__ == "__main__":
    main()
