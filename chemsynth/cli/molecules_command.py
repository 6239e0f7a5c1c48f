"""`chemsynth molecules`."""

from typing import Any

from chemsynth.cli.flags import Json, TableFile
from chemsynth.cli.terminal import check_output, json_text, print_table

_COLUMNS = ("atoms", "charge", "spin", "electrons", "qubits", "excitations", "rotations")


def molecules_command(output: TableFile = None, as_json: Json = False) -> None:
    """List the built-in molecules and their sizes."""
    from chemsynth.chemistry.catalog import built_ins
    from chemsynth.scans.result import TABLE_SUFFIXES, save_rows

    check_output(output, TABLE_SUFFIXES)
    rows = sorted(map(_row, built_ins()), key=lambda row: row["qubits"])
    if output:
        save_rows(rows, output)
    if as_json:
        print(json_text(rows))
        return
    cells = [[row["molecule"], *(f"{row[name]:,}" for name in _COLUMNS)] for row in rows]
    print_table(["molecule", *_COLUMNS], cells)
    print("\nSizes are of full UCCSD in STO-3G, before screening.")
    print(*(f"{row['molecule']}: {row['note']}" for row in rows if row["note"]), sep="\n")


def _row(molecule: Any) -> dict[str, Any]:
    from chemsynth.chemistry.moles import build
    from chemsynth.uccsd.excitations import rotation_count, singles_and_doubles

    space = build(molecule)[1]
    return {
        "molecule": molecule.name,
        "atoms": len(molecule.symbols),
        "charge": molecule.charge,
        "spin": space.spin,
        "electrons": space.electrons,
        "qubits": space.modes,
        "excitations": len(singles_and_doubles(space, "interleaved")),
        "rotations": rotation_count(space),
        "origin": molecule.origin,
        "note": molecule.note,
    }
