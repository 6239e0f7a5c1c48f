"""Grows a circuit for H3+, each time by the excitation with the steepest slope."""

import pennylane as qp
from pennylane import numpy as np

import chemsynth as cs


def main(steps: int = 10) -> list[float]:
    corners = np.array([[0, 0, 0], [1.7, 0, 0], [0.6, 1.9, 0]], requires_grad=False)
    molecule = qp.qchem.Molecule(["H"] * 3, corners, charge=1)
    hamiltonian, qubits = qp.qchem.molecular_hamiltonian(molecule)
    singles, doubles = qp.qchem.excitations(2, qubits)
    pool = [qp.DoubleExcitation(0.0, wires) for wires in doubles]
    pool += [qp.SingleExcitation(0.0, wires) for wires in singles]

    @cs.optimize(connectivity="line")
    @qp.qnode(qp.device("lightning.qubit", wires=qubits))
    def energy():
        qp.BasisState(qp.qchem.hf_state(2, qubits), range(qubits))
        return qp.expval(hamiltonian)

    optimizer, energies = qp.AdaptiveOptimizer(param_steps=steps, stepsize=0.8), []
    for gates in (1, 2):
        energy, _, slope = optimizer.step_and_cost(energy, pool, drain_pool=True)
        energies.append(energy())
        print(f"Gate {gates}, at a slope of {slope:.6f}: {energies[-1]:.8f} Ha")
    return energies


if __name__ == "__main__":
    main()
