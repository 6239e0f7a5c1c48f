"""Pictures of a scan: curves along the geometry, or else a bar for each point."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chemsynth.scans.store import Row
from chemsynth.workflows.settings import LOADING

_CHEMICAL_ACCURACY = 1.6e-3
# Smaller errors are the optimizer's tolerance, and are drawn at this floor.
_FLOOR = 1e-9
_MARKERS = "os^vDPX*"
_COUNT, _ERROR = "two-qubit gates", "|VQE − FCI| (Ha)"
# In inches. Past this, a picture's rows get thinner instead.
_TALLEST = 200


def picture(rows: Sequence[Row], varied: Sequence[str], kind: str) -> bytes:
    figure, molecules = Figure(layout="constrained"), _grouped(rows, ["molecule"])
    if any(len(_grouped(part, ["frame", "length"])) > 1 for part in molecules.values()):
        _curves(figure, molecules, varied)
    elif varied:
        _bars(figure, molecules, varied)
    else:
        _bars(figure, {"": list(rows)}, ["molecule"])
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=120)
    return content.getvalue()


def _grouped(rows: Sequence[Row], names: Sequence[str]) -> dict[str, list[Row]]:
    """By a caption of the values of `names`, which Matplotlib will not read as mathematics."""
    groups = defaultdict(list)
    for row in rows:
        words = (row[n] if isinstance(row[n], str) else f"{n}={row[n]}" for n in names)
        groups[", ".join(words).replace("$", r"\$")].append(row)
    return groups


def _has(rows: Sequence[Row], name: str) -> bool:
    return any(row.get(name) is not None for row in rows)


def _values(rows: Sequence[Row], name: str) -> list[float]:
    """A failed point is NaN, which leaves a gap."""
    values = [float("nan") if row.get(name) is None else row[name] for row in rows]
    return [max(abs(value), _FLOOR) for value in values] if name == "above_fci" else values


def _curves(figure: Figure, molecules: dict[str, list[Row]], varied: Sequence[str]) -> None:
    every = [row for rows in molecules.values() for row in rows]
    panels = {"count": _COUNT, "depth": "two-qubit depth"}
    if _has(every, "energy"):
        second = ("above_fci", _ERROR) if _has(every, "above_fci") else ("count", _COUNT)
        panels = dict([("energy", "energy (Ha)"), second])
    figure.set_size_inches(12, min(3.8 * len(molecules), _TALLEST))
    lines = figure.subplots(len(molecules), 2, squeeze=False)
    for pair, (title, rows) in zip(lines, molecules.items(), strict=True):
        distinct = len({row["length"] for row in rows}) == len(_grouped(rows, ["frame", "length"]))
        along = "length" if distinct and _has(rows, "length") else "frame"
        rows = sorted(rows, key=lambda row: row[along])
        for axes, (name, label) in zip(pair, panels.items(), strict=True):
            axes.set(title=title, ylabel=label, xlabel=along.replace("length", "bond length (Å)"))
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=along == "frame"))
            _draw_series(axes, rows, along, name, varied)
        pair[1].legend(
            *_legend_entries(pair), loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False
        )


def _legend_entries(pair: Any) -> tuple[list[Any], list[str]]:
    entries = {line.get_label(): line for axes in pair[::-1] for line in axes.lines}
    return list(entries.values()), list(entries)


def _draw_series(axes: Any, rows: list[Row], along: str, name: str, varied: Sequence[str]) -> None:
    if name == "energy":
        _draw_references(axes, rows, along, varied)
    for index, (caption, part) in enumerate(_grouped(rows, varied).items()):
        axes.plot(
            _values(part, along),
            _values(part, name),
            label=" ".join(filter(None, ["VQE" * _has(rows, "energy"), caption])) or "circuit",
            color=f"C{index}",
            marker=_MARKERS[index % len(_MARKERS)],
            fillstyle="none",
            linestyle="none" if name == "energy" and _has(rows, "fci_energy") else "-",
        )
    if name == "above_fci":
        axes.set_yscale("log")
        axes.axhline(_CHEMICAL_ACCURACY, color="black", linestyle=":", label="chemical accuracy")
    axes.grid(alpha=0.3)


def _draw_references(axes: Any, rows: list[Row], along: str, varied: Sequence[str]) -> None:
    for part in _grouped(rows, [name for name in varied if name in LOADING]).values():
        places, aimed = _values(part, along), _values(part, "fci_same_symmetry")
        axes.plot(places, _values(part, "hf_energy"), "--", color="gray", label="Hartree-Fock")
        if _has(part, "fci_energy"):
            axes.plot(places, aimed, color="black", linewidth=1, label="FCI")
        lowest = _values(part, "fci_energy")
        if any(high - low > 1e-6 for high, low in zip(aimed, lowest, strict=True)):
            axes.plot(places, lowest, "-.", color="gray", linewidth=1, label="FCI, any symmetry")


def _bars(figure: Figure, groups: dict[str, list[Row]], names: Sequence[str]) -> None:
    """A panel of counts for each group, and beside it one of errors if there are any."""
    with_errors = any(_has(rows, "above_fci") for rows in groups.values())
    columns = 2 if with_errors else min(3, len(groups))
    lines = len(groups) if with_errors else -(-len(groups) // columns)
    height = 1.2 + 0.24 * max(map(len, groups.values()))
    figure.set_size_inches(2.5 + 4 * columns, min(lines * height, _TALLEST))
    step = 2 if with_errors else 1
    for index, (title, rows) in enumerate(groups.items()):
        captions = [next(iter(_grouped([row], names))) for row in rows]
        place = step * index + 1
        axes = _bar_panel(figure.add_subplot(lines, columns, place), rows, "count", "{:,.0f}")
        axes.set(title=title, xlabel=_COUNT)
        if (place - 1) % columns == 0:
            axes.set_yticks(range(len(rows)), captions)
        if with_errors:
            axes = figure.add_subplot(lines, columns, place + 1, xscale="log")
            _bar_panel(axes, rows, "above_fci", "{:.1e}")
            axes.axvline(_CHEMICAL_ACCURACY, color="black", linestyle=":")
            axes.set(
                title=title, xlabel=f"{_ERROR}; dotted: chemical accuracy", xlim=(_FLOOR / 2, 1)
            )


def _bar_panel(axes: Any, rows: list[Row], name: str, form: str) -> Any:
    missing = [row.get(name) is None for row in rows]
    values = [0 if gone else v for gone, v in zip(missing, _values(rows, name), strict=True)]
    axes.barh(range(len(rows)), values, color="C0" if name == "count" else "C1")
    for place, (row, value) in enumerate(zip(rows, values, strict=True)):
        text = "failed" * bool(row["failure"]) if missing[place] else form.format(value)
        axes.text(max(value, _FLOOR), place, f" {text}", va="center", fontsize="small")
    axes.set(yticks=[], ylim=(len(rows) - 0.4, -0.6))
    axes.margins(x=0.18)
    return axes
