"""Warnings about a result, which a scan must keep with the point that they belong to.

`warnings.catch_warnings` is shared by all threads, so it could not tell points apart.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


def caution(message: str) -> None:
    """Warns at the line of the user's that called chemsynth, unless someone is `collecting`."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("chemsynth."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """The messages of this thread's cautions, in place of the warnings."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
