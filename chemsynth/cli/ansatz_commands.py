"""`chemsynth compile` and `chemsynth vqe`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import chemsynth as cs
from chemsynth.cli.bills import bill_figures, check_billing, print_bill
from chemsynth.cli.first_run import compiling_ahead
from chemsynth.cli.flags import (
    BILLING,
    COMPILING,
    LOADING,
    SOLVING,
    Json,
    Quiet,
    last_values,
    output_flag,
    with_flags,
)
from chemsynth.cli.summaries import print_circuit, print_energies
from chemsynth.cli.terminal import check_output, json_text, reporting, say
from chemsynth.cli.weights import starting_weights
from chemsynth.core import progress
from chemsynth.core.errors import InputError
from chemsynth.core.files import write_atomically

_SOURCES = "A built-in molecule, atoms as text, a geometry or integrals file, or a saved ansatz."
_SUFFIXES = (".json", ".qasm")
_NO_FRONTIER = "--plot draws how an ansatz was chosen. Compile with --accuracy or --max-gates."

Source = Annotated[str, typer.Argument(metavar="SOURCE", help=_SOURCES)]
AnsatzFile = Annotated[
    Path | None, output_flag("Save the ansatz (.json), or export OpenQASM (.qasm).")
]
ResultFile = Annotated[
    Path | None, output_flag("Save the result (.json), or the circuit at its best weights (.qasm).")
]
FrontierFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="With --accuracy or --max-gates, draw error against gates (.png, .svg or .pdf).",
    ),
]
StartingWeights = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Go on from a result that -o wrote, or from a JSON list."),
]
QasmVersion = Annotated[
    int, typer.Option(min=2, max=3, metavar="2|3", help="The version of OpenQASM for -o.")
]


@with_flags(LOADING + COMPILING + BILLING)
def compile_command(
    source: Source,
    output: AnsatzFile = None,
    plot: FrontierFile = None,
    qasm_version: QasmVersion = 2,
    as_json: Json = False,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Compile a circuit and show its cost."""
    check_output(output, _SUFFIXES, source)
    given = last_values(flags)
    with reporting(quiet), compiling_ahead(given.get("connectivity"), simulates=False):
        precision, mitigate = given.pop("precision", None), given.pop("mitigate", None)
        check_billing(precision, mitigate)
        ansatz, problem = _ansatz(source, given, plot)
        if output and output.suffix.lower() == ".json":
            cs.save_ansatz(ansatz, output)
        elif output:
            write_atomically(output, cs.to_qasm(ansatz, version=qasm_version))
        document = _circuit_document(ansatz) | bill_figures(ansatz, precision, mitigate)
    if as_json:
        print(json_text(document))
    else:
        print_circuit(document)
        print_bill(document)
    _draw(plot, ansatz, problem, given, quiet)


@with_flags(LOADING + COMPILING + SOLVING)
def vqe_command(
    source: Source,
    output: ResultFile = None,
    initial_weights: StartingWeights = None,
    plot: FrontierFile = None,
    qasm_version: QasmVersion = 2,
    as_json: Json = False,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Compile a circuit and find its lowest energy."""
    check_output(output, _SUFFIXES, source)
    given = last_values(flags)
    with reporting(quiet), compiling_ahead(given.get("connectivity"), simulates=True):
        from chemsynth.workflows import figures, settings

        options = settings.only(settings.SOLVING, given)
        if initial_weights is not None:
            options["initial_weights"] = starting_weights(initial_weights)
        settings.check_solving(given)
        ansatz, problem = _ansatz(source, given, plot)
        try:
            result = cs.vqe(ansatz, **options)
        except KeyboardInterrupt as interruption:
            for note in getattr(interruption, "__notes__", ()):
                say(f"{note} Give them as --initial-weights to go on.")
            raise
        references = figures.ansatz_references(ansatz, problem)
        state = figures.state_figures(ansatz, result.weights)
    document = _circuit_document(ansatz) | references | figures.energy_figures(result, references)
    document |= state | {"device": result.device}
    document |= {"weights": result.weights.tolist(), "history": result.history}
    if as_json:
        print(json_text(document))
    else:
        print_circuit(document)
        print_energies(document)
    if output and output.suffix.lower() == ".json":
        write_atomically(output, json_text(document) + "\n")
    elif output:
        write_atomically(output, cs.to_qasm(ansatz, result.weights, version=qasm_version))
    _draw(plot, ansatz, problem, given, quiet)


def _draw(plot: Path | None, ansatz: Any, problem: Any, given: dict[str, Any], quiet: bool) -> None:
    """Last of all, so that stopping it loses no result."""
    if plot:
        from chemsynth.cli.frontier_plot import plot_frontier
        from chemsynth.workflows import settings

        with reporting(quiet):
            options = settings.only(settings.COMPILING, given)
            plot_frontier(plot, ansatz.name, ansatz.frontier, problem, options)


def _ansatz(source: str, given: dict[str, Any], plot: Path | None) -> tuple[Any, Any]:
    """The ansatz, and the problem as it was loaded, if it was."""
    from chemsynth.workflows import settings

    if plot:
        from chemsynth.scans.result import PLOT_SUFFIXES

        check_output(plot, PLOT_SUFFIXES, source)
    if source.lower().endswith(".json"):
        for flag in LOADING + COMPILING:
            if flag.name in given and flag.name not in settings.SOLVING:
                raise InputError(
                    f"{flag.spelling} cannot apply to {source}, which is already compiled. "
                    "Leave it out, or give the molecule."
                )
        saved = cs.load_ansatz(source)
        if plot and saved.frontier is None:
            raise InputError(_NO_FRONTIER)
        return saved, None
    if plot and not settings.is_adaptive(given):
        raise InputError(_NO_FRONTIER)
    settings.check_settings({name: value for name, value in given.items() if name != "unit"})
    problem = cs.load(source, **settings.loading_options(given))
    progress.report("Compiling the circuit")
    return settings.ansatz_for(problem, given), problem


def _circuit_document(ansatz: Any) -> dict[str, Any]:
    from chemsynth.workflows.figures import circuit_figures

    device = ansatz._blueprint.device
    return {
        "molecule": ansatz.name,
        **asdict(ansatz.space),
        "encoding": ansatz.encoding,
        "connectivity": (
            "all-to-all" if device.is_complete else "line" if device.is_line else "graph"
        ),
        "spin_order": ansatz.spin_order,
        "layers": ansatz.layers,
        **circuit_figures(ansatz),
        "layout": ansatz.layout,
    } | ({} if ansatz.frontier is None else {"frontier": asdict(ansatz.frontier)})
