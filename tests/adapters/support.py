"""Molecules and PennyLane circuits that several test files use."""

from functools import cache

import numpy as np
import pennylane as qp

import chemsynth as cs

H2_WEIGHTS = np.array([0.1, 0.2, 0.3])
GRADIENT_METHODS = ("backprop", "adjoint", "parameter-shift", "finite-diff")


@cache
def problem(name, **options):
    return cs.load(name, **options)


@cache
def ansatz(name, **options):
    return cs.compile_uccsd(problem(name), effort=0, **options)


def uccsd_arguments(electrons, wires):
    """All that `qp.UCCSD` takes after the weights."""
    wires = list(wires)
    excitations = qp.qchem.excitations(electrons, len(wires))
    s_wires, d_wires = qp.qchem.excitations_to_wires(*excitations, wires=wires)
    state = qp.qchem.hf_state(electrons, len(wires))
    return {"wires": wires, "s_wires": s_wires, "d_wires": d_wires, "init_state": state}


def random_weights(*shape):
    return np.random.default_rng(0).uniform(-1, 1, shape)


def run(ops, measurements, wires, device="lightning.qubit"):
    return qp.execute([qp.tape.QuantumScript(ops, measurements)], qp.device(device, wires=wires))[0]


def state(ops, wires):
    return run(ops, [qp.state()], wires)


def optimized(ops, measurements=(), **options):
    tape = qp.tape.QuantumScript(ops, measurements)
    return cs.optimize(tape, **{"effort": 0, **options})[0][0]


def plain_gates(ops):
    """With every template taken apart."""
    found = []
    for op in ops:
        is_gate = len(op.wires) < 2 or op.name in ("CNOT", "CY", "CZ", "GlobalPhase")
        is_gate |= not op.has_decomposition
        found += [op] if is_gate else plain_gates(op.decomposition())
    return found


def coupled_pairs(ops):
    gates = (op for op in plain_gates(ops) if op.name != "GlobalPhase")
    return [op.wires.labels for op in gates if len(op.wires) > 1]


def on_edges(ops, graph):
    return all(graph.has_edge(*pair) for pair in coupled_pairs(ops))


def scrambling(wires):
    """Gates that leave the wires in a state with no structure."""
    angles = random_weights(len(wires), 3)
    turns = [qp.Rot(*row, wires=[wire]) for row, wire in zip(angles, wires, strict=True)]
    return [*turns, qp.CNOT(wires[:2])]
