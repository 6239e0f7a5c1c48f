"""Z-matrices: each atom by its distance, angle and dihedral to earlier ones, in degrees."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from chemsynth.chemistry.molecule import Molecule, element
from chemsynth.chemistry.readers.text import line_error, number
from chemsynth.core.errors import InputError

Lines = Sequence[tuple[int, str]]

SUFFIXES = (".zmat", ".zmt", ".gzmat")
# A point that only serves to place others.
DUMMY = re.compile(r"(?:x|xx|bq|du)[0-9]*", re.IGNORECASE)
_HEADING = re.compile(r"\s*(variables|constants)\s*:?\s*", re.IGNORECASE)
_COLLINEAR = 1e-6


def words_of(line: str) -> list[str]:
    content = re.split(r"[#!]", line, maxsplit=1)[0].replace("=", " ").replace(";", " ")
    spaced = content.split()
    has_decimal_commas = len(spaced) > 1 and all(
        re.fullmatch(r"[-+]?\d+,\d+", word) for word in spaced if "," in word
    )
    return spaced if has_decimal_commas else content.replace(",", " ").split()


def is_z_matrix(lines: list[str]) -> bool:
    """A lone atom, and then an atom with its distance to it, after any charge and multiplicity."""
    rows = [words for line in lines[:100] if (words := words_of(line)) and not _is_setting(line)]
    rows = rows[1:3] if rows and charge_and_spin(" ".join(rows[0])) else rows[:2]
    if [len(row) for row in rows] != [1, 3] or number(rows[1][1]) not in (1, None):
        return False
    return all(DUMMY.fullmatch(row[0]) or (row[0][0].isalpha() and element(row[0])) for row in rows)


def read_z_matrix(path: Path, lines: Lines) -> Molecule:
    charge, spin = 0, None
    if lines and (stated := charge_and_spin(lines[0][1])):
        (charge, spin), lines = stated, lines[1:]
    return Molecule(path.stem, *placed(path, *split_variables(path, lines)), None, charge, spin)


def charge_and_spin(line: str) -> tuple[int, int] | None:
    """From a charge and a multiplicity. Further pairs are those of fragments."""
    words = words_of(line.replace(",", " "))
    if not words or len(words) % 2 or not all(re.fullmatch(r"[-+]?[0-9]{1,3}", w) for w in words):
        return None
    return (int(words[0]), int(words[1]) - 1) if int(words[1]) > 0 else None


def split_variables(where: object, lines: Lines) -> tuple[Lines, dict[str, float]]:
    """The lines of atoms, and the values of the `name = value` lines before or after them."""
    atoms: list[tuple[int, str]] = []
    variables, is_past_atoms = {}, False
    for index, line in lines:
        words = words_of(line)
        if _HEADING.fullmatch(line):
            is_past_atoms = True
        elif is_past_atoms or _is_setting(line) or (atoms and len(words) == 2):
            is_past_atoms = bool(atoms) or is_past_atoms
            value = number(words[1]) if len(words) == 2 else None
            if len(words) > 3 and number(words[1]) is not None:
                cause = "a problem is one geometry. Give one value, or use `chemsynth scan`."
                raise line_error(where, index, line, cause)
            if value is None or words[0].lower() in variables:
                cause = "expected a new variable and one number, as in r = 0.96. Correct it."
                raise line_error(where, index, line, cause)
            variables[words[0].lower()] = value
        else:
            atoms.append((index, line))
    return atoms, variables


def _is_setting(line: str) -> bool:
    return "=" in re.sub(r"\(.*\)|[#!].*", "", line)


def placed(
    where: object, lines: Lines, variables: Mapping[str, float]
) -> tuple[tuple[str, ...], np.ndarray]:
    """Symbols and coordinates. As in Gaussian, a line may also give x, y and z."""
    labels: list[str] = []
    places: list[np.ndarray] = []
    for index, line in lines:
        label, *rest = words_of(line) or [""]
        if not DUMMY.fullmatch(label) and element(label) is None:
            raise line_error(where, index, line, f"unknown element {label!r}. Give a symbol.")
        try:
            places.append(_place(rest, labels, places, variables))
        except InputError as error:
            raise line_error(where, index, line, str(error)) from None
        labels.append(label)
    real = [k for k, label in enumerate(labels) if not DUMMY.fullmatch(label)]
    return tuple(str(element(labels[k])) for k in real), np.array(places).reshape(-1, 3)[real]


def _place(
    words: list[str], labels: list[str], places: list[np.ndarray], variables: Mapping[str, float]
) -> np.ndarray:
    if len(words) == 3 or (len(words) == 4 and words[0] in ("0", "-1")):  # 0 and -1: frozen or not.
        return np.array([_value(word, variables) for word in words[-3:]])
    words = words[:6] if words[6:] == ["0"] else words
    if len(words) != (wanted := 2 * min(len(places), 3)):
        parts = ["a distance", "an angle", "a dihedral"][: wanted // 2]
        asked = "".join(f", an earlier atom and {part}" for part in parts)
        raise InputError(f"expected the element{asked or ' alone'}, or x, y and z. Correct it.")
    if not places:
        return np.zeros(3)
    atoms = [_earlier(word, labels) for word in words[::2]]
    distance, angle, dihedral = [*(_value(word, variables) for word in words[1::2]), 0, 0][:3]
    if len(set(atoms)) < len(atoms) or distance <= 0 or not 0 <= angle <= 180:
        raise InputError("give different atoms, a distance above 0 and an angle from 0 to 180.")
    bonded = places[atoms[0]]
    if len(atoms) == 1:
        return bonded + np.array([0, 0, distance])
    along = places[atoms[1]] - bonded
    if np.linalg.norm(along) < _COLLINEAR:
        raise InputError("it refers to two atoms at one place. Choose others.")
    along = along / np.linalg.norm(along)
    side = places[atoms[2]] - bonded if len(atoms) == 3 else np.eye(3)[abs(along).argmin()]
    side = side - along * (side @ along)
    angle, dihedral = np.radians([angle, dihedral])
    if np.linalg.norm(side) > _COLLINEAR:
        side /= np.linalg.norm(side)
    elif np.sin(angle) > _COLLINEAR:
        raise InputError("its three atoms are in line, and fix no dihedral. Add a dummy atom X.")
    across = np.cos(dihedral) * side - np.sin(dihedral) * np.cross(along, side)
    return bonded + distance * (np.cos(angle) * along + np.sin(angle) * across)


def _earlier(word: str, labels: list[str]) -> int:
    named = [k for k, label in enumerate(labels) if label.lower() == word.lower()]
    if re.fullmatch("[0-9]{1,4}", word) and 0 < int(word) <= len(labels):
        return int(word) - 1
    if len(named) != 1:
        raise InputError(f"{word!r} names no single earlier atom. Count the atoms from 1.")
    return named[0]


def _value(word: str, variables: Mapping[str, float]) -> float:
    """Never evaluated: a number, or a variable with a sign."""
    if (value := number(word)) is not None:
        return value
    if (name := word.lower().removeprefix("-").removeprefix("+")) not in variables:
        raise InputError(f"{word!r} is neither a finite number nor a variable. Give it a value.")
    return -variables[name] if word.startswith("-") else variables[name]
