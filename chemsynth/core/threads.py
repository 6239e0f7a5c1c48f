"""Independent tries on all cores. Results keep their order, so no result depends on the cores."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker = threading.local()
# In seconds. A wait with no end misses a Ctrl-C that comes just before it, and on Windows any.
_LONGEST_WAIT = 0.1


class _CancelledError(Exception):
    """Ends a worker whose result nobody waits for."""


def thread_count() -> int:
    """The usable cores, or `CHEMSYNTH_THREADS` if that is set."""
    setting = os.environ.get("CHEMSYNTH_THREADS", "")
    if setting.isdecimal():
        return max(1, int(setting))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_if_cancelled() -> None:
    """Ctrl-C reaches the main thread only; long searches call this between short kernel calls."""
    if hasattr(_worker, "cancelled") and _worker.cancelled.is_set():
        raise _CancelledError


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`[function(item) for item in items]`, on threads unless it already runs on one of them."""
    tasks, cancelled = list(items), threading.Event()

    def run(item: Item) -> Result:
        stop_if_cancelled()
        return function(item)

    threads = min(thread_count(), len(tasks))
    if threads < 2 or hasattr(_worker, "cancelled"):
        return [run(item) for item in tasks]
    with ThreadPoolExecutor(
        threads, initializer=setattr, initargs=(_worker, "cancelled", cancelled)
    ) as pool:
        try:
            return [_result(future) for future in [pool.submit(run, item) for item in tasks]]
        finally:
            cancelled.set()


def _result(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], _LONGEST_WAIT)
    return future.result()
