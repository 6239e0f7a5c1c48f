"""Molecule TOML files: a geometry together with the options for loading it."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from chemsynth.chemistry.molecule import Molecule, unit_name
from chemsynth.chemistry.readers.atoms import read_atoms
from chemsynth.chemistry.readers.text import fields
from chemsynth.core.errors import InputError

VERSION = 1

_TEXT, _WHOLE = ((str,), "text in quotes"), ((int,), "a whole number")
_KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "version": _WHOLE,
    "name": _TEXT,
    "geometry": ((str,), 'lines of an element, x, y and z, between """ marks'),
    "unit": _TEXT,
    "charge": _WHOLE,
    "spin": _WHOLE,
    "basis": ((str, dict), 'a name in quotes, or names by element as in {O = "6-31g"}'),
    "frozen_core": ((bool, int), "true, false or a number of orbitals"),
    "active": ((list,), "[electrons, orbitals]"),
    "orbitals": _TEXT,
    "note": _TEXT,
    "origin": _TEXT,
}


def read_toml(path: Path, lines: list[str]) -> Molecule:
    settings = _settings(path, lines)
    if "geometry" not in settings:
        raise InputError(f"{path} has no geometry. Add geometry = {_KEYS['geometry'][1]}.")
    rows = settings.pop("geometry").split("\n")
    # Errors name the line of the file, where the row can be found in it.
    places = {line.strip(): index for index, line in enumerate(lines)}
    fallback = next((k for k, line in enumerate(lines) if "geometry" in line.lower()), 0)
    atoms = [(places.get(row.strip(), fallback), row) for row in rows if fields(row)]
    if "unit" in settings:
        settings["unit"] = unit_name(settings["unit"])
    return Molecule(settings.pop("name", path.stem), *read_atoms(path, atoms), **settings)


def _settings(path: Path, lines: list[str]) -> dict[str, Any]:
    try:
        written = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct it.") from None
    settings = {key.lower().replace("-", "_"): value for key, value in written.items()}
    if len(settings) < len(written):
        raise InputError(f"{path} spells one key in two ways. Keep one of them.")
    version = settings.get("version")
    if isinstance(version, int) and version != VERSION:
        raise InputError(
            f"{path} has version {version!r}, and this chemsynth reads version {VERSION}. "
            "Upgrade chemsynth."
        )
    for key, value in settings.items():
        if key not in _KEYS:
            raise InputError(f"Unknown key {key!r} in {path}. Choose from {', '.join(_KEYS)}.")
        if type(value) not in _KEYS[key][0]:
            raise InputError(f"{key} is {value!r} in {path}. Give {_KEYS[key][1]}.")
    settings.pop("version", None)
    return settings
