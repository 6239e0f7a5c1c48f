"""From a problem and a budget of compiled gates to orbitals, excitations and weights."""

import numpy as np

from chemsynth.chemistry.integrals import reference_filling
from chemsynth.chemistry.problem import Problem
from chemsynth.core import progress
from chemsynth.core.frontier import Frontier
from chemsynth.selection.choice import Choice, Request
from chemsynth.selection.classical import starts
from chemsynth.selection.classical.search import Draft, Search
from chemsynth.uccsd.excitations import ABSENT, Excitation

_SHARES = (0.25, 0.5, 0.75, 1.0, 1.25, 1.0)
_STEPS = 40


def fill_budget(problem: Problem, request: Request) -> Choice:
    """The lowest estimated energy within `request.max_gates`."""
    assert request.max_gates is not None
    filled, budget = reference_filling(problem.space), float(request.max_gates)
    search = Search(problem._integrals, filled, request.symmetries, request.rotate)
    drafts = []
    for orbitals in starts.starting_orbitals(
        search.integrals, search.factors, filled, search.classes
    ):
        draft = search.begun(orbitals)
        for done, share in enumerate(_SHARES):
            progress.report("Choosing excitations", done, len(_SHARES))
            draft = search.advanced(draft, share * budget, _STEPS)
        drafts.append(draft)
    draft = min(drafts, key=lambda each: each.energy)
    while (
        synthesis := request.compile(_excitations(draft), request.effort)
    ).gates > request.max_gates:
        budget = draft.gates.sum() * min(0.98, request.max_gates / synthesis.gates)
        draft = search.advanced(draft, budget, _STEPS)
    weights = np.where(draft.functional.slots[:, 1] == ABSENT, 2, -2) * draft.angles
    points = {0: problem.hf_energy, synthesis.gates: draft.energy}
    frontier = Frontier(tuple(points), tuple(points.values()), estimated=True)
    return Choice(draft.orbitals, _excitations(draft), weights, synthesis, frontier)


def _excitations(draft: Draft) -> tuple[Excitation, ...]:
    rows = draft.functional.slots.tolist()
    return tuple(tuple(mode for mode in row if mode != ABSENT) for row in rows)
