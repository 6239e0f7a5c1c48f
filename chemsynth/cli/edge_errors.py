"""The errors in a file of edges: its third column, or the one that a header names."""

import csv
import re
from collections.abc import Callable

from chemsynth.chemistry.readers.text import number
from chemsynth.core.cautions import caution
from chemsynth.core.chip import DEAD

_ERROR = re.compile(r"(?<![a-z])(err(or)?s?|infidelity)(?![a-z])", re.IGNORECASE)
_FIDELITY = re.compile(r"(?<![a-z])fidelit(y|ies)", re.IGNORECASE)
_UNRELATED = re.compile(r"(?<![a-z])(weight|length|distance|duration|time)", re.IGNORECASE)
_PER_QUBIT = re.compile(r"readout|measure", re.IGNORECASE)
_LIKELY = 0.5  # Some edge of any working chip has a smaller error.
_NO_FIGURE = ("", "-", "na", "n/a", "nan", "none", "null")

_ENDS = re.compile(
    r"""[\s,;]*(?:["']?[^\s,;"']+["']?)[\s,;]+(?:["']?[^\s,;"']+["']?) *(.*)""", re.S
)
# As networkx.write_edgelist writes an edge's attributes.
_ATTRIBUTE = re.compile(r"""["']error["']: *(?:np\.float\d+\()?([^,)}]*)""")

# Takes the number of an edge and what is wrong with it.
Refusal = Callable[[int, str], Exception]


def is_header(line: str) -> bool:
    return any(name.search(line) for name in (_ERROR, _FIDELITY, _UNRELATED))


def edge_errors(header: str, rows: list[str], refusal: Refusal) -> list[float | None]:
    """The error of the edge in each of `rows`, or None. `header` is the line above, if any."""
    column, name = _column(header)
    cells = [_cell(row, column) for row in rows]
    if column and not any(cells):  # That was a title, or a name with a space in it.
        cells = [_cell(row, 0) for row in rows]
    values = [_value(cell, in_percent="%" in name or "percent" in name) for cell in cells]
    known = [value for value in values if value is not None]
    is_unrelated = name and not (_ERROR.search(name) or _FIDELITY.search(name))
    if is_unrelated and 0 < min(known, default=0) < _LIKELY:
        caution(f"The edges' column {name!r} is ignored. If it holds errors, name it error.")
    if is_unrelated or not (known or name):
        return [None] * len(rows)
    if not name and all(cell.isdecimal() for cell in cells if cell) and "{" not in "".join(rows):
        # These may be lists of neighbours, which must not be cut to their first.
        raise refusal(values.index(known[0]), "not an edge. Give two different qubits.")
    # Where only some edges have a figure, a 1 marks them as dead.
    if not name and min(known) >= DEAD and (max(known) > DEAD or len(known) == len(rows)):
        caution("The edges' third column is ignored: errors are below 1, or end in %.")
        return [None] * len(rows)
    for index, (cell, value) in enumerate(zip(cells, values, strict=True)):
        if cell.lower() not in _NO_FIGURE and (value is None or not 0 <= value <= DEAD):
            raise refusal(index, f"{cell!r} is no error. Give one from 0 to 1, or end it in %.")
    if _FIDELITY.search(name):
        pairs = zip(cells, values, strict=True)
        return [value if value is None or cell.isalpha() else 1 - value for cell, value in pairs]
    if not name and _LIKELY < min(known) < DEAD:
        cause = "the third column is read as errors, and all are large. In a header, name it "
        raise refusal(values.index(min(known)), cause + "error, fidelity or weight.")
    return values


def _column(header: str) -> tuple[int, str]:
    """Which column after the two qubits holds the figures, and its name if that tells anything."""
    delimiter = next((mark for mark in ";\t," if mark in header), " ")
    names = _split(re.sub(r" +(?=[(\[]?%)", "", header), delimiter)
    names = names[2:] if len(names) > 2 else names[1:]
    for pattern in (_ERROR, _FIDELITY):
        for column, name in enumerate(names):
            if pattern.search(name) and not _PER_QUBIT.search(name):
                return column, name
    return 0, names[0] if names and _UNRELATED.search(names[0]) else ""


def _cell(row: str, column: int) -> str:
    rest = match[1] if (match := _ENDS.match(row)) else ""
    if "{" in rest:
        return found[1].strip() if (found := _ATTRIBUTE.search(rest)) else ""
    delimiter = rest[0] if rest.startswith((";", "\t", ",")) else " "
    cells = _split(re.sub(r"\s+%", "%", rest.removeprefix(delimiter)), delimiter)
    return cells[column] if column < len(cells) else ""


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip("\"',;") for word in line.split()]
    # One line of JSON may be spread over several.
    (cells,) = csv.reader(
        [line.replace("\n", " ")[:10_000]], delimiter=delimiter, skipinitialspace=True
    )
    return [cell.strip().strip("'") for cell in cells]


def _value(cell: str, *, in_percent: bool) -> float | None:
    if cell.lower() == "dead":
        return DEAD
    value = number(cell.removesuffix("%"))
    return value and (value / 100 if in_percent or cell.endswith("%") else value)
