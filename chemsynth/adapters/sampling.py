"""Samples of one circuit, followed in turn by each of several measurement circuits."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp

from chemsynth.adapters.devices import Backend
from chemsynth.adapters.tapes import ReusedGates, make_tape, unrecorded
from chemsynth.core.gates import GateList

# A simulator holds several 8-byte copies of a tape's samples, and a batch returns one byte for each
# wire of each shot. Larger jobs become several tapes, and larger rounds several batches.
_TAPE_BITS, _BATCH_BITS = 2**23, 2**25
_BATCH_GATES = 2**22


class Job(NamedTuple):
    """`shots` runs of the body at the weights numbered `point`, and then of one tail."""

    point: int
    tail: int
    shots: int


_Piece = tuple[int, Job]  # The index of a job, and as much of it as one tape takes.


class Sampler:
    """`tails` holds the very operators that every tape ends with."""

    def __init__(self, body: GateList, tails: Sequence[GateList], labels: Sequence[Hashable]):
        self._body, self.wires = ReusedGates(body, labels), list(labels)
        self._gates = len(body) + max(map(len, tails), default=0)
        self.tails = [make_tape(tail, labels).operations for tail in tails]

    def tapes(self, weights: np.ndarray, shares: Sequence[int]) -> list[Any]:
        """One whole circuit for each tail, with its share of the shots."""
        start = self._body.at(weights)
        return [self._tape(start, tail, shots, None) for tail, shots in enumerate(shares)]

    def run(
        self, backend: Backend, points: Sequence[np.ndarray], jobs: Sequence[Job]
    ) -> Iterator[tuple[int, Any]]:
        """For each tape, the index of its job and its samples. All go in one batch if they fit."""

        @lru_cache(maxsize=1)
        def start(point: int) -> list[Any]:
            gates = self._body.at(points[point])
            if not (backend.noiseless and gates):
                return gates
            # A simulator that is known to be noiseless runs the common body only once.
            (state,) = qp.execute([qp.tape.QuantumScript(gates, [qp.state()])], backend.device)
            with unrecorded():
                return [qp.StatePrep(state, self.wires, validate_norm=False)]

        runs = groupby(self._pieces(jobs), lambda piece: backend.noiseless and piece[1].point)
        for batch in (batch for _, pieces in runs for batch in self._batches(pieces)):
            tapes = [self._tape(start(job.point), job.tail, job.shots, "int8") for _, job in batch]
            indices = [index for index, _ in batch]
            yield from zip(indices, qp.execute(tapes, backend.device, cache=False), strict=True)

    def _pieces(self, jobs: Sequence[Job]) -> Iterator[_Piece]:
        for index, job in enumerate(jobs):
            tapes = -(-job.shots * len(self.wires) // _TAPE_BITS)
            for tape in range(tapes):
                yield index, job._replace(shots=(job.shots + tape) // tapes)

    def _batches(self, pieces: Iterable[_Piece]) -> Iterator[list[_Piece]]:
        batch: list[_Piece] = []
        bits = 0
        for piece in pieces:
            size = piece[1].shots * len(self.wires)
            if batch and (bits + size > _BATCH_BITS or len(batch) * self._gates > _BATCH_GATES):
                yield batch
                batch, bits = [], 0
            batch.append(piece)
            bits += size
        yield batch

    def _tape(self, start: list[Any], tail: int, shots: int, dtype: str | None) -> Any:
        with unrecorded():
            sample = qp.sample(wires=self.wires, dtype=dtype)
        return qp.tape.QuantumScript(start + self.tails[tail], [sample], int(shots), [])
