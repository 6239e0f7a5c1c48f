"""Finished points on disk: JSON lines that are only ever appended, so a kill can tear but one."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from chemsynth.core.errors import InputError
from chemsynth.core.files import write_atomically

FORMAT = "chemsynth-scan"
VERSION = 1

Figures = dict[str, Any]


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
                for line in file:
                    self._read(line)
        # Ends a torn line, and finds out now if the file cannot be written.
        self._append("" if line.endswith(b"\n") else "\n")

    def _read(self, line: bytes) -> None:
        with suppress(ValueError, KeyError, TypeError, RecursionError):  # It is computed again.
            record = json.loads(line)
            if isinstance(record["figures"]["count"], int):
                self.finished[record["key"]] = record["figures"]

    def add(self, key: str, labels: dict[str, Any], figures: Figures) -> None:
        """On disk when this returns. The labels are for people who read the file."""
        self._append(json.dumps({"key": key, "labels": labels, "figures": figures}) + "\n")

    def _append(self, text: str) -> None:
        if self._path is not None:
            with self._explaining(), self._path.open("ab") as file:
                file.write(text.encode())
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
    if header.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {header.get('version')!r}, and this chemsynth reads "
            f"version {VERSION}. Upgrade chemsynth, or name another file."
        )
