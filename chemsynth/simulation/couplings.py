"""Which determinants a Hamiltonian couples, whatever its integrals, laid out for the kernels.

The Hamiltonian is a matrix on the alpha strings, one on the beta strings, and for each alpha hop
`a†_p a_q` a matrix `Σ (pq|rs) a†_r a_s` on the beta strings. Each acts on slices of the state.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from chemsynth.chemistry.integrals import SHRINK
from chemsynth.core.memory import require_memory
from chemsynth.simulation.determinants import Determinants, Strings
from chemsynth.simulation.hops import Hops, hop_count, hops
from chemsynth.simulation.lanes import LANES, TILE
from chemsynth.simulation.products import BATCH, Lanes, Sparse

# The determinants, and the least rows, of one thread's task. Fewer share the work more evenly, and
# leave more lanes empty.
_TASK_SIZE = 100_000
_TASK_ROWS = 4 * LANES
_HOP_BYTES = 100


class SameSpin(NamedTuple):
    """Each term adds `sign` times integral `operator` to one `entry` of a spin's own matrix.

    The integrals are the one-body ones, flattened, and then the antisymmetrized two-body ones.
    """

    entries: np.ndarray
    operators: np.ndarray
    signs: np.ndarray
    targets: np.ndarray
    sources: np.ndarray


class Couplings(NamedTuple):
    """The values are `(pq|rs)` between the spins, and then the entries of each of `same_spin`.

    `stages` holds lists of tasks, each an array of batches. No two tasks of a stage write to the
    same determinant. No slice is longer than `longest`.
    """

    same_spin: tuple[SameSpin, SameSpin]
    matrices: Sparse
    lanes: Lanes
    stages: tuple[list[np.ndarray], ...]
    longest: int


def coupling_bytes(basis: Determinants) -> int:
    space = basis.space
    terms = sum(hop_count(space.orbitals, n, 2) for n in {space.alpha, space.beta})
    return terms * (1 + _HOP_BYTES // basis.class_count)


def couplings_of(basis: Determinants) -> Couplings:
    if "couplings" not in basis.cache:
        require_memory(coupling_bytes(basis), "The Hamiltonian on determinants", SHRINK)
        basis.cache["couplings"] = _Builder(basis).couplings()
    return basis.cache["couplings"]


def _same_spin(strings: Strings, orbitals: int) -> SameSpin:
    one, two = (hops(strings, orbitals, rank, within_classes=True) for rank in (1, 2))
    two = two._replace(operators=two.operators + orbitals**2)
    both = Hops(*map(np.concatenate, zip(one, two, strict=True)))
    keys, entries = np.unique(both.targets * len(strings) + both.sources, return_inverse=True)
    return SameSpin(entries, both.operators, both.signs * 1.0, *np.divmod(keys, len(strings)))


def _run_starts(*keys: np.ndarray) -> np.ndarray:
    """Where any of the sorted keys changes."""
    changed = np.arange(len(keys[0])) == 0
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


class _Builder:
    """Gathers the matrices, the lanes and the batches of the three parts."""

    def __init__(self, basis: Determinants) -> None:
        self._basis, self._orbitals = basis, basis.space.orbitals
        self._matrices: list[tuple[np.ndarray, ...]] = []
        self._lanes: list[tuple[np.ndarray, ...]] = []
        self._entry_count = self._line_count = self._lane_count = 0

    def couplings(self) -> Couplings:
        basis, size = self._basis, self._orbitals
        alike = np.array_equal(basis.alpha.masks, basis.beta.masks) and np.array_equal(
            basis.alpha.classes, basis.beta.classes
        )
        alpha = _same_spin(basis.alpha, size)
        beta = alpha if alike else _same_spin(basis.beta, size)
        on_columns = self._on_alpha(alpha, size**4)
        own, between = self._on_beta(beta, size**4 + len(alpha.targets)), self._between()
        on_rows = np.concatenate([own[0], between[0]]), np.concatenate([own[1], between[1]])
        starts, *rest = map(np.concatenate, zip(*self._matrices, strict=True))
        kinds = np.uint64, np.uint32, np.uint32, np.float32
        matrices = Sparse(
            np.append(starts, self._entry_count).astype(np.uint64),
            *map(np.ndarray.astype, rest, kinds),
        )
        sources, targets, signs = map(np.concatenate, zip(*self._lanes, strict=True))
        lanes = Lanes(sources.astype(np.uint64), targets.astype(np.uint64), signs * 1.0)
        stages = tuple(_tasks(*stage) for stage in (on_columns, on_rows))
        if basis.size <= _TASK_SIZE:
            stages = ([np.concatenate(stages[0] + stages[1])],)
        longest = int(max(basis.alpha.counts.max(), basis.beta.counts.max()))
        return Couplings((alpha, beta), matrices, lanes, stages, longest)

    def _on_alpha(self, own: SameSpin, first_value: int) -> tuple[np.ndarray, np.ndarray]:
        alpha, beta = self._basis.alpha, self._basis.beta
        columns = self._basis.row_starts[alpha.starts[beta.classes]] + beta.places
        lanes = Hops(columns, columns, np.full(len(beta), first_value), np.ones(len(beta)))
        tasks = np.cumsum(alpha.counts[beta.classes]) // _TASK_SIZE
        batches, tasks, classes = self._batches(
            lanes, beta.classes * (self._basis.class_count + 1), tasks, self._own(own, alpha)
        )
        batches["length"], batches["stride"] = alpha.counts[classes], beta.counts[classes]
        return batches, tasks

    def _on_beta(self, own: SameSpin, first_value: int) -> tuple[np.ndarray, np.ndarray]:
        rows = np.arange(len(self._basis.alpha))
        stay = Hops(rows, rows, np.full(len(rows), first_value), np.ones(len(rows)))
        return self._on_rows(stay, self._own(own, self._basis.beta))

    def _between(self) -> tuple[np.ndarray, np.ndarray]:
        basis, size = self._basis, self._orbitals
        alpha, beta = (hops(s, size, 1, within_classes=False) for s in (basis.alpha, basis.beta))
        blocks = self._add_matrices(beta, basis.beta)
        return self._on_rows(alpha._replace(operators=alpha.operators * size**2), blocks)

    def _own(self, own: SameSpin, strings: Strings) -> np.ndarray:
        count = len(own.targets)
        entries = Hops(own.targets, own.sources, np.arange(count), np.ones(count))
        return self._add_matrices(entries, strings)

    def _on_rows(self, moves: Hops, blocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        basis = self._basis
        targets, sources = basis.row_starts[moves.targets], basis.row_starts[moves.sources]
        lanes = Hops(targets, sources, moves.operators, moves.signs)
        keys, tasks = self._block_keys(moves, basis.alpha), self._row_tasks()[moves.targets]
        batches, tasks, classes = self._batches(lanes, keys, tasks, blocks)
        batches["length"], batches["stride"] = basis.beta.counts[classes], 1
        return batches, tasks

    def _row_tasks(self) -> np.ndarray:
        """Each class is cut into equal tasks, of enough rows to fill the lanes."""
        alpha, beta = self._basis.alpha, self._basis.beta
        cuts = np.minimum(alpha.counts * beta.counts // _TASK_SIZE, alpha.counts // _TASK_ROWS) + 1
        within = alpha.places * cuts[alpha.classes] // alpha.counts[alpha.classes]
        return (np.cumsum(cuts) - cuts)[alpha.classes] + within

    def _block_keys(self, moves: Hops, strings: Strings) -> np.ndarray:
        classes = strings.classes
        return classes[moves.targets] * self._basis.class_count + classes[moves.sources]

    def _add_matrices(self, entries: Hops, strings: Strings) -> np.ndarray:
        """Adds a block for each pair of classes, and returns the key of each new line's block."""
        keys = self._block_keys(entries, strings)
        order = np.argsort(keys * len(strings) + entries.targets, kind="stable")
        keys, targets, sources, picks, signs = (part[order] for part in (keys, *entries))
        lines, places = _run_starts(keys, targets), strings.places
        self._matrices.append(
            (lines + self._entry_count, places[targets[lines]], places[sources], picks, signs)
        )
        self._entry_count += len(keys)
        self._line_count += len(lines)
        return keys[lines]

    def _add_lanes(self, lanes: Lanes, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fills each batch up to whole tiles, and returns where the batches begin and end."""
        counts = np.diff(firsts, append=len(lanes.signs))
        sizes = counts + -counts % TILE
        ends = np.cumsum(sizes)
        batch = np.repeat(np.arange(len(firsts)), sizes)
        within = np.arange(len(batch)) - (ends - sizes)[batch]
        copied = firsts[batch] + np.minimum(within, counts[batch] - 1)
        signs = lanes.signs[copied] * (within < counts[batch])
        self._lanes.append((lanes.sources[copied], lanes.targets[copied], signs))
        ends += self._lane_count
        self._lane_count += len(batch)
        return ends - sizes, ends

    def _batches(
        self, lanes: Hops, keys: np.ndarray, tasks: np.ndarray, blocks: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The batches for the matrices added last, with the task and source class of each."""
        order = np.lexsort((lanes.targets, lanes.operators, keys, tasks))
        keys, tasks, targets, sources, values, signs = (x[order] for x in (keys, tasks, *lanes))
        groups = _run_starts(tasks, keys, values)
        within = np.arange(len(keys)) - np.repeat(groups, np.diff(groups, append=len(keys)))
        firsts = np.flatnonzero(within % LANES == 0)
        batches = np.zeros(len(firsts), BATCH)
        batches["first_lane"], batches["last_lane"] = self._add_lanes(
            Lanes(sources, targets, signs), firsts
        )
        earlier = self._line_count - len(blocks)
        batches["first_line"] = earlier + np.searchsorted(blocks, keys[firsts], "left")
        batches["last_line"] = earlier + np.searchsorted(blocks, keys[firsts], "right")
        batches["first_value"] = values[firsts]
        used = batches["first_line"] < batches["last_line"]
        return batches[used], tasks[firsts[used]], keys[firsts[used]] % self._basis.class_count


def _tasks(batches: np.ndarray, tasks: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(tasks, kind="stable")
    return np.split(batches[order], _run_starts(tasks[order])[1:])
