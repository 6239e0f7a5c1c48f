"""Start-up: `--help`, warm runs beside their imports, and the very first run.

Bytecode is compiled beforehand, as an installer does. With `--release`, each command of chemsynth
also runs in that checkout, in turns. `--quick` leaves out the first runs, and uses the kernels
that are already cached.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.reporting import RESULTS, timed, write_table

BASELINE = "import pyscf, numba"
IMPORTS = (BASELINE, "import pennylane")
WARM = ("--help", "compile LiH", "vqe LiH")
FIRST = ("vqe LiH", "vqe LiH --connectivity line")

HERE = Path(__file__).parents[1]


class Times(NamedTuple):
    clock: float
    cpu: float  # Of all its processes.


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name: str, checkout: Path, environment: dict[str, str]) -> Times:
    """One new interpreter, for an import or for the arguments of chemsynth."""
    words = ["-c", name] if name in IMPORTS else ["-m", "chemsynth", *name.split()]
    options = {"cwd": checkout, "env": environment, "capture_output": True, "text": True}
    before = _cpu_seconds()
    run, seconds = timed(subprocess.run, [sys.executable, *words], **options)
    if run.returncode:
        sys.exit(f"{name} failed in {checkout}:\n{run.stderr}")
    return Times(seconds, _cpu_seconds() - before)


def measure_all(checkouts: list[Path], folder: str, quick: bool) -> dict[str, list[Times]]:
    """By command, its times in each checkout."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def everywhere(name: str) -> list[Times]:
        return [
            measure(name, path, environment) for path in ([HERE] if name in IMPORTS else checkouts)
        ]

    # Taking turns spreads any disturbance over all commands. The first round fills the caches.
    rounds = [[everywhere(name) for name in IMPORTS + WARM] for _ in range(3 if quick else 6)][1:]
    times = {
        name if name in IMPORTS else f"chemsynth {name}": list(map(min, zip(*taken, strict=True)))
        for name, *taken in zip(IMPORTS + WARM, *rounds, strict=True)
    }
    for name in () if quick else FIRST:
        environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
        times[f"first chemsynth {name}"] = everywhere(name)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="warm runs only")
    parser.add_argument("--out", type=Path, help="the folder for the table")
    parser.add_argument("--release", type=Path, help="a checkout of another version, to compare")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        times = measure_all([HERE, *filter(None, [options.release])], folder, options.quick)
    rows = [
        {
            "command": name,
            "seconds": ours.clock,
            "cpu_seconds": ours.cpu,
            "ratio": ours.clock / times[BASELINE][0].clock,
            "release_seconds": theirs[0].clock if theirs else None,
            "over_release": ours.clock / theirs[0].clock if theirs else None,
        }
        for name, (ours, *theirs) in times.items()
    ]
    out = options.out or (RESULTS / "quick" if options.quick else RESULTS)
    out.mkdir(parents=True, exist_ok=True)
    write_table(rows, out / "startup.csv")


if __name__ == "__main__":
    main()
