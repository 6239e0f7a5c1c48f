"""The commands, and their exit statuses."""

from collections.abc import Sequence
from typing import Annotated

import typer

import chemsynth
from chemsynth.cli.ansatz_commands import compile_command, vqe_command
from chemsynth.cli.flags import spelled_out
from chemsynth.cli.molecules_command import molecules_command
from chemsynth.cli.orbitals_command import orbitals_command
from chemsynth.cli.scan_command import scan_command
from chemsynth.cli.terminal import say
from chemsynth.core.errors import CheckError, InputError

_FAILED, _BAD_INPUT = 1, 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("compile")(compile_command)
app.command("vqe")(vqe_command)
app.command("scan")(scan_command)
app.command("orbitals")(orbitals_command)
app.command("molecules")(molecules_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"chemsynth {chemsynth.__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", help="Show the version.", callback=_show_version, is_eager=True
)


@app.callback()
def _overview(version: Annotated[bool, _VERSION] = False) -> None:
    """Molecular energies from short, checked circuits. Try: chemsynth vqe LiH"""


def run(arguments: Sequence[str]) -> int:
    """Runs one command, and returns its exit status."""
    try:
        app(spelled_out(arguments), prog_name="chemsynth")
    except SystemExit as end:
        return int(end.code or 0)
    except InputError as error:
        say(f"Error: {error}")
        return _BAD_INPUT
    except CheckError as error:
        say(f"Error: {error} This is a fault in chemsynth; another --method may avoid it.")
    except MemoryError:
        say("Error: Out of memory. Freeze the core, or choose an active space or a smaller basis.")
    return _FAILED
