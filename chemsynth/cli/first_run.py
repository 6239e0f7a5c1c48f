"""A second process that compiles kernels into the cache, while a command compiles others.

Numba compiles on one core only. The command needs nothing from that process: whatever is not in
the cache when it gets there, it compiles itself.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chemsynth.core import kernel_files, progress
from chemsynth.core.threads import thread_count

# The second process takes about a quarter of this, and must not starve the command.
_LEAST_BYTES = 2**30


class _Understudy:
    def __init__(self, parts: list[str]) -> None:
        self._parts, self._once = parts, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if not self._once.acquire(blocking=False) or not _can_help():
            return
        settings = {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "CHEMSYNTH_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "chemsynth.cli.rehearsal", *self._parts],
                stdin=subprocess.PIPE,  # It ends when this closes, however the command ends.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | settings,
            )

    def stop(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()


def _folders() -> list[Path]:
    return kernel_files.folders_for(Path(kernel_files.__file__))


def _can_help() -> bool:
    if thread_count() < 2 or not sys.executable or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return False
    from chemsynth.core.memory import usable_bytes

    return any(map(kernel_files.can_write, _folders())) and usable_bytes() > _LEAST_BYTES


@contextmanager
def compiling_ahead(connectivity: object, *, simulates: bool) -> Iterator[None]:
    """Starts the second process if the cache is empty, or else once a kernel is found missing."""
    is_complete = connectivity is None or connectivity in ("all-to-all", "full")
    last = ["frame_search", "annealing"] if is_complete else ["elimination_on_a_graph"]
    understudy = _Understudy(["finishing", *["simulation"] * simulates, *last])

    def listen(stage: str, *_: int) -> None:
        if stage == progress.COMPILING_KERNELS:
            understudy.start()

    try:
        if not any(map(kernel_files.has_kernels, _folders())):
            understudy.start()
        with progress.listening(listen):
            yield
    finally:
        understudy.stop()
