"""The options of `load`, `compile_uccsd`, `adapt` and `vqe` as flags, declared once for all."""

import inspect
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from chemsynth.core.errors import InputError
from chemsynth.core.limits import MAX_QUBITS

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_SWITCH_VALUES = re.compile(rf"(?:(?:{'|'.join(_TRUTH)}|{_NUMBER})(?:,|$))+", re.IGNORECASE)

_SEPARATOR = r",(?![^(]*\))"

Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]


def output_flag(description: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=description)


TableFile = Annotated[Path | None, output_flag("Write the table as .csv or .json.")]


def _switch(text: str) -> bool | float:
    """The option that receives it decides whether a number will do."""
    if text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    return int(text) if text.isdecimal() else float(text)


def pair(text: str) -> tuple[int, int]:
    first, second = text.strip("()[] ").split(",")
    return int(first), int(second)


def _active(text: str) -> tuple[int, int | list[int]]:
    """`2,3` counts the orbitals; `2:1,2,5`, `2:1-3` and `2,[1,2,5]` list them."""
    listed = re.fullmatch(r"\(?\s*(\d+)\s*(?::\s*\[?|,?\s*\[)([-\d,\s]+)\]?\s*\)?", text)
    if not listed:
        return pair(text)
    indices: list[int] = []
    for part in listed[2].replace(",", " ").split():
        first, last = map(int, part.split("-") if "-" in part else [part] * 2)
        if not 0 <= last - first < MAX_QUBITS:
            raise ValueError(part)
        indices += range(first, last + 1)
    return int(listed[1]), indices


def _basis(text: str) -> str | dict[str, str]:
    """A name, or names by element, as in `O:6-31g,H:sto-3g`."""
    if not re.search("[:=]", text):
        return text
    entries = [re.split("[:=]", part) for part in re.split(_SEPARATOR, text.replace(";", ","))]
    names = {element.strip(): name.strip() for element, name in entries}
    if len(names) < len(entries):
        raise ValueError(text)
    return names


def _connectivity(text: str) -> Any:
    from chemsynth.cli.lists import connectivity

    return connectivity(text)


def _excitations(text: str) -> Any:
    from chemsynth.cli.lists import excitations

    return excitations(text)


class Flag(NamedTuple):
    name: str
    parse: Callable[[str], Any]
    metavar: str
    help: str

    @property
    def spelling(self) -> str:
        return "--" + self.name.replace("_", "-")

    def value(self, text: str) -> Any:
        try:
            return self.parse(text.strip())
        except InputError:
            raise
        except ValueError:
            wanted = _EXPECTED.get(self.parse, self.metavar)
            raise InputError(f"{self.spelling} is {text!r}. Give {wanted}.") from None

    def values(self, texts: Sequence[str]) -> list[Any]:
        """Commas separate values, except where one value has several parts, as 6-31g(d,p) has."""
        if self.parse is not _active:
            by_element = [self.parse is _basis and re.search("[:=]", text) for text in texts]
            parts = zip(texts, by_element, strict=True)
            texts = [
                p
                for text, whole in parts
                for p in ([text] if whole else re.split(_SEPARATOR, text))
            ]
        return [self.value(text) for text in texts]


