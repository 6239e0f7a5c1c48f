"""Templates: `qp.UCCSD`'s stand-in, and a compiled ansatz."""

from typing import Any, ClassVar

import pennylane as qp
from pennylane.resource import Resources, ResourcesOperation

from chemsynth.adapters.compiled_gates import CompiledGates, register, resources_of
from chemsynth.adapters.coupling import Coupling
from chemsynth.adapters.frozen_gates import FrozenGates
from chemsynth.adapters.reading import as_tuples, uccsd_layout
from chemsynth.adapters.recipes import compile_recipe
from chemsynth.adapters.steps import Edges, Recipe
from chemsynth.adapters.tapes import checked_weights, scalars
from chemsynth.core.errors import InputError
from chemsynth.core.options import Search, whole_number


class _Template(ResourcesOperation):
    """A tensor of weights, which the decomposition hands to `CompiledGates` one by one."""

    grad_method = None  # Otherwise parameter-shift would treat the tensor as one number.
    num_params = 1
    resource_keys: ClassVar[set[str]] = {"frozen"}

    @staticmethod
    def _frozen_of(wires: Any, **hyperparameters: Any) -> FrozenGates:
        return hyperparameters["frozen"]

    @property
    def resource_params(self) -> dict[str, FrozenGates]:
        return {"frozen": self._frozen_of(self.wires, **self.hyperparameters)}

    def resources(self) -> Resources:
        return resources_of(self.resource_params["frozen"])

    @classmethod
    def compute_decomposition(cls, weights: Any, wires: Any, **hyperparameters: Any) -> list[Any]:
        # A device that was given no wires takes them from the gates, in the order of first use.
        listing = [qp.Identity(wires=[wire]) for wire in wires]
        frozen = cls._frozen_of(wires, **hyperparameters)
        return [*listing, CompiledGates(*scalars(weights), wires=wires, frozen=frozen)]


class CompiledAnsatz(_Template):
    """What `Ansatz.template` returns."""

    def __init__(self, weights: Any, wires: Any, frozen: FrozenGates) -> None:
        if len(wires := _checked_wires(wires)) != frozen.gates.wires:
            raise InputError(f"There are {len(wires)} wires. Give {frozen.gates.wires}.")
        self._hyperparameters = {"frozen": frozen}
        super().__init__(weights, wires=wires)

    @classmethod
    def _primitive_bind_call(cls, weights: Any, wires: Any, frozen: FrozenGates) -> Any:
        """Program capture would take any positional argument for an array."""
        return super()._primitive_bind_call(weights, wires=wires, frozen=frozen)


