"""Gaussian input: a route, a title, the charge and multiplicity, and the atoms."""

from __future__ import annotations

import itertools
import re
from pathlib import Path

from chemsynth.chemistry.molecule import Molecule
from chemsynth.chemistry.readers.text import line_error
from chemsynth.chemistry.readers.z_matrix import (
    Lines,
    charge_and_spin,
    placed,
    split_variables,
    words_of,
)
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError

SUFFIXES = (".gjf", ".com", ".gau")

_BASIS = re.compile(
    r"(?:sto-?\dg|\d-\d+\+*g|(?:aug-)?cc-p|def2|lanl|sdd|d95|cep-|gen(?:ecp)?$|chkbas|readbas)\S*",
    re.IGNORECASE,
)
_OTHER_HAMILTONIAN = re.compile(
    r"\b(scrf|field|charge|pseudo|oniom|pbc|dkh\w*|extrabasis|6d|10f)\b", re.IGNORECASE
)


def is_gaussian(lines: list[str]) -> bool:
    """Elsewhere `#` starts a comment, so the charge and multiplicity must be in their place too."""
    parts = _sections(lines[:100])
    if len(parts) < 3 or not parts[0][0][1].lstrip().startswith("#"):
        return False
    return charge_and_spin(parts[2][0][1]) is not None and len(parts[2]) > 1


def read_gaussian(path: Path, lines: list[str]) -> Molecule:
    jobs = [k for k, line in enumerate(lines) if line.strip().lower() == "--link1--"]
    if jobs:
        caution(f"{path} holds several jobs, and only the first is read. Split it for the others.")
    parts = _sections(lines[: jobs[0]] if jobs else lines)
    if not parts or not parts[0][0][1].lstrip().startswith("#"):
        raise InputError(
            f"{path} has no route. Begin Gaussian input with a line such as # HF/STO-3G."
        )
    route = " ".join(line.split("!")[0] for _, line in parts[0])
    # The title may have been left blank.
    place = next((k for k in (2, 1) if k < len(parts) and charge_and_spin(parts[k][0][1])), None)
    if place is None:
        raise InputError(
            f"{path} has no charge and multiplicity after its title. Give the route, a blank line, "
            "a title, a blank line, a line such as 0 1, and the atoms."
        )
    (index, line), *rows = parts[place]
    charge, spin = charge_and_spin(line) or (0, 0)
    if not rows:
        raise line_error(path, index, line, "no atoms follow. Give them on the next lines.")
    atoms, variables = split_variables(path, [(k, _plain_atom(row)) for k, row in rows])
    if any(word.lstrip("-+")[:1].isalpha() for _, row in atoms for word in words_of(row)[1:]):
        used = {word.lstrip("-+").lower() for _, row in atoms for word in words_of(row)[1:]}
        later = itertools.takewhile(lambda part: _holds_variables(part, used), parts[place + 1 :])
        variables |= split_variables(path, [(0, "Variables:"), *itertools.chain(*later)])[1]
    if ignored := _OTHER_HAMILTONIAN.search(route):
        caution(f"{ignored[0]} in the route of {path} is ignored. For it, load a PySCF mean field.")
    title = " ".join(line.strip() for _, line in parts[1]) if place == 2 else ""
    geometry = placed(path, atoms, variables)
    return Molecule(
        path.stem, *geometry, _unit(path, route), charge, spin, _basis(route), note=title
    )


def _sections(lines: list[str]) -> list[Lines]:
    """Blank lines part them. Comments and the `%` lines of a job's files are left out."""
    kept = [(k, line) for k, line in enumerate(lines) if not line.lstrip().startswith(("%", "!"))]
    runs = itertools.groupby(kept, lambda pair: bool(pair[1].strip()))
    return [list(run) for has_text, run in runs if has_text]


def _plain_atom(line: str) -> str:
    """Without isotopes and fragments in brackets, and without a force field's type and charge."""
    line = re.sub(r"\([^)]*\)", "", line)
    return re.sub(r"(?i)^(\s*[a-z]+[0-9]*)-(?!bq\b)[^\s,]*", r"\1", line)


def _holds_variables(section: Lines, used: set[str]) -> bool:
    first, words = section[0][1].lstrip(), words_of(section[0][1])
    return first[:1].isalpha() and ("=" in first or len(words) <= 2 or words[0].lower() in used)


def _unit(path: Path, route: str) -> str:
    stated = re.search(r"\bunits?\s*(?:=?\s*\(([^)]*)\)|=\s*(\w+))", route, re.IGNORECASE)
    units = re.findall(r"\w+", (stated[1] or stated[2] or "").lower()) if stated else []
    if any(unit.startswith("rad") for unit in units):
        raise InputError(f"{path} gives its angles in radians. Give them in degrees.")
    return "bohr" if {"au", "bohr", "bohrs"} & set(units) else "angstrom"


def _basis(route: str) -> str | None:
    """After a method's slash, or by itself. Of `A/B//C/D`, the energy is that of `A/B`."""
    words = re.findall(r"(?:[^\s,(]|\([^)]*\))+", route.split("//")[0].lstrip(" #"))
    named = [word.split("/")[1] for word in words if re.match(r"(?!iop)[^=/]+/.", word, re.I)]
    return next(iter(named or filter(_BASIS.fullmatch, words)), None)
