"""`scan`: from the user's grid to a table."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from chemsynth.core import progress
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.files import as_path
from chemsynth.core.options import flag, whole_number
from chemsynth.core.threads import thread_count
from chemsynth.scans.crossings import warn_of_crossings
from chemsynth.scans.dispatch import Dispatcher
from chemsynth.scans.points import Point, column_name, geometries, grid
from chemsynth.scans.result import ScanResult
from chemsynth.scans.store import Figures, Row, Store
from chemsynth.scans.workers import InProcess, LocalWorkers

# Tasks in the hands of an executor of unknown size. More keep a large one busy, and fewer let the
# first points finish sooner.
_AT_ONCE = 32
_STAGE = "Scanning"


def scan(
    sources: Any,
    *,
    lengths: Iterable[float] | None = None,
    bond: tuple[int, int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    vqe: bool = True,
    store: str | os.PathLike[str] | None = None,
    executor: Any = None,
    workers: int | None = None,
    unit: str | None = None,
    **options: Any,
) -> ScanResult:
    """Compiles, and runs VQE on, every molecule at every geometry with every set of options.

    Each distinct ansatz is compiled once. A point that fails gets a message in its row's `failure`,
    and the others go on. A doubtful one gets a message in `warning`, and the scan warns too.

    Args:
        sources: One source as for `load`, or a list. Each frame of an XYZ file is a geometry.
        lengths: In ångström. Each molecule is scaled so that its shortest bond has each length.
        bond: Two atoms, counted from 1. `lengths` then moves the second one only.
        vary: A list of values for each option that varies; every combination is run.
        vqe: False stops after compiling.
        store: A file that receives each point as it finishes. Points found there are not run again.
        executor: A Dask `Client`, or anything with the `submit` of `concurrent.futures`.
        workers: The number of local processes: by default one a core, and with 0 this process
            does the work. With an executor, the number of tasks that it is given at a time.
        unit: Of the geometry files, as for `load`.
        options: Those of `load`, `compile_uccsd` and `vqe` that are the same for every point.
            With `accuracy` or `max_gates`, `adapt` chooses each point's ansatz.

    >>> result = scan("H2", lengths=[0.7414, 2.0], workers=0)
    >>> [round(row["energy"], 5) for row in result.rows], result.compiled
    ([-1.13727, -0.94864], 1)
    """
    vary = {} if vary is None else vary
    workers = None if workers is None else whole_number("workers", workers)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor is {executor!r}. Give an executor, or a Dask Client.")
    points = grid(geometries(sources, lengths, bond, unit), vary, options, flag("vqe", vqe))
    kept = Store(None if store is None else as_path(store))
    distinct = {point.key: point for point in points}
    found = {key: kept.finished[key] for key in distinct if key in kept.finished}
    resumed = sum(point.key in found for point in points)

    def finish(point: Point, figures: Figures) -> None:
        if "failure" not in figures:  # A failed point is tried again by the next run.
            kept.add(point.key, point.labels, figures)
        found[point.key] = figures
        progress.report(_STAGE, len(found), len(distinct))

    progress.report(_STAGE, len(found), len(distinct))
    with _opened(executor, workers) as (runner, at_once):
        dispatcher = Dispatcher(runner, finish)
        dispatcher.run([point for key, point in distinct.items() if key not in found], at_once)
    varied = tuple(map(column_name, vary))
    rows = _rows(points, found)
    _pass_on_warnings(rows, varied)
    warn_of_crossings(points, rows)
    return ScanResult(rows, varied, dispatcher.compiled, resumed)


@contextmanager
def _opened(executor: Any, workers: int | None) -> Iterator[tuple[Any, int]]:
    """What runs the tasks, and how many it gets at a time. A user's executor stays open."""
    if hasattr(executor, "get_executor"):
        # Dask would otherwise answer a second try with the first one's failure.
        threads = sum(executor.nthreads().values())
        yield executor.get_executor(pure=False), workers or 2 * threads or _AT_ONCE
    elif executor is not None:
        yield executor, workers or _AT_ONCE
    elif workers == 0:
        yield InProcess(), 1
    else:
        count = workers or thread_count()
        with LocalWorkers(count) as local:
            yield local, count


def _rows(points: list[Point], found: dict[str, Figures]) -> tuple[Row, ...]:
    fullest_first = sorted(found.values(), key=len, reverse=True)
    last = "warning", "failure"
    names = [name for figures in fullest_first for name in figures if name not in last]
    blank = dict.fromkeys([*names, *last])
    # A label such as `device` wins over the figure of that name.
    return tuple(point.labels | blank | found[point.key] | point.labels for point in points)


def _pass_on_warnings(rows: tuple[Row, ...], varied: tuple[str, ...]) -> None:
    """Once for each kind, which is a message apart from its numbers."""
    kinds = defaultdict(list)
    for row in rows:
        for message in (row["warning"] or "").splitlines():
            kinds[row["molecule"], re.sub(r"[-+.\d]*\d(e[-+]\d+)?", "", message)].append(
                (row, message)
            )
    for (row, message), *others in kinds.values():
        place = [f"{name} {row[name]}" for name in ("length", *varied) if row[name] is not None]
        more = f" Likewise at {len(others)} more; see the column `warning`." * bool(others)
        caution(f"{', '.join([row['molecule'], *place])}: {message}{more}")
