"""The electric dipole moment as a one-body operator."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Dipoles:
    """Along an axis, `constant[axis] + Σ one_body[σ, axis, p, q] a†_pσ a_qσ`, in atomic units.

    The axes and the origin are the geometry's. `constant` is the share of the nuclei and the
    frozen core, and `one_body` includes the electron's negative charge.
    """

    constant: np.ndarray
    one_body: np.ndarray

    def frozen(self, core: int, active: int) -> Dipoles:
        """For the `active` orbitals that follow the first `core`, which stay doubly filled."""
        inner = np.einsum("saii->a", self.one_body[..., :core, :core])
        kept = slice(core, core + active)
        return Dipoles(self.constant + inner, self.one_body[..., kept, kept])

    def rotated(self, matrix: np.ndarray) -> Dipoles:
        return Dipoles(self.constant, matrix.T @ self.one_body @ matrix)
