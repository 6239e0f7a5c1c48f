"""The bill that `chemsynth compile --precision` shows."""

from dataclasses import asdict
from typing import Any

from chemsynth.cli.terminal import print_table
from chemsynth.core.errors import InputError


def check_billing(precision: float | None, mitigate: bool | None) -> None:
    if precision is not None:
        from chemsynth.workflows.estimate import checked_precision

        checked_precision(precision)
    elif mitigate:
        raise InputError("--mitigate changes only the bill here. Give --precision too.")


def bill_figures(ansatz: Any, precision: float | None, mitigate: bool | None) -> dict[str, Any]:
    """What to add to a circuit's figures: nothing, unless a precision is asked for."""
    if precision is None:
        return {}
    from chemsynth.workflows.estimate import bill

    asked: dict[str, Any] = {"precision": precision, "mitigate": bool(mitigate)}
    return {"bill": asked | asdict(bill(ansatz, **asked))}


def print_bill(figures: dict[str, Any]) -> None:
    if not (bill := figures.get("bill")):
        return
    print()
    print_table(
        ["Bill", f"± {1000 * bill['precision']:g} mHa{', mitigated' * bill['mitigate']}"],
        [
            ["shots", f"{bill['shots']:,}"],
            ["circuits", f"{bill['circuits']:,}"],
            ["two-qubit gates, longest circuit", f"{bill['longest']:,}"],
            ["two-qubit gates, all shots", f"{bill['gates']:,}"],
        ],
    )
