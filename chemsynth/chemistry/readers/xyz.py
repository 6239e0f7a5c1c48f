"""XYZ and extended XYZ files, of one frame or several."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from chemsynth.chemistry.molecule import Molecule, atomic_number, unit_name
from chemsynth.chemistry.readers.atoms import Columns, is_atom, read_atoms, resembles_atom
from chemsynth.chemistry.readers.text import fields, line_error, number
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_SETTING = re.compile(r"""\b(\w+)\s*=\s*("[^"]*"|'[^']*'|[^\s,;]+)""")
_CHARGE_AND_MULTIPLICITY = re.compile(r"\s*([-+]?[0-9])\s+([1-9])\s*")
_MULTIPLICITY_KEYS = ("multiplicity", "mult", "spin_multiplicity")


def read_xyz(path: Path, lines: list[str]) -> list[Molecule]:
    """Every frame. The count and comment lines may be missing from a file of one frame."""
    start = next((k for k, line in enumerate(lines) if fields(line)), 0)
    if _count(lines[start]) is None:
        return [_bare_frame(path, lines, start)]
    frames = []
    following: int | None = start
    while following is not None:
        frame, end = _frame(path, lines, following)
        frames.append(frame)
        following = _next_frame(path, lines, end, len(frame.symbols))
    return frames


def _count(line: str) -> int | None:
    words = fields(line)
    if not words or not re.fullmatch(r"\+?[0-9]{1,9}", words[0]):
        return None
    more_numbers = len(words) > 1 and number(words[1]) is not None
    return None if more_numbers or (len(words) > 3 and resembles_atom(line)) else int(words[0])


def _bare_frame(path: Path, lines: list[str], start: int) -> Molecule:
    content = [(k, line) for k, line in enumerate(lines) if k >= start and fields(line)]
    if not resembles_atom(lines[start]):
        cause = (
            "expected the number of atoms, or an element with x, y and z. "
            "Give an XYZ, FCIDUMP, SDF, MOL2, PDB, Gaussian, Z-matrix, TOML or HDF5 file."
        )
        raise line_error(path, start, lines[start], cause)
    last = max(k for k, line in content if resembles_atom(line))
    return Molecule(path.stem, *read_atoms(path, [pair for pair in content if pair[0] <= last]))


def _frame(path: Path, lines: list[str], start: int) -> tuple[Molecule, int]:
    """The frame whose count is on line `start`, and the index of the line after it."""
    count = _count(lines[start]) or 0
    comment = lines[start + 1] if start + 1 < len(lines) else ""
    settings = {key.lower(): value.strip("\"'") for key, value in _SETTING.findall(comment)}
    columns = _declared_columns(path, start + 1, comment, settings.get("properties"))
    rows: list[tuple[int, str]] = []
    for index in range(start + 2, len(lines)):
        if len(rows) == count or (columns is None and _count(lines[index]) is not None):
            break
        if fields(lines[index]):
            rows.append((index, lines[index]))
    if is_atom(comment) and columns is None:
        if sum(resembles_atom(line) for _, line in rows) >= count:
            cause = "this comment may be an atom that the count leaves out. Reword it, or recount."
            raise line_error(path, start + 1, comment, cause)
        rows = [(start + 1, comment), *rows[: count - 1]]  # The comment line was left out.
    if len(rows) < count or count == 0:
        cause = f"the count says {count} atoms, and {len(rows)} follow. Correct one or the other."
        raise line_error(path, start, lines[start], cause)
    molecule = Molecule(path.stem, *read_atoms(path, rows, columns), note=comment.strip())
    try:
        return _with_settings(molecule, comment, settings), rows[-1][0] + 1
    except InputError as error:
        raise line_error(path, start + 1, comment, str(error)) from None


def _next_frame(path: Path, lines: list[str], start: int, count: int) -> int | None:
    """Passes over trailing text, but not over atoms that the count left out."""
    for index in range(start, len(lines)):
        if _count(lines[index]) is not None and (
            len(fields(lines[index])) == 1 or any(map(resembles_atom, lines[index + 1 : index + 3]))
        ):
            return index
        if resembles_atom(lines[index]):
            cause = f"an atom beyond the count of {count}. Correct the count, or remove the line."
            raise line_error(path, index, lines[index], cause)
    return None


def _declared_columns(path: Path, index: int, line: str, properties: str | None) -> Columns | None:
    """Reads extended XYZ's `name:type:width` triples."""
    if properties is None:
        return None
    parts, places, place = properties.lower().split(":"), {}, 0
    for name, width in zip(parts[::3], parts[2::3], strict=False):
        if not re.fullmatch("[0-9]{1,3}", width):
            break
        places[name], place = place, place + int(width)
    symbol, position = places.get("species", places.get("z")), places.get("pos")
    if symbol is None or position is None:
        cause = "Properties lacks the atoms. Declare species:S:1 and pos:R:3."
        raise line_error(path, index, line, cause)
    return Columns(symbol, position)


def _with_settings(molecule: Molecule, comment: str, settings: dict[str, str]) -> Molecule:
    """Applies what the comment line says of the unit, the charge and the spin."""
    if re.search(r"[t1]", settings.get("pbc", "t" * ("lattice" in settings)), re.IGNORECASE):
        caution(f"{molecule.name!r} is periodic. Its atoms are read as one isolated molecule.")
    protons = sum(map(atomic_number, molecule.symbols))
    if pair := _CHARGE_AND_MULTIPLICITY.fullmatch(comment):
        charge, spin = int(pair[1]), int(pair[2]) - 1
        if (protons - charge - spin) % 2 or (charge, spin) == (0, protons % 2):
            return molecule
        caution(f"The comment {comment!r} of {molecule.name!r} is read as charge and multiplicity.")
        return replace(molecule, charge=charge, spin=spin)
    unit = settings.get("unit", settings.get("units"))
    charge = _whole(settings, "charge", "total_charge") or 0
    return replace(
        molecule,
        unit=None if unit is None else unit_name(unit),
        charge=charge,
        spin=_spin(settings, protons - charge),
    )


def _spin(settings: dict[str, str], electrons: int) -> int | None:
    if (multiplicity := _whole(settings, *_MULTIPLICITY_KEYS)) is not None:
        if multiplicity < 1:
            raise InputError(f"the multiplicity is {multiplicity}. Give 1 or more.")
        return multiplicity - 1
    spin = _whole(settings, "spin")
    # Some data sets call the multiplicity spin. Only one reading fits the electrons' parity.
    if spin and spin > 0 and (electrons - spin) % 2:
        caution(f"spin={spin} cannot be N(alpha) - N(beta) here. It is read as the multiplicity.")
        return spin - 1
    return spin


def _whole(settings: dict[str, str], *keys: str) -> int | None:
    key = next((key for key in keys if key in settings), None)
    if key is None:
        return None
    value = number(settings[key])
    if value is None or not value.is_integer():
        raise InputError(f"{key} is {settings[key]!r}. Give a whole number.")
    return int(value)
