"""Short ordered lists: the search that they get, by effort, beside the frames of full UCCSD."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import chemsynth as cs
from benchmarks.reporting import Row, arguments, timed, write_table
from chemsynth.core.gates import two_qubit_count
from chemsynth.core.options import Search
from chemsynth.uccsd.excitations import Excitation
from chemsynth.uccsd.synthesis import synthesize_uccsd
from chemsynth.workflows.compile_uccsd import plan_uccsd

EFFORTS = (0, 1, 4)

Case = tuple[str, cs.OrbitalSpace, list[Excitation]]


def tiles(orbitals: int, layers: int) -> Case:
    """Brick layers of singles, a paired double and singles, along a chain of orbitals."""
    chain = [k // 2 + k % 2 * orbitals // 2 for k in range(orbitals)]
    excitations: list[Excitation] = []
    for layer in range(layers):
        for first in range(layer % 2, orbitals - 1, 2):
            p, q = 2 * chain[first], 2 * chain[first + 1]
            singles = [(p, q), (p + 1, q + 1)]
            excitations += [*singles, (p, p + 1, q, q + 1), *singles]
    return f"tiles, {layers} layers", cs.OrbitalSpace(orbitals, orbitals), excitations


def screened(molecule: str, threshold: float) -> Case:
    ansatz = cs.compile_uccsd(cs.load(molecule), screen=threshold)
    return f"{molecule}, screened", ansatz.space, [ansatz.excitations[k] for k in ansatz.order]


def measure(case: Case, connectivity: str) -> Row:
    name, space, excitations = case
    options: dict[str, Any] = {
        "excitations": excitations,
        "order": "given",
        "connectivity": connectivity,
    }
    blueprint = plan_uccsd(space, search=Search(), **options)
    frames = synthesize_uccsd(replace(blueprint, sparse=False))
    row = {"list": name, "qubits": space.modes, "excitations": len(excitations)}
    row |= {"device": connectivity, "frames": two_qubit_count(frames.gates.ops)}
    cs.compile_uccsd(space, effort=0, **options)  # Loads the kernels.
    for effort in EFFORTS:
        ansatz, seconds = timed(cs.compile_uccsd, space, effort=effort, **options)
        row |= {f"effort {effort}": ansatz.cost.count, f"seconds at {effort}": seconds}
    return row


def cases(quick: bool) -> Iterator[Case]:
    yield tiles(4, 2)
    if not quick:
        yield from (tiles(6, 4), screened("H2O", 1e-2), screened("N2", 2e-2))


def main() -> None:
    options = arguments(__doc__)
    rows = [measure(case, on) for case in cases(options.quick) for on in ("all-to-all", "line")]
    write_table(rows, options.out / "ordered_lists.csv")


if __name__ == "__main__":
    main()
