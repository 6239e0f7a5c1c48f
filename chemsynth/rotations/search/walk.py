"""One run of the beam search, in short kernel calls."""

from collections.abc import Callable

import numpy as np

from chemsynth.core.device import Device
from chemsynth.core.gates import as_ops
from chemsynth.core.threads import stop_if_cancelled
from chemsynth.rotations.search.beam import Beam, parts_of, take_steps
from chemsynth.rotations.search.distance import Terrain, cost_bound
from chemsynth.rotations.search.profile import Profile, window_for
from chemsynth.rotations.search.scores import Tally
from chemsynth.rotations.search.states import States, Task, finished_count, replay

# The strings and edges that one kernel call may visit: about a tenth of a second, for Ctrl-C.
_WORK_PER_CALL = 4_000_000
# More steps between reports would let a hopeless search run on for longer.
_STEPS_PER_CALL = 64


class Walk:
    """A search that starts with qubit `q` on wire `layout[q]`."""

    def __init__(
        self,
        task: Task,
        device: Device,
        layout: np.ndarray,
        profile: Profile,
        width: int,
        frame_rows: np.ndarray,
    ) -> None:
        self._task, self._layout, self._terrain = task, layout, Terrain.of(device)
        self._window = min(window_for(task.ordered), len(task.letters))
        self._values = profile.values(device.size, len(task.letters), self._window, frame_rows)
        self._tally = Tally.empty(device.size, len(device.edges))
        self._beam = Beam.empty(width, device.size)
        self._states = States.start(2 * width, layout, self._window)
        self._trails: list[np.ndarray] = []
        self._replay(self._states, as_ops())
        self._status = self._beam.status[0]
        self._status.best = finished_count(self._states, 0)

    def rotate(self, tell: Callable[[int, int], None]) -> np.ndarray:
        """The ops up to the last rotation. `tell` hears of the rotations and gates so far."""
        return self._run(len(self._task.letters), tell)

    def close(self) -> np.ndarray:
        """Goes on after `rotate`, until the frame is undone or no gate brings that nearer."""
        wires = len(self._layout)
        return self._run(len(self._task.letters) + 3 * wires * cost_bound(wires), lambda *_: None)

    def _run(self, goal: int, tell: Callable[[int, int], None]) -> np.ndarray:
        status, width, wires = self._status, len(self._beam.scores), len(self._layout)
        work = width * (self._window + 3 * wires + len(self._terrain.edges)) * (1 + wires // 16)
        steps = min(1 + _WORK_PER_CALL // work, _STEPS_PER_CALL)
        status.stopped, taken = False, 0
        while not status.stopped:
            stop_if_cancelled()
            self._trails.append(self._steps(np.empty((steps, width), np.int64), goal))
            taken += len(self._trails[-1])
            tell(min(int(status.best), len(self._task.letters)), taken)
        return self._replay(States.start(1, self._layout, self._window), self._leading_gates())

    def _steps(self, trail: np.ndarray, goal: int) -> np.ndarray:
        task, terrain, values, tally = self._task, self._terrain, self._values, self._tally
        states, beam = self._states, self._beam
        return trail[
            : take_steps(task, terrain, values, tally, states, beam, trail, as_ops(), goal)
        ]

    def _leading_gates(self) -> np.ndarray:
        state, kinds, edges = int(self._status.leader), [], []
        for trail in reversed(self._trails):
            for step in range(len(trail) - 1, -1, -1):
                state, edge, kind = parts_of(trail.item(step, state))
                kinds.append(kind)
                edges.append(edge)
        return as_ops(np.column_stack([kinds, self._terrain.edges[edges]])[::-1])

    def _replay(self, states: States, gates: np.ndarray) -> np.ndarray:
        ops = np.empty((len(gates) + len(self._task.letters), 3), np.int32)
        return ops[: replay(self._task, self._terrain.roads, states, gates, ops)]
