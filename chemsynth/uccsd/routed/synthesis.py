"""Chooses among the methods for a device that couples only some pairs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import inverse_ops, relabel_ops
from chemsynth.core.pauli import PauliTable
from chemsynth.core.threads import thread_map
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Skeleton, best
from chemsynth.stabilizer.operators import synthesize_operator
from chemsynth.uccsd.all_to_all import all_to_all_skeleton
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import Body
from chemsynth.uccsd.general import is_worth_searching, searched_skeleton
from chemsynth.uccsd.routed.line import line_bodies
from chemsynth.uccsd.routed.paths import loops_of, tour, winding_path
from chemsynth.uccsd.routed.router import routed
from chemsynth.uccsd.routed.segments import segmented_skeleton

# Rotations in all the orders that are tried for a tapered circuit, at the default effort.
_SEARCHED_IN_ALL = 2000
# The router's beam at the default effort, and at most.
_ROUTER_WIDTH, _WIDEST_ROUTER = 64, 2000


def routed_skeleton(blueprint: Blueprint) -> Skeleton:
    """The best circuit found on the edges of the blueprint's device."""
    device, search = blueprint.device, blueprint.search
    if blueprint.occupied is None and not device.path:
        (body,) = line_bodies(blueprint.searching(effort=0), np.zeros(blueprint.modes))
        return searched_skeleton(blueprint, body.sequence)
    is_short = is_worth_searching(blueprint)
    planned = best(_planned(blueprint, is_short), search.objective)
    if blueprint.symmetries:
        return _searched_in_several_orders(blueprint, planned)
    if is_short and (search.effort > 1 or not device.is_line):
        return searched_skeleton(blueprint, blueprint.sequence_of(planned), rival=planned)
    return planned


def _searched_in_several_orders(blueprint: Blueprint, rival: Skeleton) -> Skeleton:
    """The frame search in the rival's order, and in those of the untapered line."""
    # Effort above the default already widens each search.
    share = min(blueprint.search.effort, 1) / len(blueprint.rotations.table)
    tries = max(round(_SEARCHED_IN_ALL * share), 1)
    sequences = [blueprint.sequence_of(rival)]
    if blueprint.sequence is None and tries > 1:
        sequences += [body.sequence for body in line_bodies(blueprint, np.zeros(blueprint.modes))]
    search = partial(searched_skeleton, blueprint, rival=rival)
    return best(thread_map(search, sequences[:tries]), blueprint.search.objective)


def _planned(blueprint: Blueprint, is_short: bool) -> Iterator[Skeleton]:
    """The line's schedule, and circuits for other devices fitted to this one."""
    device = blueprint.device
    is_alone = blueprint.occupied is None or device.is_line
    if device.path and not blueprint.symmetries:
        loops = loops_of(path := winding_path(device), device)
        # Otherwise the plain line, which is tried anyway, is as good but for its closing gates.
        if is_alone or is_short or loops.any():
            yield from (_along(path, body, blueprint) for body in line_bodies(blueprint, loops))
        if is_alone:
            return
    is_free = blueprint.sequence is None and blueprint.layers == 1
    if device.is_line and is_free and (segmented := segmented_skeleton(blueprint)):
        yield _tidied(segmented, blueprint)
    yield _fitted(all_to_all_skeleton(blueprint.on(Device.complete(device.size))), blueprint)
    if not device.path:
        yield _fitted(routed_skeleton(blueprint.on(Device.line(device.size))), blueprint)


def _along(path: np.ndarray, body: Body, blueprint: Blueprint) -> Skeleton:
    prepares, qubit_map = blueprint.occupied is not None, blueprint.qubit_map
    modes, blank = np.argsort(path), np.zeros_like(qubit_map.flips)
    x, z = np.vstack([qubit_map.flips[modes], blank]), np.vstack([blank, qubit_map.reads[modes]])
    closing, layout = synthesize_operator(
        PauliTable.from_bits(x, z), blueprint.device, blueprint.search, permute=prepares
    )
    parts = [inverse_ops(closing)] * (not prepares) + [relabel_ops(body.ops, path), closing]
    order = blueprint.layered(body.sequence)
    return _tidied(Skeleton(np.concatenate(parts), order, layout, layout), blueprint)


def _fitted(skeleton: Skeleton, blueprint: Blueprint) -> Skeleton:
    width = min(blueprint.search.budget(_ROUTER_WIDTH), _WIDEST_ROUTER)
    ops, ends = routed(skeleton.ops, blueprint.device, tour(blueprint.device), width)
    layout = ends[skeleton.layout]
    return _tidied(Skeleton(ops, skeleton.order, layout, layout), blueprint)


def _tidied(skeleton: Skeleton, blueprint: Blueprint) -> Skeleton:
    ops = simplify(blueprint.tidied(skeleton).ops, blueprint.device.size)
    return blueprint.tidied(replace(skeleton, ops=ops))
