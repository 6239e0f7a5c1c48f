"""Compiles a run of PennyLane's excitations or Pauli rotations, once for each structure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from chemsynth.adapters.coupling import Edges
from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.shifts import EXCITATION_FREQUENCIES
from chemsynth.chemistry.encodings import QubitMap
from chemsynth.core.connectivity import device_from_edges
from chemsynth.core.device import Device
from chemsynth.core.gates import PAULI_X, GateList, as_ops
from chemsynth.core.limits import check_size
from chemsynth.core.lowering import lowered
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.global_phase import clifford_phase
from chemsynth.rotations.program import Compiled, Rotations
from chemsynth.rotations.synthesis import synthesize
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation, as_slots
from chemsynth.uccsd.strings import excitation_rotations
from chemsynth.uccsd.synthesis import synthesize_uccsd

# More remembered circuits spare a long program some compiling, and hold more memory.
_REMEMBERED = 256


class Step(NamedTuple):
    """A rotation about `word` on the wires `runs[0]`; or, with no word, a fermionic excitation.

    A single has one run of wires and a double two, as in PennyLane: it acts on the ends of each
    run, with a parity string on the wires between.
    """

    runs: tuple[tuple[Any, ...], ...]
    word: str = ""

    @property
    def wires(self) -> tuple[Any, ...]:
        return sum(self.runs, ())

    def placed(self, place: dict[Any, int]) -> "Step":
        return Step(tuple(tuple(place[wire] for wire in run) for run in self.runs), self.word)


@dataclass(frozen=True)
class Recipe:
    """X gates on `flips`, then `steps`, on wires `0 … wires-1`. Step `k` takes parameter `k`.

    Attributes:
        sequence: The steps' indices as they act.
        ones: If the wires are known to enter in a basis state, those that hold a one.
        may_permute: Whether the qubits may end on other wires.
    """

    wires: int
    steps: tuple[Step, ...]
    sequence: tuple[int, ...]
    flips: frozenset[int]
    edges: Edges | None
    search: Search
    ones: frozenset[int] | None = None
    may_permute: bool = False

    @property
    def filled(self) -> list[int]:
        """The wires that the known ones and the flips leave at one."""
        return sorted((self.ones or frozenset()) ^ self.flips)


@lru_cache(_REMEMBERED)
def compile_recipe(recipe: Recipe) -> tuple[FrozenGates, tuple[int, ...]]:
    """The checked gates, exact in phase too, and the wire on which each qubit ends."""
    rotations = sum(1 if step.word else 2 * 4 ** (len(step.runs) - 1) for step in recipe.steps)
    check_size(recipe.wires, rotations, "Split the circuit.")
    modes = _mode_order(recipe)
    circuit, entering = _as_rotations(recipe) if modes is None else _as_uccsd(recipe, modes)
    ones = sorted(recipe.ones or ())
    gates = lowered(_flipped(circuit.gates, ones + entering))
    phase = -clifford_phase(_flipped(gates, ones, circuit.layout[recipe.filled].tolist()))
    frequencies = tuple((1.0,) if step.word else EXCITATION_FREQUENCIES for step in recipe.steps)
    return FrozenGates(gates, frequencies, float(phase)), tuple(circuit.layout.tolist())


def _flipped(gates: GateList, before: Sequence[int], after: Sequence[int] = ()) -> GateList:
    first, last = (
        GateList.from_ops(gates.wires, as_ops((PAULI_X, wire, 0) for wire in wires))
        for wires in (before, after)
    )
    fields = zip(
        *((part.ops, part.factors, part.parameters) for part in (first, gates, last)), strict=True
    )
    return GateList(gates.wires, *map(np.concatenate, fields))


def _mode_order(recipe: Recipe) -> list[int] | None:
    """The wires in an order in which every run is a Jordan-Wigner string, if there is one."""
    if any(step.word for step in recipe.steps):
        return None
    links = nx.empty_graph(recipe.wires)
    links.add_edges_from(
        pair for step in recipe.steps for run in step.runs for pair in pairwise(run)
    )
    if not nx.is_forest(links) or any(degree > 2 for _, degree in links.degree):
        return None
    order: list[int] = []
    for chain in sorted(nx.connected_components(links), key=min):
        order += nx.dfs_preorder_nodes(links, min(end for end in chain if links.degree[end] < 2))
    return order


def _excitation(step: Step) -> Excitation:
    """For a step whose wires are modes."""
    if len(step.runs) == 1:
        return step.runs[0][0], step.runs[0][-1]
    return tuple(mode for run in step.runs for mode in sorted((run[0], run[-1])))


def _device(recipe: Recipe, place: Sequence[int]) -> Device:
    edges = recipe.edges and [(place[a], place[b]) for a, b in recipe.edges]
    return device_from_edges(recipe.wires, edges)


def _renamed(circuit: Compiled, names: np.ndarray) -> Compiled:
    return replace(
        circuit,
        gates=circuit.gates.relabelled(names),
        input_layout=names[circuit.input_layout],
        layout=names[circuit.layout],
    )


def _as_uccsd(recipe: Recipe, modes: list[int]) -> tuple[Compiled, list[int]]:
    """The circuit, and the wires to flip before it once the known ones are cleared."""
    mode_of = np.argsort(modes)
    place = dict(enumerate(mode_of.tolist()))
    # From a basis state the circuit is shorter, but it ends permuted.
    prepares = recipe.ones is not None and (recipe.edges is None or recipe.may_permute)
    circuit = synthesize_uccsd(
        Blueprint(
            modes=recipe.wires,
            excitations=tuple(_excitation(step.placed(place)) for step in recipe.steps),
            device=_device(recipe, mode_of.tolist()),
            occupied=tuple(sorted(place[wire] for wire in recipe.filled)) if prepares else None,
            sequence=recipe.sequence,
            search=recipe.search,
            shortcuts=prepares,
        )
    )
    if recipe.edges is None:  # The wires are all alike, so each can take its qubit's name.
        circuit = _renamed(circuit, np.argsort(circuit.layout))
    circuit = _renamed(circuit, np.array(modes))
    return replace(circuit, layout=circuit.layout[mode_of]), [] if prepares else recipe.filled


def _as_rotations(recipe: Recipe) -> tuple[Compiled, list[int]]:
    """As `_as_uccsd`, for any steps."""
    rotations, device = _rotations(recipe), _device(recipe, range(recipe.wires))
    # A free layout moves the qubits at both ends, which needs wires that are alike, or known.
    is_free = recipe.may_permute and (recipe.edges is None or recipe.ones is not None)
    skeleton = synthesize(rotations, device, recipe.search, ordered=True, keep_layout=not is_free)
    circuit = finish(skeleton, rotations, device)
    if recipe.edges is None:
        circuit = _renamed(circuit, np.argsort(circuit.input_layout))
    return circuit, circuit.input_layout[recipe.filled].tolist()


def _rotations(recipe: Recipe) -> Rotations:
    rows, factors = [], []
    for step in (recipe.steps[index] for index in recipe.sequence):
        table, block_factors = _block(step)
        rows.append(np.zeros((len(table), recipe.wires), np.uint8))
        rows[-1][:, list(step.wires)] = table.letters()
        factors.append(block_factors)
    starts = np.cumsum([0, *map(len, rows)])
    table = PauliTable.from_letters(np.vstack(rows))
    return Rotations(table, np.concatenate(factors), starts, np.array(recipe.sequence, np.int32))


def _block(step: Step) -> tuple[PauliTable, np.ndarray]:
    """The step's strings on its own wires, and their factors."""
    if step.word:
        return PauliTable.from_strings([step.word]), np.ones(1)
    alone = step.placed({wire: mode for mode, wire in enumerate(step.wires)})
    block = excitation_rotations(as_slots([_excitation(alone)]), QubitMap.of("jw", len(step.wires)))
    return block.table, block.factors
