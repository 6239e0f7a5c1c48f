"""From a skeleton to a checked circuit: Pauli gates, angles, native gates."""

import numpy as np

from chemsynth.core.bits import pack
from chemsynth.core.device import Device
from chemsynth.core.gates import PAULI, GateList, as_ops, is_rotation
from chemsynth.core.lowering import lowered
from chemsynth.core.pauli import X, Z
from chemsynth.rotations.angles import UNUSED, required_factors, witnessed_factors
from chemsynth.rotations.check import check
from chemsynth.rotations.program import Compiled, Reference, Rotations, Skeleton
from chemsynth.rotations.propagation import propagate


def finish(
    skeleton: Skeleton, rotations: Rotations, device: Device, reference: Reference | None = None
) -> Compiled:
    """Every compiled circuit leaves through here, and so through the check."""
    gates = lowered(signed_gates(skeleton, rotations, reference))
    circuit = Compiled(gates, skeleton.order, skeleton.input_layout, skeleton.layout)
    check(circuit, rotations, device, reference)
    return circuit


def signed_gates(
    skeleton: Skeleton, rotations: Rotations, reference: Reference | None = None
) -> GateList:
    """Pauli gates, then the skeleton's rows with their angles, less any rotation that is unused."""
    x_images, z_images, axes = propagate(skeleton.ops, skeleton.layout)
    if reference is None:
        letters = X * z_images.negative() + Z * x_images.negative()
    else:
        ones = np.bitwise_count(z_images.z & pack(reference.bits)).sum(axis=1)
        letters = X * (z_images.negative() ^ (ones & 1 > 0))
    # Pauli gates at the very start mend the Clifford operator and change no rotation's axis.
    paulis = as_ops((PAULI + letter, wire, 0) for wire, letter in enumerate(letters) if letter)
    gates = GateList.from_ops(len(skeleton.layout), np.concatenate([paulis, skeleton.ops]))

    turning = is_rotation(gates.ops[:, 0])
    blocks = gates.ops[turning, 2]
    if skeleton.witnesses is None:
        positions = np.argsort(skeleton.order)[blocks]
        factors, _ = required_factors(axes, positions, rotations, skeleton.order, reference)
    else:
        factors = witnessed_factors(axes, blocks, rotations, skeleton.witnesses)
    gates.factors[turning] = factors
    gates.parameters[turning] = rotations.parameters[blocks]
    used = gates.factors != UNUSED
    return gates if used.all() else gates.take(used)
