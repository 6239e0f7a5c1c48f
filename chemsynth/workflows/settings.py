"""Options in one flat mapping, as scans and the command line hold them, sorted by their stage.

`load` and `adapt` both have an option `orbitals`. Here it takes a value of either, or one of each
joined by a plus, as in `"natural+fixed"`. `encoding` is always the circuit's.
"""

from collections.abc import Mapping
from typing import Any

from chemsynth.chemistry.active_space import ORBITALS
from chemsynth.chemistry.problem import Problem
from chemsynth.chemistry.space import OrbitalSpace
from chemsynth.core.errors import InputError
from chemsynth.core.options import Search, choice, flag, whole_number
from chemsynth.uccsd.blueprint import Blueprint
from chemsynth.workflows.ansatz import Ansatz
from chemsynth.workflows.compile_uccsd import compile_uccsd, plan_uccsd

LOADING = ("basis", "charge", "spin", "frozen_core", "active", "orbitals", "electrons")
COMPILING = tuple(compile_uccsd.__kwdefaults__ or ())
ADAPTING = ("accuracy", "max_gates", "simulate")
SOLVING = ("device", "shots", "seed", "max_iterations", "tolerance", "fold", "mitigate")

_SEARCHING = ("objective", "method", "effort", "seed")
_SHARED_WITH_ADAPT = (
    "encoding",
    "spin_order",
    "connectivity",
    "objective",
    "taper",
    "effort",
    "seed",
)
_ADAPT_ORBITALS = ("optimized", "fixed")


def only(names: tuple[str, ...], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name in names}


def loading_options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The options of `load`, with any `unit`."""
    options = only((*LOADING, "unit"), settings)
    options.pop("orbitals", None)
    return options | _orbitals(settings, ORBITALS)


def is_adaptive(settings: Mapping[str, Any]) -> bool:
    return settings.get("accuracy") is not None or settings.get("max_gates") is not None


def ansatz_for(problem: Problem, settings: Mapping[str, Any]) -> Ansatz:
    """By `adapt` if an accuracy or a number of gates is asked for, and else by `compile_uccsd`."""
    if not is_adaptive(settings):
        return compile_uccsd(problem, **only(COMPILING, settings))
    from chemsynth.workflows.adapt import adapt

    _check_adapting(settings)
    options = only(ADAPTING + _SHARED_WITH_ADAPT, settings) | _orbitals(settings, _ADAPT_ORBITALS)
    return adapt(problem, **{name: value for name, value in options.items() if value is not None})


def plan(problem_or_space: Any, settings: Mapping[str, Any]) -> Blueprint:
    """What `compile_uccsd` would synthesize."""
    options = (compile_uccsd.__kwdefaults__ or {}) | only(COMPILING, settings)
    search = Search.checked(*(options.pop(name) for name in _SEARCHING))
    return plan_uccsd(problem_or_space, search=search, **options)


def check_settings(settings: Mapping[str, Any], *, may_adapt: bool = False) -> None:
    """Refuses, before any long work, what would be wrong for every molecule.

    `may_adapt` is for a scan that varies the accuracy or the number of gates.
    """
    known = dict.fromkeys(LOADING + COMPILING + ADAPTING + SOLVING)
    for name in settings:
        if name not in known:
            raise InputError(f"Unknown option {name!r}. Choose from {', '.join(known)}.")
    plan(OrbitalSpace(1, 0), {**settings, "excitations": None})
    wants = _orbitals(settings, _ADAPT_ORBITALS).get("orbitals") == "optimized"
    if is_adaptive(settings):
        _check_adapting(settings)
    elif not may_adapt and (wants or settings.get("simulate") is not None):
        raise InputError(
            f"{'orbitals=optimized' if wants else 'simulate'} applies when the ansatz is chosen. "
            "Add accuracy or max_gates (--accuracy or --max-gates), or leave it out."
        )


def check_solving(settings: Mapping[str, Any]) -> None:
    """Refuses what `vqe` would, before a long choice of ansatz comes first."""
    from chemsynth.workflows.vqe import NO_SHOTS_TO_MITIGATE, checked_iterations

    if settings.get("shots") is not None:
        whole_number("shots", settings["shots"], 1)
    elif flag("mitigate", settings.get("mitigate", False)):
        raise InputError(NO_SHOTS_TO_MITIGATE)
    checked_iterations(settings.get("max_iterations", 0), settings.get("tolerance", 1.0))


def _check_adapting(settings: Mapping[str, Any]) -> None:
    from chemsynth.workflows.adapt import checked_goal  # Plain UCCSD starts sooner without it.

    for name in only(COMPILING, settings):
        if name not in _SHARED_WITH_ADAPT:
            raise InputError(
                f"{name} applies to plain UCCSD, and with accuracy or max_gates the ansatz is "
                "chosen. Leave out one or the other."
            )
    checked_goal(settings.get("accuracy"), settings.get("max_gates"))
    if settings.get("simulate") is not None:
        flag("simulate", settings["simulate"])


def _orbitals(settings: Mapping[str, Any], kinds: tuple[str, ...]) -> dict[str, Any]:
    """The part of the option `orbitals` that is one of `kinds`."""
    if (given := settings.get("orbitals")) is None:
        return {}
    parts = given.split("+") if isinstance(given, str) else [given]
    named = {choice("orbitals", part, ORBITALS + _ADAPT_ORBITALS) for part in parts} & {*kinds}
    if len(named) > 1:
        raise InputError(f"orbitals is {given!r}. Give only one of {' and '.join(kinds)}.")
    return {"orbitals": named.pop()} if named else {}
