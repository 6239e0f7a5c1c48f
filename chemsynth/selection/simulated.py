"""Chooses excitations, their order, their weights and the orbitals, by simulating the state."""

from functools import partial

import numpy as np

from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.symmetries import z2_symmetries
from chemsynth.core import progress
from chemsynth.core.frontier import Frontier
from chemsynth.selection import starts
from chemsynth.selection.annealing import grow, thin_out
from chemsynth.selection.choice import Choice, Request
from chemsynth.selection.finalists import Finalist, finalists_of, lowest, shortest
from chemsynth.selection.frontiers import frontier_of
from chemsynth.selection.gate_model import GateModel
from chemsynth.selection.landscape import Landscape, lowest_in_spin
from chemsynth.selection.sizes import require_room
from chemsynth.selection.tournament import Arena, Recipe, Tournament
from chemsynth.selection.trial import SPIN_TOLERANCE, Goal
from chemsynth.selection.walk import Walk
from chemsynth.simulation.determinants import Determinants, determinant_count

# Walks may break the spatial symmetries if all determinants together are at most this many.
_BREAKABLE_SIZE = 70_000
# The penalty on S², over the error that is aimed at; and its least value, in hartree.
_PENALTY_RATIO, _LEAST_PENALTY = 0.55 / SPIN_TOLERANCE, 0.02
# In hartree: what the search's rounded Hamiltonian may differ by from the real one.
_ROUNDING = 2e-8
# No gate is spent on an error below this.
_FINEST = 5e-8
# The most work at the default effort up to 14 qubits, and at any size.
_SMALL_WORK, _LARGE_WORK = 6.0, 200.0
_SMALL_SIZE = 1300


def choose_by_simulation(problem: Problem, request: Request) -> Choice:
    """The fewest gates for `request.accuracy`, or the lowest energy in `request.max_gates`."""
    arenas, exact = _arenas(problem, request)
    accuracy = max((request.accuracy or 0.0) - _ROUNDING, _FINEST)
    goal = Goal(accuracy, np.inf if request.max_gates is None else request.max_gates)
    if problem.hf_energy - exact <= accuracy or not arenas[0].landscape.pool:
        return _reference(problem, request, exact)
    if request.max_gates is not None:
        _suit_penalty(arenas, goal, request.seed)
    walks = _searched(arenas, goal, request)
    winner = _winner(walks, request)
    if winner is None or winner.energy > problem.hf_energy:
        return _reference(problem, request, exact)
    winner = _polished(winner)
    walks.append(thin_out(winner.walk, winner.judged))
    frontier = frontier_of(walks, winner, request, problem.hf_energy, exact)
    return Choice(winner.orbitals, winner.weights, winner.compiled, frontier)


def _arenas(problem: Problem, request: Request) -> tuple[list[Arena], float]:
    """The one that keeps the symmetries, then any that does not; and the lowest energy in them."""
    space, symmetries = problem.space, z2_symmetries(problem, "interleaved")
    require_room(space, symmetries)
    progress.report("Finding the exact energy")
    bases = [Determinants(space, symmetries)]
    is_breakable = bases[0].size < determinant_count(space) <= _BREAKABLE_SIZE
    if is_breakable and not len(request.symmetries):
        require_room(space, request.symmetries)
        bases.append(Determinants(space))
    penalty = max(_PENALTY_RATIO * (request.accuracy or 0), _LEAST_PENALTY)
    landscapes = [Landscape(basis, problem._integrals, penalty) for basis in bases]
    exact = min(landscape.floor for landscape in landscapes)
    if is_breakable and len(request.symmetries):
        exact = lowest_in_spin(Determinants(space), problem._integrals, penalty)[0]
    # A budget is one of gates, whatever the compiler is to minimize.
    objective = "count" if request.accuracy is None else request.objective
    arenas = [
        Arena(each, GateModel(each, request.is_sparse, objective), each.floor - exact)
        for each in landscapes
    ]
    # A ground state of another symmetry than the reference's is out of the first one's reach.
    able = [each for each in arenas if each.floor_above < (request.accuracy or 1e-3) / 2 + _FINEST]
    if not able and arenas[0].floor_above > 0.95 * (request.accuracy or 0):
        return [arenas[0]._replace(floor_above=0.0)], exact
    return able or arenas[:1], exact


