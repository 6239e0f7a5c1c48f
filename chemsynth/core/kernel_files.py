"""The files of the kernel cache. Any of them may be missing, damaged or in the making."""

import hashlib
import os
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from chemsynth.core.errors import InputError
from chemsynth.core.files import write_atomically

SUFFIX = ".nbc"

_CHECKSUM_BYTES = 32
# A folder keeps this much of the kernels that were used last: some ten times all of one version.
_MOST_BYTES = 100 << 20
# Seconds after which a half-written file has no writer any more.
_ABANDONED = 3600
# Seconds to wait for a process that compiles the same kernel. It may have been suspended.
_PATIENCE = 30


def folders_for(source: Path) -> list[Path]:
    """Where the kernels of a source file are kept, the preferred place first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "chemsynth")]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [source.parent / "__pycache__", Path(caches, "chemsynth")]


def can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def has_kernels(folder: Path) -> bool:
    with suppress(OSError):
        return any(folder.glob(f"*{SUFFIX}"))
    return False


def read(path: Path) -> bytes | None:
    """What was stored under this very name, if it is whole."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    payload = content[_CHECKSUM_BYTES:]
    if content[:_CHECKSUM_BYTES] != _checksum(path, payload):
        return None
    with suppress(OSError):
        os.utime(path)  # Marks it as used.
    return payload


def store(paths: list[Path], payload: bytes) -> None:
    """Writes to the first place that takes it. A full disk costs the next run time, no more."""
    for path in paths:
        with suppress(OSError, InputError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, _checksum(path, payload) + payload)
            _prune(path.parent)
            return


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(path.name) + payload).digest()


def _prune(folder: Path) -> None:
    kernels, total = [], 0
    for path in folder.iterdir():
        with suppress(OSError):  # Another process may be pruning too.
            status = path.stat()
            if path.suffix == SUFFIX:
                kernels.append((status.st_mtime, status.st_size, path))
            elif path.match(".chemsynth-*.part") and status.st_mtime < time.time() - _ABANDONED:
                path.unlink()
    for _, size, path in sorted(kernels, reverse=True):
        total += size
        if total > _MOST_BYTES:
            with suppress(OSError):
                path.unlink()


@contextmanager
def claimed(paths: list[Path]) -> Iterator[None]:
    """Waits while another process makes this kernel, then makes others wait.

    That only spares work, so it gives up on any obstacle. A claim ends with its process.
    """
    with ExitStack() as held:
        for path in paths:
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                claims = held.enter_context((path.parent / "kernels.lock").open("ab"))
                _lock(claims.fileno(), zlib.crc32(os.fsencode(path.name)) >> 1)
                break
        yield


def _lock(descriptor: int, byte: int) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        with suppress(BlockingIOError, PermissionError):
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
            return
        time.sleep(0.02)
