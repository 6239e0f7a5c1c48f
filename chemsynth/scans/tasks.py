"""The three steps of a point, which run on workers: prepare, synthesize, evaluate."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from chemsynth.chemistry.problem import Problem
from chemsynth.core.errors import InputError
from chemsynth.rotations.program import Compiled
from chemsynth.scans.points import Point
from chemsynth.scans.store import Figures
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.workflows.ansatz import Ansatz
from chemsynth.workflows.figures import circuit_figures, energy_figures, reference_figures
from chemsynth.workflows.settings import LOADING, SOLVING, only, plan
from chemsynth.workflows.vqe import vqe


class Failure(NamedTuple):
    """Stands in for the result of a step that raised."""

    message: str

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return cls(f"{kind}{error}")


class Prepared(NamedTuple):
    problem: Problem
    references: Figures
    blueprint: Blueprint
    solving: dict[str, Any] | None


def attempt(step: Callable[..., Any], *args: Any) -> Any:
    try:
        return step(*args)
    except Exception as error:
        return Failure.of(error)


def prepare(points: list[Point]) -> list[Prepared | Failure]:
    """Solves the one problem that `points` share, and plans the ansatz of each."""
    first = points[0]
    problem = first.geometry.problem(only(LOADING, first.settings))
    references = reference_figures(problem) if first.with_energy else {}

    def planned(point: Point) -> Prepared:
        solving = only(SOLVING, point.settings) if point.with_energy else None
        return Prepared(problem, references, plan(problem, point.settings), solving)

    return [attempt(planned, point) for point in points]


def evaluate(prepared: Prepared, circuit: Compiled) -> Figures:
    """A VQE that fails still leaves the circuit's figures."""
    problem, references, blueprint, solving = prepared
    ansatz = Ansatz(blueprint, circuit, problem.space, problem)
    figures = circuit_figures(ansatz) | references
    if solving is None:
        return figures
    result = attempt(lambda: vqe(ansatz, **solving))
    if isinstance(result, Failure):
        return figures | {"failure": result.message}
    return figures | energy_figures(result, references)
