"""A whole chip, with its calibration, read from a NetworkX graph."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chemsynth.core.errors import InputError
from chemsynth.core.memory import require_memory

DEAD = 1.0  # The error that vendors report for an edge or a qubit that does not work.

Neighbours = list[list[int]]


@dataclass(frozen=True, eq=False)
class Calibration:
    """The chance of an error in one two-qubit gate on each pair, and in reading out each qubit.

    `gate_errors` is a symmetric matrix, which is `DEAD` wherever there is no working edge.
    """

    gate_errors: np.ndarray
    readout_errors: np.ndarray

    def take(self, nodes: np.ndarray | Sequence[int]) -> Calibration:
        """That of the qubits `nodes`, numbered in turn."""
        chosen = np.asarray(nodes)
        return Calibration(self.gate_errors[np.ix_(chosen, chosen)], self.readout_errors[chosen])

    @cached_property
    def gate_losses(self) -> np.ndarray:
        return _losses(self.gate_errors)

    @cached_property
    def readout_losses(self) -> np.ndarray:
        return _losses(self.readout_errors)

    def loss(self, uses: np.ndarray) -> float:
        """Minus the logarithm of the chance that no gate and no read-out fails.

        `uses` is the symmetric matrix of the number of gates on each pair.
        """
        used = uses > 0
        return float((uses[used] * self.gate_losses[used]).sum() / 2 + self.readout_losses.sum())


def _losses(errors: np.ndarray) -> np.ndarray:
    """`-log(1 - error)`, which adds up along a circuit; infinite for what is dead."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-errors)


@dataclass(frozen=True, eq=False)
class Chip:
    """Node `k` is called `labels[k]`, and its working edges lead to `neighbours[k]`.

    Dead edges may cut a chip into parts, and a dead qubit has no edges.
    """

    labels: list[Hashable]
    neighbours: Neighbours
    calibration: Calibration | None = None

    def parts(self) -> list[list[int]]:
        """The connected sets of nodes."""
        parts: list[list[int]] = []
        seen: set[int] = set()
        for node in range(len(self.labels)):
            if node not in seen:
                parts.append(list(nearest_first(node, self.neighbours)))
                seen.update(parts[-1])
        return parts


def nearest_first(start: int, neighbours: Neighbours) -> Iterator[int]:
    """The nodes within reach of `start`; lazily, as a patch needs few of a large chip's."""
    queue, seen = [start], {start}
    for node in queue:
        yield node
        fresh = [other for other in neighbours[node] if other not in seen]
        seen.update(fresh)
        queue += fresh


def is_calibrated(graph: Any) -> bool:
    figures = [*graph.edges(data="error"), *graph.nodes(data="readout_error")]
    return any(entry[-1] is not None for entry in figures)


def read_chip(graph: Any) -> Chip:
    """The nodes are sorted if they can be. Of several edges between two nodes, the worst counts."""
    labels = list(graph)
    with suppress(TypeError):
        labels = sorted(labels)
    index = {label: node for node, label in enumerate(labels)}
    readouts = [
        _probability(graph.nodes[label].get("readout_error"), "readout_error of node", label)
        for label in labels
    ]
    errors: dict[tuple[int, int], float | None] = {}
    for first, second, figure in graph.edges(data="error"):
        a, b = sorted((index[first], index[second]))
        if a != b and DEAD not in (readouts[a], readouts[b]):
            known = errors.get((a, b)), _probability(figure, "error of edge", (first, second))
            errors[a, b] = max((error for error in known if error is not None), default=None)
    errors = {pair: error for pair, error in errors.items() if error != DEAD}
    neighbours: Neighbours = [[] for _ in labels]
    for a, b in sorted(errors):
        neighbours[a].append(b)
        neighbours[b].append(a)
    return Chip(labels, neighbours, _calibration(errors, readouts))


def _probability(value: object, kind: str, owner: object) -> float | None:
    """None where there is no figure; tables with an empty cell give NaN."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return None
    if not is_number or not 0 <= value <= DEAD:  # type: ignore[operator]
        raise InputError(
            f"The {kind} {owner!r} is {value!r}. Give a probability from 0 to 1, such as 0.003 for "
            "0.3%; 1 means dead."
        )
    return float(value)  # type: ignore[arg-type]


def _calibration(
    errors: dict[tuple[int, int], float | None], readouts: list[float | None]
) -> Calibration | None:
    if all(figure is None for figure in (*errors.values(), *readouts)):
        return None
    size = len(readouts)
    require_memory(
        4 * 8 * size**2, f"The calibration of {size:,} qubits", "Pass a part of the chip."
    )
    matrix = np.full((size, size), DEAD)
    first, second = np.array(list(errors), np.int64).reshape(-1, 2).T
    matrix[first, second] = matrix[second, first] = _filled(list(errors.values()))
    return Calibration(matrix, _filled(readouts))


def _filled(figures: list[float | None]) -> np.ndarray:
    """A few gaps count as the worst figure. Among many gaps, the figures mark the bad places."""
    known = [figure for figure in figures if figure is not None and figure < DEAD]
    guess = max(known) if len(known) > figures.count(None) else 0.0
    return np.array([guess if figure is None else figure for figure in figures], np.float64)
