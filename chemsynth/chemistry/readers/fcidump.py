"""FCIDUMP files of real, restricted orbitals, as PySCF, Molpro and Psi4 write them."""

from __future__ import annotations

import math
import re
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from chemsynth.chemistry.integrals import Integrals, require_room_for_integrals
from chemsynth.chemistry.readers.stored import StoredIntegrals
from chemsynth.chemistry.readers.text import fields, line_error, number
from chemsynth.core.cautions import caution
from chemsynth.core.errors import InputError
from chemsynth.core.limits import check_size

HEADER_START = re.compile(r"\s*[&$]\s*FCI\b", re.IGNORECASE)
_HEADER_END = re.compile(r"[&$]\s*END\b|/|[&$]\s*$", re.IGNORECASE)
_SETTING = re.compile(r"\b([A-Za-z]\w*)\s*=\s*([^\s,/&$]*)")
_UNSUPPORTED = {
    **dict.fromkeys(("IUHF", "UHF"), "unrestricted"),
    **dict.fromkeys(("IGENERAL", "GENERAL", "GHF", "IGHF"), "spin-orbital"),
    **dict.fromkeys(("TREL", "IREL", "REL"), "relativistic"),
    **dict.fromkeys(("ICMPLX", "ICOMPLEX", "COMPLEX", "TCOMPLEX"), "complex"),
    **dict.fromkeys(("ST", "III"), "similarity-transformed"),
}
# These are used, or say nothing that the integrals do not.
_UNDERSTOOD = {"NORB", "NELEC", "MS2", "ORBSYM", "ISYM", "PNTGRP", "SYML", "OCC", "CLOSED"}
_UNDERSTOOD |= {"SYMLZ", "NPROP", "PROPBITLEN", "MEMORY"}
_OFF = ("0", "F", "FALSE")
_RESTRICTED_ONLY = "Write the file from real RHF or ROHF orbitals."
# Two copies of one integral may differ by this much, in hartree, through rounding.
_ROUNDING = 1e-6


def read_fcidump(path: Path, lines: list[str]) -> StoredIntegrals:
    settings, start = _header(path, lines)
    _check_settings(path, settings)
    orbitals, electrons, spin = (_whole(path, settings, key) for key in ("NORB", "NELEC", "MS2"))
    if orbitals is None or orbitals < 1:
        raise InputError(f"The header of {path} gives no orbitals. Add NORB, their number.")
    check_size(2 * orbitals)
    require_room_for_integrals(orbitals)
    integrals = _Records(path, lines, start).integrals(orbitals)
    symmetry = _state_symmetry(path, settings, orbitals)
    return StoredIntegrals(path.stem, integrals, electrons, spin, order="any", symmetry=symmetry)


def _check_settings(path: Path, settings: dict[str, list[str]]) -> None:
    for key, values in settings.items():
        is_set = any(value.strip(".").upper() not in _OFF for value in values)
        if (key == "SYMLZ" and is_set) or (key == "NPROP" and set(values) - {"0", "1"}):
            raise InputError(f"{key} in {path} marks complex orbitals. {_RESTRICTED_ONLY}")
        if key in _UNSUPPORTED and is_set:  # Its value is on another line.
            raise InputError(
                f"{key} in {path} marks {_UNSUPPORTED[key]} integrals. {_RESTRICTED_ONLY}"
            )
        if is_set and key not in _UNDERSTOOD:
            caution(
                f"{key} in the header of {path} is not known, and is ignored. If it changes what "
                "the integrals mean, write the file without it."
            )


def _state_symmetry(
    path: Path, settings: dict[str, list[str]], orbitals: int
) -> tuple[np.ndarray, int] | None:
    """Programs write ISYM=1 whatever the state is, so only another value asks for something."""
    if (wanted := _whole(path, settings, "ISYM") or 1) == 1:
        return None
    labels = settings.get("ORBSYM", [])
    if len(labels) != orbitals or not all(re.fullmatch("[1-8]", label) for label in labels):
        raise InputError(
            f"ISYM={wanted} in {path} needs ORBSYM with a label from 1 to 8 for each orbital. "
            "Add that, or set ISYM=1."
        )
    return np.array(labels, int) - 1, wanted - 1


def _header(path: Path, lines: list[str]) -> tuple[dict[str, list[str]], int]:
    """The namelist's settings, and the index of the line after it."""
    first = next((k for k, line in enumerate(lines) if HEADER_START.match(line)), None)
    if first is None:
        raise InputError(f"{path} has no &FCI header. Begin it with &FCI NORB=..., NELEC=... &END.")
    text = ""
    for index in range(first, len(lines)):
        line = lines[index].split("!")[0]
        text += " " + line
        for key, value in _SETTING.findall(line):
            if key.upper() in _UNSUPPORTED and value.strip(".").upper() not in _OFF:
                cause = f"{key} marks {_UNSUPPORTED[key.upper()]} integrals. {_RESTRICTED_ONLY}"
                raise line_error(path, index, line, cause)
        if _HEADER_END.search(line):
            return _settings(_HEADER_END.split(HEADER_START.sub("", text, 1))[0]), index + 1
    raise line_error(path, first, lines[first], "the header never ends. Close it with &END or /.")


