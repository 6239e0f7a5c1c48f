"""Placement on recorded Heron chips, beside the best of all paths and beside no calibration.

A loss is minus the logarithm of the chance that no two-qubit gate and no read-out fails. It needs
the `heron` extra.
"""

import time
from collections import Counter
from typing import Any

import networkx as nx
import numpy as np
from qiskit_ibm_runtime import fake_provider

import chemsynth as cs
from benchmarks.reporting import Row, arguments, write_table

CHIPS = ("FakeFez", "FakeMarrakesh", "FakeTorino")
MOLECULES = ("H4", "LiH", "H2O", "N2")


def losses_of(target: Any) -> tuple[np.ndarray, np.ndarray]:
    """Of a gate on each pair, and of each read-out."""
    errors = np.ones((target.num_qubits,) * 2)
    for pair, figures in target["cz"].items():
        errors[pair] = figures.error
    readouts = np.array([target["measure"][qubit,].error for qubit in range(len(errors))])
    with np.errstate(divide="ignore"):
        return -np.log1p(-errors), -np.log1p(-readouts)


def all_paths(coupled: np.ndarray, length: int) -> np.ndarray:
    paths = np.arange(len(coupled))[:, None]
    for _ in range(length - 1):
        onward = coupled[paths[:, -1]]
        np.put_along_axis(onward, paths, False, axis=1)
        rows, nodes = np.nonzero(onward)
        paths = np.column_stack([paths[rows], nodes])
    return paths


def least_loss(ansatz: cs.Ansatz, target: Any, places: np.ndarray | None = None) -> float:
    """Where it stands, or over the rows of `places`, each of which has a node for each wire."""
    places = np.array([ansatz.wires]) if places is None else places
    gates, readouts = losses_of(target)
    operations = ansatz.tape(ansatz.initial_weights).operations
    pairs = Counter(tuple(map(ansatz.wires.index, op.wires)) for op in operations)
    total = readouts[places].sum(axis=1)
    for pair, count in pairs.items():
        total += count * gates[places[:, pair[0]], places[:, pair[1]]] if len(pair) == 2 else 0
    return float(total.min())


def compiled(problem: cs.Problem, connectivity: Any) -> tuple[cs.Ansatz, float]:
    start = time.process_time()
    return cs.compile_uccsd(problem, connectivity=connectivity), time.process_time() - start


def row(molecule: str, chip: Any) -> Row:
    problem, target = cs.load(molecule), chip.target
    working = np.isfinite(losses_of(target)[0])
    # Even without a calibration, a user would leave out the dead edges.
    graph = nx.from_numpy_array(working)
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    on_line, line_seconds = compiled(problem, "line")
    blind, blind_seconds = compiled(problem, graph)
    ours, seconds = compiled(problem, chip)
    loss = least_loss(ours, target)
    return {
        "chip": chip.name,
        "molecule": molecule,
        "qubits": len(ours.wires),
        "gates": ours.cost.count,
        "loss": loss,
        "over the best path": loss
        / least_loss(on_line, target, all_paths(working, len(ours.wires))),
        "uncalibrated over ours": least_loss(blind, target) / loss,
        "seconds": seconds,
        "seconds uncalibrated": blind_seconds,
        "seconds on a line": line_seconds,
    }


def main() -> None:
    options = arguments(__doc__)
    chips = [getattr(fake_provider, name)() for name in CHIPS[: 1 if options.quick else None]]
    molecules = MOLECULES[: 2 if options.quick else None]
    row("LiH", chips[0])  # Loads the kernels.
    table = [row(molecule, chip) for chip in chips for molecule in molecules]
    write_table(table, options.out / "placement.csv")


if __name__ == "__main__":
    main()
