"""The gates that follow an ansatz's last rotations, and make one group's terms diagonal."""

from dataclasses import replace

import numpy as np

from chemsynth.core.conjugation import conjugated
from chemsynth.core.device import Device
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import GateList, gates_on_pairs, inverse_ops, is_two_qubit, price
from chemsynth.core.lowering import lowered
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.check import check_edges
from chemsynth.stabilizer.codiagonalization import codiagonalize

# On a calibrated chip the tries differ by more than their counts, so it pays to see more of them.
_CALIBRATED_TRIES = 3


def shortest_tail(
    strings: PauliTable, closing: np.ndarray, device: Device, search: Search, fold: bool
) -> tuple[GateList, PauliTable]:
    """The gates in place of `closing`, and the signed Z strings that they make of `strings`."""
    early, tails = conjugated(strings, inverse_ops(closing)), []
    for attempt in range(_CALIBRATED_TRIES if device.calibration else 1):
        seeded = replace(search, seed=search.seed + attempt)
        tails.append(np.concatenate([closing, codiagonalize(strings, device, seeded)]))
        if fold and is_two_qubit(closing[:, 0]).any():
            tails.append(codiagonalize(early, device, seeded))

    def key(ops: np.ndarray) -> tuple[float, ...]:
        if not device.calibration:
            return price(ops, device.size, search.objective)
        reading = conjugated(early, ops).bits()[1].mean(axis=0)
        misread = reading @ device.calibration.readout_errors
        return (device.calibration.loss(gates_on_pairs(ops, device.size)) + misread,)

    tail = lowered(GateList.from_ops(device.size, min(tails, key=key)))
    check_edges(tail.ops, device)
    reads = conjugated(early, tail.ops)
    if reads.x.any():
        raise CheckError("A measurement circuit leaves a term that is not diagonal.")
    return tail, reads