_EXPECTED: dict[Any, str] = {
    int: "a whole number",
    float: "a number",
    pair: "two whole numbers, as in 2,3",
    _active: "electrons and orbitals, as in 2,3, or electrons and indices, as in 2:1,2,5",
    _basis: "a name, or one name for each element, as in O:6-31g,H:sto-3g",
    _switch: "true, false or a number",
}
LOADING = (
    Flag("basis", _basis, "NAME", "A basis of PySCF, or O:6-31g,H:sto-3g. [default: sto-3g]"),
    Flag("charge", int, "N", "The net charge."),
    Flag("spin", int, "N", "N(alpha) - N(beta). [default: the lowest]"),
    Flag("frozen_core", _switch, "[N]", "Freeze the inner shells, or N orbitals."),
    Flag("active", _active, "E,O", "Keep E electrons in O orbitals, or in those listed: E:I,J,K."),
    Flag(
        "orbitals",
        str,
        "KIND",
        "canonical (default) or natural. With --accuracy or --max-gates, also optimized (default) "
        "or fixed; join one of each as natural+fixed.",
    ),
    Flag("electrons", int, "N", "The number of electrons, for an FCIDUMP file."),
    Flag("unit", str, "angstrom|bohr", "The unit of a geometry file. [default: angstrom]"),
)
COMPILING = (
    Flag("accuracy", float, "HARTREE", "Choose the ansatz with the fewest gates this near to FCI."),
    Flag("max_gates", int, "N", "Choose the best ansatz within N two-qubit gates."),
    Flag("simulate", _switch, "", "Choose by simulating, or from CCSD alone. [default: by size]"),
    Flag("encoding", str, "jw|bk|parity", "From modes to qubits. [default: jw]"),
    Flag(
        "connectivity",
        _connectivity,
        "DEVICE",
        "all-to-all (default), line, ring, grid:4x4, heavy-hex:2x2, or a file of edges, "
        "with any errors in a third column.",
    ),
    Flag("objective", str, "count|depth", "Of two-qubit gates. [default: count]"),
    Flag("method", str, "NAME", "auto (default), frame, syndrome or matching."),
    Flag("order", str, "free|given", "Whether excitations may be reordered. [default: free]"),
    Flag("spin_order", str, "NAME", "interleaved (default), or block for alpha modes first."),
    Flag("excitations", _excitations, "FILE", "Your own, one a line: i a, or i j a b."),
    Flag(
        "screen",
        _switch,
        "[LEAST]",
        "Drop excitations that symmetry forbids (default; --no-screen keeps them), "
        "and those with a CCSD amplitude below LEAST.",
    ),
    Flag("taper", _switch, "", "Remove a qubit for each Z2 symmetry."),
    Flag("layers", int, "N", "Repeat the excitations N times. [default: 1]"),
    Flag("shortcuts", _switch, "", "Leave out what the reference state makes needless."),
    Flag("effort", float, "X", "Multiplies the amount of search. [default: 1]"),
    Flag("seed", int, "N", "The same seed gives the same result. [default: 0]"),
)
_MITIGATE = Flag("mitigate", _switch, "", "With shots, correct for the device's noise.")
SOLVING = (
    Flag(
        "device",
        str,
        "NAME",
        "auto simulates on determinants; a PennyLane device runs the gates. [default: auto]",
    ),
    Flag("shots", int, "N", "Shots for each energy. [default: exact]"),
    Flag("max_iterations", int, "N", "The most steps of the optimizer. [default: 200]"),
    Flag("tolerance", float, "HARTREE", "Stop when less is left to gain. [default: 1e-8]"),
    Flag(
        "fold", _switch, "", "Fold the closing Clifford into the Hamiltonian. [default: with shots]"
    ),
    _MITIGATE,
)
BILLING = (
    Flag("precision", float, "HARTREE", "Show the shots and gates that this standard error needs."),
    _MITIGATE,
)
_BY_NAME = {flag.name: flag for flag in LOADING + COMPILING + SOLVING + BILLING}


def with_flags(flags: Sequence[Flag]) -> Callable[[Any], Any]:
    """Shows Typer a parameter for each flag, in place of a command's `**flags`."""

    def decorate(command: Any) -> Any:
        own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
        for flag in flags:
            option = typer.Option(flag.spelling, metavar=flag.metavar, help=flag.help)
            kind, hint = inspect.Parameter.KEYWORD_ONLY, Annotated[list[str] | None, option]
            own.append(inspect.Parameter(flag.name, kind, default=None, annotation=hint))
        command.__signature__ = inspect.Signature(own)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
        return command

    return decorate


def listed_values(flags: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: _BY_NAME[name].values(texts) for name, texts in flags.items() if texts}


def last_values(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: _BY_NAME[name].value(texts[-1]) for name, texts in flags.items() if texts}


def spelled_out(arguments: Sequence[str]) -> list[str]:
    """Typer has no optional values, so `--taper`, `--no-taper` and `--active 2 3` are rewritten."""
    switches = {flag.spelling for flag in _BY_NAME.values() if flag.parse is _switch}
    rest, words = list(arguments), []
    while rest and rest[0] != "--":
        word = rest.pop(0)
        if word in switches and not (rest and _SWITCH_VALUES.fullmatch(rest[0])):
            word += "=true"
        elif word.startswith("--no-") and f"--{word[5:]}" in switches:
            word = f"--{word[5:]}=false"
        elif word in ("--active", "--bond") and re.fullmatch(r"\d+ \d+", " ".join(rest[:2])):
            word += f"={rest.pop(0)},{rest.pop(0)}"
        words.append(word)
    return words + rest
