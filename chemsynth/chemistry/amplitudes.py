"""Starting weights for UCCSD, from the amplitudes of classical CCSD."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.chemistry.integrals import reference_filling
from chemsynth.chemistry.restricted_ccsd import Amplitudes, RestrictedCCSD
from chemsynth.chemistry.space import mode_labels
from chemsynth.core import progress
from chemsynth.core.cautions import caution

if TYPE_CHECKING:
    from chemsynth.chemistry.problem import Problem

# Past this, an amplitude no longer resembles the angle that it stands for.
_LARGEST = 2.0


def starting_weights(
    problem: Problem, excitations: Sequence[Sequence[int]], spin_order: str
) -> np.ndarray:
    """`2·t1` for `(i, a)` and `−2·t2` for `(i, j, a, b)`; zero unless it empties filled modes."""
    space, weights = problem.space, np.zeros(len(excitations))
    if space.electrons in (0, space.modes) or not len(excitations):
        return weights
    orbital, spin = mode_labels(space.orbitals, spin_order)
    filled = reference_filling(space)[spin, orbital]
    # Each mode's place among the filled modes, or among the empty ones.
    place = np.where(filled, orbital, orbital - np.where(spin, space.beta, space.alpha))
    if not is_closed_shell(problem):
        place += spin * np.where(filled, space.alpha, space.orbitals - space.alpha)
    for rank, factor, table in zip((1, 2), (2, -2), _amplitudes(problem), strict=True):
        chosen = np.flatnonzero([len(modes) == 2 * rank for modes in excitations])
        modes = np.array([excitations[k] for k in chosen.tolist()], np.int64).reshape(-1, 2 * rank)
        known = (filled[modes] == (np.arange(2 * rank) < rank)).all(axis=1)
        places, spins = place[modes[known]].T, spin[modes[known]].T
        values = table[tuple(places)]
        if is_closed_shell(problem):
            values *= (spins[:rank] == spins[rank:]).all(axis=0)
            if rank == 2:
                crossed = (spins[:2] == spins[:1:-1]).all(axis=0)
                values -= crossed * table[tuple(places[[0, 1, 3, 2]])]
        weights[chosen[known]] = factor * values
    return weights + 0.0  # No negative zeros.


def is_closed_shell(problem: Problem) -> bool:
    return problem.space.spin == 0 and problem._integrals.is_spin_free


def restricted_amplitudes(problem: Problem) -> Amplitudes:
    """A closed shell's `t1[i, a]` and `t2[i, j, a, b]`, as PySCF's RCCSD has them."""
    space = problem.space
    if not is_closed_shell(problem):
        raise ValueError("Only a closed shell with spin-free integrals has restricted amplitudes.")
    if space.electrons in (0, space.modes):
        filled, empty = space.alpha, space.orbitals - space.alpha
        return np.zeros((filled, empty)), np.zeros((filled, filled, empty, empty))
    return _amplitudes(problem)


def _amplitudes(problem: Problem) -> Amplitudes:
    if "amplitudes" not in problem._cache:
        progress.report("CCSD starting weights")
        problem._cache["amplitudes"] = _solved(_solver(problem), problem.name)
    return problem._cache["amplitudes"]


def _solver(problem: Problem) -> Any:
    if is_closed_shell(problem):
        return RestrictedCCSD(problem._integrals, problem.space)
    from chemsynth.chemistry.general_ccsd import GeneralCCSD

    return GeneralCCSD(problem._integrals, problem.space)


def _solved(solver: Any, name: str) -> Amplitudes:
    with (
        suppress(FloatingPointError, np.linalg.LinAlgError),
        np.errstate(over="raise", invalid="raise", divide="raise"),
    ):
        if (solution := solver.solve()) is not None:
            correlation, singles, doubles = solution
            if correlation < 1e-9 and max(abs(singles).max(), abs(doubles).max()) < _LARGEST:
                return singles, doubles
    caution(
        f"CCSD found no usable solution for {name!r}, so the starting weights are MP2's. "
        "VQE may need more steps, and screening by amplitude is less reliable."
    )
    return solver.perturbative()
