"""From a problem and the user's options to a blueprint, and on to an ansatz."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from chemsynth.chemistry.encodings import encoding_name
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.space import SPIN_ORDERS, OrbitalSpace, mode_labels, occupations
from chemsynth.core import gf2
from chemsynth.core.connectivity import resolve_device
from chemsynth.core.errors import InputError
from chemsynth.core.limits import check_size
from chemsynth.core.options import ORDERS, Search, choice, flag, real_number, whole_number
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import (
    Excitation,
    broken_symmetries,
    checked_excitations,
    listed_rotation_count,
    rotation_count,
    singles_and_doubles,
)
from chemsynth.uccsd.synthesis import synthesize_uccsd
from chemsynth.workflows.ansatz import Ansatz

_SHRINK = "Freeze the core, or choose an active space or a smaller basis."


def compile_uccsd(
    problem_or_space: Problem | OrbitalSpace,
    *,
    encoding: str = "jw",
    connectivity: Any = "all-to-all",
    objective: str = "count",
    method: str = "auto",
    order: str = "free",
    spin_order: str = "interleaved",
    excitations: Iterable[Sequence[int]] | None = None,
    screen: bool | float | None = None,
    taper: bool = False,
    layers: int = 1,
    shortcuts: bool | None = None,
    effort: float = 1.0,
    seed: int = 0,
) -> Ansatz:
    """Compiles a UCCSD ansatz, and checks the circuit against its rotations.

    Args:
        problem_or_space: What `load` returns, or a bare `OrbitalSpace`.
        encoding: "jw", "bk" or "parity", as in OpenFermion.
        connectivity: "all-to-all", "line", "ring", "grid:4x4", "heavy-hex:2x2", a
            `networkx.Graph`, or a Qiskit `CouplingMap`, `Target` or backend. Given error rates
            (`error` on a graph's edges, `readout_error` on its nodes), the circuit goes where it
            is least likely to fail.
        objective: The two-qubit "count" or "depth".
        method: "frame", the bucket pipeline with "syndrome" or "matching", or "auto".
        order: "free" may reorder the excitations. "given" keeps the order of `excitations`, or
            else that of `qp.UCCSD`: doubles, then singles.
        spin_order: "interleaved", or "block" for all alpha modes first.
        excitations: Tuples `(i, a)` and `(i, j, a, b)` of modes, in place of all that conserve the
            spin projection.
        screen: True drops excitations that the Hamiltonian's symmetries forbid; a number also
            drops those with a smaller CCSD amplitude. True unless `excitations` is given.
        taper: Removes a qubit for each Z2 symmetry that every excitation keeps.
        layers: Repeats the excitations, each time with weights of their own.
        shortcuts: Leaves out gates and rotations that the reference state makes needless. The
            state is the same. On unless False, which keeps every rotation of every excitation.
        effort: Multiplies the amount of search; 0 is the least that works. Above 1 the usual
            lists get the search that `excitations` always get, which is slower and saves much.
        seed: The same input, version and seed give the same circuit.

    >>> ansatz = compile_uccsd(OrbitalSpace(orbitals=2, electrons=2), encoding="bk")
    >>> ansatz.excitations
    ((0, 2), (1, 3), (0, 1, 2, 3))
    """
    blueprint = plan_uccsd(
        problem_or_space,
        encoding=encoding,
        connectivity=connectivity,
        order=order,
        spin_order=spin_order,
        excitations=excitations,
        screen=screen,
        taper=taper,
        layers=layers,
        shortcuts=shortcuts,
        search=Search.checked(objective, method, effort, seed),
    )
    return Ansatz(blueprint, synthesize_uccsd(blueprint), *_space_and_problem(problem_or_space))


def plan_uccsd(
    problem_or_space: Problem | OrbitalSpace,
    *,
    search: Search,
    encoding: str = "jw",
    connectivity: Any = "all-to-all",
    order: str = "free",
    spin_order: str = "interleaved",
    excitations: Iterable[Sequence[int]] | None = None,
    screen: bool | float | None = None,
    taper: bool = False,
    layers: int = 1,
    shortcuts: bool | None = None,
) -> Blueprint:
    """Validates, screens and tapers. Blueprints with equal keys can share one synthesis."""
    space, problem = _space_and_problem(problem_or_space)
    encoding, order = encoding_name(encoding), choice("order", order, ORDERS)
    spin_order = choice("spin_order", spin_order, SPIN_ORDERS)
    layers, taper = whole_number("layers", layers, 1), flag("taper", taper)
    if excitations is None:
        check_size(space.modes, layers * rotation_count(space), _SHRINK)
        chosen = singles_and_doubles(space, spin_order)
    else:
        chosen = checked_excitations(excitations, space.modes)
        check_size(space.modes, layers * listed_rotation_count(chosen), _SHRINK)
    threshold = _threshold(excitations is None if screen is None else screen)
    if problem and threshold is not None:
        chosen = _screened(chosen, problem, spin_order, threshold)
    sequence = list(range(len(chosen)))
    if excitations is None:
        sequence.sort(key=lambda index: -len(chosen[index]))
    symmetries = _kept_symmetries(chosen, space, problem, spin_order) if taper else []
    return Blueprint(
        modes=space.modes,
        excitations=tuple(chosen),
        device=resolve_device(connectivity, space.modes - len(symmetries)),
        occupied=tuple(np.flatnonzero(occupations(space, spin_order)).tolist()),
        sequence=tuple(sequence) if order == "given" else None,
        search=search,
        encoding=encoding,
        spin_order=spin_order,
        layers=layers,
        symmetries=tuple(map(tuple, symmetries)),
        shortcuts=shortcuts is None or flag("shortcuts", shortcuts),
        # The frames suit the usual lists, and take a small part of the time.
        sparse=excitations is not None or search.effort > 1,
    )


def _space_and_problem(source: object) -> tuple[OrbitalSpace, Problem | None]:
    if isinstance(source, OrbitalSpace):
        return source, None
    if isinstance(source, Problem):
        return source.space, source
    raise InputError(
        f"Cannot compile a {type(source).__name__}. Pass chemsynth.load(...) or an OrbitalSpace."
    )


def _threshold(screen: object) -> float | None:
    """The least amplitude that is kept, or None if nothing is screened."""
    if isinstance(screen, bool | np.bool_):
        return 0.0 if screen else None
    threshold = real_number("screen", screen)
    if threshold < 0:
        raise InputError(f"screen is {screen}. Give True, False or a threshold of at least 0.")
    return threshold


def _screened(
    excitations: list[Excitation], problem: Problem, spin_order: str, threshold: float
) -> list[Excitation]:
    from chemsynth.chemistry.amplitudes import starting_weights
    from chemsynth.chemistry.symmetries import z2_symmetries

    kept = broken_symmetries(excitations, z2_symmetries(problem, spin_order)).sum(axis=1) == 0
    if threshold:
        # A weight is twice its amplitude.
        kept &= abs(starting_weights(problem, excitations, spin_order)) >= 2 * threshold
    return list(compress(excitations, kept))


def _kept_symmetries(
    excitations: list[Excitation], space: OrbitalSpace, problem: Problem | None, spin_order: str
) -> list[list[int]]:
    """A basis of the Hamiltonian's symmetries that every excitation keeps too."""
    if problem:
        from chemsynth.chemistry.symmetries import z2_symmetries

        symmetries = z2_symmetries(problem, spin_order)
    else:
        spins = mode_labels(space.orbitals, spin_order)[1]
        symmetries = np.array([1 - spins, spins], np.uint8)
    products = gf2.null_space(broken_symmetries(excitations, symmetries))
    # One qubit always stays, so that there is a wire to measure.
    return gf2.multiply(products, symmetries)[: space.modes - 1].tolist()
