"""The points of a scan, and the keys by which a store knows them."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from typing import Any

import numpy as np

import chemsynth
from chemsynth.chemistry.loading import load
from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.readers.objects import is_qubit_operator
from chemsynth.chemistry.readers.sources import read_source
from chemsynth.chemistry.readers.stored import Frame, MeanField
from chemsynth.chemistry.stretching import bond_length, checked_bond, stretched
from chemsynth.core.connectivity import as_graph, calibration_key
from chemsynth.core.errors import InputError
from chemsynth.core.options import real_number
from chemsynth.scans.graphs import portable
from chemsynth.scans.store import VERSION
from chemsynth.workflows.settings import check_settings, loading_options

MAX_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Geometry:
    """Frame number `frame` of a source, with its bond set to `length` if that is given."""

    name: str
    frame: int
    content: Any
    bond: tuple[int, int] | None
    length: float | None

    def problem(self, options: Mapping[str, Any]) -> Problem:
        if isinstance(self.content, Problem):
            return self.content
        if self.length is None:
            return load(self.content, **options)
        return load(stretched(self.content, self.bond, self.length), **options)

    @cached_property
    def key(self) -> str:
        return _digest([self.content, self.bond, self.length])

    @cached_property
    def labels(self) -> dict[str, Any]:
        length = self.length
        if length is None and isinstance(self.content, Molecule):
            length = bond_length(self.content, self.bond)
        return {"molecule": self.name, "frame": self.frame, "length": length}


@dataclass(frozen=True, eq=False)
class Point:
    geometry: Geometry
    settings: dict[str, Any]
    with_energy: bool

    @cached_property
    def key(self) -> str:
        """Equal for points that give the same figures, whatever their files are called."""
        return _digest(
            [chemsynth.__version__, VERSION, self.geometry.key, self.settings, self.with_energy]
        )

    @property
    def problem_key(self) -> str:
        return _digest([self.geometry.key, loading_options(self.settings)])

    @property
    def labels(self) -> dict[str, Any]:
        return self.geometry.labels | {column_name(k): _label(v) for k, v in self.settings.items()}


def column_name(option: str) -> str:
    """The column "excitations" already holds their number."""
    return "excitation_list" if option == "excitations" else option


def geometries(
    sources: Any, lengths: Iterable[float] | None, bond: Any, unit: str | None
) -> list[Geometry]:
    wanted = [None] if lengths is None else [*map(_checked_length, _values("lengths", lengths))]
    found: list[Geometry] = []
    are_several = isinstance(sources, list | tuple) and not is_qubit_operator(sources)
    for source in _values("sources", sources if are_several else [sources]):
        frames = [source] if isinstance(source, Problem) else _frames(source, unit, lengths, bond)
        name = _fresh_name(frames[0].name, {geometry.name for geometry in found})
        for number, content in enumerate(frames, start=1):
            atoms = None
            if lengths is not None or bond is not None:
                content = _molecule_of(content)
                atoms = checked_bond(content, bond)
            _check_count(len(found) + len(wanted))
            found += [Geometry(name, number, content, atoms, length) for length in wanted]
    return found


def _frames(source: Any, unit: str | None, lengths: Any, bond: Any) -> list[Frame]:
    """Lengths leave no doubt of the unit, unless they set only one bond of several."""
    return read_source(source, unit, lengths_set=0 if lengths is None else 1 if bond else math.inf)


def grid(
    places: list[Geometry], vary: Mapping[str, Any], fixed: Mapping[str, Any], with_energy: bool
) -> list[Point]:
    """Every geometry with every combination of the varied options."""
    if not isinstance(vary, Mapping):
        raise InputError(f"vary is {vary!r}. Give a dict such as {{'encoding': ['jw', 'bk']}}.")
    if twice := [name for name in vary if name in fixed]:
        raise InputError(f"{twice[0]} is both fixed and varied. Give it once.")
    axes = {name: _values(f"vary[{name!r}]", values) for name, values in vary.items()}
    _check_count(len(places) * math.prod(map(len, axes.values())))
    if "connectivity" in fixed:
        fixed = {**fixed, "connectivity": portable(fixed["connectivity"])}
    if "connectivity" in axes:
        axes["connectivity"] = list(map(portable, axes["connectivity"]))
    variants = [{**fixed, name: value} for name, values in axes.items() for value in values]
    loading = set()
    for settings in variants or [dict(fixed)]:
        check_settings(settings, may_adapt="accuracy" in axes or "max_gates" in axes)
        loading |= set(loading_options(settings))
    if loading and any(isinstance(place.content, Problem) for place in places):
        raise InputError(f"{min(loading)} cannot apply to a loaded Problem. Scan its source.")
    return [
        Point(place, {**dict(zip(axes, values, strict=True)), **fixed}, with_energy)
        for place, *values in itertools.product(places, *axes.values())
    ]


def _values(option: str, values: Any) -> list[Any]:
    is_one = isinstance(values, str) or hasattr(as_graph(values), "edges")
    if is_one or not isinstance(values, Iterable):
        raise InputError(f"{option} is {values!r}. Give a list of values.")
    if not (listed := list(itertools.islice(values, MAX_POINTS + 1))):
        raise InputError(f"{option} is empty. Give at least one value.")
    _check_count(len(listed))
    return listed


def _checked_length(length: object) -> float | None:
    if real_number("A length", length) <= 0:
        raise InputError(f"A length is {length}. Give lengths above 0, in ångström.")
    return real_number("A length", length)


def _check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"The scan has more than {MAX_POINTS:,} points. Split it.")


def _fresh_name(name: str, taken: set[str]) -> str:
    """Files of one name in different folders stay apart in tables and plots."""
    candidates = itertools.chain([name], (f"{name} ({k})" for k in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)


def _molecule_of(content: Any) -> Molecule:
    molecule = getattr(content, "molecule", content)
    if not isinstance(molecule, Molecule):
        raise InputError(
            f"{content.name!r} has fixed orbitals, so it has no bond to measure or stretch. "
            "Give a geometry, or leave out lengths and bond."
        )
    return molecule


def _label(value: Any) -> Any:
    if hasattr(value, "edges"):
        return str(value.name or f"graph {_digest(value)[:6]}")
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    return value if isinstance(value, str | int | float | None) else json.dumps(_plain(value))


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(_plain(value), sort_keys=True).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    """All of `value` that bears on a result, in JSON's types."""
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, Problem):
        return _plain([value.space, value._integrals, value._dipoles])
    if isinstance(value, MeanField):
        solver = value.solver
        return _plain([solver.mol, solver.e_tot, solver.mo_coeff, solver.mo_occ])
    if hasattr(value, "_atm"):  # PySCF's Mole.
        tables = value._atm, value._bas, value._ecpbas, value._env
        return _plain([*tables, value.cart, value.charge, value.spin, repr(value._pseudo)])
    if is_dataclass(value):
        names = {field.name for field in fields(value)} - {"name", "note", "origin"}
        return {name: _plain(getattr(value, name)) for name in names}
    if hasattr(value, "edges"):
        return [list(map(repr, value)), list(map(repr, value.edges)), *calibration_key(value)]
    if isinstance(value, Mapping):
        return {str(name): _plain(entry) for name, entry in value.items()}
    if isinstance(value, set):
        return _plain(sorted(value))
    if isinstance(value, Sequence | np.ndarray):
        return [_plain(entry) for entry in value]
    raise InputError(
        f"A scan cannot record a {type(value).__name__} as an option. "
        "Give names, numbers, lists or graphs."
    )
