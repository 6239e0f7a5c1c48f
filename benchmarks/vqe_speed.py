"""The time of an energy with its gradient, and of a whole VQE, beside `qp.UCCSD`.

All of it runs on lightning.qubit with adjoint gradients. The tutorial's way is that of PennyLane's
documentation for `qp.UCCSD`: gradient descent with a step of 0.5 from zero weights. It is given its
Hamiltonian, whereas chemsynth's time includes Hartree-Fock, CCSD and compiling.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pennylane as qp

import chemsynth as cs
from benchmarks.reporting import Row, arguments, timed, write_table
from benchmarks.textbook import textbook_ansatz

TARGET = 1e-4  # Above FCI, in hartree.
MOST_STEPS = 200
REPEATS = 3


def energy_node(prepare: Callable[[Any], Any], hamiltonian: Any, wires: int) -> Any:
    @qp.qnode(qp.device("lightning.qubit", wires=wires), diff_method="adjoint")
    def energy(weights: Any) -> Any:
        prepare(weights)
        return qp.expval(hamiltonian)

    return energy


def gradient_rows(molecule: str) -> Iterator[Row]:
    """The same unscreened ansatz in every row. The best of some runs leaves compiling out."""
    ansatz, options, hamiltonian = textbook_ansatz(cs.load(molecule))
    theirs = energy_node(partial(qp.UCCSD, **options), hamiltonian, len(ansatz.wires))
    nodes = {
        "qp.UCCSD": theirs,
        "cs.UCCSD": energy_node(partial(cs.UCCSD, **options), hamiltonian, len(ansatz.wires)),
        "cs.optimize": cs.optimize(theirs),
        "Ansatz.template": energy_node(ansatz.template, ansatz.hamiltonian, len(ansatz.wires)),
    }
    weights = qp.numpy.array(ansatz.initial_weights / 2, requires_grad=True)
    runs = [
        {way: timed(qp.grad(node), weights) for way, node in nodes.items()} for _ in range(REPEATS)
    ]
    best = {way: min(run[way][1] for run in runs) for way in nodes}
    for way, seconds in best.items():
        np.testing.assert_allclose(runs[0][way][0], runs[0]["qp.UCCSD"][0], atol=1e-8)
        yield row("energy and gradient", molecule, way, seconds, best["qp.UCCSD"])


def tutorial_vqe(node: Any, count: int, goal: float) -> tuple[float, int]:
    """The first energy below `goal`, and the steps that led to it."""
    optimizer, weights = qp.GradientDescentOptimizer(0.5), qp.numpy.zeros(count, requires_grad=True)
    for steps in range(MOST_STEPS):
        weights, energy = optimizer.step_and_cost(node, weights)
        if energy < goal:
            return float(energy), steps
    raise RuntimeError(f"Gradient descent ended at {energy}, above {goal}.")


def our_vqe(molecule: str) -> tuple[float, int]:
    result = cs.vqe(cs.compile_uccsd(cs.load(molecule)), device="lightning.qubit")
    return result.energy, len(result.history) - 1


def vqe_rows(molecule: str, *, with_tutorial: bool) -> Iterator[Row]:
    problem, runs = cs.load(molecule), {}
    exact = problem.exact_energy()
    if with_tutorial:
        ansatz, options, hamiltonian = textbook_ansatz(problem)
        node = energy_node(partial(qp.UCCSD, **options), hamiltonian, len(ansatz.wires))
        runs["tutorial"] = timed(tutorial_vqe, node, len(ansatz.excitations), exact + TARGET)
    our_vqe(molecule)  # Loads the kernels.
    runs["cs.vqe"] = timed(our_vqe, molecule)
    peer = runs["tutorial"][1] if with_tutorial else None
    for way, ((energy, steps), seconds) in runs.items():
        accuracy = {"steps": steps, "error (mHa)": 1000 * (energy - exact)}
        yield row("whole VQE", molecule, way, seconds, peer) | accuracy


def row(task: str, molecule: str, way: str, seconds: float, peer: float | None) -> dict[str, Any]:
    times = {"seconds": seconds, "ratio": peer and seconds / peer}
    return {"task": task, "molecule": molecule, "way": way} | times


def main() -> None:
    options = arguments(__doc__)
    molecule = "H3+" if options.quick else "LiH"
    rows = [*gradient_rows(molecule), *vqe_rows(molecule, with_tutorial=True)]
    if not options.quick:
        rows += vqe_rows("H2O", with_tutorial=False)
    write_table(rows, options.out / "vqe_speed.csv")


if __name__ == "__main__":
    main()
