"""The check of a finished circuit against its rotations, exact at any size and for all weights.

It derives every sign anew, from the matrices of the gates, and shares none of the code by which
finishing derives them.
"""

import numpy as np

from chemsynth.core.bits import pack, popcount
from chemsynth.core.device import Device
from chemsynth.core.errors import CheckError
from chemsynth.core.gates import is_rotation, is_two_qubit
from chemsynth.core.jit import lean_kernel
from chemsynth.rotations.program import Compiled, Reference, Rotations
from chemsynth.rotations.proof.sums import (
    Differences,
    Span,
    first_unproved_by_states,
    unproved_by_parities,
)
from chemsynth.rotations.proof.tracing import Terms, traced

# Blocks at a time on more than 64 qubits, which bounds the memory.
_BATCH = 4096

_Part = tuple[Terms, np.ndarray, np.ndarray]  # Terms, their factors, and their blocks' places.


def check(
    circuit: Compiled, rotations: Rotations, device: Device, reference: Reference | None = None
) -> None:
    """Raises `CheckError` unless `circuit` applies the blocks in its `order`, at every angle.

    With a reference, the circuit must prepare the right state from all zeros; without one, it must
    be the right unitary. Both are up to a global phase.
    """
    gates = circuit.gates
    for name, values, size in (
        ("order", circuit.order, rotations.blocks),
        ("layout", circuit.layout, gates.wires),
        ("input layout", circuit.input_layout, gates.wires),
    ):
        if not np.array_equal(np.sort(values), np.arange(size)):
            raise CheckError(f"The circuit's {name} is not a permutation.")
    check_edges(gates.ops, device)
    x_images, z_images, axes = traced(gates.ops, circuit.layout)
    _check_clifford(x_images, z_images, circuit.input_layout, reference)

    turning = is_rotation(gates.ops[:, 0])
    blocks, factors = gates.ops[turning, 2], gates.factors[turning]
    positions, queue = np.argsort(circuit.order)[blocks], np.empty(len(blocks), np.int64)
    early = _sort_by_exchanges(axes, positions, queue)
    if early >= 0:
        raise CheckError(f"Block {blocks[early]} acts after a rotation that it must precede.")
    wrong = (gates.parameters[turning] != rotations.parameters[blocks]) | ~np.isfinite(factors)
    if wrong.any():
        raise CheckError(f"A rotation of block {blocks[wrong.argmax()]} has the wrong angle.")
    _check_sums(axes, factors, positions, rotations, circuit.order, reference)


def check_edges(ops: np.ndarray, device: Device) -> None:
    pairs = ops[is_two_qubit(ops[:, 0]), 1:]
    allowed = device.coupled[pairs[:, 0], pairs[:, 1]]
    if not allowed.all():
        a, b = pairs[allowed.argmin()]
        raise CheckError(f"A gate joins wires {a} and {b}, which the device does not couple.")


def _shared(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.bitwise_count(left & right).sum(axis=1, dtype=np.int64)


def _check_clifford(
    x_images: Terms, z_images: Terms, input_layout: np.ndarray, reference: Reference | None
) -> None:
    if reference is not None:
        powers = z_images.powers + 2 * _shared(z_images.z, pack(reference.bits))
        if z_images.x.any() or (powers % 4).any():
            raise CheckError("At zero angles the circuit does not prepare the reference state.")
        return
    units = pack(np.eye(len(input_layout), dtype=np.uint8))
    kept = np.array_equal(x_images.x[input_layout], units) and not x_images.z.any()
    kept &= np.array_equal(z_images.z[input_layout], units) and not z_images.x.any()
    if not kept or x_images.powers.any() or z_images.powers.any():
        raise CheckError("At zero angles the circuit leaves a Clifford operator behind.")


@lean_kernel
def _sort_by_exchanges(axes: Terms, positions: np.ndarray, queue: np.ndarray) -> int:
    """Sorts the gates by position. Returns one that does not commute with a gate that it has to
    pass or with one of its own block, or -1."""
    x, z = axes.x, axes.z
    for gate in range(len(positions)):
        place = gate
        while place > 0 and positions[queue[place - 1]] >= positions[gate]:
            other, clashes = queue[place - 1], 0
            for word in range(x.shape[1]):
                clashes += popcount(
                    (x[gate, word] & z[other, word]) ^ (z[gate, word] & x[other, word])
                )
            if clashes & 1:
                return gate
            queue[place] = other
            place -= 1
        queue[place] = gate
    return -1


def _check_sums(
    axes: Terms,
    factors: np.ndarray,
    positions: np.ndarray,
    rotations: Rotations,
    order: np.ndarray,
    reference: Reference | None,
) -> None:
    words, is_state = axes.x.shape[1], bool(reference and reference.shortcuts)
    span, size = Span.empty(words * is_state), _BATCH if words > 1 else len(order) + 1
    for first in range(0, len(order), size):
        blocks = order[first : first + size]
        gates = np.flatnonzero((first <= positions) & (positions < first + size))
        strings = rotations.strings_of(blocks)
        places = np.repeat(np.arange(len(blocks)), np.diff(rotations.starts)[blocks])
        x, z = (part.take(strings, axis=0) for part in rotations.rows)
        terms, sources = _differences(
            (axes.take(gates), factors[gates], positions[gates] - first),
            (Terms(x, z, _shared(x, z)), -rotations.factors[strings], places),  # Y is i·XZ.
            len(blocks),
            reference,
        )
        left = unproved_by_parities(terms, span, is_state)
        if not len(left):
            continue
        owners = np.searchsorted(terms.starts, left, side="right") - 1
        place = first_unproved_by_states(terms, np.unique(owners)) if is_state else owners[0]
        if place < 0:
            continue
        source = sources[left[owners >= place][0]]
        if source < len(gates):
            raise CheckError(f"A rotation of block {blocks[place]} has the wrong angle or axis.")
        word = rotations.table.take([strings[source - len(gates)]]).words()[0]
        raise CheckError(f"No gate rotates about {word}.")


def _differences(
    gates: _Part, strings: _Part, blocks: int, reference: Reference | None
) -> tuple[Differences, np.ndarray]:
    """Both parts block by block, and each term's index among the gates and then the strings."""
    sizes, places = (np.concatenate([gates[column], strings[column]]) for column in (1, 2))
    sources = np.argsort(places, kind="stable")
    x, z, powers = (
        np.concatenate(both).take(sources, axis=0)
        for both in zip(gates[0], strings[0], strict=True)
    )
    if reference is not None:
        powers += 2 * _shared(z, pack(reference.bits))
    starts = np.append(0, np.cumsum(np.bincount(places, minlength=blocks)))
    splits = starts[:-1] + np.bincount(gates[2], minlength=blocks)
    return Differences(x, z, sizes[sources] * (1 - (powers & 2)), starts, splits), sources