def _settings(text: str) -> dict[str, list[str]]:
    """In a namelist, `3*1` stands for `1,1,1`."""
    parts = re.split(r"\b([A-Za-z]\w*)\s*=", text)[1:]
    repeated = re.compile(r"\b([0-9]{1,4})\*(\w+)")
    lists = (
        repeated.sub(lambda match: f"{match[2]}," * int(match[1]), part) for part in parts[1::2]
    )
    return {
        key.upper(): re.findall(r"[^\s,]+", part)
        for key, part in zip(parts[::2], lists, strict=True)
    }


def _whole(path: Path, settings: dict[str, list[str]], key: str) -> int | None:
    if key not in settings:
        return None
    if not re.fullmatch(r"[-+]?[0-9]{1,9}", value := next(iter(settings[key]), "")):
        raise InputError(f"{key} is {value!r} in the header of {path}. Give a whole number.")
    return int(value)


def _record(line: str) -> tuple[float, ...] | None:
    """The value and the four indices on a line."""
    try:  # Nearly every line is plain, and large files have millions.
        value, p, q, r, s = line.split()
        if math.isfinite(float(value)):
            return float(value), float(int(p)), float(int(q)), float(int(r)), float(int(s))
    except (ValueError, OverflowError):
        pass
    words = fields(line)[:5]
    if len(words) < 5 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words[1:]):
        return None
    parsed = number(words[0])
    return None if parsed is None else (parsed, *map(int, words[1:]))


class _Records:
    """The lines after the header. Text may follow the last of them."""

    def __init__(self, path: Path, lines: list[str], start: int) -> None:
        self._path, self._lines = path, lines
        flat, text = array("d"), None
        for index in range(start, len(lines)):
            record = _record(lines[index])
            if record and text is None:
                flat.extend((index, *record))
            elif record or (words := fields(lines[index])):
                text = index if text is None else text
                if record or re.match(r"\(?[-+]?(\d*\.\d|nan\b|inf\b|\*\*\*)", words[0], re.I):
                    cause = "expected a real, finite value and four orbital indices. Correct it."
                    raise line_error(path, text, lines[text], cause)
        table = np.array(flat).reshape(-1, 6)
        self._places, self._values, self._indices = table[:, 0], table[:, 1], table[:, 2:]

    def _refuse(self, faulty: Any, cause: str) -> None:
        if faulty.any():
            index = int(self._places[faulty.argmax()])
            raise line_error(self._path, index, self._lines[index], cause)

    def integrals(self, orbitals: int) -> Integrals:
        outside = ((self._indices < 0) | (self._indices > orbitals)).any(axis=1)
        self._refuse(outside, f"an index is outside 0 to NORB={orbitals}. Correct it or NORB.")
        indices = self._indices.astype(np.int64)
        rank = np.count_nonzero(indices, axis=1)  # Rank 1 is an orbital energy, of no use here.
        misplaced = ((indices > 0) != (np.arange(4) < rank[:, None])).any(axis=1) | (rank == 3)
        self._refuse(misplaced, "these indices name no integral. Number the orbitals from 1.")
        self._refuse_conflicts(indices, rank, orbitals)
        for wanted, part in ((2, "one-electron integrals"), (0, "core energy (indices 0 0 0 0)")):
            if wanted not in rank:
                raise InputError(
                    f"{self._path} has no {part}, so it may have been cut short. "
                    "Write it again, or add such a line with the value 0.0."
                )
        if len(unused := np.setdiff1d(np.arange(1, orbitals + 1), indices)):
            raise InputError(f"{self._path} has no integral of orbital {unused[0]}. Correct NORB.")
        one_body, two_body = np.zeros((orbitals,) * 2), np.zeros((orbitals,) * 4)
        p, q = indices[rank == 2, :2].T - 1
        one_body[p, q] = one_body[q, p] = self._values[rank == 2]
        p, q, r, s = indices[rank == 4].T - 1
        for left in ((p, q), (q, p)):
            for right in ((r, s), (s, r)):
                two_body[left + right] = two_body[right + left] = self._values[rank == 4]
        return Integrals.spin_free(self._values[rank == 0][0], one_body, two_body)

    def _refuse_conflicts(self, indices: np.ndarray, rank: np.ndarray, orbitals: int) -> None:
        """Unrestricted files that do not say so repeat each integral with another value."""
        pairs = np.sort(indices.reshape(-1, 2, 2), axis=2) @ [1, orbitals + 1]
        keys = np.sort(pairs, axis=1) @ [1, (orbitals + 1) ** 2]
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        differs = (abs(self._values - self._values[first][same]) > _ROUNDING) & (rank != 1)
        cause = "an earlier line gives this integral another value, as in an unrestricted file."
        self._refuse(differs, f"{cause} {_RESTRICTED_ONLY}")
