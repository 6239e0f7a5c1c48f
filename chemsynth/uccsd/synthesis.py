"""Chooses the methods that suit a blueprint, and checks the circuit that they give."""

from collections.abc import Callable
from functools import partial

import numpy as np

from chemsynth.core.gates import is_rotation, two_qubit_count
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.ladders import ladder_count
from chemsynth.rotations.program import Compiled, Skeleton, best
from chemsynth.rotations.synthesis import no_worse_than_a_line
from chemsynth.uccsd.all_to_all import all_to_all_skeleton
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.general import bucket_skeleton, ladder_skeleton
from chemsynth.uccsd.lists.synthesis import listed_skeleton, suits

# The frames can win on a list with more rotations than this for each mode.
_DENSE = 25
# Effort seldom gains more than this factor.
_HOPE = 1.25


def synthesize_uccsd(blueprint: Blueprint) -> Compiled:
    """The checked circuit of `blueprint`, with no more gates than plain ladders need."""
    rotations, device, objective = blueprint.rotations, blueprint.device, blueprint.search.objective
    if blueprint.occupied is None:  # The unitary leaves each qubit on its own wire.
        skeleton = _skeleton(blueprint)
    else:
        skeleton = no_worse_than_a_line(lambda on: _skeleton(blueprint.on(on)), device, objective)
    if two_qubit_count(skeleton.ops) > ladder_count(rotations):
        plain = ladder_skeleton(blueprint, blueprint.sequence_of(skeleton))
        skeleton = best([skeleton, plain], "count")
    return finish(skeleton, rotations, device, blueprint.reference)


def _skeleton(blueprint: Blueprint) -> Skeleton:
    if not blueprint.excitations:
        return ladder_skeleton(blueprint, np.arange(0))
    if blueprint.search.method in ("syndrome", "matching"):
        return bucket_skeleton(blueprint)
    return _listed_or_planned(blueprint) if suits(blueprint) else _planned(blueprint)


def _listed_or_planned(blueprint: Blueprint) -> Skeleton:
    """The search for lists, beside the frames where they settle the order or stand a chance."""
    effort, objective = blueprint.search.effort, blueprint.search.objective
    if blueprint.sequence is None:
        planned = _planned(blueprint)
        listing = partial(listed_skeleton, sequence=blueprint.sequence_of(planned))
        return _challenged(planned, listing, blueprint)
    listed = listed_skeleton(blueprint, np.array(blueprint.sequence))
    if listed is None:
        return _planned(blueprint)
    is_dense = np.count_nonzero(is_rotation(listed.ops[:, 0])) > _DENSE * blueprint.modes
    if is_dense or (effort and objective == "depth"):
        return _challenged(listed, _planned, blueprint)
    return listed


def _challenged(
    holder: Skeleton, method: Callable[[Blueprint], Skeleton | None], blueprint: Blueprint
) -> Skeleton:
    """The better of `holder` and the method's circuit, with full effort only if it comes near."""
    objective = blueprint.search.objective
    found = [holder, quick := method(blueprint.searching(effort=0))]
    is_near = quick and quick.price(objective)[0] < _HOPE * holder.price(objective)[0]
    if is_near and blueprint.search.effort:
        found.append(method(blueprint))
    return best(filter(None, found), objective)


def _planned(blueprint: Blueprint) -> Skeleton:
    if blueprint.device.is_complete:
        return all_to_all_skeleton(blueprint)
    from chemsynth.uccsd.routed.synthesis import routed_skeleton

    return blueprint.tidied(routed_skeleton(blueprint))
