"""The running frames on a device that couples every pair, and the choice among them."""

from functools import partial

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
_SMALL = 12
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


def all_to_all_skeleton(blueprint: Blueprint) -> Skeleton:
    shortest = _shortest(blueprint.searching(objective="count"))
    if blueprint.search.objective == "count":
        return shortest
    limit = _COUNT_ALLOWANCE * two_qubit_count(shortest.ops)
    found = [shortest, *_side_by_side(blueprint)]
    if blueprint.device.size <= _SMALL and blueprint.search.effort:
        found.append(searched_skeleton(blueprint, blueprint.sequence_of(best(found, "depth"))))
    return best((each for each in found if two_qubit_count(each.ops) <= limit), "depth")


def _shortest(blueprint: Blueprint) -> Skeleton:
    effort, count = blueprint.search.effort, len(blueprint.excitations)
    # A large circuit can afford more steps for each excitation, beside all its other work.
    brief = round(effort * min(count**2 / 8, _MOVES_IN_ALL)) * (count > _WORTH_ANNEALING)
    first = _star(blueprint, ranks_by(blueprint.spins), brief, 0)
    is_dear = two_qubit_count(first.ops) > _DEAR * len(blueprint.rotations.table)
    small = blueprint.device.size <= _SMALL or (is_dear and is_worth_searching(blueprint))
    if not effort or not (effort > 1 or small or _is_irregular(blueprint, first)):
        return first
    found = sorted([first, *_other_frames(blueprint)], key=lambda each: each.price("count"))
    if not (small or blueprint.symmetries or (effort > 1 and is_worth_searching(blueprint))):
        return found[0]
    if small and blueprint.symmetries:
        blueprint = blueprint.searching(effort=_TAPERED_EFFORT * effort)
    sequences = dict.fromkeys(tuple(blueprint.sequence_of(each)) for each in found)
    search = partial(searched_skeleton, blueprint, rival=found[0])
    return best(thread_map(search, map(np.array, list(sequences)[:2])), "count")


def _is_irregular(blueprint: Blueprint, skeleton: Skeleton) -> bool:
    """Whether symmetries thin the list out, or many gates go between its excitations."""
    # An excitation itself costs one gate a rotation, and closing about three a mode.
    rotations = np.count_nonzero(is_rotation(skeleton.ops[:, 0]))
    between = two_qubit_count(skeleton.ops) - rotations - 3 * blueprint.modes
    if blueprint.symmetries or between > _WORTH_TRYING * rotations:
        return True
    flipped = blueprint.slots[blueprint.slots != ABSENT]
    return len(np.unique(symmetry_classes(blueprint)[flipped])) > 2


def _other_frames(blueprint: Blueprint) -> list[Skeleton]:
    spins, classes, own = blueprint.spins, symmetry_classes(blueprint), np.arange(blueprint.modes)
    orders = [ranks_by(spins, classes), ranks_by(spins, 1 - blueprint.occupations, classes)]
    distinct = {ranks.tobytes(): ranks for ranks in [*orders, own, ranks_by(spins)]}.values()
    usual = min(len(blueprint.excitations) * _MOVES_EACH, _MOVES_IN_ALL)
    tries = [
        partial(_star, blueprint, ranks, blueprint.search.budget(usual), attempt)
        for attempt, ranks in enumerate(distinct, start=1)
    ]
    tiers = tie_tiers(blueprint, paired_first=True)
    tries += [partial(_pairs, blueprint, own, tiers, Style(side, 20, 1)) for side in (0, 1)]
    return thread_map(lambda attempt: attempt(), tries)


def _side_by_side(blueprint: Blueprint) -> list[Skeleton]:
    """Schedules of the pair frame, those that most often win first."""
    members, far = flipped_modes(blueprint.slots), blueprint.modes
    doubles = members[members[:, 2] != ABSENT]
    wide = int(len(np.unique(doubles[:, 2:])) >= len(np.unique(doubles[:, :2])))
    narrow = 1 - wide
    styles = [(wide, 20, far), (narrow, 4, far), (narrow, 20, 1), (narrow, 1, 3), (wide, 4, 3)]
    styles += [(side, detour, far) for detour in (1, 2, 8) for side in (0, 1)]
    other = ranks_by(blueprint.orbitals if blueprint.spin_order == "block" else blueprint.spins)
    tries = [(ranks, Style(*style)) for style in styles for ranks in (np.arange(far), other)]
    usual = min(_SCHEDULES, _SCHEDULED_IN_ALL / len(members))
    count = blueprint.search.budget(len(tries) if blueprint.device.size <= _SMALL else usual)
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
