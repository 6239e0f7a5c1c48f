"""A first order of the excitations: one anchor after another, each time to the nearest one left."""

import numpy as np

from chemsynth.core.jit import lean_kernel
from chemsynth.uccsd.excitations import ABSENT
from chemsynth.uccsd.star.costs import IMPOSSIBLE, Letters, differences, step_cost

# How far along a sorted list we look for a near excitation; it keeps the time linear.
WINDOW = 300


def _anchor_groups(members: np.ndarray, tiers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Numbers the groups that share a tier and an anchor, and finds the anchor in each row."""
    groups, anchors = np.zeros((2, len(members)), np.int64)
    group = 0
    for tier in np.unique(tiers):
        waiting = np.flatnonzero(tiers == tier)
        while len(waiting):
            rows = members[waiting]
            touches = rows == np.bincount(rows[rows != ABSENT]).argmax()
            taken = touches.any(axis=1)
            groups[waiting[taken]], anchors[waiting[taken]] = group, touches[taken].argmax(axis=1)
            waiting, group = waiting[~taken], group + 1
    return groups, anchors


@lean_kernel
def _nearest_first(
    letters: Letters,
    costs: np.ndarray,
    groups: np.ndarray,
    anchors: np.ndarray,
    path: np.ndarray,
    totals: np.ndarray,
    trial: np.ndarray,
) -> None:
    """Reorders each group of `path`. `totals[s]` is the path's cost if it ends sweeping `s`."""
    last, floor = path[0], 0
    for step in range(len(path)):
        best, chosen, spare = IMPOSSIBLE << 20, step, 0
        for place in range(step, min(step + WINDOW, len(path)) if step else 1):
            other = path[place]
            if groups[other] != groups[path[step]]:
                break
            if floor + differences(letters.marks, last, other) - 2 >= best:
                continue
            least, own = best, IMPOSSIBLE
            for swept in range(4):
                own = min(own, costs[other, 4 * anchors[other] + swept])
            for swept in range(4):
                role, total = 4 * anchors[other] + swept, IMPOSSIBLE << 20
                for before in range(4):
                    cost = step_cost(letters, last, 4 * anchors[last] + before, other, role)
                    total = min(total, totals[before] + cost + costs[other, role] - own)
                trial[spare, swept], least = total, min(least, total)
            if least < best:
                best, chosen, spare = least, place, 1 - spare
        last = path[chosen]
        for place in range(chosen, step, -1):
            path[place] = path[place - 1]
        path[step], floor = last, best
        for swept in range(4):
            totals[swept] = trial[1 - spare, swept]


def greedy_path(letters: Letters, costs: np.ndarray, tiers: np.ndarray) -> np.ndarray:
    """The excitations tier by tier. Of equally near ones, the rarest mode changes first."""
    members = letters.members[:-1]
    groups, anchors = _anchor_groups(members, tiers)
    uses = np.bincount(members.ravel() + 1)[members + 1] * (members != ABSENT)
    commonest_first = np.take_along_axis(members, np.argsort(-uses, axis=1, kind="stable"), axis=1)
    path = np.lexsort((*commonest_first.T[::-1], members[:, 2] == ABSENT, groups))
    totals, trial = np.zeros(4, np.int64), np.zeros((2, 4), np.int64)
    _nearest_first(letters, costs, groups, anchors, path, totals, trial)
    return path
