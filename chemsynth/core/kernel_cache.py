"""Compiled kernels on disk, each named for all that its code depends on, so none goes stale."""

import hashlib
import pickle
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from chemsynth.core import kernel_files, progress
from chemsynth.core.fingerprints import fingerprint, spelled_out

# Those of Numba's settings that change the machine code.
_SWITCHES = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class KernelCache(NullCache):
    """Stands in for Numba's cache, which watches one file only and trusts what it reads.

    Whatever goes wrong in here, with a file or with Numba's private parts, compiling mends it.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        # By signature, from the look-up until it is compiled and stored.
        self._misses: dict[Any, tuple[list[Path], ExitStack]] = {}

    def install(self) -> None:
        plain_compile = self._dispatcher.compile

        def compile_and_release(signature: Any) -> Any:
            try:
                return plain_compile(signature)
            finally:
                if miss := self._misses.pop(signature, None):
                    miss[1].close()

        self._dispatcher.compile, self._dispatcher._cache = compile_and_release, self

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            paths = self._paths(signature, context.codegen())
        except Exception:
            return None
        if found := _loaded(paths, context):
            return found
        progress.report(progress.COMPILING_KERNELS)
        claim = ExitStack()
        self._misses[signature] = paths, claim
        claim.enter_context(kernel_files.claimed(paths))
        return _loaded(paths, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:
                kernel_files.store(self._misses[signature][0], dumps(result._reduce()))

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        function, options = self._dispatcher.py_func, self._dispatcher.targetoptions
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        switches = [getattr(numba.config, name, None) for name in _SWITCHES]
        code = fingerprint(function), spelled_out(signature), sorted(options.items())
        key = repr((code, versions, switches, codegen.magic_tuple()))
        digest = hashlib.sha256(key.encode()).hexdigest()[:32]
        name = f"{function.__name__}-{digest}{kernel_files.SUFFIX}"
        source = Path(function.__code__.co_filename)
        return [folder / name for folder in kernel_files.folders_for(source)]


def _loaded(paths: list[Path], context: Any) -> Any:
    for payload in filter(None, map(kernel_files.read, paths)):
        with suppress(Exception):
            # Numba's own cache loads all of the compiler here, which takes half a second.
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *pickle.loads(payload))
    return None
