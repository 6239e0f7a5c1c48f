"""Water through `adapt` and `estimate`, on Aer with the recorded noise of IBM's Heron chip Fez.

All of it runs locally. It needs the `heron` extra, in an environment of its own. For hardware,
give `main` a backend of your own.
"""

from functools import cache
from typing import Any

import pennylane as qp
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors
from qiskit_ibm_runtime.fake_provider import FakeFez

import chemsynth as cs

CHIP = FakeFez()
# The two O-H bonds and their antibonds: 8 qubits, whose density matrix Aer follows in a second.
BONDS = (4, [2, 3, 5, 6])


@cache
def noise_on(qubits: frozenset[int]) -> NoiseModel:
    """What `NoiseModel.from_backend` gives these qubits. All 156 cost 15 s for each circuit."""
    whole, gates = CHIP.target, ["cz", "sx", "x", "rz"]
    part = Target(num_qubits=whole.num_qubits, qubit_properties=whole.qubit_properties)
    for name in gates:
        figures = {on: figure for on, figure in whole[name].items() if qubits.issuperset(on)}
        part.add_instruction(whole.operation_from_name(name), figures)
    model = NoiseModel(gates)
    for name, on, error in basic_device_gate_errors(target=part):
        model.add_quantum_error(error, name, on)
    for qubit in qubits:
        flip = whole["measure"][qubit,].error
        model.add_readout_error([[1 - flip, flip], [flip, 1 - flip]], [qubit])
    return model


class NoisyChip(AerSimulator):
    """Gives each circuit the noise of the qubits on which it really runs."""

    def run(self, circuits: list[Any], *args: Any, **options: Any) -> Any:
        qubits = {c.find_bit(q).index for c in circuits for gate in c for q in gate.qubits}
        return super().run(circuits, *args, noise_model=noise_on(frozenset(qubits)), **options)


def main(active: Any = BONDS, shots: int = 1_000_000, backend: Any = None) -> None:
    problem = cs.load("H2O", active=active)
    ansatz = cs.adapt(problem, accuracy=1.6e-3, connectivity=backend or CHIP)
    cost, exact = ansatz.cost, problem.exact_energy()
    print(f"{cost.count} two-qubit gates in {cost.depth} layers, on qubits {sorted(ansatz.wires)}")
    print(f"The chance of no error is {cost.success_probability:.2f}")

    device = qp.device(
        "qiskit.remote",
        wires=len(ansatz.wires),
        backend=backend or NoisyChip(target=CHIP.target, method="density_matrix"),
        initial_layout=sorted(ansatz.wires),  # Else Qiskit chooses other qubits.
        optimization_level=0,  # Else it shortens the calibration circuits, which then mislead.
    )
    result = cs.estimate(ansatz, device=device, shots=shots, mitigate=True)
    for name, energy in (
        ("Hartree-Fock", problem.hf_energy),
        ("Raw", result.raw_energy),
        ("Mitigated", result.energy),
    ):
        print(f"{name:12} {energy:.5f} Ha, {1000 * (energy - exact):6.1f} mHa above FCI")
    print(f"Standard error {1000 * result.standard_error:.1f} mHa, from {result.shots:,} shots")


if __name__ == "__main__":
    main()
