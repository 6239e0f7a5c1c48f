"""The figures that the command line and scans report, under the same names in both."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.workflows.cost import figures_of
from chemsynth.workflows.simulating import MAX_DETERMINANTS

if TYPE_CHECKING:
    from chemsynth.chemistry.problem import Problem
    from chemsynth.workflows.ansatz import Ansatz
    from chemsynth.workflows.vqe import VQEResult

# Past `MAX_DETERMINANTS`, FCI of one symmetry is still quick if that leaves no more than this.
_MAX_STORED = 1_500_000


def circuit_figures(ansatz: Ansatz) -> dict[str, Any]:
    sizes = {"qubits": len(ansatz.wires), "excitations": len(ansatz.excitations)}
    return sizes | figures_of(ansatz.cost)


def reference_figures(problem: Problem) -> dict[str, float | None]:
    """Hartree-Fock, and FCI where it is quick: the lowest state, and the one that VQE aims at."""
    from chemsynth.simulation.determinants import determinant_count

    lowest = aimed = None
    if determinant_count(problem.space) <= MAX_DETERMINANTS:
        try:
            lowest, aimed = _fci(problem, same_symmetry=False), _fci(problem, same_symmetry=True)
        except InputError as error:
            caution(str(error))
    return {"hf_energy": problem.hf_energy, "fci_energy": lowest, "fci_same_symmetry": aimed}


def _fci(problem: Problem, *, same_symmetry: bool) -> float:
    """`problem.exact_energy`, but on our own determinants, which are faster."""
    from chemsynth.chemistry.symmetries import z2_symmetries
    from chemsynth.simulation.determinants import MAX_ORBITALS, Determinants
    from chemsynth.simulation.hamiltonian import Hamiltonian
    from chemsynth.simulation.lowest import lowest_state

    if problem.space.orbitals > MAX_ORBITALS:
        return problem.exact_energy(same_symmetry=same_symmetry)
    symmetries = z2_symmetries(problem, "block") if same_symmetry else None
    basis = Determinants(problem.space, symmetries, "block")
    return lowest_state(Hamiltonian(basis, problem._integrals))[0]


def ansatz_references(ansatz: Ansatz, loaded: Problem | None) -> dict[str, float | None]:
    """`loaded` is the problem before `adapt` turned its orbitals; None for a saved ansatz."""
    figures: dict[str, float | None] = (
        reference_figures(loaded)
        if loaded
        else {"hf_energy": _reference_energy(ansatz), "fci_energy": None, "fci_same_symmetry": None}
    )
    if ansatz.frontier is not None and ansatz.frontier.exact_energy is not None:
        figures["fci_same_symmetry"] = ansatz.frontier.exact_energy
    elif loaded and figures["fci_same_symmetry"] is None:
        with suppress(InputError):
            if ansatz._simulator and ansatz._simulator.basis.size <= _MAX_STORED:
                figures["fci_same_symmetry"] = _fci(loaded, same_symmetry=True)
    return figures


def _reference_energy(ansatz: Ansatz) -> float:
    """From the Hamiltonian's strings, as a saved ansatz has no integrals."""
    blueprint, operator = ansatz._blueprint, ansatz._operator
    x, z = operator.table.bits()
    signs = 1 - 2.0 * gf2.multiply(z, blueprint.qubit_map.state(blueprint.occupations))
    return float((operator.coefficients * signs)[~x.any(axis=1)].sum())


def energy_figures(result: VQEResult, references: dict[str, float | None]) -> dict[str, Any]:
    target = references["fci_same_symmetry"]
    return {
        "energy": result.energy,
        "standard_error": float(result.standard_error),
        "above_fci": None if target is None else result.energy - target,
        "converged": bool(result.converged),
        "steps": len(result.history) - 1,
    }


def state_figures(ansatz: Ansatz, weights: np.ndarray) -> dict[str, Any]:
    """⟨S²⟩ and the dipole in atomic units, of the noiseless state; None where unknown."""
    from chemsynth.chemistry.observables import named_integrals
    from chemsynth.simulation.hamiltonian import Hamiltonian

    figures: dict[str, Any] = {"s2": None, "dipole": None}
    with suppress(InputError):  # A device may have run what determinants cannot hold.
        if (simulator := ansatz._states) is None:
            return figures
        basis, state = simulator.basis, simulator.state(weights.ravel())

        def mean(name: str) -> float:
            integrals = named_integrals(name, ansatz.space, ansatz.problem, ansatz._shares_orbitals)
            return Hamiltonian(basis, integrals).expectation(state)

        with suppress(InputError):  # Unrestricted orbitals.
            figures["s2"] = max(0.0, mean("s2"))
        figures["dipole"] = [mean(f"dipole_{axis}") for axis in "xyz"]
    return figures
