"""Chooses the methods that suit a blueprint, and checks the circuit that they give."""

import numpy as np

from chemsynth.core.gates import two_qubit_count
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.ladders import ladder_count
from chemsynth.rotations.program import Compiled, Skeleton, best
from chemsynth.rotations.synthesis import no_worse_than_a_line
from chemsynth.uccsd.all_to_all import all_to_all_skeleton
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.general import bucket_skeleton, ladder_skeleton
from chemsynth.uccsd.lists.synthesis import listed_skeleton, suits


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
    if blueprint.sequence is not None and suits(blueprint):
        found = listed_skeleton(blueprint, np.array(blueprint.sequence))
        if found and not blueprint.search.effort:
            return found
        planned = _planned(blueprint.searching(effort=0) if found else blueprint)
        return best([found, planned], blueprint.search.objective) if found else planned
    return _planned(blueprint)


def _planned(blueprint: Blueprint) -> Skeleton:
    if blueprint.device.is_complete:
        return all_to_all_skeleton(blueprint)
    from chemsynth.uccsd.routed.synthesis import routed_skeleton

    return blueprint.tidied(routed_skeleton(blueprint))
