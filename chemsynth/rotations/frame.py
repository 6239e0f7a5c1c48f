"""The frame search: rotations relative to a running Clifford frame that is undone only once.

Narrow searches first try each profile and starting layout, and the best of them backwards. The best
are run again on a wide beam, side by side. No result depends on the number of threads.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from chemsynth.core import progress
from chemsynth.core.device import Device
from chemsynth.core.gates import is_rotation, is_two_qubit, price, two_qubit_count
from chemsynth.core.memory import require_memory
from chemsynth.core.options import Search
from chemsynth.core.threads import thread_map
from chemsynth.rotations.closing import preparation, undoing
from chemsynth.rotations.ladders import ladders
from chemsynth.rotations.partition import owners
from chemsynth.rotations.peephole import simplify
from chemsynth.rotations.placement import starting_layouts
from chemsynth.rotations.program import Reference, Rotations, Skeleton, best
from chemsynth.rotations.search.profile import Profile, profiles, window_for
from chemsynth.rotations.search.states import Task
from chemsynth.rotations.search.walk import Walk
from chemsynth.rotations.wide import is_too_wide

# The beam's width at the default effort. Doubling it saves about 2% of the gates.
_WIDTH = 16
# An all-to-all unitary gets a narrower one, to keep pace with greedy compilers: one state for this
# many strings, and in free order, where every string is in view, no more than `_FREE_WIDTH`.
_STRINGS_FOR_A_STATE, _NARROWEST, _FREE_WIDTH = 30, 3, 10
# Short circuits on a graph get a wider beam, until a search visits this many states.
_LEAST_STATES_ON_A_GRAPH = 25_000
# Off a line each cost is a spanning tree, so long lists get a narrower one: this bounds states ×
# strings in view × wires², to some ten seconds.
_WORK_ON_A_GRAPH = 2.5e9
# The width is capped so that a search holds about 100 MB of states, and as much of their trail.
_MOST_WIDTH, _MOST_STATES = 1024, 12_000_000
# How far the settings of the wide searches scatter around their profile's.
_SPREAD = 0.1
# The wide searches seldom gain more than this factor on the narrow ones.
_HOPE = 1.15
# From this many strings on, a narrow search is dropped once it lags the first by this share of the
# first's gates.
_PACED_FROM, _LAG = 256, 0.15


class _BehindError(Exception):
    """Ends a search that has fallen too far behind to win."""


class _Attempt(NamedTuple):
    profile: Profile
    layout: np.ndarray
    backwards: bool
    width: int = 1
    closing_effort: float = 0.0


def frame_synthesis(
    rotations: Rotations,
    device: Device,
    search: Search,
    *,
    ordered: bool,
    reference: Reference | None = None,
    keep_layout: bool = False,
    rival: Skeleton | None = None,
) -> Skeleton:
    """A circuit on the device's edges, closing Clifford operator included, by beam search.

    Unless `ordered`, blocks of one string may change places. With a `reference` the circuit starts
    from all zeros. With `keep_layout`, qubit `q` enters and ends on wire `q`. A `rival` circuit is
    returned if none is better, and cuts the search short if none comes near.
    """
    if device.size < 2 or not rotations.blocks:
        return ladders(rotations, device)
    if is_too_wide(rotations, search):
        return rival or ladders(rotations, device)
    ordered = ordered or rotations.blocks < len(rotations.table)
    job = _Job(rotations, device, search, ordered, reference is not None, keep_layout)
    tried = job.run_narrow()
    ranked = sorted(tried, key=lambda pair: pair[1].price(search.objective))
    found, reach = [each for _, each in tried], _HOPE * ranked[0][1].price(search.objective)[0]
    if search.effort and (rival is None or reach < _HOPE**2 * rival.price(search.objective)[0]):
        close = [way for way, each in ranked[:2] if each.price(search.objective)[0] <= reach]
        wide = job.widened(close, two_qubit_count(ranked[0][1].ops))
        found += [each for _, each in job.run_all(wide, "Searching frames")]
    return best([rival, *found] if rival else found, search.objective)


@dataclass(frozen=True, eq=False)
class _Job:
    rotations: Rotations
    device: Device
    search: Search
    ordered: bool
    from_zeros: bool
    keep_layout: bool

    @cached_property
    def _letters(self) -> np.ndarray:
        table = self.rotations.table
        # The search reads a byte for each letter, and one that runs backwards has its own copy.
        require_memory(3 * len(table) * table.qubits, "The frame search", "Split the list.")
        return np.vstack([np.ascontiguousarray(batch.letters()) for batch in table.batches()])

    def _first_attempts(self) -> list[_Attempt]:
        device, search = self.device, self.search
        kinds = profiles(
            ordered=self.ordered, complete=device.is_complete, objective=search.objective
        )
        layouts = [np.arange(device.size)]
        if not self.keep_layout:
            layouts = starting_layouts(self.rotations.table, device, search.seed)
        # From the end backwards, what is left to pay at the start is a state and not an operator.
        choices = product(kinds, layouts if search.effort else layouts[:1])
        return [_Attempt(*choice, backwards=self.from_zeros) for choice in choices]

    def widened(self, leaders: list[_Attempt], steps: int) -> list[_Attempt]:
        """Effort goes mostly into width, and the rest into more tries."""
        effort, rng = self.search.effort, np.random.default_rng(self.search.seed)
        pairs, width = max(1, round(effort ** (1 / 3))), float(_WIDTH)
        if not self.device.is_complete:
            width = max(width, _LEAST_STATES_ON_A_GRAPH / (steps + 100))
            if not self.device.is_line:
                in_view = min(window_for(self.ordered), len(self._letters)) + 3 * self.device.size
                width = min(width, _WORK_ON_A_GRAPH / ((steps + 1) * in_view * self.device.size**2))
        elif not self.from_zeros:
            by_length = max(len(self._letters) / _STRINGS_FOR_A_STATE, _NARROWEST)
            width = min(by_length, width if self.ordered else _FREE_WIDTH)
        width = max(1, min(width * effort / pairs, _MOST_WIDTH, _MOST_STATES / (steps + 1)))
        return [
            _Attempt(profile.varied(rng, _SPREAD), layout, backwards, round(width), effort / 4)
            for profile, layout, backwards, _, _ in (leaders * 2 * pairs)[: 2 * pairs]
        ]

    def run_narrow(self) -> list[tuple[_Attempt, Skeleton]]:
        attempts, stage = self._first_attempts(), "Trying frames"
        if self.ordered or len(self._letters) < _PACED_FROM:
            tried = self.run_all(attempts, stage)
            if self.ordered and self.search.effort and not self.from_zeros:
                leader, _ = min(tried, key=lambda pair: pair[1].price(self.search.objective))
                tried += self.run_all([leader._replace(backwards=True)], stage)
            return tried
        # In free order a profile that suits the list badly is slow, so the first sets the pace.
        (first,) = self.run_all(attempts[:1], stage)
        kinds = first[1].ops[:, 0]
        spent = np.cumsum(is_two_qubit(kinds))
        pace = _HOPE * np.append(spent[is_rotation(kinds)], spent[-1]) + _LAG * spent[-1]
        return [first, *self.run_all(attempts[1:], stage, pace)]

    def run_all(
        self, attempts: list[_Attempt], stage: str, pace: np.ndarray | None = None
    ) -> list[tuple[_Attempt, Skeleton]]:
        """Leaves out those that spend more than `pace[k]` gates with only `k` rotations done."""
        finished, strings = [0] * len(attempts), len(self._letters)

        def run(index: int) -> tuple[_Attempt, Skeleton] | None:
            def tell(count: int, gates: int) -> None:
                if pace is not None and gates > pace[count]:
                    raise _BehindError
                finished[index] = count
                progress.report(stage, sum(finished), len(attempts) * strings)

            with suppress(_BehindError):
                return attempts[index], self._run(attempts[index], tell)
            return None

        return list(filter(None, thread_map(run, range(len(attempts)))))

    def _run(self, attempt: _Attempt, tell: Callable[[int, int], None]) -> Skeleton:
        step, start = -1 if attempt.backwards else 1, attempt.layout
        task = Task(np.ascontiguousarray(self._letters[::step]), self.ordered)
        # Only the images of Z matter to a basis state.
        frame_rows = np.array([0.0, 2.0, 0.0] if self.from_zeros else [1.0, 1.0, 1.0])
        walk = Walk(task, self.device, start, attempt.profile, attempt.width, frame_rows)
        closer = replace(self.search, method="auto", effort=attempt.closing_effort)
        ops, end = walk.rotate(tell), start
        if self.from_zeros:
            ops = np.concatenate([ops, preparation(ops, self.device, closer)[::-1]])
        else:
            openings = [ops, walk.close()] if attempt.width > 1 else [ops]
            ops, moved = min(
                (self._closed(opened, closer) for opened in openings),
                key=lambda closed: price(closed[0], self.device.size, closer.objective),
            )
            end = moved[start]
        # Up to Pauli gates every gate is its own inverse, so a circuit can be read backwards.
        ops, turning = ops[::step].copy(), is_rotation(ops[::step, 0])
        ops[turning, 2] = owners(self.rotations)[::step][ops[turning, 2]]
        order = np.arange(self.rotations.blocks) if self.ordered else ops[turning, 2]
        return Skeleton(ops, order.astype(np.int64), *(start, end)[::step])

    def _closed(self, ops: np.ndarray, closer: Search) -> tuple[np.ndarray, np.ndarray]:
        closing, moved = undoing(ops, self.device, closer, permute=not self.keep_layout)
        return simplify(np.concatenate([ops, closing]), self.device.size), moved
