"""`chemsynth orbitals`."""

from typing import Annotated, Any

import typer

from chemsynth.cli.flags import LOADING, Json, Quiet, TableFile, last_values, with_flags
from chemsynth.cli.terminal import check_output, json_text, print_table, reporting

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A built-in molecule, a file, or atoms as text.")
]


@with_flags(LOADING)
def orbitals_command(
    source: Source,
    output: TableFile = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """List a molecule's orbitals, to choose an active space from."""
    from chemsynth.chemistry.loading import orbital_table
    from chemsynth.scans.result import TABLE_SUFFIXES, save_rows

    check_output(output, TABLE_SUFFIXES, source)
    with reporting(quiet):
        rows = orbital_table(source, **last_values(flags))
    if output:
        save_rows(rows, output)
    if as_json:
        print(json_text(rows))
        return
    is_whole = all(row["occupation"].is_integer() for row in rows)
    forms = {"index": "", "energy": ".5f", "occupation": ".0f" if is_whole else ".6f"}
    forms |= {name: "" for name in ("symmetry", "character") if rows[0][name]}
    if any(row["role"] != "active" for row in rows):
        forms["role"] = ""
    cells = [[format(row[name], form) for name, form in forms.items()] for row in rows]
    print_table([name.replace("energy", "energy, Ha") for name in forms], cells, 0)
    print("\nChoose by index with --active ELECTRONS:I,J,K, or by number with --active E,O.")
