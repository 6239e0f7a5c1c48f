"""From a problem and a budget of compiled gates to orbitals, excitations and weights."""

import numpy as np

from chemsynth.chemistry.integrals import SHRINK, reference_filling
from chemsynth.chemistry.problem import Problem
from chemsynth.core import progress
from chemsynth.core.cautions import caution
from chemsynth.core.frontier import Frontier
from chemsynth.core.memory import require_memory
from chemsynth.selection.choice import Choice, Request
from chemsynth.selection.classical.factors import Factors
from chemsynth.selection.classical.fitting import Builder, Built
from chemsynth.selection.classical.search import Draft, Search
from chemsynth.selection.classical.starts import Start, labels, starts
from chemsynth.selection.classical.ties import ALL_TO_ALL, SPARSE, Pairing

# The shares of the budget that a list is chosen for in turn. Overshooting lets the orbitals
# prepare for excitations that would not pay without them.
_GROWTH = (0.25, 0.5, 1.0, 1.25, 1.0)
# Steps on the orbitals after each choice, at no effort and what the default adds.
_LEAST_STEPS, _MORE_STEPS = 10, 20
# Starts past the first two are random. At the default effort, their orbitals⁴ add up to this.
_RANDOM_WORK, _MOST_RANDOM = 150_000, 4
# A start is dropped once it lags by what this many times its gates would gain at the margin.
_HOPELESS = 1.0
# Orbitals that keep the point group have fewer terms to measure, which is worth this share.
_FOR_SYMMETRY = 0.03
_FRONTIER_SHARES = (1 / 2, 1 / 4, 1 / 8)
_COPIES_OF_INTEGRALS = 6
# An estimate is rough once its doubt is this share of the energy gained.
_ROUGH = 0.015
_ROUNDING = 1e-9


def fill_budget(problem: Problem, request: Request) -> Choice:
    """The lowest estimated energy that was found within `request.max_gates`."""
    size, filled = problem.space.orbitals, reference_filling(problem.space)
    integrals, max_gates = problem._integrals, request.max_gates or 0
    factors = None
    if request.rotate and integrals.is_spin_free and max_gates:
        require_memory(_COPIES_OF_INTEGRALS * 8 * size**4, f"Turning {size} orbitals", SHRINK)
        progress.report("Factoring the integrals")
        factors = Factors.of(integrals)
    tariff = SPARSE if request.is_sparse else ALL_TO_ALL
    search = Search(integrals, factors, filled, request.symmetries, tariff)
    irreps = labels(np.zeros(size), *request.symmetries[:, ::2], *request.symmetries[:, 1::2])
    given = Start(np.eye(size), irreps)
    classes = np.arange(size) if factors is None else labels(irreps, *filled)
    builder = Builder(search, request, classes)
    passed = [builder.built(search.begun(given))]
    if max_gates:
        steps = _LEAST_STEPS + round(_MORE_STEPS * np.sqrt(request.effort))
        drafts = _raced(search, _entrants(search, given, request), max_gates, steps)
        first = _most_promising([builder.built(draft) for draft in drafts], max_gates)
        passed += _with_smaller(builder.fitted(first, max_gates, steps), search, builder, steps)
    best, frontier = _best_and_frontier(passed, max_gates)
    if best.draft.doubt > _ROUGH * abs(problem.hf_energy - best.draft.energy):
        caution(
            f"{problem.name!r} is far from its reference state, so the weights and the estimated "
            "energies are rough. Refine the weights by VQE, or simulate a smaller active space."
        )
    return Choice(best.orbitals, best.weights, best.synthesis, frontier)


def _entrants(search: Search, given: Start, request: Request) -> list[Start]:
    if search.factors is None:
        return [given]
    random = request.effort * min(_RANDOM_WORK / len(given.irreps) ** 4, _MOST_RANDOM)
    count = 2 + int(max(random, request.effort - 1))
    return starts(
        search.integrals, search.factors, search.filled, given.irreps, count, request.seed
    )


def _raced(search: Search, entrants: list[Start], budget: int, steps: int) -> list[Draft]:
    """The drafts worth compiling: the best, with either pairing, and a close runner-up."""
    budgets = [max(share * budget, search.tariff.doubles[1]) for share in _GROWTH]
    leaders: list[Draft] = []
    bars = np.full(len(budgets), np.inf)
    for done, start in enumerate(entrants):
        draft = search.begun(start)
        for stage, gates in enumerate(budgets):
            total = len(entrants) * len(budgets)
            progress.report("Choosing excitations", done * len(budgets) + stage, total)
            draft = search.advanced(draft, gates, steps, list(Pairing))
            if draft.energy > bars[stage]:
                break
            bars[stage] = min(bars[stage], draft.energy + _HOPELESS * gates * draft.price)
        else:
            leaders = sorted([*leaders, draft], key=lambda each: _merit(each, budget))[:2]
    other = leaders[0]
    for gates in budgets[-2:]:
        other = search.advanced(other, gates, steps, set(Pairing) - {leaders[0].pairing})
    return [leaders[0], *(each for each in [*leaders[1:], other] if each.energy <= bars[-1])]


def _merit(draft: Draft, budget: float) -> float:
    return draft.energy - _FOR_SYMMETRY * budget * draft.price * (draft.irreps.max() > 0)


def _most_promising(rivals: list[Built], max_gates: int) -> Built:
    """The one whose energy would be lowest, if it were resized to compile to `max_gates`."""

    def resized(rival: Built) -> float:
        draft, excess = rival.draft, np.log(max(rival.synthesis.gates, 1) / max_gates)
        return _merit(draft, draft.gates.sum()) + excess * draft.gates.sum() * draft.price

    return min(rivals, key=resized)


def _with_smaller(whole: Built, search: Search, builder: Builder, steps: int) -> list[Built]:
    found = [whole]
    for done, share in enumerate(_FRONTIER_SHARES):
        progress.report("Tracing the frontier", done, len(_FRONTIER_SHARES))
        budget = share * whole.draft.gates.sum()
        found.append(builder.built(search.advanced(found[-1].draft, budget, steps // 2)))
    return found


def _best_and_frontier(passed: list[Built], max_gates: int) -> tuple[Built, Frontier]:
    """Keeps those that fit, and that no cheaper one matches. The first is the reference state."""
    kept = {0: passed[0]}
    for each in sorted(passed, key=lambda each: each.synthesis.gates):
        is_lower = each.draft.energy < kept[max(kept)].draft.energy - _ROUNDING
        if is_lower and each.synthesis.gates <= max_gates:
            kept[each.synthesis.gates] = each
    energies = tuple(each.draft.energy for each in kept.values())
    return kept[max(kept)], Frontier(tuple(kept), energies, estimated=True)
