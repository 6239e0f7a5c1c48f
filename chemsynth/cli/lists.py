"""Files that list a device's edges or an ansatz's excitations: one a line, or as JSON."""

import os
import re
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from chemsynth.chemistry.readers.text import line_error, number, read_lines
from chemsynth.cli.edge_errors import edge_errors, is_header
from chemsynth.core.errors import InputError

# A spreadsheet's error, such as #REF!, stands where a qubit should, and is no comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A).*")


class _Entry(NamedTuple):
    line: int
    text: str
    words: list[str]


def connectivity(text: str) -> Any:
    """The name as it is, or the graph in the file that it names."""
    if not re.search(r"[./\\]", text) and not os.path.isfile(text):  # noqa: PTH113
        return text
    import networkx as nx

    lines = read_lines(path := Path(text))
    entries, graph = _entries(path, lines), nx.Graph(name=path.name)
    # Before the edges may come a title, or the names of columns.
    titles = list(takewhile(lambda entry: is_header(entry.text) and "{" not in entry.text, entries))
    entries = entries[len(titles) :]
    numbered = [any(_index(word) is not None for word in entry.words[:2]) for entry in entries]
    first = numbered.index(True) if any(numbered) else 0
    titles, entries = titles + entries[:first], entries[first:]

    def refusal(edge: int, cause: str) -> InputError:
        return line_error(path, entries[edge].line, lines[entries[edge].line], cause)

    if not entries:
        raise InputError(f"{path} lists no edges. Give two qubits a line.")
    pairs = [[_index(w) if any(numbered) else w for w in entry.words[:2]] for entry in entries]
    for edge, ends in enumerate(pairs):
        if None in ends:
            raise refusal(edge, "other qubits are numbered and these are not. Label them alike.")
        if len(set(ends)) < 2:
            raise refusal(edge, "not an edge. Give two different qubits.")
    graph.add_edges_from(pairs)
    errors = edge_errors(titles[-1].text if titles else "", [e.text for e in entries], refusal)
    for ends, error in zip(pairs, errors, strict=True):
        if error is not None:  # Of an edge's two directions, the worse counts.
            graph.edges[ends]["error"] = max(error, graph.edges[ends].get("error", 0))
    return graph


def excitations(text: str) -> list[tuple[int | None, ...]]:
    lines = read_lines(path := Path(text))
    entries = [(entry.line, tuple(map(_index, entry.words))) for entry in _entries(path, lines)]
    for index, modes in entries:
        if len(modes) not in (2, 4) or None in modes:
            cause = "not an excitation. Give the modes i a, or i j a b, counted from 0."
            raise line_error(path, index, lines[index], cause)
    return [modes for _, modes in entries]


def _index(word: str) -> int | None:
    """NumPy and spreadsheets write whole numbers with a point or an exponent."""
    value = number(word)
    return int(value) if value is not None and value.is_integer() and value >= 0 else None


def _entries(path: Path, lines: list[str]) -> list[_Entry]:
    """The words of each line, or of each innermost bracket, with the index of the line."""
    text = "\n".join(_COMMENT.sub("", line) for line in lines)
    bracketed = text.lstrip().startswith(("[", "("))
    pattern = r"[\[(]([^\[\]()]*)[\])]" if bracketed else r"(.+)"
    if bracketed and re.search(r"[^\s,\[\]()]", re.sub(pattern, "", text)):
        raise InputError(f"{path} has entries outside its brackets, or is cut short. Correct it.")
    entries, index, seen = [], 0, 0
    for match in re.finditer(pattern, text):
        index, seen = index + text.count("\n", seen, match.start()), match.start()
        # A dash may join numbers, but one that follows a space and touches a digit is a sign.
        spaced = re.sub(r"(?<=\d)(?:\s*(?:--|<?->)\s*|-|\s*-\s+)(?=\d)", " ", match[1])
        if words := re.findall(r"[^\s,;\"']+", spaced):
            entries.append(_Entry(index, spaced, words))
    if not entries:
        raise InputError(f"{path} lists nothing. Give one entry a line.")
    return entries
