"""Plans the star frame's path and roles, and writes its gates."""

import numpy as np

from chemsynth.core import progress
from chemsynth.core.gates import relabel_ops
from chemsynth.core.random import random_state
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import Body
from chemsynth.uccsd.excitations import ABSENT, flipped_modes, spectators
from chemsynth.uccsd.shortcuts import known_by_tier, known_in_order
from chemsynth.uccsd.star.annealing import Tour, anneal_in_place
from chemsynth.uccsd.star.costs import Letters, choose_roles, role_costs
from chemsynth.uccsd.star.gates import STEP, star_ops
from chemsynth.uccsd.star.greedy import greedy_path

# The temperatures of annealing, in gates. Hotter ones undo the greedy path's long sweeps.
_HEATS = np.geomspace(0.45, 0.12, 12)
# Ctrl-C is noticed between kernel calls, which this keeps well under a second.
_MOVES_A_CALL = 1_000_000


class StarPlanner:
    """Plans for one Jordan-Wigner order of the modes: mode `m` has the rank `ranks[m]`."""

    def __init__(self, blueprint: Blueprint, ranks: np.ndarray) -> None:
        self._blueprint, self._ranks = blueprint, ranks
        self._rank_of = np.append(ranks, ABSENT)
        self._letters = Letters.of(self._rank_of[flipped_modes(blueprint.slots)], blueprint.modes)

    def path(self, tiers: np.ndarray, moves: int, attempt: int) -> np.ndarray:
        """A short order of the excitations, after about `moves` steps of annealing."""
        letters = self._letters
        costs = role_costs(letters.members, known_by_tier(self._blueprint, tiers))
        path = greedy_path(letters, costs, tiers)
        if moves < len(path):
            return path
        total, roles = choose_roles(letters, path, costs[np.append(path, -1)])
        tour = Tour.of(letters, path, roles, tiers)
        state = random_state(self._blueprint.search.seed, attempt)
        calls = -(-moves // (len(_HEATS) * _MOVES_A_CALL))
        heats = np.repeat(_HEATS, calls)
        for done, heat in enumerate(heats):
            stop_if_cancelled()
            anneal_in_place(letters, costs, tour, state, heat, moves // len(heats))
            progress.report("Ordering the excitations", done + 1, len(heats))
        annealed = tour.path[1:-1]
        return (
            annealed if choose_roles(letters, annealed, costs[tour.path[1:]])[0] < total else path
        )

    def body(self, sequence: np.ndarray) -> Body:
        """The gates for one order, with the cheapest roles."""
        blueprint, members = self._blueprint, self._letters.members
        steps = np.tile(sequence, blueprint.layers)
        known = known_in_order(blueprint, steps)
        gates, roles = choose_roles(self._letters, steps, role_costs(members[steps], known))
        table = np.zeros(len(steps), STEP)
        table["members"], table["role"], table["known"] = members[steps], roles, known
        table["spectator"] = self._rank_of[spectators(blueprint.slots)][steps]
        table["block"] = blueprint.layered(sequence)
        ops = relabel_ops(star_ops(table, blueprint.modes, gates), np.argsort(self._ranks))
        return Body(ops, sequence, self._ranks, self._ranks)
