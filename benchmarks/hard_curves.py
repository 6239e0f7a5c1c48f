"""Curves on which Hartree-Fock has several solutions: how far UCCSD is from FCI, and how smoothly.

`step` is the largest change of that distance between neighbouring points, which a reference that
jumps to another state would show. Each curve is also drawn.
"""

import warnings

import numpy as np

import chemsynth as cs
from benchmarks.reporting import arguments, write_table

# The source, the first and last length in ångström, and the number of points.
BONDS = {
    "HF": ("F 0 0 0; H 0 0 1", 0.8, 3.4, 14),
    "LiH": ("LiH", 1.0, 7.0, 13),
    "H2O": ("H2O", 0.9, 3.5, 14),
    "N2": ("N2", 1.0, 3.0, 11),
}
SIDES = (0.8, 0.9, 0.95, 0.99, 0.999, 1.0, 1.001, 1.01, 1.05, 1.1, 1.2)


def scans(quick):
    for name, (source, first, last, count) in BONDS.items():
        lengths = np.linspace(first, last, 2 if quick else count)
        yield name, cs.scan(source, lengths=lengths, frozen_core=name != "LiH", workers=0)
    frames = (f"4\n\nH 0 0 0\nH {x} 0 0\nH {x} 1 0\nH 0 1 0\n" for x in SIDES[:: 5 if quick else 1])
    yield "H4", cs.scan("".join(frames), bond=(1, 2), workers=0)


def main():
    options, table = arguments(__doc__), []
    warnings.simplefilter("ignore")  # The rows hold them.
    for name, result in scans(options.quick):
        result.plot(options.out / f"curve_{name}.png")
        gaps = np.array([1e3 * (row["energy"] - row["fci_energy"]) for row in result.rows])
        warned = np.array([row["warning"] is not None for row in result.rows])
        table.append(
            {
                "curve": name,
                "points": len(gaps),
                "warned": int(warned.sum()),
                "largest gap, mHa": gaps.max(),
                "without a warning": gaps[~warned].max(),
                "step, mHa": abs(np.diff(gaps)).max(),
            }
        )
    write_table(table, options.out / "hard_curves.csv")


if __name__ == "__main__":
    main()
