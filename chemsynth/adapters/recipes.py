"""Compiles a run of PennyLane's operations, once for each structure.

With its Clifford gates pushed to the end, a run is a list of rotations and then one Clifford
operator. Its signs and angles are derived in that form, however its skeleton was found.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.merging import run_skeleton
from chemsynth.adapters.recipe_check import check_recipe
from chemsynth.adapters.steps import Clifford, Recipe, Step, inverted
from chemsynth.adapters.stretches import clifford_rows, pushed_rotations, zeros_reference
from chemsynth.core.gates import PAULI_X, GateList, relabel_ops
from chemsynth.core.limits import check_size
from chemsynth.core.lowering import lowered
from chemsynth.rotations.finishing import signed_gates
from chemsynth.rotations.global_phase import clifford_phase

# More remembered circuits spare a long program some compiling, and hold more memory.
_REMEMBERED = 256


@lru_cache(_REMEMBERED)
def compile_recipe(recipe: Recipe) -> tuple[FrozenGates, dict[Hashable, Hashable]]:
    """The checked gates, exact in phase too, and the new wire of each qubit that has moved."""
    words = sum(len(step.shape.words) for step in recipe.steps if isinstance(step, Step))
    check_size(len(recipe.wires), words, "Split the circuit.")
    gates, phase, layout = _finished(recipe.numbered())
    frozen = FrozenGates(gates, recipe.frequencies, phase)
    ends = (recipe.wires[wire] for wire in layout)
    moves = {start: end for start, end in zip(recipe.wires, ends, strict=True) if start != end}
    check_recipe(recipe, frozen, moves)
    return frozen, moves


@lru_cache(_REMEMBERED)
def _finished(recipe: Recipe) -> tuple[GateList, float, list[int]]:
    """A run on known wires clears them first, and is then compiled from all zeros."""
    size, flips = len(recipe.wires), [Clifford(PAULI_X, (w,)) for w in sorted(recipe.ones or ())]
    steps, clearing = (*flips, *recipe.steps), clifford_rows(flips)
    skeleton = run_skeleton(recipe)
    cliffords = inverted(step for step in steps if isinstance(step, Clifford))
    undoing = relabel_ops(clifford_rows(cliffords), skeleton.layout)
    signed = signed_gates(
        replace(skeleton, ops=np.concatenate([skeleton.ops, undoing])),
        pushed_rotations(steps, size),
        None if recipe.ones is None else zeros_reference(size),
    )
    gates = lowered(_between(clearing, signed.take(np.arange(len(signed) - len(undoing)))))
    phase = -clifford_phase(_between(clearing, gates, undoing))
    return gates, float(phase), skeleton.layout.tolist()


def _between(before: np.ndarray, gates: GateList, *after: np.ndarray) -> GateList:
    first, *last = (GateList.from_ops(gates.wires, rows) for rows in (before, *after))
    columns = ((part.ops, part.factors, part.parameters) for part in (first, gates, *last))
    return GateList(gates.wires, *map(np.concatenate, zip(*columns, strict=True)))
