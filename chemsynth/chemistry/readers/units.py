"""Warns of a geometry that does not state its unit, and may be in bohr."""

from __future__ import annotations

import re

from chemsynth.chemistry.molecule import BOHR, Molecule, looks_like_bohr
from chemsynth.core.cautions import caution

_SAYS_ANGSTROM = re.compile(r"[aå]ngstr|\bang\b|å|\d\s*(?-i:A)\b(?!\.u)", re.IGNORECASE)
_SAYS_STRETCHED = re.compile(
    r"stretch|dissociat|elongat|\bscan|(\b[rd]\s*=|length|distance)[\s:=]*\d", re.IGNORECASE
)
# These may be the unit of a length, or of an energy.
_SAYS_ATOMIC_UNITS = re.compile(r"(?<![a-z])(a\.u|(?-i:au|AU)\b|a_?0\b|atomic unit)", re.IGNORECASE)
# Frames whose shortest bonds differ by this factor are a scan.
_SCAN = 1.05
# A bond that comes this near its usual length when it is read as bohr is hardly an accident.
_TELLING = 0.01
_REMEDY = "Settle it with --unit bohr or --unit angstrom (unit= in Python)."


def question_unit(frames: list[Molecule], where: object, lengths_set: float) -> None:
    """A scan that sets all lengths needs only the shape."""
    frames = [frame for frame in frames if frame.unit is None]
    if not frames or lengths_set >= len(frames[0].symbols) - 1:
        return
    stretches = [frame.stretch() for frame in frames]
    if not re.search(r"(?i)\bbohrs?\b", frames[0].note):
        if _is_meant(frames[0].note, stretches) or not looks_like_bohr(frames):
            return
        if abs(stretches[0] * BOHR - 1) > _TELLING:
            caution(
                f"The bonds in {where} are {stretches[0]:.1f} times their usual length, as read in "
                f"ångström. That is fine if they are stretched on purpose. {_REMEDY}"
            )
            return
    caution(f"The geometry in {where} looks like bohr, and is read as ångström. {_REMEDY}")


def _is_meant(comment: str, stretches: list[float]) -> bool:
    if _SAYS_ANGSTROM.search(comment):
        return True
    is_stretched = _SAYS_STRETCHED.search(comment) or max(stretches) > _SCAN * min(stretches)
    return bool(is_stretched) and not _SAYS_ATOMIC_UNITS.search(comment)
