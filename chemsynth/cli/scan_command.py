"""`chemsynth scan`."""

import hashlib
import math
import os
import warnings
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import chemsynth as cs
from chemsynth.cli.flags import (
    COMPILING,
    LOADING,
    SOLVING,
    Flag,
    Json,
    Quiet,
    TableFile,
    listed_values,
    pair,
    with_flags,
)
from chemsynth.cli.terminal import check_output, json_text, print_table, reporting, say
from chemsynth.core.errors import InputError

_CONNECT_SECONDS = 10
# Of each column that is shown, the heading and the format.
_FIGURES = {
    "qubits": ("qubits", ","),
    "count": ("2q gates", ","),
    "depth": ("2q depth", ","),
    "energy": ("VQE, Ha", ".8f"),
    "above_fci": ("above FCI", ".1e"),
}


Sources = Annotated[
    list[str], typer.Argument(metavar="SOURCE", help="Built-in molecules, files, or atoms.")
]
Lengths = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="Bond lengths in angstrom: 0.7,0.9 or FIRST:LAST:STEP."),
]
Bond = Annotated[
    str | None,
    typer.Option(
        metavar="I,J", help="Move only atom J, along its bond to atom I. [default: scale all]"
    ),
]
WithVqe = Annotated[bool, typer.Option("--vqe/--no-vqe", help="--no-vqe stops after compiling.")]
PlotFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the scan as .png, .svg or .pdf.")
]
StoreFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Keep finished points here, also after the scan has ended."),
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Local processes; 0 works in this one. [default: one a core]"),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]


@with_flags(LOADING + COMPILING + SOLVING)
def scan_command(
    sources: Sources,
    lengths: Lengths = None,
    bond: Bond = None,
    vqe: WithVqe = True,
    output: TableFile = None,
    plot: PlotFile = None,
    store: StoreFile = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Run molecules x geometries x options.

    Give a flag several values, as in --encoding jw,bk, or repeat it. Each frame of an XYZ file is a
    geometry. If a scan is stopped, the same command takes it up where it was.
    """
    from chemsynth.scans.result import PLOT_SUFFIXES, TABLE_SUFFIXES

    check_output(output, TABLE_SUFFIXES, store, *sources)
    check_output(plot, PLOT_SUFFIXES, store, *sources)
    with reporting(quiet):
        values = listed_values(flags)
        if len(values.get("unit", ())) > 1:
            raise InputError("--unit has several values. Give the one that the files use.")
        grid: dict[str, Any] = {
            **{name: listed[0] for name, listed in values.items() if len(listed) == 1},
            "vary": {name: listed for name, listed in values.items() if len(listed) > 1},
            "lengths": None if lengths is None else parse_lengths(lengths),
            "bond": None if bond is None else Flag("bond", pair, "", "").value(bond),
        }
        journal = store or _temporary_store(sources, output)
        with _cluster(scheduler) as client:
            result = cs.scan(
                sources, vqe=vqe, store=journal, executor=client, workers=workers, **grid
            )
        if output:
            result.save(output)
        if plot:
            result.plot(plot)
    if as_json:
        print(json_text(result.rows))
    else:
        _print_rows(result)
    _print_outcome(result, quiet)
    if result.failures:
        raise typer.Exit(1)
    if journal and not store:
        journal.unlink(missing_ok=True)


def parse_lengths(text: str) -> list[float]:
    from chemsynth.scans.points import MAX_POINTS

    lengths = []
    for part in text.split(","):
        try:
            numbers = [float(word) for word in part.split(":")]
            first, last, step = (numbers[0], numbers[0], 1) if len(numbers) == 1 else numbers
            count = math.floor((last - first) / step + 1e-9) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if not 0 < count <= MAX_POINTS:
            raise InputError(
                f"--lengths has {part!r}. Give numbers, as in 0.7,0.9, or FIRST:LAST:STEP, "
                f"as in 0.5:2.5:0.1, with at most {MAX_POINTS:,} points."
            )
        lengths += [round(first + k * step, 12) for k in range(count)]
    return lengths


def _temporary_store(sources: list[str], output: Path | None) -> Path | None:
    """In the user's cache, so that the working folder gets only the files that were asked for."""
    name = hashlib.sha256(ascii([Path.cwd(), sources, output]).encode()).hexdigest()[:16]
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chemsynth"
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder / f"scan-{name}.jsonl"
    warnings.warn("No cache folder is writable. To resume this scan, give --store.", stacklevel=1)
    return None


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install chemsynth[dask].") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Start one, or check the address."
        ) from None


def _print_rows(result: Any) -> None:
    rows = result.rows
    molecules = len({row["molecule"] for row in rows})
    labels = ["molecule", *result.varied]
    labels += [
        name
        for name in ("frame", "length")
        if len({(row["molecule"], row[name]) for row in rows}) > molecules
    ]
    shown = {name: form for name, form in _FIGURES.items() if name in rows[0]}
    table = [
        [f"{row[name]:g}" if isinstance(row[name], float) else str(row[name]) for name in labels]
        + ["-" if row[name] is None else format(row[name], form[1]) for name, form in shown.items()]
        + [_remark(row)]
        for row in rows
    ]
    header = [*labels, *(heading for heading, _ in shown.values())]
    width = len(header) + any(line[-1] for line in table)
    print_table([*header, ""][:width], [line[:width] for line in table], 1 + len(result.varied))


def _remark(row: dict[str, Any]) -> str:
    if row["failure"]:
        return "failed"
    remarks = (
        "not converged" * (row.get("converged") is False),
        "see warning" * bool(row["warning"]),
    )
    return ", ".join(filter(None, remarks))


def _print_outcome(result: Any, quiet: bool) -> None:
    messages = [row["failure"] for row in result.failures]
    for message in dict.fromkeys(messages):
        say(f"Failed ({messages.count(message)} of {len(result.rows)} points): {message}")
    if not quiet:
        devices = dict.fromkeys(str(row["device"]) for row in result.rows if row.get("energy"))
        ran_on = f" VQE ran on: {', '.join(devices)}." * bool(devices)
        say(
            f"Points: {len(result.rows)}; resumed: {result.resumed}; failed: {len(messages)}; "
            f"circuits compiled: {result.compiled}.{ran_on}"
        )
