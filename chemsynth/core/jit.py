"""The decorator that makes a function a Numba kernel, cached on disk where that is possible."""

from collections.abc import Callable
from typing import Any

import numba

from chemsynth.core.kernel_cache import KernelCache

# A scalar inside a kernel: Numba's integer types, which a type checker cannot follow.
Word = Any

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles `function` at its first call. It releases the GIL, so threads can share the work."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(dispatcher)
    return dispatcher


def lean_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that allocates nothing, and so need not count references each time it calls."""
    dispatcher: Any = kernel(function)
    dispatcher.targetoptions["_nrt"] = False
    return dispatcher


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that only other kernels call. It has no Python entry, so it compiles faster."""
    # One specialization for all constants; plain njit compiles a copy for each literal argument.
    compiled: Any = numba.extending.register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function)
    compiled.py_func = function
    return compiled
