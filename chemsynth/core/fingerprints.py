"""A digest of everything that a kernel's machine code depends on in Python."""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(function: FunctionType) -> str:
    """Covers the bytecode of `function` and of all that it calls, and each constant they read."""
    digest = hashlib.sha256()
    for part in _parts(function, set()):
        digest.update(repr(part).encode())
    return digest.hexdigest()


def spelled_out(kind: Any) -> object:
    """A Numba type, or a tuple of them, with the names of fields that its own text leaves out."""
    members = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    names = getattr(kind, "instance_class", None), getattr(kind, "fields", None)
    return str(kind), str(names), [spelled_out(member) for member in members]


def _parts(value: Any, seen: set[FunctionType]) -> Iterator[object]:
    value = getattr(value, "py_func", None) or getattr(value, "_defn", None) or value
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen and not value.__module__.startswith(("numba.", "numpy")):
            seen.add(value)
            yield from _parts((value.__code__, value.__defaults__, *_read_by(value)), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _parts(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield type(value).__name__, getattr(value, "_fields", len(value))
        for item in value:
            yield from _parts(item, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type):
        yield value, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())
        yield dict(getattr(value, "__members__", {}))
    elif isinstance(value, np.generic):  # Its text follows the print options.
        yield value.dtype, value.tobytes()
    else:
        yield value


def _read_by(function: FunctionType) -> list[Any]:
    """Its free variables, its globals, and the attributes that it may take from modules."""
    names = list(dict.fromkeys(_names(function.__code__)))
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    modules: set[ModuleType] = set()
    for value in values:  # The list grows, so that `package.module.NAME` is followed too.
        if isinstance(value, ModuleType) and value not in modules and _is_ours(value):
            modules.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values


def _is_ours(module: ModuleType) -> bool:
    """These libraries count by their versions."""
    return module.__name__.partition(".")[0] not in ("numpy", "numba", "llvmlite", "math")


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
