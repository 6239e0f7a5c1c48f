"""Tells what kind of source the user gave, and hands it to its reader."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from chemsynth.chemistry.catalog import built_in_files, built_ins
from chemsynth.chemistry.molecule import Molecule, element, unit_name
from chemsynth.chemistry.readers import gaussian, z_matrix
from chemsynth.chemistry.readers.fcidump import HEADER_START, read_fcidump
from chemsynth.chemistry.readers.molecular_data import HDF5_MARK, read_hdf5
from chemsynth.chemistry.readers.objects import is_qubit_operator, read_object
from chemsynth.chemistry.readers.pyscf_objects import formula
from chemsynth.chemistry.readers.stored import Frame
from chemsynth.chemistry.readers.structures import read_structures, structure_kind
from chemsynth.chemistry.readers.text import fields, plain, read_bytes, read_lines
from chemsynth.chemistry.readers.toml import read_toml
from chemsynth.chemistry.readers.units import question_unit
from chemsynth.chemistry.readers.xyz import read_xyz
from chemsynth.core.errors import InputError

# A title or comments may come before an FCIDUMP's header, on up to this many lines.
_PREAMBLE = 20
_TEXT = Path("the text of atoms")


def read_source(
    source: Any, unit: str | None = None, encoding: str | None = None, *, lengths_set: float = 0
) -> list[Frame]:
    """What `source` holds: one frame, or the several of a file.

    `lengths_set` is the number of bonds whose length a scan will set, whatever their unit.
    """
    unit = None if unit is None else unit_name(unit)
    if encoding is not None and not is_qubit_operator(source):
        raise InputError(
            f"encoding={encoding!r} says how a qubit Hamiltonian is written, and this source is "
            "none. Give it to compile_uccsd instead."
        )
    if isinstance(source, str) and (named := built_ins(source)):
        found: Frame = named[0]
    elif isinstance(source, str | os.PathLike):
        is_text = isinstance(source, str) and _holds_atoms(source)
        content = _read_text(str(source)) if is_text else _read_file(_existing(source))
        if isinstance(content, list):
            if unit is not None:
                return [replace(frame, unit=unit) for frame in content]
            question_unit(content, _TEXT if is_text else source, lengths_set)
            return [*content]
        found = content
    else:
        found = read_object(source, encoding)
    if unit is not None and not (isinstance(found, Molecule) and unit == found.unit):
        raise InputError(f"unit={unit!r} cannot apply to {found.name!r}. Leave it out.")
    return [found]


def _holds_atoms(text: str) -> bool:
    words = re.split(r"[\s,;]+", text.strip(), maxsplit=4)
    is_atom = len(words) > 3 and (element(words[0]) or re.search(r"[;\n]", text.strip()))
    return bool(is_atom) and not os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111


def _read_text(text: str) -> list[Molecule]:
    """As in PySCF, a semicolon ends a line."""
    frames = _read_atoms(_TEXT, re.split(r"\r?\n|;", plain(text)))
    return [replace(frame, name=formula(frame.symbols)) for frame in frames]


def _existing(source: Any) -> Path:
    if not os.path.exists(path := os.path.expanduser(source)):  # noqa: PTH110, PTH111
        names = ", ".join(file.stem for file in built_in_files())
        raise InputError(
            f"{str(source)[:200]!r} is neither a file nor a built-in molecule. "
            f"Give a path, atoms such as 'H 0 0 0; H 0 0 0.74', or one of {names}."
        )
    return Path(path)


def _read_file(path: Path) -> list[Molecule] | Frame:
    """A list holds geometries, whose unit may be in doubt."""
    suffix = path.suffix.lower()
    if suffix in (".hdf5", ".h5") or (path.is_file() and read_bytes(path, 8) == HDF5_MARK):
        read_bytes(path, 1)  # Refuses a file past the size limit.
        return read_hdf5(path)
    lines = read_lines(path)
    if suffix == ".fcidump" or any(map(HEADER_START.match, lines[:_PREAMBLE])):
        return read_fcidump(path, lines)
    if suffix == ".toml":
        return [read_toml(path, lines)]
    if kind := structure_kind(path, lines):
        return read_structures(path, lines, kind)
    if suffix in gaussian.SUFFIXES or gaussian.is_gaussian(lines):
        return [gaussian.read_gaussian(path, lines)]
    return _read_atoms(path, lines)


def _read_atoms(path: Path, lines: list[str]) -> list[Molecule]:
    if path.suffix.lower() in z_matrix.SUFFIXES or z_matrix.is_z_matrix(lines):
        content = [(index, line) for index, line in enumerate(lines) if fields(line)]
        return [z_matrix.read_z_matrix(path, content)]
    return read_xyz(path, lines)
