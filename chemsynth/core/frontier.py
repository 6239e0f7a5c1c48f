"""The energies that a choice of ansatz passed, against their gates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Frontier(Sequence[tuple[int, float]]):
    """Pairs of two-qubit gates and energy in hartree. Gates rise, and the last is the ansatz's own.

    Attributes:
        gates: The count of each compiled circuit.
        energies: The energy of each.
        estimated: Whether the energies are classical estimates, and not those of the circuits.
        exact_energy: FCI in the reference's spin; None where it was not computed.
    """

    gates: tuple[int, ...]
    energies: tuple[float, ...]
    estimated: bool = False
    exact_energy: float | None = None

    def __len__(self) -> int:
        return len(self.gates)

    def __getitem__(self, index: Any) -> Any:
        return tuple(zip(self.gates, self.energies, strict=True))[index]
