"""UCCSD along a path of wires, which hold the modes in Jordan-Wigner order.

The circuit is planned from its end, where the order of the modes is fixed. Wherever the plan leaves
them is their placement at the start, which costs nothing when the circuit prepares its reference.
"""

from itertools import count

import numpy as np

from chemsynth.core import progress
from chemsynth.core.gates import is_rotation
from chemsynth.core.threads import thread_map
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.uccsd.closing import Body
from chemsynth.uccsd.routed.beam import POLICIES, LineSearch
from chemsynth.uccsd.routed.jobs import chosen_ties, stages
from chemsynth.uccsd.routed.tables import NONE
from chemsynth.uccsd.routed.writing import Step, Writer

# At the default effort. Short lists gain most from many tries, long ones from a wider beam.
_JOBS_IN_ALL_TRIES, _FEWEST_TRIES, _MOST_TRIES = 800, 2, 16
# Longer lists get a narrower beam, so that the time stays in bounds, as does a step's memory.
_JOBS_AT_FULL_WIDTH, _WIDEST = 3000, 2000
# The tries in turn tie the pairs that serve at least this many doubles. With very few
# excitations, finding the known parities afterwards can beat tying any.
_LEAST_SERVED = (1, 2, 1, 3, 1, 2, 1, 10**9)


def line_bodies(blueprint: Blueprint, loops: np.ndarray) -> list[Body]:
    """The circuits of several searches. The wires of `loops` are coupled to those three on."""
    search, jobs = blueprint.search, len(blueprint.excitations)
    width = POLICIES[search.objective].width * min(1, _JOBS_AT_FULL_WIDTH / jobs)
    width = min(max(round(width * search.effort**0.5), 1), _WIDEST)
    tries = min(max(_JOBS_IN_ALL_TRIES // jobs, _FEWEST_TRIES), _MOST_TRIES)
    tries, steps = max(round(tries * search.effort**0.5), 1), count(1)

    def stepped() -> None:
        progress.report("Scheduling the line", min(next(steps), tries * jobs), tries * jobs)

    def attempt(number: int) -> Body:
        rng = np.random.default_rng([search.seed, number])
        ties = chosen_ties(blueprint, _LEAST_SERVED[number % len(_LEAST_SERVED)], rng)
        searching = LineSearch(search.objective, width, rng, stepped)
        return _body(searching.plan(loops, stages(blueprint, ties)), blueprint)

    return thread_map(attempt, range(tries))


def _body(plan: list[Step], blueprint: Blueprint) -> Body:
    writer = Writer(blueprint.modes)
    # Up to Pauli gates each row is its own inverse, so reading backwards turns time round.
    layer, entry = writer.write(plan)[::-1], writer.restore()[::-1]
    parts = []
    for done in range(blueprint.layers):
        rows = layer.copy()
        rows[is_rotation(rows[:, 0]), 2] += done * len(blueprint.excitations)
        parts += [entry, rows] if done or blueprint.occupied is None else [rows]
    ranks = np.arange(blueprint.modes)
    sequence = np.array([step.excitation for step in plan[::-1] if step.excitation != NONE])
    return Body(np.concatenate(parts), sequence, ranks, ranks)
