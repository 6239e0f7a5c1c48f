"""Chooses the skeleton of a whole run, Clifford gates and all.

| candidate | how | wins on |
| --- | --- | --- |
| whole | One search, with the Clifford gates pushed to the end | Few Clifford gates |
| stretches | A search for each, and one Clifford operator at each seam | Fermionic excitations |
| plain | One gate at a time | Short runs, and gates that already lie on edges |
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import networkx as nx
import numpy as np

from chemsynth.adapters.plain import bridged, plain_count, step_rows
from chemsynth.adapters.seams import Link, chained, pruned_from_zeros, with_blocks
from chemsynth.adapters.steps import Clifford, Edges, Recipe, Step, Steps, renamed
from chemsynth.adapters.stretches import (
    Ends,
    Site,
    clifford_rows,
    pushed_rotations,
    rotations_skeleton,
    step_letters,
    stretch_skeleton,
)
from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import (
    PAULI,
    as_ops,
    relabel_ops,
    two_qubit_count,
)
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.program import Rotations, Skeleton, best

# Past this many rotations, the search over a whole run loses to the frames for excitations.
_SEARCHED_UP_TO = 400
# Past this many, the plain circuit is built only where it is sure to be the shortest.
_PLAIN_UP_TO = 4000


def run_skeleton(recipe: Recipe) -> Skeleton:
    """For a recipe on wires `0 … n-1`. Block `k` is the `k`th of its steps that turn."""
    size, turning = len(recipe.wires), [s for s in recipe.steps if isinstance(s, Step)]
    numbers = iter(range(len(turning)))
    steps = [
        s._replace(parameter=next(numbers)) if isinstance(s, Step) else s for s in recipe.steps
    ]
    parts, layout = [as_ops()], np.arange(size)
    for wires, site in _sites(size, recipe.edges):
        place = {wire: index for index, wire in enumerate(wires)}
        own = renamed((step for step in steps if step.wires[0] in place), place)
        found = _Job(own, site, recipe.search, recipe.ones is not None, recipe.may_permute).best()
        blocks = [step.parameter for step in own if isinstance(step, Step)]
        parts.append(relabel_ops(with_blocks(found.ops, blocks), wires))
        layout[wires] = np.array(wires)[found.layout]
    return Skeleton(np.concatenate(parts), np.arange(len(turning)), np.arange(size), layout)


def _sites(size: int, edges: Edges | None) -> Iterator[tuple[list[int], Site]]:
    """The connected parts of the device, each with its wires."""
    if edges is None:
        yield list(range(size)), Site(size, None)
        return
    graph = nx.empty_graph(size)
    graph.add_edges_from(edges)
    for wires in map(sorted, nx.connected_components(graph)):
        own = Edges((wires.index(a), wires.index(b)) for a, b in edges if a in wires)
        yield (
            wires,
            Site(len(wires), None if 2 * len(own) == len(wires) * (len(wires) - 1) else own),
        )


@dataclass
class _Stretch:
    """Clifford gates, then steps that are all fermionic excitations, or none."""

    before: list[Clifford]
    steps: list[Step] = field(default_factory=list)


def _stretches(steps: Steps, size: int) -> list[_Stretch]:
    """The last has no steps. Clifford gates pass a step whose words they only reorder or negate."""
    found: list[_Stretch] = []
    waiting: list[Clifford] = []
    for step in steps:
        if isinstance(step, Clifford):
            waiting += [step] * (step.kind <= PAULI)  # A skeleton leaves out Pauli gates.
            continue
        if not _passes(waiting, step, size):
            found.append(_Stretch(waiting))
            waiting = []
        elif not found or bool(found[-1].steps[0].shape.runs) != bool(step.shape.runs):
            found.append(_Stretch([]))
        found[-1].steps.append(step)
    return [*found, _Stretch(waiting)]


def _passes(gates: list[Clifford], step: Step, size: int) -> bool:
    if all(set(step.wires).isdisjoint(gate.wires) for gate in gates):
        return True
    table = PauliTable.from_letters(step_letters(step, size))
    return set(conjugated(table, clifford_rows(gates)).words()) == set(table.words())


@dataclass(frozen=True)
class _Job:
    steps: Steps
    site: Site
    search: Search
    from_zeros: bool
    may_permute: bool

    def best(self) -> Skeleton:
        """The best candidate, of those with no more gates than the plain circuit."""
        found = [self._tidied(skeleton) for skeleton in self._searched()]
        limit = plain_count(self.steps) if self.site.edges is None else np.inf
        if len(self._rotations.table) <= _PLAIN_UP_TO or all(
            two_qubit_count(s.ops) > limit for s in found
        ):
            found.append(self._tidied(self._plain()))
        return best((s for s in found if two_qubit_count(s.ops) <= limit), self.search.objective)

    @cached_property
    def _rotations(self) -> Rotations:
        return pushed_rotations(self.steps, self.site.size)

    def _searched(self) -> Iterator[Skeleton]:
        stretches = _stretches(self.steps, self.site.size)
        is_one = len(stretches) == 2 and not stretches[0].before
        for ends in self._first_ends(stretches):
            yield self._by_stretches(stretches, ends)
        if is_one or len(stretches) == 1:
            return
        is_fermionic = any(stretch.steps[0].shape.runs for stretch in stretches[:-1])
        if not is_fermionic or len(self._rotations.table) <= _SEARCHED_UP_TO * max(
            self.search.effort, 1
        ):
            cliffords = [step for step in self.steps if isinstance(step, Clifford)]
            for ends in self._ends(is_last=not any(len(gate.wires) > 1 for gate in cliffords)):
                whole = rotations_skeleton(self._rotations, self.site, self.search, ends)
                yield self._chained([Link([], whole.ops, whole.layout)], cliffords)

    def _first_ends(self, stretches: list[_Stretch]) -> list[Ends]:
        if stretches[0].before:
            return [Ends.FIXED]
        return self._ends(is_last=len(stretches) == 2 and not stretches[1].before)

    def _ends(self, *, is_last: bool) -> list[Ends]:
        """What to try for the steps that act first. A permutation that may not stay is undone."""
        is_free = self.may_permute and is_last
        if not self.from_zeros:
            return [Ends.LAST if is_free else Ends.FIXED]
        return [Ends.FREE] if is_free or self.site.edges is None else [Ends.FROM_ZEROS, Ends.FREE]

    def _by_stretches(self, stretches: list[_Stretch], first: Ends) -> Skeleton:
        *bodies, ending = stretches
        links, done, home = [], 0, np.arange(self.site.size)
        for stretch in bodies:
            ends = first if stretch is bodies[0] else Ends.FIXED
            if ends is Ends.FIXED and len(stretch.steps) == 1 and len(stretch.steps[0].wires) == 1:
                ops, layout = step_rows(stretch.steps[0], self.site.device), home
            else:
                skeleton = stretch_skeleton(stretch.steps, self.site, self.search, ends)
                ops, layout = skeleton.ops, skeleton.layout
            blocks = range(done, done := done + len(stretch.steps))
            links.append(Link(stretch.before, with_blocks(ops, blocks), layout))
        return self._chained(links, ending.before)

    def _chained(self, links: list[Link], ending: list[Clifford]) -> Skeleton:
        device = self.site.device
        return self._skeleton(
            *chained(links, ending, device, self.search, permute=self.may_permute)
        )

    def _plain(self) -> Skeleton:
        device, parts, blocks = self.site.device, [as_ops()], 0
        for step in self.steps:
            if isinstance(step, Clifford):
                parts.append(bridged(clifford_rows([step]), device))
            else:
                parts.append(with_blocks(step_rows(step, device), [blocks]))
                blocks += 1
        return self._skeleton(parts, np.arange(device.size))

    def _skeleton(self, parts: list[np.ndarray], layout: np.ndarray) -> Skeleton:
        order = np.arange(sum(isinstance(step, Step) for step in self.steps))
        return Skeleton(np.concatenate(parts), order, np.arange(self.site.size), layout)

    def _tidied(self, skeleton: Skeleton) -> Skeleton:
        ops = simplify(skeleton.ops, self.site.size)
        if self.from_zeros:
            ops = simplify(pruned_from_zeros(ops, self._rotations), self.site.size)
        return replace(skeleton, ops=ops)
