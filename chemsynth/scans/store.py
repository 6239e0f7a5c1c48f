"""Finished points on disk: JSON lines that are only ever appended, so a kill can tear but one."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.files import write_atomically

FORMAT = "chemsynth-scan"
# Part of each point's key. Raise it when results change: older points then stay, and go unused.
VERSION = 2
# Ends a line that a kill has torn, so that it is reported only once.
_TORN = b" (torn)\n"
_SHOWN_LINES = 5
_TEXT = ("device", "warning")

Figures = dict[str, Any]
Row = dict[str, Any]


class Store:
    """`finished` holds the figures by their point's key. With no path, nothing is written."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.finished: dict[str, Figures] = {}
        if path is None:
            return
        with self._explaining():
            if not path.exists() or not path.stat().st_size:
                write_atomically(path, json.dumps({"format": FORMAT, "version": VERSION}) + "\n")
            with path.open("rb") as file:
                _check_header(path, line := file.readline(1000))
                unread = []
                for number, line in enumerate(file, start=2):
                    if line.strip() and not line.endswith(_TORN) and not self._read(line):
                        unread.append(number)
        if unread:
            shown = ", ".join(map(str, unread[:_SHOWN_LINES])) + ", ..." * (
                len(unread) > _SHOWN_LINES
            )
            caution(
                f"The store {path} has lines that were cut short or edited, and cannot be read: "
                f"{shown}. Their points are computed again. Mend or remove those lines."
            )
        # Ends a last line that lacks its end, and finds out now if the file cannot be written.
        is_torn = bool(unread) and unread[-1] == number
        self._append(b"" if line.endswith(b"\n") else _TORN if is_torn else b"\n")

    def _read(self, line: bytes) -> bool:
        with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
            record = json.loads(line)
            key, figures = record["key"], record["figures"]
            kinds = (str if name in _TEXT else int | float | None for name in figures)
            is_whole = isinstance(key, str) and isinstance(figures["count"], int)
            if is_whole and all(map(isinstance, figures.values(), kinds)):
                self.finished[key] = figures
                return True
        return False

    def add(self, key: str, labels: dict[str, Any], figures: Figures) -> None:
        """On disk when this returns. The labels are for people who read the file."""
        record = {"key": key, "version": VERSION, "labels": labels, "figures": figures}
        self._append(json.dumps(record).encode() + b"\n")

    def _append(self, text: bytes) -> None:
        if self._path is not None:
            with self._explaining(), self._path.open("ab") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot use the store {self._path}: {error.strerror}. Name a writable file."
            ) from None


def _check_header(path: Path, line: bytes) -> None:
    header = None
    with suppress(ValueError, RecursionError):
        header = json.loads(line)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"{path} exists and is not a scan's store. Name another file.")
    if header.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{path} has format version {header.get('version')!r}, and this chemsynth reads "
            f"up to version {VERSION}. Upgrade chemsynth, or name another file."
        )
