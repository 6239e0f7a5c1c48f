"""Follows the occupations of H2 in time, after a sudden rotation of its orbitals."""

import pennylane as qp
from pennylane import numpy as np

import chemsynth as cs


def main(steps: int = 8) -> list[float]:
    nuclei = np.array([[0, 0, 0], [0, 0, 1.401]], requires_grad=False)
    hamiltonian, _ = qp.qchem.molecular_hamiltonian(qp.qchem.Molecule(["H", "H"], nuclei))

    @cs.optimize(connectivity="line")
    @qp.qnode(qp.device("default.qubit", wires=4))
    def spins(time):
        qp.BasisState(qp.qchem.hf_state(2, 4), range(4))
        qp.OrbitalRotation(0.8, range(4))
        qp.TrotterProduct(hamiltonian, -time, n=steps, order=2)
        return [qp.expval(qp.Z(wire)) for wire in range(4)]

    occupations = []
    for time in (0.5, 1.0, 2.0):
        occupations += [(1 - spin) / 2 for spin in spins(time)]
        print(f"t = {time}:", *(f"{occupation:.6f}" for occupation in occupations[-4:]))
    return occupations


if __name__ == "__main__":
    main()
