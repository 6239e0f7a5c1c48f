"""From a problem and an accuracy, or a number of gates, to the cheapest ansatz that we can find."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.space import mode_labels
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.core.cautions import caution
from chemsynth.core.errors import CheckError, InputError
from chemsynth.core.options import Search, choice, flag, real_number, whole_number
from chemsynth.selection.choice import Choice, Request, Synthesis
from chemsynth.selection.sizes import SIMULATED_SIZE, is_small
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation
from chemsynth.uccsd.synthesis import synthesize_uccsd
from chemsynth.workflows.ansatz import Ansatz
from chemsynth.workflows.compile_uccsd import plan_uccsd

CHEMICAL_ACCURACY = 1.6e-3
ORBITALS = ("optimized", "fixed")
# In hartree: the search's energy and the finished ansatz's may differ by rounding, and no more.
_AGREEMENT = 1e-6


def adapt(
    problem: Problem,
    *,
    accuracy: float | None = None,
    max_gates: int | None = None,
    orbitals: str = "optimized",
    simulate: bool | None = None,
    encoding: str = "jw",
    spin_order: str = "interleaved",
    connectivity: Any = "all-to-all",
    objective: str = "count",
    taper: bool = False,
    effort: float = 1.0,
    seed: int = 0,
) -> Ansatz:
    """Chooses excitations, their order, their weights and the orbitals, for the fewest gates.

    The choice rests on a classical calculation. The ansatz's `initial_weights` are those that were
    found, its `problem` and `hamiltonian` are in the chosen orbitals, and its `frontier` holds the
    gates and energies on the way. An accuracy that is not reached gives a warning.

    Args:
        problem: What `load` returns.
        accuracy: The most that the energy may lie above FCI in the reference's spin, in hartree.
            1.6e-3 unless `max_gates` is given.
        max_gates: The most two-qubit gates, as compiled for the device. With `accuracy` too, the
            search ends at whichever it meets first.
        orbitals: "optimized" may turn the active orbitals among themselves, which changes the
            Hamiltonian and costs no gate. "fixed" keeps them.
        simulate: Whether to choose on the exact state; by default, where that is small enough.
            False fills `max_gates` from estimated energies, at any size.
        encoding, spin_order, connectivity, objective, taper: As for `compile_uccsd`.
        effort: Multiplies the amount of search.
        seed: The same input, version, kind of processor and seed give the same circuit.

    >>> import chemsynth as cs
    >>> problem = cs.load("LiH")
    >>> gates, energy = adapt(problem).frontier[-1]
    >>> gates, energy - problem.exact_energy() < 1.6e-3
    (3, True)
    """
    from threadpoolctl import threadpool_limits

    if not isinstance(problem, Problem):
        raise InputError(
            f"adapt cannot take a {type(problem).__name__}, as it chooses by the Hamiltonian. "
            "Pass what chemsynth.load(...) returns."
        )
    accuracy, max_gates = checked_goal(accuracy, max_gates)
    rotate = choice("orbitals", orbitals, ORBITALS) == "optimized"
    search = Search.checked(objective, "auto", effort, seed)
    options = {"encoding": encoding, "spin_order": spin_order, "connectivity": connectivity}
    empty = plan_uccsd(
        problem, search=search, order="given", excitations=[], taper=taper, **options
    )
    request = _request(empty, accuracy, max_gates, rotate)
    if _simulates(problem, simulate, accuracy):
        from chemsynth.selection.simulated import choose_by_simulation as choose
    else:
        from chemsynth.selection.classical.filling import fill_budget as choose
    # A search magnifies the last bit of a sum, which BLAS lets depend on its threads.
    with threadpool_limits(1, "blas"):
        chosen = choose(problem, request)
    ansatz = _ansatz(problem, chosen, search)
    if not chosen.frontier.estimated:
        _review(ansatz, chosen, request)
    return ansatz


def checked_goal(accuracy: object, max_gates: object) -> tuple[float | None, int | None]:
    gates = None if max_gates is None else whole_number("max_gates", max_gates)
    if accuracy is None:
        return (CHEMICAL_ACCURACY if gates is None else None), gates
    if (hartree := real_number("accuracy", accuracy)) <= 0:
        raise InputError(f"accuracy is {accuracy}. Give an energy above 0, such as 1.6e-3 hartree.")
    return hartree, gates


def _simulates(problem: Problem, simulate: object, accuracy: float | None) -> bool:
    if simulate is None:
        wanted = is_small(problem.space, z2_symmetries(problem, "interleaved"))
        cause = f"This space is too large to simulate by default ({SIMULATED_SIZE:,} determinants)"
    else:
        wanted, cause = flag("simulate", simulate), "With simulate=False there is no state"
    if not wanted and accuracy is not None:
        raise InputError(
            f"{cause}, so there is no exact energy to measure an accuracy from. Give max_gates and "
            "no accuracy; or choose an active space; or give simulate=True."
        )
    return wanted


def _request(
    empty: Blueprint, accuracy: float | None, max_gates: int | None, rotate: bool
) -> Request:
    """`empty` has no excitations yet. Selection numbers the modes in interleaved order."""
    orbital, spin = mode_labels(empty.modes // 2, empty.spin_order)
    users_mode = np.argsort(2 * orbital + spin).tolist()

    def compile_list(excitations: Sequence[Excitation], effort: float) -> Synthesis:
        blueprint = replace(
            empty,
            excitations=tuple(tuple(users_mode[mode] for mode in each) for each in excitations),
            sequence=tuple(range(len(excitations))),
            search=replace(empty.search, effort=effort),
        )
        return Synthesis(blueprint, synthesize_uccsd(blueprint))

    return Request(
        compile=compile_list,
        accuracy=accuracy,
        max_gates=max_gates,
        rotate=rotate,
        symmetries=np.array(empty.symmetries, np.uint8).reshape(-1, empty.modes)[:, users_mode],
        is_sparse=not empty.device.is_complete,
        objective=empty.search.objective,
        effort=empty.search.effort,
        seed=empty.search.seed,
    )


def _ansatz(problem: Problem, chosen: Choice, search: Search) -> Ansatz:
    if not np.array_equal(chosen.orbitals, np.eye(problem.space.orbitals)):
        problem = problem._rotated(chosen.orbitals)
    blueprint, circuit = chosen.synthesis
    return Ansatz(
        blueprint.searching(effort=search.effort),
        circuit,
        problem.space,
        problem,
        _found_weights=np.array(chosen.weights, float),
        frontier=chosen.frontier,
    )


def _review(ansatz: Ansatz, chosen: Choice, request: Request) -> None:
    """The search has a simulator of its own, so the ansatz's is a second opinion."""
    assert ansatz._simulator and chosen.frontier.exact_energy is not None
    energy, (gates, claimed) = ansatz._simulator.energy(chosen.weights), chosen.frontier[-1]
    if abs(energy - claimed) > _AGREEMENT:
        raise CheckError(
            f"The search found {claimed:.8f} hartree, and its ansatz has {energy:.8f}."
        )
    error = energy - chosen.frontier.exact_energy
    if request.accuracy is not None and error > request.accuracy:
        remedy = "Raise effort, or ask for less"
        if request.max_gates is not None:
            remedy = "Raise max_gates or effort"
        elif len(request.symmetries):
            remedy = "The ground state may have another symmetry: leave out taper, or raise effort"
        caution(
            f"The accuracy of {1e3 * request.accuracy:.3g} mHa was not reached for "
            f"{ansatz.name!r}: the best circuit, of {gates} gates, is {1e3 * error:.3g} mHa above "
            f"FCI. {remedy}."
        )
