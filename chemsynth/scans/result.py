"""The table that a scan returns, and its files."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from chemsynth.core.files import as_path, checked_suffix, write_atomically
from chemsynth.scans.store import Row

TABLE_SUFFIXES = (".csv", ".json")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@dataclass(frozen=True, repr=False)
class ScanResult:
    """What `scan` found.

    Attributes:
        rows: A dict for each point, in the order of the grid, all with the same keys.
        varied: The names of the options that were varied.
        compiled: The number of distinct circuits that this run compiled.
        resumed: The number of points that were taken from the store.
    """

    rows: tuple[Row, ...]
    varied: tuple[str, ...]
    compiled: int
    resumed: int

    def __repr__(self) -> str:
        return f"<ScanResult: {len(self.rows)} points, {len(self.failures)} failed>"

    @property
    def failures(self) -> tuple[Row, ...]:
        """The rows whose `failure` holds a message."""
        return tuple(row for row in self.rows if row["failure"] is not None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the rows as `.csv` or `.json`, atomically."""
        save_rows(self.rows, path)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draws curves if the geometry varies, and else bars, as `.png`, `.svg` or `.pdf`."""
        from chemsynth.scans.plots import picture

        suffix = checked_suffix(as_path(path), PLOT_SUFFIXES)
        write_atomically(path, picture(self.rows, self.varied, suffix[1:]))


def save_rows(rows: Sequence[Row], path: str | os.PathLike[str]) -> None:
    if checked_suffix(as_path(path), TABLE_SUFFIXES) == ".json":
        return write_atomically(path, json.dumps(rows, indent=1) + "\n")
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(map(_inert, row.values()) for row in rows)
    return write_atomically(path, text.getvalue())


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, even in quotes."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
