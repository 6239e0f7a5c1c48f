"""Strings of at most two letters, as in spin lattices: bonds on pairs of qubits, and swaps.

A bond is up to three commuting strings on one pair, so XX, YY and ZZ up to one-qubit gates.
One or two of them cost 2 gates and all three cost 3; with a swap of the pair, any bond costs 3.
"""

from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import CNOT, RX, RZ, SX, as_ops, controlled
from chemsynth.core.one_qubit import IMAGE, WORD
from chemsynth.core.options import Search
from chemsynth.core.pauli import X, Y, Z
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.rotations.closing import undoing
from chemsynth.rotations.partition import owners
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.placement import starting_layouts
from chemsynth.rotations.program import Rotations, Skeleton
from chemsynth.rotations.routing import NO_NODE, SWAP_GATES, Queues, route

# Routes tried at the default effort, and a cap on routes × steps × queue entries, for time.
_TRIES, _TRIES_IF_COMPLETE, _WORK = 3000, 40, 3e7
# A route this share worse than the current one is still taken, to leave local minima.
_TOLERANCE = 0.03
_HASTE = 0.1

# The one-qubit gates that take two letters to Z and X, up to signs.
_BASIS_CHANGE = {
    (p, q): [int(kind) for kind in WORD[(abs(IMAGE[:, [p, q]]) == (Z, X)).all(1).argmax()] if kind]
    for p, q in permutations((X, Y, Z), 2)
}

_Rows = list[tuple[int, int, int]]


@dataclass(eq=False)
class _Bond:
    """The block of each string, and its letter on each qubit. One qubit has one string."""

    qubits: tuple[int, ...]
    blocks: list[int] = field(default_factory=list)
    letters: list[list[int]] = field(default_factory=list)

    def admits(self, letters: list[int]) -> bool:
        return len(letters) == 2 and all(
            p != letters[0] and q != letters[1] for p, q in self.letters
        )


class _Route(NamedTuple):
    price: tuple[float, float]
    size: int
    start: np.ndarray
    end: np.ndarray
    falloff: float
    state: np.ndarray


def is_two_local(rotations: Rotations) -> bool:
    return rotations.table.weights().max(initial=0) == 2


def bond_synthesis(
    rotations: Rotations, device: Device, search: Search, *, ordered: bool, keep_layout: bool
) -> Skeleton:
    """For strings of one or two letters. Unless `ordered`, each block must be one string."""
    bonds, wires = _bonds(rotations, ordered), np.arange(device.size)
    router = _Router(_queues(bonds, device.size, ordered), device, search, keep_layout)
    best = router.best(
        [wires] if keep_layout else starting_layouts(rotations.table, device, search.seed)
    )
    rows: _Rows = []
    order: list[int] = []
    for node, a, b, swaps in router.steps(best).tolist():
        rows += _gates(bonds[node] if node != NO_NODE else _Bond(()), a, b, swaps)
        order += bonds[node].blocks if node != NO_NODE else []
    ops, end = simplify(as_ops(rows), device.size), best.end
    if keep_layout and (end != wires).any():
        closing, _ = undoing(ops, device, search, permute=False)
        ops, end = simplify(np.concatenate([ops, closing]), device.size), wires
    return Skeleton(
        ops, np.arange(rotations.blocks) if ordered else np.array(order), best.start, end
    )


def _bonds(rotations: Rotations, ordered: bool) -> list[_Bond]:
    bonds: list[_Bond] = []
    on_pair: dict[tuple[int, ...], list[_Bond]] = {}
    latest: dict[int, _Bond] = {}
    words = (word for batch in rotations.table.batches() for word in batch.letters())
    for word, block in zip(words, owners(rotations).tolist(), strict=True):
        qubits = tuple(word.nonzero()[0].tolist())
        letters, rivals = word[word > 0].tolist(), on_pair.setdefault(qubits, [])
        # Nine strings on a pair make three bonds, so older ones need no look.
        reachable = (b for b in rivals[-3:] if not ordered or all(latest[q] is b for q in qubits))
        bond = next((bond for bond in reachable if bond.admits(letters)), None)
        if bond is None:
            bond = _Bond(qubits)
            bonds.append(bond)
            rivals.append(bond)
            latest.update(dict.fromkeys(qubits, bond))
        bond.blocks.append(block)
        bond.letters.append(letters)
    return bonds


