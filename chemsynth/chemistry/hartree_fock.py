"""Single runs of PySCF's restricted Hartree-Fock. Each gives None unless it converges."""

from __future__ import annotations

import warnings
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from pyscf import lib, scf
from pyscf.lib.exceptions import PointGroupSymmetryError

from chemsynth.chemistry.labels import is_symmetric
from chemsynth.chemistry.moles import with_symmetry
from chemsynth.core.errors import InputError

_MAX_CYCLES = 100
# A run from good orbitals that takes longer than this is oscillating.
_FEW_CYCLES = 30
_TIGHT = {"conv_tol": 1e-11, "conv_tol_grad": 1e-7}
_LOOSE = {"conv_tol": 1e-8, "conv_tol_grad": 1e-4}
# The second derivative, in hartree, below which a rotation of the orbitals leads down.
_UNSTABLE = -1e-4
# What PySCF's solvers raise on a start that suits them badly.
_FAILURES = (np.linalg.LinAlgError, RuntimeError, ValueError, IndexError, AssertionError)


def threads_for(size: float) -> AbstractContextManager[Any]:
    """One thread for a `size` below 1: that is faster there, and repeats to the last bit."""
    return lib.with_omp_threads(1 if size < 1 else None)


def overlap_root(mean_field: Any) -> np.ndarray:
    """Takes coefficients to the orthonormal functions that are nearest to the atomic ones."""
    values, vectors = np.linalg.eigh(mean_field.get_ovlp())
    return vectors * np.sqrt(abs(values)) @ vectors.T


def guesses() -> list[str]:
    """PySCF's usual guess reads the basis `ano`, and would take a file of that name for it."""
    warnings.filterwarnings("ignore", "remove_linear_dep_ is deprecated")  # PySCF's own call.
    return ["1e"] if Path("ano").is_file() else ["minao", "huckel", "1e"]


def new_solver(mole: Any) -> Any:
    """PySCF looks for `gcp`, and would import all of its modules if it were not there."""
    return scf.RHF(mole).set(chkfile=None, gcp=False)


def first_solution(mole: Any, name: str) -> Any:
    """With point-group symmetry where that works, and open-shell where the spin asks for it."""
    for symmetric in (True, False):
        for guess in guesses():
            # PySCF raises these, or finds too high a group, for some nearly symmetric shapes.
            with suppress(PointGroupSymmetryError, IndexError):
                mean_field = new_solver(with_symmetry(mole, symmetric))
                if symmetric and not is_symmetric(mean_field.mol):
                    continue
                if solved := _converged(mean_field.set(init_guess=guess, **_TIGHT), _MAX_CYCLES):
                    return solved
    raise InputError(
        f"Hartree-Fock (SCF) did not converge for {name!r}. Check the geometry, its unit, the "
        "charge and the spin, or converge a PySCF mean-field object yourself and load that."
    )


def _converged(mean_field: Any, cycles: int) -> Any:
    if mean_field.run(max_cycle=cycles).converged:
        return mean_field
    # Second-order steps cost more, and settle where the plain ones oscillate.
    return descended(mean_field, mean_field.mo_coeff, mean_field.mo_occ)


def from_guess(like: Any, guess: str) -> Any:
    with suppress(*_FAILURES):
        fresh = like.copy().set(mo_coeff=None, mo_occ=None, init_guess=guess, **_LOOSE)
        return _converged(fresh, _FEW_CYCLES)
    return None


def nearest(like: Any, columns: np.ndarray, filling: np.ndarray, tight: bool = False) -> Any:
    """The solution whose filled orbitals overlap most with those given, even if it is a saddle."""
    projected = np.asarray(columns).T @ like.get_ovlp()

    def get_occ(_: Any = None, new: Any = None) -> np.ndarray:
        overlaps, chosen = np.asarray(projected @ new) ** 2, np.zeros(new.shape[1])
        for electrons in (2, 1):
            shares = np.where(chosen > 0, -1, overlaps[filling >= electrons].sum(axis=0))
            chosen[np.argsort(-shares, kind="stable")[: sum(filling == electrons)]] = electrons
        return chosen

    mean_field = like.copy().set(**(_TIGHT if tight else _LOOSE))
    mean_field.get_occ, mean_field.max_cycle = get_occ, _MAX_CYCLES if tight else _FEW_CYCLES
    with suppress(*_FAILURES):
        mean_field.kernel(mean_field.make_rdm1(np.asarray(columns), filling))
        del mean_field.get_occ
        return mean_field if mean_field.converged else None
    return None


def descended(like: Any, columns: np.ndarray, filling: np.ndarray) -> Any:
    """The minimum that second-order steps reach from these orbitals, within their symmetry."""
    with suppress(*_FAILURES):
        solver = like.copy().newton()
        solver.set(conv_tol=1e-10, conv_tol_grad=1e-6, max_cycle=min(_MAX_CYCLES, 50))
        solver.kernel(columns, np.asarray(filling, float))
        if solver.converged:
            found = {key: getattr(solver, key) for key in ("mo_coeff", "mo_occ", "mo_energy")}
            return like.copy().set(converged=True, e_tot=solver.e_tot, **found)
    return None


def polished(mean_field: Any) -> Any:
    """The same solution, converged as far as it will go."""
    again = nearest(mean_field, mean_field.mo_coeff, mean_field.mo_occ, tight=True)
    return again if again and abs(again.e_tot - mean_field.e_tot) < 1e-5 else mean_field


def without_symmetry(mean_field: Any) -> Any:
    plain = new_solver(with_symmetry(mean_field.mol, False))
    kept = {key: getattr(mean_field, key) for key in ("_eri", "mo_occ", "e_tot", "converged")}
    return plain.set(mo_coeff=np.asarray(mean_field.mo_coeff), **kept)


def below(mean_field: Any) -> Any:
    """The minimum that an instability leads to, if the solution has one within its symmetry.

    PySCF's own `stability` starts from the gradient, and so misses what symmetry makes zero.
    """
    from pyscf.soscf import newton_ah

    columns, filling = mean_field.mo_coeff, mean_field.mo_occ
    derivatives = newton_ah.gen_g_hop_rohf if mean_field.mol.spin else newton_ah.gen_g_hop_rhf
    _, hessian, diagonal = derivatives(mean_field, columns, filling)
    if not diagonal.any():
        return None
    start = np.random.default_rng(0).normal(size=len(diagonal)) * (diagonal != 0)
    start /= (diagonal - diagonal[diagonal != 0].min()) ** 2 + 0.1
    curvature, direction = lib.davidson(
        hessian,
        start / np.linalg.norm(start),
        lambda residual, value, _: residual / np.maximum(diagonal - value, 0.1),
        tol=1e-6,
        max_space=30,
        verbose=0,
    )
    if curvature > _UNSTABLE:
        return None
    turn = newton_ah.expmat(scf.hf.unpack_uniq_var(direction / 2, filling))
    return descended(mean_field, np.asarray(columns) @ turn, filling)
