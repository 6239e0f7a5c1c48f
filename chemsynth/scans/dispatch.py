"""Hands the steps of every point to an executor, so that shared steps run once."""

from __future__ import annotations

import queue
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from chemsynth.scans.points import Point
from chemsynth.scans.store import Figures
from chemsynth.scans.tasks import Failure, Prepared, attempt, evaluate, prepare
from chemsynth.uccsd.synthesis import synthesize_uccsd

# A task is lost with its worker. It gets this many tries, since it may itself be the killer.
_TRIES = 2


class Dispatcher:
    """Needs only `submit` of the executor. `finish` is called from the thread that calls `run`."""

    def __init__(self, executor: Any, finish: Callable[[Point, Figures], None]) -> None:
        self._executor, self._finish = executor, finish
        self._running: dict[Any, tuple[Callable[[Any], None], tuple[Any, ...], int]] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._ready: list[tuple[Any, ...]] = []
        self._waiting: dict[Hashable, list[tuple[Point, Prepared]]] = defaultdict(list)
        self._circuits: dict[Hashable, Any] = {}
        self._adapted = 0

    @property
    def compiled(self) -> int:
        return self._adapted + sum(
            not isinstance(circuit, Failure) for circuit in self._circuits.values()
        )

    def run(self, points: Iterable[Point], at_once: int) -> None:
        groups = defaultdict(list)
        for point in points:
            groups[point.problem_key].append(point)
        for group in reversed(groups.values()):
            self._queue(partial(self._on_prepared, group), prepare, group)
        try:
            while self._ready or self._running:
                # Newest first: points under way finish, and are stored, before others start.
                if self._ready and len(self._running) < at_once and self._done.empty():
                    self._submit(*self._ready.pop())
                else:
                    self._collect(self._done.get())
        finally:
            for future in self._running:
                future.cancel()

    def _queue(self, then: Callable[[Any], None], *task: Any) -> None:
        self._ready.append((then, task, _TRIES))

    def _submit(self, then: Callable[[Any], None], task: tuple[Any, ...], tries: int) -> None:
        try:
            future = self._executor.submit(attempt, *task)
        except Exception as error:  # The executor is broken or closed.
            then(Failure.of(error))
        else:
            self._running[future] = then, task, tries
            future.add_done_callback(self._done.put)

    def _collect(self, future: Any) -> None:
        then, task, tries = self._running.pop(future)
        try:
            result = future.result()
        except Exception as error:
            if tries > 1:
                self._ready.append((then, task, tries - 1))
                return
            result = Failure.of(error)
        then(result)

    def _on_prepared(self, group: list[Point], result: Any) -> None:
        results = [result] * len(group) if isinstance(result, Failure) else result
        for point, prepared in zip(group, results, strict=True):
            if isinstance(prepared, Failure):
                self._on_evaluated(point, prepared)
            elif prepared.blueprint is None:
                self._queue(partial(self._on_adapted, point), evaluate, prepared, None)
            elif (key := prepared.blueprint.key) in self._circuits:
                self._evaluate(point, prepared, self._circuits[key])
            else:
                if key not in self._waiting:
                    then = partial(self._on_synthesized, key)
                    self._queue(then, synthesize_uccsd, prepared.blueprint)
                self._waiting[key].append((point, prepared))

    def _on_synthesized(self, key: Hashable, circuit: Any) -> None:
        self._circuits[key] = circuit
        for point, prepared in self._waiting.pop(key):
            self._evaluate(point, prepared, circuit)

    def _evaluate(self, point: Point, prepared: Prepared, circuit: Any) -> None:
        if isinstance(circuit, Failure):
            self._on_evaluated(point, circuit)
        else:
            self._queue(partial(self._on_evaluated, point), evaluate, prepared, circuit)

    def _on_adapted(self, point: Point, result: Any) -> None:
        self._adapted += not isinstance(result, Failure)
        self._on_evaluated(point, result)

    def _on_evaluated(self, point: Point, result: Any) -> None:
        self._finish(point, {"failure": result.message} if isinstance(result, Failure) else result)
