"""Plain CNOT ladders: the textbook circuit, which no result may be worse than."""

import heapq

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops, controlled
from chemsynth.core.pauli import X, Z
from chemsynth.rotations.program import Rotations, Skeleton


def ladder_count(rotations: Rotations) -> int:
    """Two gates for each letter of each string but its first, with every pair coupled."""
    batches = rotations.table.batches()
    letters = sum(int(np.bitwise_count(batch.x | batch.z).sum()) for batch in batches)
    return 2 * (letters - len(rotations.table))


def ladders(rotations: Rotations, device: Device) -> Skeleton:
    """Each string gathered onto one wire along the device's edges, rotated, and spread again."""
    parts = [as_ops()]
    blocks = np.repeat(np.arange(rotations.blocks), np.diff(rotations.starts))
    strings = (letters for batch in rotations.table.batches() for letters in batch.letters())
    for letters, block in zip(strings, blocks.tolist(), strict=True):
        gathering, (wire, letter) = _gather(letters, device)
        parts.append(as_ops([*gathering, (letter, wire, block), *reversed(gathering)]))
    wires = np.arange(rotations.qubits)
    return Skeleton(np.concatenate(parts), np.arange(rotations.blocks), wires, wires)


def _gather(
    letters: np.ndarray, device: Device
) -> tuple[list[tuple[int, int, int]], tuple[int, int]]:
    """The gates that leave one letter, and that letter's wire and value."""
    held = dict(zip(letters.nonzero()[0].tolist(), letters[letters > 0].tolist(), strict=True))
    distances, root, rows = device.distances, max(held), []
    # The farthest wire goes first, and of equals the one that has held a letter longest.
    queue = sorted((-int(distances[root, wire]), age, wire) for age, wire in enumerate(held))
    while len(held) > 1:
        far = heapq.heappop(queue)[-1]
        steps = np.flatnonzero(device.coupled[far] & (distances[root] < distances[root, far]))
        near = int(next((step for step in steps if step in held), steps[0]))
        if near not in held:
            rows.append((controlled(_other(held[far]), Z), far, near))
            held[near] = Z
            heapq.heappush(queue, (-int(distances[root, near]), len(letters) + len(rows), near))
        rows.append((controlled(held.pop(far), _other(held[near])), far, near))
    return rows, (root, held[root])


def _other(letter: int) -> int:
    return X if letter == Z else Z
