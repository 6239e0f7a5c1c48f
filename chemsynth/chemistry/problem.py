"""A Hamiltonian with its electrons: what `load` returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from chemsynth.chemistry.dipoles import Dipoles
from chemsynth.chemistry.integrals import Integrals, reference_filling
from chemsynth.chemistry.space import OrbitalSpace


class Problem:
    """An electronic Hamiltonian and a reference state. Make one with `chemsynth.load`.

    >>> import chemsynth as cs
    >>> problem = cs.load("H2")
    >>> problem.space.modes, round(problem.hf_energy, 6), round(problem.exact_energy(), 6)
    (4, -1.116684, -1.13727)
    """

    def __init__(
        self, name: str, space: OrbitalSpace, integrals: Integrals, dipoles: Dipoles | None = None
    ) -> None:
        self._name = name
        self._space = space
        self._integrals = integrals
        self._dipoles = dipoles  # None where the source has no geometry.
        self._cache: dict[Any, Any] = {}

    @property
    def name(self) -> str:
        return self._name

    @property
    def space(self) -> OrbitalSpace:
        """The active orbitals and electrons."""
        return self._space

    @property
    def hf_energy(self) -> float:
        """The energy of the reference state, which fills the first orbitals, in hartree."""
        return self._integrals.energy(reference_filling(self._space))

    def exact_energy(self, *, same_symmetry: bool = False) -> float:
        """The FCI energy: the lowest with this many alpha and beta electrons, in hartree.

        That state may be a triplet although `spin` is 0, as in CH2. `same_symmetry` asks for the
        lowest state with the reference state's Z2 symmetries, which is the one that VQE aims at.
        A space that would not fit in memory is refused with an `InputError`.
        """
        from chemsynth.chemistry.exact import lowest_energy
        from chemsynth.chemistry.symmetries import z2_symmetries

        key = ("exact", bool(same_symmetry))
        if key not in self._cache:
            symmetries = z2_symmetries(self, "block") if same_symmetry else None
            self._cache[key] = lowest_energy(self._integrals, self._space, symmetries)
        return self._cache[key]

    def _rotated(self, matrix: np.ndarray) -> Problem:
        """The same problem in the orbitals `new[k] = Σ matrix[p, k] old[p]`, in that order."""
        matrix, size = np.asarray(matrix, float), self._space.orbitals
        if matrix.shape != (size, size) or abs(matrix.T @ matrix - np.eye(size)).max() > 1e-8:
            raise ValueError(f"Orbitals turn by an orthogonal matrix of {size} rows.")
        dipoles = None if self._dipoles is None else self._dipoles.rotated(matrix)
        return Problem(self._name, self._space, self._integrals.rotated(matrix), dipoles)

    def __repr__(self) -> str:
        return f"<Problem {self._name!r}: {self._space}>"
