"""Atoms in space, before any calculation: what a geometry file holds."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chemsynth.core.errors import InputError
from chemsynth.core.options import choice

BOHR = 0.529177210903  # In ångström (CODATA 2018).
UNITS = ("angstrom", "bohr")
_UNIT_ALIASES = {"ångström": "angstrom", "angstroms": "angstrom", "ang": "angstrom"}
_UNIT_ALIASES |= {"å": "angstrom", "a": "angstrom", "au": "bohr", "bohrs": "bohr"}

# Before its element's symbol, this marks a ghost: basis functions with no nucleus or electrons.
GHOST = "GHOST-"
_GHOST_LABEL = re.compile(
    r"(?:ghost[-_:]?|x[-_:]|@)(\w+)|gh\((\w+)\)|(\w+)(?:-bq|:)", re.IGNORECASE
)

MAX_ATOMS = 1000
# Nuclei closer than this, in ångström, are a repeated line or a wrong unit.
_CLOSEST = 0.05
# Bonds in bohr read as 1.89 times their length. A wider range also warns of more stretched bonds.
_BOHR_STRETCH = (1.6, 2.6)
# The usual radii suit neither H2 nor triple bonds. These do, by atomic number, in ångström.
_RADII = {1: 0.37, 6: 0.60, 7: 0.55, 8: 0.57}


@dataclass(frozen=True, eq=False)
class Molecule:
    """`coordinates` are in `unit`. A field that the source leaves open is None.

    `template` is the user's PySCF `Mole`, whose basis and potentials apply unless `basis` is set.
    """

    name: str
    symbols: tuple[str, ...]
    coordinates: np.ndarray
    unit: str | None = None
    charge: int = 0
    spin: int | None = None
    basis: str | Mapping[str, str] | None = None
    frozen_core: bool | int | None = None
    active: tuple[int, int | Sequence[int]] | None = None
    orbitals: str | None = None
    note: str = ""
    origin: str = ""
    template: Any = None

    def __post_init__(self) -> None:
        if not 0 < len(self.symbols) <= MAX_ATOMS:
            raise InputError(
                f"{self.name!r} has {len(self.symbols):,} atoms. Give from 1 to {MAX_ATOMS:,}."
            )
        if self.coordinates.shape != (len(self.symbols), 3):
            raise InputError(f"The geometry of {self.name!r} is ragged. Give x, y, z of each atom.")
        if not (abs(self.coordinates) < 1e6).all():
            raise InputError(f"{self.name!r} has a coordinate that is NaN or huge. Correct it.")
        distances = self.distances()
        first, second = sorted(np.unravel_index(distances.argmin(), distances.shape))
        if distances[first, second] < _CLOSEST:
            raise InputError(
                f"Atoms {first + 1} ({self.symbols[first]}) and {second + 1} "
                f"({self.symbols[second]}) of {self.name!r} overlap: they are "
                f"{distances[first, second]:.3g} apart. Remove a repeated atom, or move one."
            )

    def distances(self) -> np.ndarray:
        distances = np.linalg.norm(self.coordinates[:, None] - self.coordinates, axis=2)
        np.fill_diagonal(distances, np.inf)
        return distances

    @property
    def angstrom(self) -> np.ndarray:
        return self.coordinates * (BOHR if self.unit == "bohr" else 1)

    def stretch(self) -> float:
        """The shortest bond, as a multiple of its atoms' covalent radii."""
        numbers = np.array([atomic_number(symbol) for symbol in self.symbols])
        radii, real = covalent_radii(numbers.tolist()), np.outer(numbers, numbers) > 0
        return float((self.distances() / np.add.outer(radii, radii))[real].min(initial=np.inf))


def covalent_radii(numbers: Sequence[int]) -> np.ndarray:
    """In ångström."""
    from pyscf.data.radii import COVALENT

    return np.array([_RADII.get(z, COVALENT[min(z, len(COVALENT) - 1)] * BOHR) for z in numbers])


def looks_like_bohr(frames: list[Molecule]) -> bool:
    """One frame with ordinary bonds shows that the others are stretched on purpose."""
    return _BOHR_STRETCH[0] < min(frame.stretch() for frame in frames) < _BOHR_STRETCH[1]


def unit_name(unit: object) -> str:
    return choice("unit", unit, UNITS, _UNIT_ALIASES)


def atomic_number(symbol: str) -> int:
    from pyscf.data.elements import ELEMENTS

    return 0 if symbol.startswith(GHOST) else ELEMENTS.index(symbol)


def element(label: str) -> str | None:
    """The symbol for a symbol in any case, a numbered label such as `C12`, or an atomic number."""
    from pyscf.data.elements import ATOMIC_NAMES, ELEMENTS

    if ghost := _GHOST_LABEL.fullmatch(label):
        symbol = element(ghost[1] or ghost[2] or ghost[3])
        return symbol and GHOST + symbol.removeprefix(GHOST)
    if number := re.fullmatch(r"([0-9]{1,3})(\.0*)?", label):
        return ELEMENTS[int(number[1])] if 0 < int(number[1]) < len(ELEMENTS) else None
    letters = re.fullmatch(r"([A-Za-z]+)([-_(]?[0-9]+[A-Za-z)]?)?", label)
    word = letters[1].capitalize() if letters else ""
    if word in ATOMIC_NAMES[1:]:
        return ELEMENTS[ATOMIC_NAMES.index(word)]
    return "H" if word in ("D", "T") else word if word in ELEMENTS[1:] else None


def elements(labels: list[str], name: str) -> tuple[str, ...]:
    for label in labels:
        if element(label) is None:
            raise InputError(f"Unknown element {label!r} in {name!r}. Give a symbol such as Li.")
    return tuple(str(element(label)) for label in labels)
