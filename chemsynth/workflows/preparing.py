"""Hands an ansatz down to `estimation`, which knows no `Ansatz`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from chemsynth.chemistry.space import mode_labels
from chemsynth.core.options import Search
from chemsynth.core.pauli import PauliSum
from chemsynth.estimation.experiments import Experiment
from chemsynth.estimation.mitigation import MitigatedExperiment
from chemsynth.estimation.planning import Wishes, plan
from chemsynth.estimation.preparation import Preparation
from chemsynth.estimation.scheme import Scheme
from chemsynth.estimation.states import SparseState
from chemsynth.simulation.determinants import determinant_count
from chemsynth.workflows.ansatz import Ansatz

if TYPE_CHECKING:
    from chemsynth.adapters.devices import Backend

# Beyond this many determinants, an exact state is not worth its time to a plan.
_SIMULATED = 2_000_000

# Planning takes longer than sampling a small molecule, so each ansatz keeps its last experiment.
_LAST: WeakKeyDictionary[Ansatz, tuple[object, Experiment]] = WeakKeyDictionary()


def wire_operator(ansatz: Ansatz) -> PauliSum:
    """The Hamiltonian on the wires where the circuit leaves its qubits."""
    return replace(ansatz._operator, table=ansatz._operator.table.placed(ansatz._circuit.layout))


def scheme_for(ansatz: Ansatz, weights: np.ndarray, wishes: Wishes, *, whole: bool) -> Scheme:
    """Unless `whole`, it leaves out the terms that are zero at all weights."""
    blueprint, circuit = ansatz._blueprint, ansatz._circuit
    preparation = Preparation(
        circuit.gates,
        circuit.layout,
        blueprint.device,
        blueprint.rotations.take(circuit.order),
        blueprint.qubit_map.state(blueprint.occupations),
        wire_operator(ansatz),
    )
    preparation = preparation if whole else preparation.reachable()
    state = preparation.steering_state(weights, partial(_simulated, ansatz))
    return plan(preparation, state, wishes)


def wishes_for(ansatz: Ansatz, *, mitigate: bool, fold: bool = True, seed: int = 0) -> Wishes:
    return Wishes(Search(ansatz._blueprint.search.objective, seed=seed), fold, mitigate)


def review_device(ansatz: Ansatz, backend: Backend, *, mitigate: bool) -> None:
    from chemsynth.adapters.qiskit_devices import caution_about_transpiler

    placed = ansatz._blueprint.device.calibration is not None
    caution_about_transpiler(backend.device, mitigate=mitigate, placed=placed)


def experiment_for(ansatz: Ansatz, weights: np.ndarray, wishes: Wishes) -> Experiment:
    key, last = (weights.tobytes(), wishes), _LAST.get(ansatz)
    if last is None or last[0] != key:
        scheme = scheme_for(ansatz, weights, wishes, whole=False)
        kind = MitigatedExperiment if wishes.mitigate and scheme.groups else Experiment
        last = _LAST[ansatz] = key, kind(scheme, weights)
    return last[1]


def _simulated(ansatz: Ansatz, weights: np.ndarray, room: int) -> SparseState | None:
    if determinant_count(ansatz.space) > _SIMULATED or ansatz.space.orbitals > 64:
        return None
    if not (simulator := ansatz._states):
        return None
    basis = simulator.basis
    amplitudes = simulator.state(weights) * basis.mode_signs()
    kept = np.argsort(-abs(amplitudes), kind="stable")[:room]
    orbital, spin = mode_labels(ansatz.space.orbitals, ansatz.spin_order)
    masks = np.column_stack([basis.alpha_masks[kept], basis.beta_masks[kept]])
    occupations = masks[:, spin] >> orbital.astype(np.uint64) & np.uint64(1)
    bits = ansatz._blueprint.qubit_map.state(occupations)
    return SparseState(bits, amplitudes[kept]).largest(room)
