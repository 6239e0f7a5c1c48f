"""The figures of one circuit and one VQE, laid out for people."""

import math
from typing import Any

from chemsynth.cli.terminal import print_table, printable

# Two FCI energies further apart than this, in hartree, belong to different states.
_OTHER_STATE = 1e-6
# In one atomic unit of dipole moment.
_DEBYE = 2.541746


def print_circuit(figures: dict[str, Any]) -> None:
    name, count, ladders = figures["molecule"], figures["count"], figures["ladder_count"]
    layers = f" in {figures['layers']} layers" * (figures["layers"] > 1)
    print(
        f"{printable(name) or 'Ansatz'}: {figures['electrons']} electrons in "
        f"{figures['orbitals']} orbitals, spin {figures['spin']}; {figures['qubits']} qubits "
        f"({figures['encoding']}, {figures['connectivity']}), "
        f"{figures['excitations']:,} excitations{layers}\n"
    )
    unrouted = ", unrouted" * (figures["connectivity"] != "all-to-all")
    rows = [
        ["two-qubit gates", f"{count:,}", f"{ladders:,}"],
        ["two-qubit depth", f"{figures['depth']:,}", ""],
        ["one-qubit Clifford gates", f"{figures['one_qubit']:,}", ""],
        ["rotations", f"{figures['rotations']:,}", ""],
    ]
    if calibrated := "success_probability" in figures:
        rows.append(["chance of no error", f"{figures['success_probability']:.3g}", ""])
    print_table(["Circuit", "chemsynth", f"plain ladders{unrouted}"], rows)
    if calibrated:
        print(printable(f"Its qubits end on the nodes {', '.join(map(str, figures['layout']))}."))
    if frontier := figures.get("frontier"):
        energy, exact = frontier["energies"][-1], frontier["exact_energy"]
        how = "an estimated" if frontier["estimated"] else "an"
        above = "" if exact is None else f", {1000 * (energy - exact):z.4f} mHa above FCI"
        print(f"\nIt was chosen with {how} energy of {energy:.8f} hartree{above}.")


def print_energies(figures: dict[str, Any]) -> None:
    target, lowest = figures["fci_same_symmetry"], figures["fci_energy"]
    energies = {"Hartree-Fock": figures["hf_energy"], "VQE": figures["energy"]}
    header, notes = ["Energy", "hartree"], []
    if target is None:
        notes.append("FCI is left out: it needs the molecule, and a space of modest size.")
    else:
        header.append("above FCI, mHa")
        energies["FCI"] = target
        if lowest is not None and target - lowest > _OTHER_STATE:
            energies["FCI, any symmetry"] = lowest
            notes.append("A state of another symmetry lies below the one that VQE can reach.")
    rows = [[name, f"{energy:.8f}"] for name, energy in energies.items()]
    if target is not None:
        for row, energy in zip(rows, energies.values(), strict=True):
            row.append(f"{1000 * (energy - target):z.4f}")
    print()
    print_table(header, rows)
    steps = f"{figures['steps']} step{'s' * (figures['steps'] != 1)}"
    outcome = f"VQE converged in {steps}."
    if not figures["converged"]:
        outcome = (
            f"VQE stopped after {steps} without converging: see any warning, or --max-iterations."
        )
    if figures["standard_error"]:
        outcome += f" Its standard error is {1000 * figures['standard_error']:.3g} mHa."
    print("", outcome, _where(figures["device"]), *_state_lines(figures), *notes, sep="\n")


def _where(device: str) -> str:
    if device == "determinants":
        return "It ran on the simulator of determinants; --device runs the gates."
    return f"It ran the gates on {printable(device)}."


def _state_lines(figures: dict[str, Any]) -> list[str]:
    lines, ideal = [], ", without noise" * (figures["device"] != "determinants")
    if figures["s2"] is not None:
        lines.append(f"<S^2>{ideal}: {figures['s2']:.4f}")
    if dipole := figures["dipole"]:
        length, parts = math.hypot(*dipole), ", ".join(f"{part:z.4f}" for part in dipole)
        lines.append(f"Dipole{ideal}: ({parts}) a.u., or {length * _DEBYE:.3f} debye")
    return lines
