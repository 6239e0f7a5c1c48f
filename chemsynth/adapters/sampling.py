"""Samples of one circuit, followed in turn by each of several measurement circuits."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pennylane as qp

from chemsynth.adapters.devices import Backend
from chemsynth.adapters.tapes import ReusedGates, make_tape
from chemsynth.core.gates import GateList


class Sampler:
    def __init__(self, body: GateList, tails: Sequence[GateList], labels: Sequence[Hashable]):
        self._body, self._wires = ReusedGates(body, labels), list(labels)
        self._tails = [make_tape(tail, labels).operations for tail in tails]

    def tapes(self, weights: np.ndarray, shares: Sequence[int]) -> list[Any]:
        """One whole circuit for each tail, with its share of the shots."""
        return self._after(self._body.at(weights), shares)

    def run(self, backend: Backend, weights: np.ndarray, shares: Sequence[int]) -> Sequence[Any]:
        """The samples of `tapes`. A noiseless simulator runs the common body only once."""
        start = self._body.at(weights)
        if backend.noiseless and start:
            (state,) = qp.execute([qp.tape.QuantumScript(start, [qp.state()])], backend.device)
            start = [qp.StatePrep(state, self._wires, validate_norm=False)]
        return qp.execute(self._after(start, shares), backend.device)

    def _after(self, start: list[Any], shares: Sequence[int]) -> list[Any]:
        with qp.QueuingManager.stop_recording():
            return [
                qp.tape.QuantumScript(start + tail, [qp.sample(wires=self._wires)], shots, [])
                for tail, shots in zip(self._tails, shares, strict=True)
            ]
