"""Results on standard output; progress, warnings and errors on standard error."""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.files import checked_suffix

# Seconds between a log's lines on one stage.
_LOG_INTERVAL = 5.0
# Tables keep their natural width, because a number that is cut short misleads.
_WIDE = 10_000


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def json_text(document: Any) -> str:
    """With one field, or one row, a line."""
    if isinstance(document, dict):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
        return "{\n " + ",\n ".join(lines) + "\n}"
    return "[\n " + ",\n ".join(map(json.dumps, document)) + "\n]"


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set to the left, and the numbers after them to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, title in enumerate(header):
        table.add_column(Text(title), justify="left" if place < text_columns else "right")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=_WIDE).print(table)


def check_output(path: Path | None, suffixes: tuple[str, ...], *inputs: str | Path | None) -> None:
    """Refuses a file that could not be written, or that is in other use, before the work."""
    if path is None:
        return
    checked_suffix(path, suffixes)
    target = os.path.realpath(path)
    if any(target == os.path.realpath(other) for other in inputs if other):
        raise InputError(f"{path} is also an input, and would be overwritten. Name another file.")
    if os.path.isdir(target) or not os.access(Path(target).parent, os.W_OK):  # noqa: PTH112
        raise InputError(
            f"Cannot write {path}. Name a file in a folder that exists and is writable."
        )


@contextmanager
def reporting(quiet: bool) -> Iterator[None]:
    """Shows progress, and each warning as one plain line."""
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        if not quiet:
            bar = stack.enter_context(_bar()) if sys.stderr.isatty() else None
            stack.enter_context(progress.listening(_Display(bar)))
        yield


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn(), "{task.description}", BarColumn(20), TimeElapsedColumn()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


class _Display:
    """One moving line on a terminal. In a log, a line for each stage and a few on its progress."""

    def __init__(self, bar: Any) -> None:
        self._bar, self._lock = bar, threading.Lock()
        self._task = bar.add_task("Starting", total=None) if bar else None
        self._last_shown: dict[str, float] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        text = (
            f"{stage}: {done} of {total}" if total else f"{stage}: step {done}" if done else stage
        )
        with self._lock:
            name = stage.partition(" (")[0]  # What stands in brackets changes at every step.
            now, last = time.monotonic(), self._last_shown.get(name)
            if self._bar and stage != progress.COMPILING_KERNELS:
                self._bar.tasks[0].total = total or None  # `update` cannot make it unknown again.
                self._bar.update(self._task, description=text, completed=done)
            elif last is None or (done and now - last > _LOG_INTERVAL):
                self._last_shown[name] = now
                say(text)
