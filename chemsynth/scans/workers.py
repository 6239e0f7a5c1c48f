"""Executors for a scan on this machine.

The standard process pool would run the user's script again in each worker, and lose every task
when one worker dies. Here each worker is a plain child process that answers over a pipe.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.threads import thread_count

_THREAD_SETTINGS = ("CHEMSYNTH_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
# Ctrl-C is the parent's to handle.
_OWN_GROUP: dict[str, Any] = {
    "start_new_session": os.name == "posix",
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
# The status of a process that Unix has killed outright, as it does when memory runs out.
_KILLED = -9
# Seconds for a worker whose pipe has closed to end by itself.
_LAST_WORDS = 5


class WorkerDiedError(RuntimeError):
    """A worker process ended in the middle of a task."""


class InProcess:
    """Runs each task at once, in the calling thread."""

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*args))
        return future


class LocalWorkers:
    """Up to `count` processes, started as they are needed. Leaving the context ends them."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._own, self._lock = threading.local(), threading.Lock()
        self._processes: list[Any] = []
        self._closed = False
        share = dict.fromkeys(_THREAD_SETTINGS, str(max(1, thread_count() // count)))
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._environment = os.environ | share | {"PYTHONPATH": path}

    def __enter__(self) -> LocalWorkers:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # Closes its pipes and reaps it.
                pass

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        return self._threads.submit(self._ask, function, args)

    def _process(self) -> Any:
        with self._lock:
            if self._closed:
                raise WorkerDiedError("the scan was stopped")
            if not hasattr(self._own, "process") or self._own.process.poll() is not None:
                self._own.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=self._environment,
                    **_OWN_GROUP,
                )
                self._processes.append(self._own.process)
        return self._own.process

    def _ask(self, function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        request, process = pickle.dumps((function, args)), self._process()
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            while (message := pickle.load(process.stdout))[0] not in ("result", "unread"):
                if message[0] == "warning":
                    warnings.warn(message[1], stacklevel=1)
                else:
                    progress.report(progress.COMPILING_KERNELS)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(_LAST_WORDS)  # Our own kill would hide its status.
            process.kill()
            cause = ", perhaps for lack of memory" * (process.wait() == _KILLED)
            raise WorkerDiedError(
                f"its worker process ended with status {process.returncode}{cause}"
            ) from None
        if message[0] == "unread":
            raise InputError(
                f"A worker process cannot rebuild this point's source or options ({message[1]}). "
                "Define their classes in a module that it can import, or give workers=0."
            )
        return message[1]


def _serve() -> None:
    """A worker's life. Whatever a library prints goes to standard error, not into the pipe."""
    replies, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def send(*message: object) -> None:
        with lock, suppress(OSError):
            replies.write(pickle.dumps(message))
            replies.flush()

    def relay(stage: str, *_: int) -> None:
        if stage == progress.COMPILING_KERNELS:
            send("kernels")

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError), os.fdopen(os.dup(0), "rb") as pipe:
            while True:
                requests.put(pickle.load(pipe))
        os._exit(0)  # The parent is gone, so nobody wants the task in hand.

    warnings.showwarning = lambda message, *_, **__: send("warning", str(message))
    threading.Thread(target=listen, daemon=True).start()
    with progress.listening(relay):
        while True:
            try:
                function, args = pickle.loads(requests.get())
            except Exception as error:
                send("unread", f"{type(error).__name__}: {error}")
            else:
                send("result", function(*args))


if __name__ == "__main__":
    _serve()
