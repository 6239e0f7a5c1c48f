"""The running frames on a device that couples every pair, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from chemsynth.core.gates import is_rotation, two_qubit_count
from chemsynth.core.threads import thread_map
from chemsynth.rotations.program import Skeleton, best
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import closed
from chemsynth.uccsd.excitations import ABSENT, flipped_modes
from chemsynth.uccsd.general import is_worth_searching, searched_skeleton
from chemsynth.uccsd.mode_orders import ranks_by, symmetry_classes
from chemsynth.uccsd.pairs.schedule import Style, pair_body
from chemsynth.uccsd.shortcuts import tie_tiers
from chemsynth.uccsd.star.schedule import StarPlanner

# A shallower circuit may have at most this many times the gates of the shortest one.
_COUNT_ALLOWANCE = 1.3
# Up to this many qubits every construction is tried, since all of them together take little time.
_NARROW = 12
# So it is on a short list with more gates a rotation than this, as a costly closing operator gives.
_DEAR = 1.2
# Tries gain only part of the gates spent between excitations. Below this share of the others, as
# in full UCCSD, the default effort makes none.
_WORTH_TRYING = 0.2
# Annealing steps for each excitation, and for all of them together, at the default effort.
_MOVES_EACH, _MOVES_IN_ALL = 1500, 3_000_000
# With fewer excitations, a brief annealing would double the time and gain next to nothing.
_WORTH_ANNEALING = 200
# Schedules of the pair frame, and their excitations all together, at the default effort.
_SCHEDULES, _SCHEDULED_IN_ALL = 5, 30_000
# Tapered circuits lose the frames' regularity; a wider search wins it back on small ones.
_TAPERED_EFFORT = 3


@dataclass
class _Case:
    """A blueprint, the circuits found for it so far, and what the first of them tells."""

    blueprint: Blueprint
    found: list[Skeleton] = field(default_factory=list)

    @property
    def effort(self) -> float:
        return self.blueprint.search.effort

    @property
    def is_narrow(self) -> bool:
        return self.blueprint.device.size <= _NARROW

    @property
    def is_tapered(self) -> bool:
        return bool(self.blueprint.symmetries)

    @property
    def is_short(self) -> bool:
        return is_worth_searching(self.blueprint)

    @cached_property
    def is_small(self) -> bool:
        is_dear = two_qubit_count(self.found[0].ops) > _DEAR * len(self.blueprint.rotations.table)
        return self.is_narrow or (is_dear and self.is_short)

    @property
    def is_irregular(self) -> bool:
        """Whether symmetries thin the list out, or many gates go between its excitations."""
        blueprint, ops = self.blueprint, self.found[0].ops
        # An excitation itself costs one gate a rotation, and closing about three a mode.
        rotations = np.count_nonzero(is_rotation(ops[:, 0]))
        between = two_qubit_count(ops) - rotations - 3 * blueprint.modes
        if self.is_tapered or between > _WORTH_TRYING * rotations:
            return True
        flipped = blueprint.slots[blueprint.slots != ABSENT]
        return len(np.unique(symmetry_classes(blueprint)[flipped])) > 2


class _Candidate(NamedTuple):
    build: Callable[[_Case], list[Skeleton]]
    when: Callable[[_Case], object] = lambda case: True


def _candidates(objective: str) -> list[_Candidate]:
    """What is tried, in this order, and when. Above each row is what it costs."""
    for_count = [
        # Time about linear in the excitations.
        _Candidate(_star_by_spin),
        # Up to four annealings, and two schedules of the pair frame.
        _Candidate(
            _other_frames,
            when=lambda c: c.effort and (c.effort > 1 or c.is_small or c.is_irregular),
        ),
        # Two frame searches, which take longer than all of the above.
        _Candidate(
            _searches_in_the_best_orders,
            when=lambda c: (
                c.effort and (c.is_small or c.is_tapered or (c.effort > 1 and c.is_short))
            ),
        ),
    ]
    for_depth = [
        # All that is tried for count.
        _Candidate(_shortest),
        # Up to 22 schedules of the pair frame.
        _Candidate(_side_by_side),
        # One frame search.
        _Candidate(_search_in_the_shallowest_order, when=lambda c: c.effort and c.is_narrow),
    ]
    return for_count if objective == "count" else for_depth


def all_to_all_skeleton(blueprint: Blueprint) -> Skeleton:
    case, objective = _Case(blueprint), blueprint.search.objective
    for candidate in _candidates(objective):
        if candidate.when(case):
            case.found += candidate.build(case)
    limit = _COUNT_ALLOWANCE * two_qubit_count(case.found[0].ops)
    return best((each for each in case.found if two_qubit_count(each.ops) <= limit), objective)


def _star_by_spin(case: _Case) -> list[Skeleton]:
    blueprint, count = case.blueprint, len(case.blueprint.excitations)
    # A large circuit can afford more steps for each excitation, beside all its other work.
    brief = round(case.effort * min(count**2 / 8, _MOVES_IN_ALL)) * (count > _WORTH_ANNEALING)
    return [_star(blueprint, ranks_by(blueprint.spins), brief, 0)]


def _searches_in_the_best_orders(case: _Case) -> list[Skeleton]:
    blueprint, found = case.blueprint, sorted(case.found, key=lambda each: each.price("count"))
    if case.is_small and case.is_tapered:
        blueprint = blueprint.searching(effort=_TAPERED_EFFORT * case.effort)
    sequences = dict.fromkeys(tuple(blueprint.sequence_of(each)) for each in found)
    search = partial(searched_skeleton, blueprint, rival=found[0])
    return thread_map(search, map(np.array, list(sequences)[:2]))


def _shortest(case: _Case) -> list[Skeleton]:
    return [all_to_all_skeleton(case.blueprint.searching(objective="count"))]


def _search_in_the_shallowest_order(case: _Case) -> list[Skeleton]:
    sequence = case.blueprint.sequence_of(best(case.found, "depth"))
    return [searched_skeleton(case.blueprint, sequence)]


def _other_frames(case: _Case) -> list[Skeleton]:
    blueprint = case.blueprint
    spins, classes, own = blueprint.spins, symmetry_classes(blueprint), np.arange(blueprint.modes)
    orders = [ranks_by(spins, classes), ranks_by(spins, 1 - blueprint.occupations, classes)]
    distinct = {ranks.tobytes(): ranks for ranks in [*orders, own, ranks_by(spins)]}.values()
    usual = min(len(blueprint.excitations) * _MOVES_EACH, _MOVES_IN_ALL)
    tries = [
        partial(_star, blueprint, ranks, blueprint.search.budget(usual), attempt)
        for attempt, ranks in enumerate(distinct, start=1)
    ]
    tiers = tie_tiers(blueprint, paired_first=True)
    tries += [
        partial(_pairs, blueprint, own, tiers, Style(side, detour=20, reach=1)) for side in (0, 1)
    ]
    return thread_map(lambda attempt: attempt(), tries)


def _side_by_side(case: _Case) -> list[Skeleton]:
    """Schedules of the pair frame, those that most often win first."""
    blueprint = case.blueprint
    members, far = flipped_modes(blueprint.slots), blueprint.modes
    doubles = members[members[:, 2] != ABSENT]
    wide = int(len(np.unique(doubles[:, 2:])) >= len(np.unique(doubles[:, :2])))
    narrow = 1 - wide
    styles = [
        Style(side=wide, detour=20, reach=far),
        Style(side=narrow, detour=4, reach=far),
        Style(side=narrow, detour=20, reach=1),
        Style(side=narrow, detour=1, reach=3),
        Style(side=wide, detour=4, reach=3),
        *(Style(side, detour, reach=far) for detour in (1, 2, 8) for side in (0, 1)),
    ]
    other = ranks_by(blueprint.orbitals if blueprint.spin_order == "block" else blueprint.spins)
    tries = [(ranks, style) for style in styles for ranks in (np.arange(far), other)]
    usual = min(_SCHEDULES, _SCHEDULED_IN_ALL / len(members))
    count = blueprint.search.budget(len(tries) if case.is_narrow else usual)
    tiers = tie_tiers(blueprint, paired_first=False)
    return [_pairs(blueprint, ranks, tiers, style) for ranks, style in tries[:count]]


def _star(blueprint: Blueprint, ranks: np.ndarray, moves: int, attempt: int) -> Skeleton:
    planner = StarPlanner(blueprint, ranks)
    if blueprint.sequence is None:
        sequence = planner.path(tie_tiers(blueprint, paired_first=False), moves, attempt)
    else:
        sequence = np.array(blueprint.sequence)
    return closed(planner.body(sequence), blueprint)


def _pairs(blueprint: Blueprint, ranks: np.ndarray, tiers: np.ndarray, style: Style) -> Skeleton:
    return closed(pair_body(blueprint, ranks, tiers, style), blueprint)
