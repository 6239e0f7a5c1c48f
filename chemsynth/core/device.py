"""The wires that a circuit may use, and which pairs of them are coupled."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chemsynth.core.chip import Calibration, Chip


@dataclass(frozen=True, eq=False)
class Device:
    """A connected graph on wires `0 … size-1`. Wire `w` is called `labels[w]` on tapes.

    `coupled` is the adjacency matrix. `path` visits every wire along edges, if one was found.
    `calibration` is that of these wires. While `chip` is set, a circuit may still move on it.
    """

    coupled: np.ndarray
    labels: tuple[Hashable, ...]
    path: tuple[int, ...] | None
    calibration: Calibration | None = None
    chip: Chip | None = None

    @classmethod
    def complete(cls, size: int) -> Device:
        return cls(~np.eye(size, dtype=np.bool_), tuple(range(size)), tuple(range(size)))

    @classmethod
    def line(cls, size: int) -> Device:
        coupled = np.eye(size, k=1, dtype=np.bool_)
        return cls(coupled | coupled.T, tuple(range(size)), tuple(range(size)))

    @property
    def key(self) -> Hashable:
        """Equal for devices that give the same circuit."""
        known = self.chip.calibration if self.chip else self.calibration
        errors = known and (known.gate_errors.tobytes(), known.readout_errors.tobytes())
        return self.labels, self.coupled.tobytes(), errors

    def along_path(self) -> Device:
        """The same nodes, with the wires numbered along `path` if there is one."""
        if not (path := self.path):
            return self
        return Device(
            self.coupled[np.ix_(path, path)],
            tuple(self.labels[wire] for wire in path),
            tuple(range(self.size)),
            self.calibration and self.calibration.take(path),
            self.chip,
        )

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def edges(self) -> np.ndarray:
        """One row `(a, b)` with `a < b` for each edge."""
        return np.ascontiguousarray(np.argwhere(np.triu(self.coupled)))

    @cached_property
    def is_complete(self) -> bool:
        return np.count_nonzero(self.coupled) == self.size * (self.size - 1)

    @property
    def is_line(self) -> bool:
        """Whether `path` is all there is; it need not run through the wires in rising order."""
        return self.path is not None and len(self.edges) == max(self.size - 1, 0)

    @cached_property
    def distances(self) -> np.ndarray:
        """The number of edges between each two wires."""
        if self.is_complete:
            return self.coupled.astype(np.int64)
        if self.is_line:
            places = np.argsort(self.path or ())
            return abs(places[:, None] - places)
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import shortest_path

        steps = shortest_path(csr_array(self.coupled), unweighted=True, method="D")
        return steps.astype(np.int64, order="C")
