"""The shorter circuits on the way to the chosen one."""

import numpy as np

from chemsynth.core import progress
from chemsynth.core.frontier import Frontier
from chemsynth.core.threads import thread_map
from chemsynth.selection.choice import Request
from chemsynth.selection.finalists import Finalist, finalists_of
from chemsynth.selection.walk import Walk

# Each point costs a compilation.
_POINTS = 10


def frontier_of(
    walks: list[Walk], winner: Finalist, request: Request, start: float, exact: float
) -> Frontier:
    """From the reference, whose energy is `start`, to `winner`, with rising gates."""
    progress.report("Compiling the frontier")
    found = [(walk, judged) for walk in walks for judged in walk.found.values()]
    gates = np.array([judged.trial.gates for _, judged in found])
    energies = np.array([walk.landscape.floor + judged.above for walk, judged in found])
    limits = winner.judged.trial.gates * np.arange(1, _POINTS) / _POINTS
    picks = {int(np.where(gates <= limit, energies, np.inf).argmin()) for limit in limits if found}
    points = thread_map(
        lambda index: finalists_of(*found[index], request)[0].with_effort(request, 0), sorted(picks)
    )
    kept, end = [(0, start)], (winner.compiled.gates, winner.energy)
    for point in sorted((each.compiled.gates, each.energy) for each in points):
        if kept[-1][0] < point[0] < end[0] and kept[-1][1] > point[1] > end[1]:
            kept.append(point)
    counts, values = zip(*(kept if end[0] else []), end, strict=True)
    return Frontier(counts, tuple(map(float, values)), exact_energy=float(exact))
