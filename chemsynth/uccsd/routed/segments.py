"""A tapered circuit on a line, as a few untapered ones.

In each segment one mode for each symmetry is absent: the others fix it, and it comes last in the
Jordan-Wigner order. The excitations that spare those modes are then an ordinary problem on the
line. A Clifford operator joins each two segments, and the frame search does what no segment can
hold. All is planned from the end, as each segment leaves the placement for the one before.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chemsynth.core import gf2
from chemsynth.core.conjugation import conjugated, tableau_of
from chemsynth.core.gates import as_ops, inverse_ops, is_rotation, price
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.program import Skeleton
from chemsynth.stabilizer.operators import synthesize_operator
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import decoding
from chemsynth.uccsd.general import searched_skeleton
from chemsynth.uccsd.routed.line import line_bodies

# A segment with fewer excitations is not worth the operator that joins it.
_FEWEST = 3
# Random choices of the absent modes, of which the one that spares most excitations is taken.
_DRAWS = 40


class _Segment(NamedTuple):
    absent: list[int]
    excitations: np.ndarray


def segmented_skeleton(blueprint: Blueprint) -> Skeleton | None:
    """For one layer in free order, on a line whose wires rise. None if no segment is worth it."""
    segments, sequence = _segments(blueprint)
    if not segments:
        return None
    ops, layout, placed = as_ops(), np.arange(blueprint.device.size), list(range(blueprint.modes))
    if len(sequence):
        rest = searched_skeleton(replace(blueprint, shortcuts=False), sequence)
        ops, layout = rest.ops[is_rotation(rest.ops[:, 0]).argmax() :], rest.layout
    for segment in reversed(segments):
        present = _arranged(placed, segment.absent, blueprint.modes)
        body, acting = _body(blueprint, segment, present, is_first=segment is segments[0])
        x, z = np.hsplit(_meanings(blueprint, present, segment.absent), 2)
        on_wires = PauliTable.from_bits(x[:, np.argsort(layout)], z[:, np.argsort(layout)])
        joint, moved = synthesize_operator(
            conjugated(on_wires, inverse_ops(ops)),
            blueprint.device,
            blueprint.search,
            permute=not len(ops),
        )
        ops, layout = np.concatenate([body, joint, ops]), moved[layout]
        sequence = np.concatenate([acting, sequence])
        ends = tableau_of(body, len(present)).bits()[1][len(present) :].argmax(axis=1)
        placed = [present[wire] for wire in ends]
    return Skeleton(ops, sequence, layout, layout)


def _segments(blueprint: Blueprint) -> tuple[list[_Segment], np.ndarray]:
    """The segments, largest first, and the excitations that are left over."""
    touches = np.array([np.isin(range(blueprint.modes), e) for e in blueprint.excitations])
    symmetries, rng = np.array(blueprint.symmetries), np.random.default_rng(blueprint.search.seed)
    segments: list[_Segment] = []
    waiting = np.arange(len(touches))
    while len(waiting):
        kept = segments[-1].absent if segments else []
        draws = (_absent(touches[waiting], symmetries, kept, rng) for _ in range(_DRAWS))
        absent = min(draws, key=lambda modes: touches[waiting][:, modes].any(axis=1).sum())
        spared = ~touches[waiting][:, absent].any(axis=1)
        if spared.sum() < _FEWEST:
            break
        segments.append(_Segment(absent, waiting[spared]))
        waiting = waiting[~spared]
    return segments, waiting


def _absent(
    touches: np.ndarray, symmetries: np.ndarray, kept: list[int], rng: np.random.Generator
) -> list[int]:
    """Modes that the symmetries fix, given the others, and that few excitations touch."""
    absent: list[int] = []
    for _ in symmetries:
        blocked = touches.sum(axis=0) * rng.uniform(1, 2, touches.shape[1])
        blocked[kept] -= 1
        candidates = [*absent, *np.argsort(blocked).tolist()]
        absent.append(candidates[gf2.row_reduce(symmetries[:, candidates])[1][len(absent)]])
        touches = touches[~touches[:, absent[-1]]]
    return sorted(absent)


def _arranged(placed: list[int], absent: list[int], modes: int) -> list[int]:
    """The modes that stay keep their order, and those that return come last."""
    returning = [mode for mode in range(modes) if mode not in placed and mode not in absent]
    return [mode for mode in placed if mode not in absent] + returning


def _body(
    blueprint: Blueprint, segment: _Segment, present: list[int], *, is_first: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Gates that end with the mode `present[w]` on wire `w`, and the order of the excitations."""
    excitations = tuple(
        tuple(map(present.index, blueprint.excitations[k])) for k in segment.excitations
    )
    shortcuts = blueprint.shortcuts and is_first
    part = Blueprint(
        len(present), excitations, blueprint.device, (), None, blueprint.search, shortcuts=shortcuts
    )
    bodies = line_bodies(part, np.zeros(len(present)))
    body = min(bodies, key=lambda each: price(each.ops, len(present), blueprint.search.objective))
    turning = is_rotation(body.ops[:, 0])
    body.ops[turning, 2] = segment.excitations[body.ops[turning, 2]]
    return body.ops, segment.excitations[body.sequence]


def _meanings(blueprint: Blueprint, present: list[int], absent: list[int]) -> np.ndarray:
    """Each wire's X, then Z, on the encoding's qubits. An X flips absent modes too."""
    images = decoding(blueprint, np.argsort(present + absent))
    fixing, _ = gf2.row_reduce(np.array(blueprint.symmetries)[:, absent + present])
    flips = images[present] ^ gf2.multiply(fixing[:, len(absent) :].T, images[absent])
    return np.vstack([flips, images[blueprint.modes :][present]])
