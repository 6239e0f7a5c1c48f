"""Devices that behave as hardware does."""

import pennylane as qp


class Chip(qp.devices.Device):
    """Samples whether or not it is given shots, keeps its batches, and can fail in one."""

    def __init__(self, wires=None, failing=None, fault=None):
        super().__init__(wires=wires)
        self._simulator = qp.device("lightning.qubit", seed=0)
        self.batches, self._failing = [], failing
        self._fault = fault or ConnectionError("the queue closed")

    def execute(self, circuits, execution_config=None):
        self.batches.append(circuits)
        if len(self.batches) == self._failing:
            raise self._fault
        tapes = [tape.copy(shots=tape.shots or 1024) for tape in circuits]
        return qp.execute(tapes, self._simulator)


def noisy(wires, rate, after=("CNOT", "CZ")):
    def after_gate(op, **_):
        for wire in op.wires:
            qp.DepolarizingChannel(rate, wire)

    model = qp.NoiseModel({qp.noise.op_in(list(after)): after_gate})
    device = qp.add_noise(qp.device("default.mixed", wires=wires, seed=0), model)
    return qp.noise.insert(device, qp.BitFlip, 0.01, position="end")
