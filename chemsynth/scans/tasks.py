"""The three steps of a point, which run on workers: prepare, synthesize, evaluate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from chemsynth.chemistry.problem import Problem
from chemsynth.core.cautions import collecting
from chemsynth.core.errors import InputError
from chemsynth.rotations.program import Compiled
from chemsynth.scans.points import Point
from chemsynth.scans.store import Figures
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.workflows.ansatz import Ansatz
from chemsynth.workflows.figures import (
    circuit_figures,
    energy_figures,
    reference_figures,
    state_figures,
)
from chemsynth.workflows.settings import (
    SOLVING,
    ansatz_for,
    is_adaptive,
    loading_options,
    only,
    plan,
)
from chemsynth.workflows.vqe import vqe


class Failure(NamedTuple):
    """Stands in for the result of a step that raised."""

    message: str

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return cls(f"{kind}{error}")


class Prepared(NamedTuple):
    """`blueprint` is None where `adapt` will choose the ansatz, which no other point can share."""

    problem: Problem
    references: Figures
    cautions: list[str]
    blueprint: Blueprint | None
    settings: dict[str, Any]
    with_energy: bool


def attempt(step: Callable[..., Any], *args: Any) -> Any:
    try:
        return step(*args)
    except Exception as error:
        return Failure.of(error)


def prepare(points: list[Point]) -> list[Prepared | Failure]:
    """Solves the one problem that `points` share, and plans the ansatz of each."""
    first = points[0]
    with collecting() as shared:
        problem = first.geometry.problem(loading_options(first.settings))
        references = reference_figures(problem) if first.with_energy else {}

    def planned(point: Point) -> Prepared:
        with collecting() as own:
            blueprint = None if is_adaptive(point.settings) else plan(problem, point.settings)
        settings = point.settings if blueprint is None else only(SOLVING, point.settings)
        return Prepared(problem, references, shared + own, blueprint, settings, point.with_energy)

    return [attempt(planned, point) for point in points]


def evaluate(prepared: Prepared, circuit: Compiled | None) -> Figures:
    """A VQE that fails still leaves the circuit's figures."""
    problem, references, earlier, blueprint, settings, with_energy = prepared
    with collecting() as cautions:
        if blueprint is None or circuit is None:
            ansatz = ansatz_for(problem, settings)
        else:
            ansatz = Ansatz(blueprint, circuit, problem.space, problem)
        figures = circuit_figures(ansatz) | references
        solved = attempt(_solved, ansatz, references, settings) if with_energy else {}
    figures |= {"failure": solved.message} if isinstance(solved, Failure) else solved
    messages = dict.fromkeys(earlier + cautions)
    return figures | ({"warning": "\n".join(messages)} if messages else {})


def _solved(ansatz: Ansatz, references: Figures, settings: dict[str, Any]) -> Figures:
    result = vqe(ansatz, **only(SOLVING, settings))
    state = state_figures(ansatz, result.weights)
    moment = state["dipole"] and math.hypot(*state["dipole"])
    more = {"s2": state["s2"], "dipole_moment": moment, "device": str(result.device)}
    return energy_figures(result, references) | more
