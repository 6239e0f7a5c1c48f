"""The check of a run's final gates against its recipe.

Stim pushes the Clifford gates past the rotations here, so no sign comes from the code that compiled
the run. The gates, followed by the inverse of those Clifford gates, must be the rotations alone.
"""

from collections.abc import Hashable, Mapping

import numpy as np
import stim

from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.steps import Clifford, Recipe, Step
from chemsynth.core import gates
from chemsynth.core.device import Device
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import GateList
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.check import check
from chemsynth.rotations.program import Compiled, Reference, Rotations

# For each kind: Stim's name, the least power that is the identity, and the matrix with its phase.
_CLIFFORDS = {
    gates.H: ("H", 2, np.array([[1, 1], [1, -1]]) / np.sqrt(2)),
    gates.S: ("S", 4, np.diag([1, 1j])),
    gates.SX: ("SQRT_X", 4, np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2),
    gates.PAULI_X: ("X", 2, np.array([[0, 1], [1, 0]])),
    gates.PAULI_Y: ("Y", 2, np.array([[0, -1j], [1j, 0]])),
    gates.PAULI_Z: ("Z", 2, np.diag([1, -1])),
    gates.CNOT: ("CX", 2, np.eye(4)[[0, 1, 3, 2]]),
    gates.CZ: ("CZ", 2, np.diag([1, 1, 1, -1])),
}
_TABLEAUX = {kind: stim.Tableau.from_named_gate(name) for kind, (name, _, _) in _CLIFFORDS.items()}
# No tableau holds the global phase, so it is checked on a state vector, up to this many wires.
_PHASE_WIRES = 10


def check_recipe(recipe: Recipe, frozen: FrozenGates, moves: Mapping[Hashable, Hashable]) -> None:
    """Raises `CheckError` unless the gates do what the recipe says, at every value."""
    size, place = len(recipe.wires), {wire: index for index, wire in enumerate(recipe.wires)}
    if moves and not recipe.may_permute:
        raise CheckError("The circuit moves qubits that must stay on their wires.")
    _check_edges(frozen.gates.ops, recipe)
    flips = [Clifford(gates.PAULI_X, (wire,)) for wire in recipe.ones or ()]
    steps, layout = [*flips, *recipe.steps], {w: place[moves.get(w, w)] for w in recipe.wires}
    before = [(gates.PAULI_X, place[flip.wires[0]], 0) for flip in flips]
    after = [
        (step.kind, *(layout[wire] for wire in step.wires), 0)[:3]
        for step in reversed(steps)
        if isinstance(step, Clifford)
        for _ in range(_CLIFFORDS[step.kind][1] - 1)
    ]
    padding = len(before), len(after)
    whole = GateList(
        size,
        np.concatenate([gates.as_ops(before), frozen.gates.ops, gates.as_ops(after)]),
        np.pad(frozen.gates.factors, padding),
        np.pad(frozen.gates.parameters, padding, constant_values=gates.CONSTANT),
    )
    rotations, ends = _rotations(steps, place), np.array(list(layout.values()))
    reference = None if recipe.ones is None else Reference(np.zeros(size, np.uint8), True)
    circuit = Compiled(whole, np.arange(rotations.blocks), np.arange(size), ends)
    check(circuit, rotations, Device.complete(size), reference)
    if size <= _PHASE_WIRES and abs(np.exp(1j * frozen.phase) * _amplitude(whole) - 1) > 1e-6:
        raise CheckError("The circuit has the wrong global phase.")


def _check_edges(ops: np.ndarray, recipe: Recipe) -> None:
    if recipe.edges is None:
        return
    pairs = np.unique(np.sort(ops[gates.is_two_qubit(ops[:, 0]), 1:]), axis=0).tolist()
    for a, b in set(map(tuple, pairs)).difference(recipe.edges):
        names = f"{recipe.wires[a]!r} and {recipe.wires[b]!r}"
        raise CheckError(f"A gate joins wires {names}, which the device does not couple.")


def _rotations(steps: list[Step | Clifford], place: dict[Hashable, int]) -> Rotations:
    undoing, words, factors, starts, parameters = stim.Tableau(len(place)), [], [], [0], []
    for step in steps:
        wires = [place[wire] for wire in step.wires]
        if isinstance(step, Clifford):
            undoing.prepend(_TABLEAUX[step.kind].inverse(), wires)
            continue
        for word, factor in zip(step.shape.words, step.shape.factors, strict=True):
            letters = ["I"] * len(place)
            for wire, letter in zip(wires, word, strict=True):
                letters[wire] = letter
            axis = undoing(stim.PauliString("".join(letters)))
            words.append(str(axis)[1:])
            factors.append(factor * axis.sign.real)
        starts.append(len(words))
        parameters.append(step.parameter)
    table = PauliTable.from_strings(words, len(place))
    return Rotations(table, np.array(factors), np.array(starts), np.array(parameters, np.int32))


def _amplitude(circuit: GateList) -> complex:
    """That of all zeros, after the Clifford gates have acted on all zeros."""
    state = np.zeros((2,) * circuit.wires, np.complex128)
    state.flat[0] = 1
    for kind, a, b in circuit.ops.tolist():
        if not gates.is_rotation(kind):
            matrix = _CLIFFORDS[kind][2]
            axes = (a, b)[: len(matrix) // 2]
            order = [*axes, *(wire for wire in range(circuit.wires) if wire not in axes)]
            view = state.transpose(order)
            view[...] = (matrix @ view.reshape(len(matrix), -1)).reshape(view.shape)
    return complex(state.flat[0])
