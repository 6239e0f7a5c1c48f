"""The shots that an energy needs, beside PennyLane's qubit-wise groups and published figures.

The measure is variance times shots, in hartree²: the shots for an error ε are this over ε². The
state is the compiled UCCSD circuit's, from `lightning.qubit`. PennyLane's groups get the best
shares there are, those of their true deviations.
"""

import math
import time
import tracemalloc
from typing import Any

import numpy as np
import pennylane as qp

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table

SHOTS = 10**6
_HALF_ANGLE = math.radians(107.6 / 2)
_Y, _Z = math.sin(_HALF_ANGLE), math.cos(_HALF_ANGLE)
# Every bond is 1 Å, as in the published figures.
MOLECULES = {
    "H4": "H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3",
    "LiH": "Li 0 0 0; H 0 0 1",
    "BeH2": "Be 0 0 0; H 0 0 1; H 0 0 -1",
    "H2O": f"O 0 0 0; H 0 {_Y} {_Z}; H 0 {-_Y} {_Z}",
}
# Yen, Ganeshram and Izmaylov, npj Quantum Information 9, 14 (2023), as others quote them.
PUBLISHED = {"H2O": {"published: sorted insertion": 7.59, "published: split terms": 1.50}}


def variance(operator: Any, state: np.ndarray, wires: int) -> float:
    basis, image = np.flatnonzero(abs(state) > 1e-10), np.zeros_like(state)
    for word, coefficient in operator.pauli_rep.items():
        x, z = (sum(1 << wires - 1 - w for w in word if word[w] in part) for part in ("XY", "ZY"))
        signs = 1 - 2.0 * (np.bitwise_count(basis & z) & 1)
        image[basis ^ x] += coefficient * 1j ** (x & z).bit_count() * signs * state[basis]
    return max(0.0, (np.vdot(image, image) - np.vdot(state, image) ** 2).real)


def planned(name: str, ansatz: cs.Ansatz) -> tuple[cs.MeasurementPlan, Row]:
    terms, weights = len(ansatz.hamiltonian.pauli_rep), ansatz.initial_weights
    start = time.process_time()
    plan = cs.group_measurements(ansatz, weights=weights)
    seconds = time.process_time() - start
    return plan, {
        "molecule": name,
        "terms": terms,
        "groups": len(plan),
        "gates of the ansatz": ansatz.cost.count,
        "gates of a shot": float(np.average(plan.counts, weights=plan.shares(SHOTS))),
        "planning, CPU seconds": seconds,
    }


def compared(name: str) -> Row:
    ansatz = cs.compile_uccsd(cs.load(MOLECULES[name], unit="angstrom"))
    plan, row = planned(name, ansatz)
    wires, tape = len(ansatz.wires), ansatz.tape(ansatz.initial_weights, [qp.state()])
    (state,) = qp.execute([tape], qp.device("lightning.qubit", wires=wires))
    variances = [variance(part, state, wires) for part in plan.observables]
    coefficients, words = ansatz.hamiltonian.terms()
    start = time.process_time()
    sets = qp.pauli.group_observables(words, coefficients, "qwc")
    seconds = time.process_time() - start
    parts = [qp.dot(list(part), group) for group, part in zip(*sets, strict=True)]
    return {
        **row,
        "chemsynth": SHOTS * float(np.divide(variances, plan.shares(SHOTS)).sum()),
        "qubit-wise": sum(math.sqrt(variance(part, state, wires)) for part in parts) ** 2,
        "qubit-wise groups": len(parts),
        "qubit-wise, CPU seconds": seconds,
        **PUBLISHED.get(name, {}),
    }


def large(name: str) -> Row:
    """Only the planning. Tracing memory slows it, so that is a second run."""
    ansatz = cs.compile_uccsd(cs.load(name), effort=0)
    row = planned(name, ansatz)[1]
    tracemalloc.start()
    cs.group_measurements(ansatz)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {**row, "planning, MB": peak / 1e6}


def main() -> None:
    options = arguments(__doc__)
    cs.group_measurements(cs.compile_uccsd(cs.load("H3+")))  # Loads the kernels.
    rows = [compared(name) for name in (["H4"] if options.quick else MOLECULES)]
    write_table(rows + ([] if options.quick else [large("C2H4")]), options.out / "shots.csv")


if __name__ == "__main__":
    main()
