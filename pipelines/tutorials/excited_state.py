"""The triplet of H2, as the lowest state that a swap test finds orthogonal to the ground state."""

import pennylane as qp
from pennylane import numpy as np

import chemsynth as cs

GROUND_ANGLE = 0.2261
PENALTY = 2.0


def main(steps: int = 40) -> list[float]:
    nuclei = np.array([[0, 0, 0], [0, 0, 1.401]], requires_grad=False)
    hamiltonian, _ = qp.qchem.molecular_hamiltonian(qp.qchem.Molecule(["H", "H"], nuclei))
    filled, (singles, doubles) = qp.qchem.hf_state(2, 4), qp.qchem.excitations(2, 4)

    @cs.optimize(connectivity="line")
    @qp.qnode(qp.device("lightning.qubit", wires=9))
    def mean(weights, swap_test):
        qp.AllSinglesDoubles(weights, range(4), filled, singles, doubles)
        if not swap_test:
            return qp.expval(hamiltonian)
        qp.BasisState(filled, range(5, 9))
        qp.DoubleExcitation(GROUND_ANGLE, range(5, 9))
        qp.Hadamard(4)
        for wire in range(4):
            qp.CSWAP([4, wire, 5 + wire])
        qp.Hadamard(4)
        return qp.expval(qp.Z(4))

    def cost(weights):
        return mean(weights, swap_test=False) + PENALTY * mean(weights, swap_test=True)

    optimizer, weights = qp.GradientDescentOptimizer(0.8), np.array([1.4, 1.7, 1.2])
    for _ in range(steps):
        weights = optimizer.step(cost, weights)
    energy, overlap = mean(weights, swap_test=False), mean(weights, swap_test=True)
    print(f"Energy: {energy:.8f} Ha, with an overlap of {overlap:.1e}")
    return [energy, overlap, *weights]


if __name__ == "__main__":
    main()
