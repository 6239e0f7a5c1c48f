"""Compiled kernels on disk, each named for all that its code depends on, so none goes stale."""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.files import write_atomically
from chemsynth.core.fingerprints import fingerprint

_CHECKSUM_BYTES = 32


class KernelCache(NullCache):
    """Stands in for Numba's cache, which watches one file only and trusts what it reads."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for path in self._paths(signature, context.codegen()):
            with suppress(Exception):  # Whatever is wrong with a file, compiling mends it.
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        progress.report(progress.COMPILING_KERNELS)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        payload = dumps(result._reduce())
        for path in self._paths(signature, result.codegen):
            with suppress(OSError, InputError):  # A full disk costs the next run time, no more.
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, hashlib.sha256(payload).digest() + payload)
                return

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._dispatcher.py_func)

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        function, options = self._dispatcher.py_func, self._dispatcher.targetoptions
        versions = sys.version, numba.__version__, np.__version__, codegen.magic_tuple()
        switches = sorted(options.items()), numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
        key = repr((self._fingerprint, str(signature), versions, switches))
        name = f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.nbc"
        return [folder / name for folder in _folders(Path(function.__code__.co_filename))]


def _folders(source: Path) -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "chemsynth")]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [source.parent / "__pycache__", Path(caches, "chemsynth")]
