"""Text and numbers, however an editor or a Fortran program wrote them."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path

from chemsynth.core.errors import InputError
from chemsynth.core.limits import MAX_FILE_BYTES

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " "}
    | dict.fromkeys("\ufeff\u200b\x1a")  # Stray byte-order marks, zero widths and DOS's end mark.
)
_PIECE = 1 << 18
_NUMBER = re.compile(
    r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:(?:[edq]|\*\^)([-+]?[0-9]+)|([-+][0-9]{3}))?",
    re.IGNORECASE,
)


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """The file, or its first `count` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file.")
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                if count:
                    return file.read(count)
                # In pieces, as one read reserves all that it asks for, and a pipe has no size.
                data = bytearray()
                while len(data) <= MAX_FILE_BYTES and (piece := file.read(_PIECE)):
                    data += piece
                if len(data) <= MAX_FILE_BYTES:
                    return bytes(data)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES:,} bytes. Give a smaller file.")


def read_lines(path: Path) -> list[str]:
    """The lines of a text file in any common encoding, with any line ends."""
    text = plain(_decode(read_bytes(path)))
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not text. Unpack it if it is compressed, or save it as text.")
    if not text.strip():
        raise InputError(f"{path} is empty. Give a file with content.")
    return re.split(r"\r*\n|\r", text.rstrip("\0"))


def plain(text: str) -> str:
    """Without the look-alikes of minus signs and spaces that word processors put in."""
    return text.translate(_PLAIN)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for encoding, high_bytes in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[0:200:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Only comments can differ between code pages: symbols and numbers are ASCII.
        return data.decode("cp1252", "replace")


def number(word: str) -> float | None:
    """A finite number, with a decimal point or comma and any exponent letter; or else None."""
    if not (match := _NUMBER.fullmatch(word)):
        return None
    value = float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
    return value if math.isfinite(value) else None


def fields(line: str) -> list[str]:
    """The words before any comment. Commas separate them unless they can only be decimal."""
    content = re.split(r"[#!]", line, maxsplit=1)[0].replace(";", " ")
    words = [word.strip("\"'") for word in content.split()]
    if len(words) < 4 or any(word.endswith(",") for word in words[:3]):
        return [word.strip("\"'") for word in content.replace(",", " ").split()]
    return words


def line_error(where: object, index: int, line: str, cause: str) -> InputError:
    """`index` counts from zero, and `cause` ends with the remedy."""
    shown = line.strip()
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return InputError(f"{where}, line {index + 1} ({shown!r}): {cause}")
