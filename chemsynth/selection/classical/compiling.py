"""Compiles a list in the ways that suit its size, and keeps the circuit with the fewest gates."""

from dataclasses import replace

import numpy as np

from chemsynth.rotations.finishing import finish
from chemsynth.selection.choice import Request, Synthesis
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.excitations import Excitation
from chemsynth.uccsd.general import searched_skeleton
from chemsynth.uccsd.lists.synthesis import suits
from chemsynth.uccsd.synthesis import synthesize_uccsd

# The narrowest frame search takes a few seconds for this many excitations on 100 qubits.
_MOST_SEARCHED = 400


def cheapest(excitations: tuple[Excitation, ...], request: Request) -> Synthesis:
    """Where the list is too wide or long for the compiler's list search, its order may change."""
    given = _blueprint(excitations, request)
    if not excitations or suits(given):
        return request.compile(excitations, request.effort)
    free = replace(given, sequence=None)
    # The router is slow at this size, and of little use for an order that it did not choose.
    found = [
        Synthesis(free, synthesize_uccsd(free.searching(effort=0) if request.is_sparse else free))
    ]
    if not request.is_sparse:
        found.append(request.compile(excitations, request.effort))
    elif len(excitations) <= _MOST_SEARCHED:
        # Its schedule is made for full UCCSD; the frame search lays a local list out locally.
        skeleton = searched_skeleton(given.searching(effort=0), np.arange(len(excitations)))
        circuit = finish(skeleton, given.rotations, given.device, given.reference)
        found.append(Synthesis(given, circuit))
    return min(found, key=lambda each: each.gates)


def _blueprint(excitations: tuple[Excitation, ...], request: Request) -> Blueprint:
    """What `request.compile` would compile."""
    empty = request.compile((), 0).blueprint.searching(effort=request.effort)
    users_mode = np.argsort(2 * empty.orbitals + empty.spins).tolist()
    renamed = tuple(tuple(users_mode[mode] for mode in each) for each in excitations)
    return replace(empty, excitations=renamed, sequence=tuple(range(len(renamed))))
