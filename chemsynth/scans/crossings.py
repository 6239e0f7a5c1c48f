"""Warns where an active space takes other orbitals along a curve, which then has a step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from chemsynth.core.cautions import caution
from chemsynth.scans.points import Point
from chemsynth.scans.store import Row
from chemsynth.workflows.settings import is_adaptive


def warn_of_crossings(points: Sequence[Point], rows: Sequence[Row]) -> None:
    """While the shape keeps its symmetry, only other orbitals can change what screening leaves."""
    curves = defaultdict(list)
    for point, row in zip(points, rows, strict=True):
        if _is_telling(point) and row.get("excitations") is not None:
            others = [value for name, value in point.labels.items() if name != "length"]
            curves[repr(others)].append((row["length"], row["excitations"], row["molecule"]))
    steps = {
        name: (shorter, longer)
        for curve in curves.values()
        for (shorter, before, name), (longer, after, _) in pairwise(sorted(curve))
        if before != after
    }
    for name, (shorter, longer) in steps.items():
        caution(
            f"{name}: the active orbitals change symmetry between the lengths {shorter} and "
            f"{longer}, so the curve may have a step there. Compare `chemsynth orbitals` at both, "
            "and choose an active space that holds the orbitals which cross."
        )


def _is_telling(point: Point) -> bool:
    place, settings = point.geometry, point.settings
    if place.length is None or is_adaptive(settings):
        return False
    keeps_shape = place.bond is None or len(place.content.symbols) == 2
    is_screened = settings.get("screen") is None or settings["screen"] is True
    return keeps_shape and is_screened and bool(settings.get("active") or place.content.active)
