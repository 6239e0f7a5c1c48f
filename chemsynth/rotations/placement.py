"""Where the qubits start on a device whose wires are not all coupled."""

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.jit import kernel
from chemsynth.core.pauli import PauliTable
from chemsynth.core.random import random_below, random_fraction, random_state

# Exchanges tried for each pair of qubits, and a cap on their number times the qubits, for time.
_SWEEPS, _MOST_WORK = 400, 5e7
# The first and last temperature, in units of a qubit's mean attraction.
_HOT, _COLD = 1.0, 0.05


@kernel
def _anneal_in_place(
    layout: np.ndarray,
    attraction: np.ndarray,
    distances: np.ndarray,
    moves: int,
    state: np.ndarray,
) -> None:
    temperature, cooling = _HOT, (_COLD / _HOT) ** (1 / moves)
    for _ in range(moves):
        p, q, rise = random_below(state, len(layout)), random_below(state, len(layout)), 0.0
        for other in range(len(layout)):
            if other != p and other != q:
                farther = distances[layout[q], layout[other]] - distances[layout[p], layout[other]]
                rise += farther * (attraction[p, other] - attraction[q, other])
        if rise <= -temperature * np.log(1 - random_fraction(state)):
            layout[p], layout[q] = layout[q], layout[p]
        temperature *= cooling


def starting_layouts(table: PauliTable, device: Device, seed: int) -> list[np.ndarray]:
    """The qubits in their own order along a path, and placed so that partners lie close."""
    plain = np.arange(device.size)
    if device.is_complete:
        return [plain]
    attraction = np.zeros((device.size, device.size))
    for batch in table.batches():
        support = (batch.letters() > 0).astype(np.float64)
        # Short strings attract most. Whole numbers sum exactly, in whatever order the library adds.
        attraction += support.T * np.ceil(2**16 / support.sum(axis=1) ** 2) @ support
    np.fill_diagonal(attraction, 0)
    attraction *= device.size / (attraction.sum() or 1)
    annealed, moves = plain.copy(), min(_SWEEPS * device.size**2, _MOST_WORK / device.size)
    _anneal_in_place(annealed, attraction, device.distances, int(moves), random_state(seed))
    along_path = np.array(device.path or plain)

    def spread(layout: np.ndarray) -> float:
        return (attraction * device.distances[np.ix_(layout, layout)]).sum()

    closest = min(along_path, plain, annealed, key=spread)
    return [closest] if closest is along_path else [closest, along_path]
