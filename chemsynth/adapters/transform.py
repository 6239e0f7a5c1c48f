"""The PennyLane transform."""

from collections.abc import Callable
from typing import Any

import pennylane as qp

from chemsynth.adapters.rewriting import Rewriter
from chemsynth.adapters.tapes import unrecorded
from chemsynth.core.options import Search, flag


def _only_result(results: Any) -> Any:
    return results[0]


@qp.transform
def optimize(
    tape: Any,
    *,
    connectivity: Any = "all-to-all",
    objective: str = "count",
    method: str = "auto",
    effort: float = 1.0,
    seed: int = 0,
    from_zeros: bool = True,
) -> tuple[list[Any], Callable[[Any], Any]]:
    """Recompiles the excitations, Pauli rotations and Trotter steps of a QNode, tape or pipeline.

    Every measurement keeps its result and its gradient, and the shots stay. Clifford gates next to
    those operations are recompiled with them. Others stay as they are, unless they lie off the
    edges of `connectivity`: then they are routed, or `InputError` names them. Each structure is
    compiled and checked once.

    Args:
        connectivity: "all-to-all"; "line" or "ring", through the tape's wires (numbers rising,
            other labels as they first appear); or a `networkx.Graph`, a Qiskit chip or a lattice
            such as "grid:4x4", whose nodes are the wires' labels.
        objective, method, effort, seed: As in `compile_uccsd`.
        from_zeros: Whether a tape with measurements may rely on starting from all zeros, which
            saves gates. False by default on a quantum function, which other gates may precede.

    >>> @optimize
    ... @qp.qnode(qp.device("default.qubit"))
    ... def circuit(angle):
    ...     for word in ("XX", "YY", "ZZ"):
    ...         qp.PauliRot(angle, word, wires=[0, 1])
    ...     return qp.expval(qp.Z(0))
    >>> qp.specs(circuit)(0.3).resources.gate_sizes[2] <= 3
    True
    """
    search = Search.checked(objective, method, effort, seed)
    rewriter = Rewriter(tape, connectivity, search, flag("from_zeros", from_zeros))
    with unrecorded():
        return [rewriter.rewritten()], _only_result


@optimize.register(Callable)
def _optimize_callable(target: Any, *args: Any, **options: Any) -> Any:
    if not isinstance(target, qp.QNode | qp.CompilePipeline):
        options.setdefault("from_zeros", False)
    return optimize.generic_apply_transform(target, *args, **options)
