"""The decorators that make a function a Numba kernel, cached on disk where that is possible.

The cache and the quicker ways to compile reach into Numba. Without them, kernels still run.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

# A scalar inside a kernel: Numba's integer types, which a type checker cannot follow.
Word = Any

# With `NUMBA_DISABLE_JIT=1` kernels run as Python, for a debugger.
IS_INTERPRETED = bool(getattr(numba.config, "DISABLE_JIT", False))

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}
_SCALAR_OPTIONS: dict[str, Any] = {"_nrt": False}
with suppress(Exception):
    from chemsynth.core.linking import HelperCompiler, ScalarCompiler

    _HELPER_OPTIONS["pipeline_class"] = HelperCompiler
    _SCALAR_OPTIONS["pipeline_class"] = ScalarCompiler


def _compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    if IS_INTERPRETED:  # Words wrap round on purpose.
        return np.errstate(all="ignore")(function)
    dispatcher = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    with suppress(Exception):
        from chemsynth.core.kernel_cache import KernelCache

        KernelCache(dispatcher).install()
    return dispatcher


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles `function` at its first call. It releases the GIL, so threads can share the work."""
    return _compiled(function)


def lean_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that allocates nothing. It counts no references, so it compiles much faster."""
    return _compiled(function, _nrt=False)


def scalar_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A lean kernel with no loop unrolled or vectorized: for one pass over a list of gates."""
    return _compiled(function, **_SCALAR_OPTIONS)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that kernels call. Called from Python, it runs as Python."""
    # One specialization for all constants; plain njit compiles a copy for each literal argument.
    compiled: Any = register_jitable(**_HELPER_OPTIONS)(function)
    compiled.py_func = function
    return compiled
