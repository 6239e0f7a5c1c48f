"""Finds the bond length of H2, by moving the nuclei and the circuit's angle together."""

import pennylane as qp
from pennylane import numpy as np

import chemsynth as cs


def hamiltonian(length: float) -> qp.operation.Operator:
    nuclei = np.array([[0, 0, 0], [0, 0, length]], requires_grad=False)
    return qp.qchem.molecular_hamiltonian(qp.qchem.Molecule(["H", "H"], nuclei))[0]


def main(steps: int = 15) -> list[float]:
    @cs.optimize(connectivity="line")
    @qp.qnode(qp.device("default.qubit", wires=4))
    def mean(angle, observable):
        qp.BasisState(np.array([1, 1, 0, 0], requires_grad=False), range(4))
        qp.DoubleExcitation(angle, range(4))
        return qp.expval(observable)

    angle, length = np.array(0.0), 1.6
    for _ in range(steps):
        force = (hamiltonian(length - 0.005) - hamiltonian(length + 0.005)) / 0.01
        angle = angle - 0.8 * qp.grad(mean, argnums=0)(angle, hamiltonian(length))
        length += 1.5 * float(mean(angle, force))
    energy = mean(angle, hamiltonian(length))
    print(f"Bond length: {length:.4f} bohr, at {energy:.8f} Ha")
    return [energy, length, angle]


if __name__ == "__main__":
    main()
