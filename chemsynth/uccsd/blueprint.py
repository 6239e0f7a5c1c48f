"""Everything that a UCCSD circuit depends on."""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from chemsynth.chemistry.encodings import QubitMap
from chemsynth.chemistry.space import mode_labels
from chemsynth.core.device import Device
from chemsynth.core.options import Search
from chemsynth.rotations.program import Reference, Rotations, Skeleton
from chemsynth.rotations.pruning import pruned
from chemsynth.uccsd.excitations import Excitation, as_slots
from chemsynth.uccsd.string_check import check_strings
from chemsynth.uccsd.strings import excitation_rotations


@dataclass(frozen=True, eq=False)
class Blueprint:
    """Excitation `k` of layer `l` is block, and parameter, `l · len(excitations) + k`.

    Attributes:
        occupied: The filled modes of the reference, which the circuit prepares from all zeros.
            With None, the circuit is the excitations' unitary, and leaves no permutation.
        sequence: The order in which the excitations must act, or None if it is free. Every layer
            has the same order.
        symmetries: The sets of modes that are tapered, each as a tuple of zeros and ones.
        shortcuts: Whether the circuit may leave out what the reference makes needless.
        sparse: Whether, with shortcuts, an excitation may be other strings than its own, which act
            alike on the determinants in reach.
    """

    modes: int
    excitations: tuple[Excitation, ...]
    device: Device
    occupied: tuple[int, ...] | None
    sequence: tuple[int, ...] | None
    search: Search
    encoding: str = "jw"
    spin_order: str = "interleaved"
    layers: int = 1
    symmetries: tuple[tuple[int, ...], ...] = ()
    shortcuts: bool = False
    sparse: bool = False

    @property
    def key(self) -> Hashable:
        """Equal for blueprints that give the same circuit."""
        plain = (getattr(self, field.name) for field in fields(self) if field.name != "device")
        return (*plain, self.device.key)

    @cached_property
    def slots(self) -> np.ndarray:
        return as_slots(self.excitations)

    @cached_property
    def orbitals(self) -> np.ndarray:
        """The spatial orbital of each mode."""
        return mode_labels((self.modes + 1) // 2, self.spin_order)[0][: self.modes]

    @cached_property
    def spins(self) -> np.ndarray:
        return mode_labels((self.modes + 1) // 2, self.spin_order)[1][: self.modes]

    @cached_property
    def occupations(self) -> np.ndarray:
        filled = np.zeros(self.modes, np.uint8)
        filled[list(self.occupied or ())] = 1
        return filled

    @cached_property
    def qubit_map(self) -> QubitMap:
        whole = QubitMap.of(self.encoding, self.modes)
        if not self.symmetries:
            return whole
        return whole.tapered(np.array(self.symmetries, np.uint8), self.occupations)

    @cached_property
    def rotations(self) -> Rotations:
        """The blocks of every layer, on the encoding's qubits."""
        slots = np.tile(self.slots, (self.layers, 1))
        rotations = excitation_rotations(slots, self.qubit_map)
        check_strings(rotations, slots, self.qubit_map)
        return rotations

    @cached_property
    def reference(self) -> Reference | None:
        if self.occupied is None:
            return None
        return Reference(self.qubit_map.state(self.occupations), self.shortcuts)

    def layered(self, sequence: np.ndarray) -> np.ndarray:
        """The blocks as they act, when each layer runs its excitations in `sequence`."""
        return (sequence + len(self.excitations) * np.arange(self.layers)[:, None]).ravel()

    def sequence_of(self, skeleton: Skeleton) -> np.ndarray:
        """The order of the excitations in each layer of `skeleton`."""
        return skeleton.order[: len(self.excitations)]

    def on(self, device: Device) -> Blueprint:
        """On another device of the same size."""
        other = copy(self)
        vars(other)["device"] = device
        return other

    def searching(self, **changes: Any) -> Blueprint:
        """With other search settings. It keeps what this one has worked out so far."""
        other = copy(self)
        vars(other)["search"] = replace(self.search, **changes)
        return other

    def tidied(self, skeleton: Skeleton) -> Skeleton:
        """Without the gates that do nothing, as the circuit starts from all zeros."""
        if self.occupied is None:
            return skeleton
        ops = pruned(skeleton.ops, self.device.size, skeleton.order, self.shortcuts)
        return replace(skeleton, ops=ops)