def _queues(bonds: list[_Bond], qubits: int, ordered: bool) -> Queues:
    entries: list[tuple[int, ...]] = []
    stages, shared = [0] * qubits, [0] * qubits
    for node, bond in enumerate(bonds):
        first, size = len(entries), len(bond.qubits)
        gates = 0 if size == 1 else max(2, len(bond.blocks))
        for side, qubit in enumerate(bond.qubits):
            # Lone strings with the same letter here commute on this qubit.
            letter = bond.letters[0][side] if len(bond.blocks) == 1 else 0
            stages[qubit] += ordered and (not letter or letter != shared[qubit])
            shared[qubit] = letter
            entries.append((qubit, node, stages[qubit], first + size - 1 - side, gates))
    by_qubit = np.argsort([entry[0] for entry in entries], kind="stable")
    owner, nodes, stage, twin, cost = np.array(entries)[by_qubit].T.copy()
    starts = np.searchsorted(owner, np.arange(qubits + 1))
    return Queues(starts, owner, nodes, stage, np.argsort(by_qubit)[twin], cost)


class _Router:
    """Anneals the starting layout, with a greedy route as the measure of each."""

    def __init__(self, queues: Queues, device: Device, search: Search, keep_layout: bool) -> None:
        self._queues, self._device, self._search, self._fixed = queues, device, search, keep_layout
        self._rng = np.random.default_rng(search.seed)

    def best(self, layouts: list[np.ndarray]) -> _Route:
        best = current = min(map(self._try, layouts), key=lambda found: found.price)
        most = _TRIES
        if self._device.is_complete:
            most = _TRIES_IF_COMPLETE if self._search.objective == "depth" else 0
        for _ in range(self._search.budget(min(most, _WORK / best.size / len(self._queues.node)))):
            stop_if_cancelled()
            found = self._try(self._varied(current))
            if found.price[0] <= current.price[0] * (1 + _TOLERANCE * self._rng.exponential()):
                current = found
            best = min(best, found, key=lambda route: route.price)
        return best

    def steps(self, found: _Route) -> np.ndarray:
        steps = np.empty((found.size, 4), np.int64)
        self._route(found.start.copy(), found.falloff, found.state, steps)
        return steps

    def _varied(self, current: _Route) -> np.ndarray:
        if self._fixed or self._device.is_complete:
            return current.start
        if self._rng.random() < 0.1:
            return current.end
        wires = np.arange(self._device.size)
        pair = self._device.edges[self._rng.integers(len(self._device.edges))]
        wires[pair] = pair[::-1]
        return wires[current.start]

    def _try(self, start: np.ndarray) -> _Route:
        end, falloff = start.copy(), self._rng.uniform(0.1, 1.2)
        state = self._rng.integers(2**63, size=1, dtype=np.uint64)
        size, count, depth = self._route(end, falloff, state, np.empty((0, 4), np.int64))
        if self._fixed:
            away = self._device.distances[start, end]
            count, depth = count + SWAP_GATES * away.sum() / 2, depth + SWAP_GATES * away.max()
        price = (depth, count) if self._search.objective == "depth" else (count, depth)
        return _Route(price, size, start, end, falloff, state)

    def _route(
        self, layout: np.ndarray, falloff: float, state: np.ndarray, steps: np.ndarray
    ) -> tuple[int, int, int]:
        device, haste = self._device, _HASTE * (self._search.objective == "depth")
        pull = np.arange(device.size + 1.0).clip(1) ** -falloff / falloff
        edges, distances = device.edges, device.distances
        return route(self._queues, edges, distances, pull, haste, layout, state.copy(), steps)


def _gates(bond: _Bond, a: int, b: int, swaps: bool) -> _Rows:
    """The bond's strings as ZZ, XX and YY. A gate that only YY needs is merged away later."""
    if a == b:
        return [(bond.letters[0][0], a, bond.blocks[0])]
    changes = [[], []] if not bond.blocks else [_basis_change(bond, side) for side in (0, 1)]
    turns = [
        [(*gate, block)]
        for gate, block in zip(((RZ, b), (RX, a), (RZ, b)), bond.blocks, strict=False)
    ]
    zz, xx, yy = turns + [[]] * (3 - len(turns))
    rows = [(kind, wire, 0) for wire, word in zip((a, b), changes, strict=True) for kind in word]
    rows += [(CNOT, a, b), *zz, *xx]
    if swaps:
        rows += [(controlled(X, Y), a, b), *yy, (CNOT, a, b), (SX, a, 0), (SX, b, 0)]
    else:
        rows += [(controlled(X, X), a, b), *yy, (controlled(Y, X), a, b), (SX, b, 0)]
    ends = (b, a) if swaps else (a, b)
    return rows + [
        (k, wire, 0) for wire, word in zip(ends, changes, strict=True) for k in word[::-1]
    ]


def _basis_change(bond: _Bond, side: int) -> list[int]:
    first = bond.letters[0][side]
    return _BASIS_CHANGE[first, bond.letters[1][side] if len(bond.letters) > 1 else first % 3 + 1]
