"""Beyond the paper: a shallow circuit for a large operator, by divide and conquer.

The two graphs are cleared first. The linear operator that is left is cut into two halves that run
side by side. Every stage keeps all qubits busy, which neither a triangle nor a greedy search does.
"""

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.gates import CNOT, CZ, H, inverse_ops, is_two_qubit, price, relabel_ops
from chemsynth.stabilizer import matching
from chemsynth.stabilizer.graph_form import Form
from chemsynth.stabilizer.greedy_depth import reduce_by_layers
from chemsynth.stabilizer.linear import layer_of
from chemsynth.stabilizer.lu_split import choose_pivots

# The largest linear operator that the greedy search does in fewer layers than another cut.
LEAF = 24
# The horizons that the greedy search tries on one; each takes a pass.
_HORIZONS = (2, 4, 8)


def _add_rows_in_place(matrix: np.ndarray, ops: np.ndarray) -> None:
    for _, target, source in ops[is_two_qubit(ops[:, 0]) & (ops[:, 0] != CZ)].tolist():
        matrix[target] ^= matrix[source]


def _clear_corner_in_place(matrix: np.ndarray, rows: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """CNOT gates that clear `matrix[rows, pivots]`, if the pivots' own part is invertible."""
    edges = gf2.multiply(matrix[rows][:, pivots], gf2.inverse(matrix[pivots][:, pivots]))
    ops = matching.clear_bipartite(edges)
    # With Hadamard gates around the pivots' qubits, a CZ is a CNOT and their own CNOTs turn round.
    turned = (ops[:, 1] >= len(rows)) & ((ops[:, 2] >= len(rows)) | (ops[:, 0] == CZ))
    ops[turned, 1:], ops[:, 0] = ops[turned, :0:-1], CNOT
    ops = relabel_ops(ops, np.concatenate([rows, pivots]))
    _add_rows_in_place(matrix, ops)
    return ops


def _undo_linear(start: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Undoes the operator that takes each `Z_j` to the Z string in column `j` of `start`."""
    if len(start) <= LEAF:
        tiles = np.ascontiguousarray(gf2.inverse(start) | start.T << 3)
        found = (reduce_by_layers(tiles, False, horizon).circuit()[0] for horizon in _HORIZONS)
        return inverse_ops(min(found, key=lambda ops: price(ops, len(start), "depth")))
    matrix, (fixes, order, _, _) = start.copy(), choose_pivots(start, rng)
    _add_rows_in_place(matrix, fixes)
    halves = np.array_split(order, 2)
    parts = [fixes, _clear_corner_in_place(matrix, halves[1], halves[0])]
    parts.append(_clear_corner_in_place(matrix, halves[0], halves[1]))
    parts += [relabel_ops(_undo_linear(matrix[half][:, half], rng), half) for half in halves]
    return np.concatenate(parts)


def synthesize_by_halving(form: Form, rng: np.random.Generator) -> np.ndarray:
    coupling = form.coupling.copy()
    entering, outputs = (
        matching.clear_shuffled(graph, rng) for graph in (form.input_graph, form.output_graph)
    )
    _add_rows_in_place(coupling, entering)
    _add_rows_in_place(coupling.T, outputs)
    leaving = [layer_of(H, form.hadamards), outputs, _undo_linear(coupling.T, rng)]
    middle = layer_of(H, np.ones(len(coupling)))
    return np.concatenate([entering, middle, inverse_ops(np.concatenate(leaving))])
