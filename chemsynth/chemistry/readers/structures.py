"""SDF, MOL, MOL2 and PDB files, which RDKit reads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.molecule import Molecule, elements
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

_KINDS = {".sdf": "MOL", ".sd": "MOL", ".mol": "MOL", ".mdl": "MOL"}
_KINDS |= {".mol2": "MOL2", ".ml2": "MOL2", ".pdb": "PDB", ".ent": "PDB"}
_MARKS = {
    "MOL": re.compile(r"[ \d]{6,}\s*V[23]000\s*$"),
    "MOL2": re.compile(r"@<TRIPOS>MOLECULE"),
    "PDB": re.compile(r"(ATOM  |HETATM)[ \d]{5} .{18}([ \d-]{4}\.\d{3}){3}"),
}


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
    for number, record in enumerate(_records(lines, kind), start=1):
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


def _records(lines: list[str], kind: str) -> Iterator[list[str]]:
    record: list[str] = []
    for line in [*lines, None]:
        ends = line is None or line.strip().startswith(
            {"MOL": "$$$$", "PDB": "ENDMDL"}.get(kind, "@<TRIPOS>MOLECULE")
        )
        if not ends:
            record.append(line.rstrip())
            continue
        if kind == "MOL":
            # Editors add or strip blank lines, and the counts must be on the fourth.
            counts = next((k for k, row in enumerate(record) if _MARKS[kind].match(row)), 3)
            record = (["", "", "", *record])[counts:]
        wanted = {"MOL": r".*\S", "MOL2": "@<TRIPOS>", "PDB": "ATOM|HETATM"}[kind]
        if any(re.match(wanted, row) for row in record):
            yield record
        record = ["@<TRIPOS>MOLECULE"] if kind == "MOL2" else []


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
        charge = _partial_charges(record, charge)
    _check_hydrogens(path, kind, found)
    return Molecule(path.stem, symbols, np.array(places), "angstrom", charge, spin)


def _stated_spin(record: list[str]) -> int | None:
    """Of the one radical centre. RDKit counts two electrons for a singlet carbene too."""
    marks = [row.split()[4::2] for row in record if row.startswith("M  RAD")]
    kinds = [kind for row in marks for kind in row] + re.findall(r"\bRAD=(\d)", "\n".join(record))
    return int(kinds[0]) - 1 if len(kinds) == 1 and kinds[0] in "123" else None


def _partial_charges(record: list[str], guessed: int) -> int:
    """Their sum where the file has them, since RDKit only guesses charges from the bonds."""
    section = "\n".join(record).partition("@<TRIPOS>ATOM")[2].partition("@<TRIPOS>")[0]
    rows = [row.split() for row in section.splitlines() if row.strip()]
    try:
        charges = [float(row[8]) for row in rows]
        return round(sum(charges)) if any(charges) else guessed
    except (IndexError, ValueError, OverflowError):
        return guessed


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