# PennyLane files decomposition rules under the class's name, so this one cannot be named UCCSD.
class CompiledUCCSD(_Template, qp.UCCSD):
    """`qp.UCCSD`, with the same arguments and the same unitary, in far fewer gates.

    It is exact, global phase included, on any state of the wires, and leaves no permutation. The
    circuit is compiled and checked once for each structure. Its parameter-shift gradient takes four
    circuits for each weight.

    Args:
        connectivity: "all-to-all"; "line" or "ring", through `wires` in their order; or a
            `networkx.Graph`, a Qiskit chip or a lattice such as "grid:4x4", whose nodes include
            `wires`.
        objective, method, effort, seed: As in `compile_uccsd`.

    >>> @qp.qnode(qp.device("default.qubit"))
    ... def circuit(weights):
    ...     UCCSD(weights, range(4), d_wires=[[[0, 1], [2, 3]]], init_state=[1, 1, 0, 0])
    ...     return qp.expval(qp.Z(3))
    >>> round(float(circuit([0.5])), 4)
    0.8776
    """

    def __init__(
        self,
        weights: Any,
        wires: Any,
        s_wires: Any = None,
        d_wires: Any = None,
        init_state: Any = None,
        n_repeats: int = 1,
        id: str | None = None,
        *,
        connectivity: Any = "all-to-all",
        objective: str = "count",
        method: str = "auto",
        effort: float = 1.0,
        seed: int = 0,
    ) -> None:
        wires, search = _checked_wires(wires), Search.checked(objective, method, effort, seed)
        options = {"connectivity": _edges(connectivity, wires), **vars(search)}
        n_repeats = whole_number("n_repeats", n_repeats, 1)
        try:
            count = sum(len(lists) for lists in (s_wires, d_wires) if lists is not None)
            weights = checked_weights(weights, n_repeats, count) if count else weights
            super().__init__(weights, wires, s_wires, d_wires, init_state, n_repeats)
        except InputError:
            raise
        except (TypeError, ValueError) as fault:
            raise InputError(
                f"{str(fault).rstrip('.')}. Give s_wires and d_wires as "
                "qp.qchem.excitations_to_wires does, and init_state as qp.qchem.hf_state does."
            ) from None
        self._hyperparameters |= options
        self._id = id  # PennyLane's constructor warns of `id`, and will not take it for long.
        _check_structure(wires, **self.hyperparameters)

    @classmethod
    def _primitive_bind_call(cls, weights: Any, *arguments: Any, **options: Any) -> Any:
        """Program capture takes what is no array only by keyword, and only if it is hashable."""
        names = "wires", "s_wires", "d_wires", "init_state", "n_repeats", "id"
        options |= zip(names, arguments, strict=False)
        options |= {name: as_tuples(options[name]) for name in names[1:4] if name in options}
        return super()._primitive_bind_call(weights, **options)

    @staticmethod
    def _frozen_of(wires: Any, **hyperparameters: Any) -> FrozenGates:
        given, wires = hyperparameters, qp.wires.Wires(wires)
        if (layout := uccsd_layout(wires, given)) is None:
            raise InputError("The excitations' wires are traced by JAX. Give plain lists.")
        recipe = Recipe(
            wires=wires.labels,
            steps=tuple(layout.steps),
            frequencies=tuple(layout.frequencies),
            edges=None if given["connectivity"] == "all-to-all" else given["connectivity"],
            search=Search(given["objective"], given["method"], given["effort"], given["seed"]),
        )
        return compile_recipe(recipe)[0]


UCCSD = CompiledUCCSD


def _checked_wires(wires: Any) -> Any:
    try:
        return qp.wires.Wires(wires)
    except (qp.exceptions.WireError, TypeError) as fault:
        raise InputError(f"{str(fault).rstrip('.')}. Give a list of distinct labels.") from None


def _edges(connectivity: Any, wires: Any) -> Edges | str:
    if isinstance(connectivity, Edges):  # PennyLane is rebuilding the operator.
        return connectivity
    joined, edges = Coupling(connectivity, wires).joined(wires, [wires])
    if len(joined) > len(wires):
        raise InputError(
            f"The graph joins these wires only through others, such as {joined[-1]!r}. "
            "Choose wires that are connected, or use chemsynth.optimize."
        )
    return edges or "all-to-all"


def _check_structure(wires: Any, s_wires: Any, d_wires: Any, init_state: Any, **_: Any) -> None:
    if not set(init_state) <= {0, 1}:
        raise InputError(f"init_state is {list(map(int, init_state))}. Give zeros and ones.")
    for runs in [*([run] for run in s_wires), *d_wires]:
        used = [wire for run in runs for wire in run]
        if min(map(len, runs)) < 2 or len(wires.toset().intersection(used)) < len(used):
            raise InputError(
                f"The excitation on {' and '.join(str(list(run)) for run in runs)} is not "
                "valid. Give runs of at least two of the template's wires, none of them twice."
            )


def _add_rule(template: type[_Template]) -> None:
    def resources(frozen: FrozenGates) -> dict[Any, int]:
        return {
            qp.Identity: frozen.gates.wires,
            qp.resource_rep(CompiledGates, frozen=frozen): 1,
        }

    @qp.register_resources(resources)
    def rule(weights: Any, wires: Any, **hyperparameters: Any) -> None:
        template.compute_decomposition(weights, wires, **hyperparameters)

    register(template, rule)


_add_rule(CompiledAnsatz)
_add_rule(CompiledUCCSD)