def _suit_penalty(arenas: list[Arena], goal: Goal, seed: int) -> None:
    """Few gates leave a large error, beside which a small penalty would not hold the spin."""
    pilot = Walk(arenas[0].landscape, arenas[0].model, goal, (seed,))
    starts.from_nothing(pilot)
    grow(pilot, lambda _: None)
    penalty = _PENALTY_RATIO * pilot.now.error / 2
    for landscape, _, _ in arenas:
        if penalty > 1.5 * landscape.spin_penalty:
            landscape.penalize(penalty)


def _searched(arenas: list[Arena], goal: Goal, request: Request) -> list[Walk]:
    size = arenas[-1].landscape.basis.size
    most_work = min(_SMALL_WORK * max(1, size / _SMALL_SIZE) ** 2, _LARGE_WORK)
    tournament = Tournament(goal, request.effort, request.seed, most_work)

    def recalibrate() -> None:
        """The model is off by a factor that differs from one molecule and device to another."""
        leader = tournament.ranked()[0]
        if request.max_gates is not None and len(leader.best.trial.chosen):
            sample = finalists_of(leader, leader.best, request)[0]
            real = sample.with_effort(request, request.effort / 4).compiled.gates
            ratio = (leader.best.trial.gates + 1) / (real + 1)
            tournament.aim(goal._replace(gates=(request.max_gates + 1) * ratio - 1))

    share = 1.0 if request.rotate else 0.5
    tournament.open(_recipes(arenas), share)
    if not request.rotate:
        tournament.play(lambda: None, share / 2)
        tournament.restart(_fixed_recipes(arenas, tournament.ranked()))
    tournament.play(recalibrate, 1.0 if request.rotate else 0.75)
    return tournament.ranked()


def _recipes(arenas: list[Arena]) -> list[Recipe]:
    recipes = [Recipe(arenas[0], starts.from_nothing)]
    widest = arenas[-1].landscape
    if len(widest.pairs) == len(np.triu_indices(widest.basis.space.orbitals, 1)[0]):
        recipes.append(Recipe(arenas[-1], starts.from_tiles))
        # Growth with no symmetry to help it is slow, and on more than 14 qubits seldom wins.
        if widest.basis.size <= _SMALL_SIZE:
            recipes += [Recipe(arenas[-1], s) for s in (starts.from_nothing, starts.from_pairs)]
        elif widest.matrix is not None:
            recipes *= 2
    return recipes


def _fixed_recipes(arenas: list[Arena], leaders: list[Walk]) -> list[Recipe]:
    """From nothing, and from the best lists in turned orbitals, which singles then turn back."""
    fixed = {id(a.landscape): a._replace(landscape=a.landscape.in_fixed_orbitals()) for a in arenas}
    is_small = arenas[-1].landscape.matrix is not None
    recipes = [Recipe(fixed[id(arenas[0].landscape)], starts.from_nothing)] * (1 + 2 * is_small)
    for walk in leaders[: 1 + 4 * is_small]:
        start = partial(starts.from_turned, trial=walk.best.trial, pairs=walk.landscape.pairs)
        recipes.append(Recipe(fixed[id(walk.landscape)], start))
    return recipes


def _winner(walks: list[Walk], request: Request) -> Finalist | None:
    winner = shortest(walks, request)
    if winner and (request.max_gates is None or winner.compiled.gates <= request.max_gates):
        return winner
    if request.max_gates is not None:
        return lowest(walks, request, request.max_gates)
    # The accuracy is out of reach: settle for nearly the least error that any walk saw.
    least = min((each.above for walk in walks for each in walk.found.values()), default=0.0)
    for walk in walks:
        walk.aim(Goal(abs(least) * 1.05 + _ROUNDING, np.inf))
    return shortest(walks, request)


def _polished(winner: Finalist) -> Finalist:
    """With its angles converged, unless that trades energy or spin for the penalty."""
    walk, old = winner.walk, winner.judged
    new = walk.judge(walk.settled(old.trial, tolerance=1e-9))
    if new.spin_excess > SPIN_TOLERANCE or new.above > max(old.above, walk.goal.accuracy):
        return winner
    return Finalist(walk, new, winner.labels, winner.synthesis)


def _reference(problem: Problem, request: Request, exact: float) -> Choice:
    frontier = Frontier((0,), (problem.hf_energy,), exact_energy=exact)
    return Choice(np.eye(problem.space.orbitals), np.zeros(0), request.compile((), 0), frontier)
