"""SDF, MOL, MOL2 and PDB files, which RDKit reads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.molecule import Molecule, elements
from chemsynth.chemistry.readers.text import line_error
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_KINDS = {".sdf": "MOL", ".sd": "MOL", ".mol": "MOL", ".mdl": "MOL"}
_KINDS |= {".mol2": "MOL2", ".ml2": "MOL2", ".pdb": "PDB", ".ent": "PDB"}
_MARKS = {
    "MOL": re.compile(r"[ \d]{6,}\s*V[23]000\s*$"),
    "MOL2": re.compile(r"@<TRIPOS>MOLECULE"),
    "PDB": re.compile(r"(ATOM  |HETATM)[ \d]{5} .{18}([ \d-]{4}\.\d{3}){3}"),
}
_BREAKS = {"MOL": "$$$$", "MOL2": "@<TRIPOS>MOLECULE", "PDB": "ENDMDL"}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def structure_kind(path: Path, lines: list[str]) -> str | None:
    marked = (kind for kind, mark in _MARKS.items() if any(map(mark.match, lines[:100])))
    return next(marked, _KINDS.get(path.suffix.lower()))


def read_structures(path: Path, lines: list[str], kind: str) -> list[Molecule]:
    """A frame for each record or model."""
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        raise InputError(f"{kind} files need RDKit. Install chemsynth[rdkit].") from None
    frames = []
    for number, record in enumerate(_records(path, lines, kind), start=1):
        text = "\n".join(record).encode("ascii", "replace").decode() + "\n"
        with rdBase.BlockLogs(), rdBase.CaptureErrorLog() as log:
            if kind == "MOL":
                found = Chem.MolFromMolBlock(text, sanitize=False, removeHs=False)
            elif kind == "MOL2":
                found = Chem.MolFromMol2Block(text, False, False, cleanupSubstructures=False)
            else:
                found = Chem.MolFromPDBBlock(text, sanitize=False, removeHs=False)
        if found is None or not found.GetNumAtoms():
            said = re.sub(r"\[[\d:]+\]|[*-]{4,}|\s+", " ", log.messages).strip()[:200]
            raise InputError(
                f"Record {number} of {path} is not valid {kind}{f' ({said})' * bool(said)}. "
                "Check its counts, its elements and its columns, or write it again."
            )
        with rdBase.BlockLogs():
            frames.append(_molecule(path, kind, found, record))
    if not frames:
        raise InputError(f"{path} holds no {kind} record with atoms. Give a file with a molecule.")
    return frames


def _records(path: Path, lines: list[str], kind: str) -> Iterator[list[str]]:
    breaks = [k for k, line in enumerate(lines) if line.strip().startswith(_BREAKS[kind])]
    starts = breaks if kind == "MOL2" else [0, *(k + 1 for k in breaks)]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        record = [line.rstrip() for line in lines[start:end]]
        if kind == "MOL":
            # Editors add or strip blank lines, and the counts must be on the fourth.
            counts = next((k for k, row in enumerate(record) if _MARKS[kind].match(row)), 3)
            record, start = ["", "", "", *record][counts:], start + counts - 3
        coordinates = list(_coordinates(record, kind))
        for index, words in coordinates:
            # RDKit would take as much of each as looks like a number.
            if len(words) < 3 or not all(_NUMBER.fullmatch(word.strip()) for word in words):
                cause = "a coordinate is no number with a decimal point, or is out of its columns."
                raise line_error(path, start + index, record[index], f"{cause} Correct it.")
        if coordinates or (kind != "PDB" and any(record)):
            yield record


def _coordinates(record: list[str], kind: str) -> Iterator[tuple[int, list[str]]]:
    """The text of x, y and z, after the index of its line."""
    count = record[3][:3].strip() if kind == "MOL" and len(record) > 3 else ""
    is_inside = False
    for index, row in enumerate(record):
        if row.startswith(("@<TRIPOS>", "M  V30 BEGIN", "M  V30 END")):
            is_inside = row in ("@<TRIPOS>ATOM", "M  V30 BEGIN ATOM")
        elif kind == "PDB" and row.startswith(("ATOM", "HETATM")):
            yield index, [row[30:38], row[38:46], row[46:54]]
        elif count.isdecimal() and 4 <= index < 4 + int(count):
            yield index, [row[:10], row[10:20], row[20:30]]
        elif is_inside and row and not row.startswith("#") and not record[index - 1].endswith("-"):
            yield index, row.split()[2 if kind == "MOL2" else 4 :][:3]


def _molecule(path: Path, kind: str, found: Any, record: list[str]) -> Molecule:
    atoms, places = list(found.GetAtoms()), found.GetConformer().GetPositions()
    symbols = elements([atom.GetSymbol() for atom in atoms], path.name)
    charge, spin = sum(atom.GetFormalCharge() for atom in atoms), None
    if kind == "MOL":
        spin = _stated_spin(record)
        if record[1][20:22].upper() == "2D" and len(atoms) > 1:
            caution(
                f"{path} is marked as a 2D drawing, whose bonds and angles are not real. "
                "Give 3D coordinates."
            )
    if kind == "MOL2":
        # RDKit's guess from the atom types makes ions of lone metals and radicals.
        charge = (stated := _total_charge(record)) or 0
        if stated is None and (ionic := re.search(r"\s(N\.4|O\.co2|C\.cat)\b", "\n".join(record))):
            caution(
                f"{path} gives no charges, so it is read as neutral, although it has an atom of "
                f"type {ionic[1]}. Give charge= (--charge) if it is an ion."
            )
    if left_out := len(list(_coordinates(record, kind))) - len(atoms):
        caution(
            f"{left_out} of the atom lines in {path} are left out, as lone pairs, dummies or other "
            "locations of one atom. If they are real atoms, correct them."
        )
    _check_hydrogens(path, kind, found)
    return Molecule(path.stem, symbols, np.array(places), "angstrom", charge, spin)


def _stated_spin(record: list[str]) -> int | None:
    """Of the one radical centre. RDKit counts two electrons for a singlet carbene too."""
    marks = [row.split()[4::2] for row in record if row.startswith("M  RAD")]
    kinds = [kind for row in marks for kind in row] + re.findall(r"\bRAD=(\d)", "\n".join(record))
    return int(kinds[0]) - 1 if len(kinds) == 1 and kinds[0] in "123" else None


def _total_charge(record: list[str]) -> int | None:
    """The sum of a MOL2 record's partial charges, if it has any."""
    section = "\n".join(record).partition("@<TRIPOS>ATOM")[2].partition("@<TRIPOS>")[0]
    rows = [row.split() for row in section.splitlines() if row.strip()]
    try:
        charges = [float(row[8]) for row in rows]
        return round(sum(charges)) if any(charges) else None
    except (IndexError, ValueError, OverflowError):
        return None


def _check_hydrogens(path: Path, kind: str, found: Any) -> None:
    """These formats often leave hydrogens to be understood, and then hold another molecule."""
    found.UpdatePropertyCache(strict=False)
    has_hydrogen = any(atom.GetAtomicNum() == 1 for atom in found.GetAtoms())
    missing = sum(atom.GetNumImplicitHs() for atom in found.GetAtoms())
    if missing and (kind == "MOL" or not has_hydrogen):
        caution(
            f"{path} seems to leave out hydrogen atoms, and only the atoms that it lists are read. "
            "Add the hydrogens, or mark the radical or the charge."
        )
