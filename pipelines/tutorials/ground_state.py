"""VQE for H3+ with every single and double qubit excitation."""

import pennylane as qp
from pennylane import numpy as np

import chemsynth as cs


def main(steps: int = 30) -> list[float]:
    corners = np.array([[0, 0, 0], [1.86, 0, 0], [0.93, 1.61, 0]], requires_grad=False)
    molecule = qp.qchem.Molecule(["H"] * 3, corners, charge=1)
    hamiltonian, qubits = qp.qchem.molecular_hamiltonian(molecule)
    singles, doubles = qp.qchem.excitations(2, qubits)

    @cs.optimize(connectivity="line")
    @qp.qnode(qp.device("lightning.qubit", wires=qubits))
    def energy(weights):
        qp.AllSinglesDoubles(weights, range(qubits), qp.qchem.hf_state(2, qubits), singles, doubles)
        return qp.expval(hamiltonian)

    optimizer, weights = qp.GradientDescentOptimizer(0.8), np.zeros(len(singles + doubles))
    for _ in range(steps):
        weights = optimizer.step(energy, weights)
    print(f"Energy: {energy(weights):.8f} Ha")
    return [energy(weights), *weights]


if __name__ == "__main__":
    main()
