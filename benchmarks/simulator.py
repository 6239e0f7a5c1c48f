"""VQE on determinants, beside PySCF's FCI, TenCirChem, and our own gates on lightning.qubit.

TenCirChem needs an environment of its own: `pip install tencirchem-ng` there, and set
`TENCIRCHEM_PYTHON` to its interpreter. Without that, its rows are left out.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from pyscf import fci, gto, scf

import chemsynth as cs
from benchmarks.reporting import Row, arguments, timed, write_table
from chemsynth.adapters.devices import open_backend

ATOMS = {"N2": "N 0 0 0; N 0 0 1.0977", "CO": "C 0 0 0; O 0 0 1.128"} | {
    f"H{count}": "; ".join(f"H 0 0 {place}" for place in range(count)) for count in range(4, 16, 2)
}
# Seconds after which a measurement is not repeated.
PATIENCE = 2.0

TENCIRCHEM = """
import sys, time
from pyscf import gto
from tencirchem import UCCSD
ansatz = UCCSD(gto.M(atom=sys.argv[1], verbose=0), run_ccsd=False, run_fci=False)
times = []
while len(times) < 2 or (len(times) < 10 and sum(times[1:]) < 2):
    start = time.perf_counter()
    ansatz.energy_and_grad(ansatz.init_guess)
    times.append(time.perf_counter() - start)
print(min(times))
"""
PYSCF_FCI = """
import sys, tomllib
from pyscf import fci, gto, scf
with open(sys.argv[1], "rb") as file:
    atoms = tomllib.load(file)["geometry"]
print(fci.FCI(scf.RHF(gto.M(atom=atoms, symmetry=True, verbose=0)).run()).kernel()[0])
"""


def best(function: Callable[[], Any]) -> float:
    times = [timed(function)[1]]
    while len(times) < 20 and sum(times) < PATIENCE:
        times.append(timed(function)[1])
    return min(times)


@cache
def mean_field(molecule: str, symmetry: bool) -> Any:
    group = ("C2v" if molecule == "CO" else "D2h") if symmetry else False
    return scf.RHF(gto.M(atom=ATOMS[molecule], symmetry=group, verbose=0)).run()


@cache
def compiled(molecule: str) -> cs.Ansatz:
    ansatz = cs.compile_uccsd(cs.load(mean_field(molecule, True)))
    ansatz.energy_and_gradient(ansatz.initial_weights)  # Loads the kernels.
    return ansatz


@cache
def gradient_seconds(molecule: str) -> float:
    ansatz = compiled(molecule)
    return best(partial(ansatz.energy_and_gradient, ansatz.initial_weights))


def row(task: str, molecule: str, seconds: float, peer: str, theirs: float) -> dict[str, Any]:
    times = {"seconds": seconds, "peer": peer, "peer seconds": theirs, "ratio": seconds / theirs}
    return {"task": task, "molecule": molecule} | times


def whole_vqe_rows(molecule: str) -> Iterator[Row]:
    """From the compiled circuit on: symmetries, CCSD, tables, BFGS and the review of its end."""
    done = compiled(molecule)

    def afresh() -> cs.VQEResult:
        done.problem._cache.clear()
        return cs.vqe(cs.Ansatz(done._blueprint, done._circuit, done.space, done.problem))

    result, seconds = afresh(), best(afresh)
    for symmetry, peer in ((False, "PySCF FCI"), (True, "PySCF FCI with symmetry")):
        solver = fci.FCI(mean_field(molecule, symmetry))
        theirs = best(solver.kernel)
        error = {"error (mHa)": 1000 * (result.energy - float(solver.e_tot))}
        yield row("whole VQE", molecule, seconds, peer, theirs) | error


def tencirchem_row(molecule: str, python: str) -> Row:
    output = subprocess.check_output([python, "-c", TENCIRCHEM, ATOMS[molecule]], text=True)
    theirs = float(output.split()[-1])
    return row("energy and gradient", molecule, gradient_seconds(molecule), "TenCirChem", theirs)


def lightning_row(molecule: str) -> Row:
    ansatz = compiled(molecule)
    gates = ansatz._landscape_on(open_backend("lightning.qubit", ansatz.wires, 0))
    theirs = best(partial(gates.with_gradient, ansatz.initial_weights))
    return row("energy and gradient", molecule, gradient_seconds(molecule), gates.device, theirs)


def run(*words: str) -> tuple[str, float]:
    """The output of a new interpreter, and its peak memory in GB, as Linux counts it."""
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True) as process:
        output, (_, status, usage) = process.stdout.read(), os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{words} failed.")
    return output, usage.ru_maxrss * 1024 / 1e9


def command_row(molecule: str) -> Row:
    """Both from a new interpreter. Ours compiles the circuit, and solves FCI as its yardstick."""
    command = "-m", "chemsynth", "vqe", molecule, "--json", "--quiet"
    run(*command)  # Compiles the kernels.
    (output, memory), seconds = timed(run, *command)
    source = Path(__file__).parents[1] / "molecules" / f"{molecule}.toml"
    (exact, _), theirs = timed(run, "-c", PYSCF_FCI, str(source))
    more = {"error (mHa)": 1000 * (json.loads(output)["energy"] - float(exact)), "GB": memory}
    return row("chemsynth vqe", molecule, seconds, "PySCF FCI with symmetry", theirs) | more


def growth_row(molecule: str) -> Row:
    ansatz, seconds = compiled(molecule), gradient_seconds(molecule)
    simulator, count = ansatz._simulator, len(ansatz.excitations)
    product = best(partial(simulator.hamiltonian, simulator.state(ansatz.initial_weights)))
    return {
        "molecule": molecule,
        "determinants": simulator.basis.size,
        "excitations": count,
        "seconds": seconds,
        "ns per determinant and excitation": 1e9 * seconds / simulator.basis.size / count,
        "share of H times the state": product / seconds,
    }


def main() -> None:
    options = arguments(__doc__)
    quick, python = options.quick, os.environ.get("TENCIRCHEM_PYTHON")
    chains = ["H4", "H6"] if quick else ["H8", "H10", "H12", "H14"]
    whole = ["H6"] if quick else ["H10", "N2", "CO"]
    rows = [each for molecule in whole for each in whole_vqe_rows(molecule)]
    rows += [tencirchem_row(molecule, python) for molecule in chains[:3] if python]
    rows += [lightning_row(chains[0]), command_row("LiH" if quick else "C2H4")]
    write_table(rows, options.out / "simulator.csv")
    write_table([growth_row(molecule) for molecule in chains], options.out / "simulator_growth.csv")


if __name__ == "__main__":
    main()
