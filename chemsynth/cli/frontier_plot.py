"""The picture of `--plot`: error against gates along a frontier, beside screened UCCSD."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chemsynth.cli.terminal import printable
from chemsynth.core import progress
from chemsynth.core.cautions import collecting
from chemsynth.core.files import write_atomically

if TYPE_CHECKING:
    from chemsynth.chemistry.problem import Problem
    from chemsynth.core.frontier import Frontier

# In hartree. Errors below the floor are the optimizer's tolerance, and are drawn at it.
_CHEMICAL_ACCURACY, _FLOOR = 1.6e-3, 1e-8
# The least amplitudes that UCCSD keeps. Each costs a compilation and a VQE.
_THRESHOLDS = (0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0)


def plot_frontier(
    path: Path, name: str, frontier: Frontier, problem: Problem | None, options: Mapping[str, Any]
) -> None:
    """UCCSD is compiled with `options`. Without FCI it draws the frontier's energies alone."""
    from matplotlib.figure import Figure

    figure, exact = Figure(layout="constrained"), frontier.exact_energy
    axes = figure.add_subplot(xlabel="two-qubit gates", ylabel="energy (Ha)")
    axes.set_title(printable(name), parse_math=False)
    curves = {"chosen, estimated" if frontier.estimated else "chosen": list(frontier)}
    if exact is not None:
        if problem:
            curves["screened UCCSD"] = list(screened_uccsd(problem, frontier.energies[-1], options))
        axes.set(yscale="log", ylabel="above FCI (Ha)")
        axes.axhline(_CHEMICAL_ACCURACY, color="gray", linestyle=":", label="chemical accuracy")
    for (label, points), marker in zip(curves.items(), "os", strict=False):
        heights = [energy if exact is None else max(energy - exact, _FLOOR) for _, energy in points]
        axes.plot([gates for gates, _ in points], heights, marker=marker, label=label)
    axes.grid(alpha=0.3)
    axes.legend()
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix.lower()[1:], dpi=120)
    write_atomically(path, content.getvalue())


def screened_uccsd(
    problem: Problem, goal: float, options: Mapping[str, Any]
) -> Iterator[tuple[int, float]]:
    """Gates and energies at falling thresholds, until one is as low as `goal`."""
    from chemsynth.workflows.compile_uccsd import compile_uccsd
    from chemsynth.workflows.settings import plan
    from chemsynth.workflows.vqe import vqe

    last = None
    for done, threshold in enumerate(_THRESHOLDS):
        progress.report("Screened UCCSD, for the plot", done, len(_THRESHOLDS))
        settings = {**options, "screen": threshold}
        with collecting():  # These circuits are meant to fall short.
            if (kept := plan(problem, settings).excitations) == last:
                continue
            ansatz, last = compile_uccsd(problem, **settings), kept
            energy = vqe(ansatz).energy
        yield ansatz.cost.count, energy
        if energy <= goal:
            return
