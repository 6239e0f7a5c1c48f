"""Skeletons for steps with no Clifford gate between them, on wires `0 … n-1`.

Block `k` of a skeleton or of a list of rotations is the `k`th step.
"""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from chemsynth.adapters.steps import Clifford, Edges, Step, renamed
from chemsynth.core.conjugation import conjugated
from chemsynth.core.connectivity import device_from_edges
from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, inverse_ops
from chemsynth.core.options import Search
from chemsynth.core.pauli import LETTERS, PauliTable
from chemsynth.rotations.bonds import is_two_local
from chemsynth.rotations.frame import frame_synthesis
from chemsynth.rotations.program import Reference, Rotations, Skeleton, best
from chemsynth.rotations.synthesis import no_worse_than_a_line, synthesize
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation
from chemsynth.uccsd.shortcuts import distinct_strings
from chemsynth.uccsd.synthesis import synthesize_uccsd

_CODES = bytes.maketrans(LETTERS.encode(), bytes(range(4)))


class Ends(Enum):
    """What a skeleton may assume. It enters with qubit `q` on wire `q`, unless from zeros."""

    FIXED = auto()  # The unitary, with no permutation.
    LAST = auto()  # The unitary; the qubits may end anywhere.
    FROM_ZEROS = auto()  # The state that it makes of all zeros, with no permutation.
    FREE = auto()  # That state, with the qubits anywhere.


class Site(NamedTuple):
    """A connected device as a key: its size, and its edges unless all."""

    size: int
    edges: Edges | None

    @property
    def device(self) -> Device:
        return _device(self)


@lru_cache(64)
def _device(site: Site) -> Device:
    return device_from_edges(*site)


def zeros_reference(size: int) -> Reference:
    return Reference(np.zeros(size, np.uint8), shortcuts=True)


def clifford_rows(gates: Iterable[Any]) -> np.ndarray:
    return as_ops((gate.kind, *gate.wires, 0)[:3] for gate in gates)


def step_letters(step: Step, size: int) -> np.ndarray:
    """A row for each of the step's words."""
    codes = np.frombuffer("".join(step.shape.words).encode().translate(_CODES), np.uint8)
    letters = np.zeros((len(step.shape.words), size), np.uint8)
    letters[:, list(step.wires)] = codes.reshape(len(letters), -1)
    return letters


def pushed_rotations(steps: Sequence[Step | Clifford], size: int) -> Rotations:
    """The rotations that are left once every Clifford gate has been pushed past them to the end."""
    undoing, letters, signs = as_ops(), [np.zeros((0, size), np.uint8)], [np.zeros(0, np.uint8)]
    for turns, group in groupby(steps, key=lambda step: isinstance(step, Step)):
        members: list[Any] = list(group)
        if turns:
            rows = np.vstack([step_letters(step, size) for step in members])
            table = conjugated(PauliTable.from_letters(rows), undoing)
            letters.append(table.letters())
            signs.append(table.sign_bits())
        else:
            undoing = np.concatenate([inverse_ops(clifford_rows(members)), undoing])
    turning = [step for step in steps if isinstance(step, Step)]
    factors = np.array([factor for step in turning for factor in step.shape.factors], np.float64)
    return Rotations(
        PauliTable.from_letters(np.vstack(letters)),
        np.where(np.concatenate(signs), -factors, factors),
        np.cumsum([0, *(len(step.shape.words) for step in turning)]),
        np.array([step.parameter for step in turning], np.int32),
    )


def stretch_skeleton(steps: Sequence[Step], site: Site, search: Search, ends: Ends) -> Skeleton:
    return _remembered(tuple(step._replace(parameter=0) for step in steps), site, search, ends)


@lru_cache(1024)
def _remembered(steps: tuple[Step, ...], site: Site, search: Search, ends: Ends) -> Skeleton:
    if (modes := _mode_order(steps, site.size)) is not None:
        return _as_uccsd(steps, modes, site, search, ends)
    return rotations_skeleton(pushed_rotations(steps, site.size), site, search, ends)


def rotations_skeleton(rotations: Rotations, site: Site, search: Search, ends: Ends) -> Skeleton:
    device, found = site.device, []
    is_known, has_frames = ends in (Ends.FROM_ZEROS, Ends.FREE), search.method in ("auto", "frame")
    # A free layout moves the qubits at both ends, which needs wires that are alike, or known.
    keep_layout = not (ends is Ends.FREE or (ends is not Ends.FIXED and device.is_complete))
    if not (is_known and has_frames) or is_two_local(rotations):
        found.append(synthesize(rotations, device, search, ordered=True, keep_layout=keep_layout))
    if is_known and has_frames:
        reference = zeros_reference(site.size)
        distinct = distinct_strings(rotations, reference)

        def on(edges: Device) -> Skeleton:
            options: dict[str, Any] = {"reference": reference, "keep_layout": keep_layout}
            return frame_synthesis(distinct, edges, search, ordered=True, **options)

        found.append(
            on(device) if keep_layout else no_worse_than_a_line(on, device, search.objective)
        )
    return _named(best(found, search.objective), device, is_known)


def _named(skeleton: Skeleton, device: Device, is_known: bool) -> Skeleton:
    """Where the wires are all alike, each can take its qubit's name at the end that matters."""
    if not device.is_complete:
        return skeleton
    return skeleton.relabelled(np.argsort(skeleton.layout if is_known else skeleton.input_layout))


def _runs(step: Step) -> list[tuple[int, ...]]:
    return [step.wires[a:b] for a, b in pairwise(accumulate(step.shape.runs, initial=0))]


def _mode_order(steps: Sequence[Step], size: int) -> list[int] | None:
    """The wires in an order in which every run is a Jordan-Wigner string, if there is one."""
    if not all(step.shape.runs for step in steps):
        return None
    links = nx.empty_graph(size)
    links.add_edges_from(pair for step in steps for run in _runs(step) for pair in pairwise(run))
    if not nx.is_forest(links) or any(degree > 2 for _, degree in links.degree):
        return None
    order: list[int] = []
    for chain in sorted(nx.connected_components(links), key=min):
        order += nx.dfs_preorder_nodes(links, min(end for end in chain if links.degree[end] < 2))
    return order


def _excitation(step: Any) -> Excitation:
    """For a step whose wires are modes. Its sign is of no concern to a skeleton."""
    return tuple(mode for run in _runs(step) for mode in sorted((run[0], run[-1])))


def _as_uccsd(
    steps: Sequence[Step], modes: list[int], site: Site, search: Search, ends: Ends
) -> Skeleton:
    mode_of = np.argsort(modes)
    place = dict(enumerate(mode_of.tolist()))
    # From a basis state the circuit is shorter, but it ends permuted.
    prepares = ends is Ends.FREE or (ends is Ends.FROM_ZEROS and site.edges is None)
    edges = site.edges and Edges((place[a], place[b]) for a, b in site.edges)
    circuit = synthesize_uccsd(
        Blueprint(
            modes=site.size,
            excitations=tuple(map(_excitation, renamed(steps, place))),
            device=Site(site.size, edges).device,
            occupied=() if prepares else None,
            sequence=tuple(range(len(steps))),
            search=search,
            shortcuts=prepares,
        )
    )
    layouts = circuit.input_layout[mode_of], circuit.layout[mode_of]
    skeleton = Skeleton(circuit.gates.ops, circuit.order, *layouts).relabelled(modes)
    return _named(skeleton, site.device, prepares)
