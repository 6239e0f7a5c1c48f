import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from chemsynth.estimation import preparation
from chemsynth.estimation.planning import Wishes
from chemsynth.estimation.states import SparseState, keys_of
from chemsynth.workflows import preparing
from tests.adapters.support import ansatz, problem, random_weights, state

GENERALIZED = ((0, 1, 2, 3), (2, 4), (1, 2, 1, 4), (3, 5), (2, 3, 4, 5), (0, 2))


def dense(sparse):
    vector = np.zeros(2 ** sparse.bits.shape[1])
    vector[sparse.bits @ 2 ** np.arange(sparse.bits.shape[1])[::-1]] = sparse.amplitudes
    return vector


@pytest.mark.parametrize(
    "options",
    [
        {"excitations": GENERALIZED, "layers": 2, "connectivity": "line"},
        {"encoding": "bk", "spin_order": "block", "taper": True},
        {"encoding": "parity"},
    ],
    ids=["generalized", "tapered", "parity"],
)
@pytest.mark.parametrize("source", ["sparse", "simulator"])
def test_the_steering_state_is_the_tapes(options, source, monkeypatch):
    compiled = ansatz("H3+", **options)
    weights = 3 * random_weights(*compiled.initial_weights.shape)
    if source == "simulator":
        monkeypatch.setattr(preparation, "_CARRIED", 1)
    monkeypatch.setattr(preparing, "plan", lambda _, steering, __: steering)
    steering = preparing.scheme_for(compiled, weights.ravel(), Wishes(), whole=True)
    expected = state(compiled.tape(weights).operations, compiled.wires)
    assert abs(dense(steering) @ expected) == pytest.approx(1)


def test_beyond_the_simulator_the_state_is_cut_short_but_close(monkeypatch):
    compiled = cs.compile_uccsd(problem("H4", spin=2), effort=0)
    monkeypatch.setattr(preparation, "_CARRIED", 4)
    monkeypatch.setattr(preparing, "_SIMULATED", 0)
    monkeypatch.setattr(preparing, "plan", lambda _, steering, __: steering)
    steering = preparing.scheme_for(compiled, compiled.initial_weights, Wishes(), whole=True)
    expected = state(compiled.tape(compiled.initial_weights).operations, compiled.wires)
    assert len(steering.bits) == 4
    assert 1 - abs(dense(steering) @ expected) ** 2 == pytest.approx(steering.lost, rel=0.3)


@pytest.mark.parametrize("padding", [0, 60, 125])
def test_moments_are_those_of_dense_matrices(padding):
    words = ["XXYY", "YYXX", "ZZII", "IIZZ", "XYYX", "IIII"]
    rng = np.random.default_rng(padding)
    bits = (rng.permutation(16)[:9, None] >> np.arange(4) & 1).astype(np.uint8)
    narrow = SparseState(bits, rng.normal(size=9)).largest(9)
    vector = dense(narrow)
    matrices = [qp.matrix(qp.pauli.string_to_pauli_word(w), wire_order=range(4)) for w in words]
    images = np.real([matrix @ vector for matrix in matrices])
    expected = images @ images.T - np.outer(images @ vector, images @ vector)

    def padded(rows):
        return np.pad(np.array(rows, np.uint8), ((0, 0), (padding, 0)))

    wide = SparseState(padded(narrow.bits), narrow.amplitudes)
    x, z = (padded([[letter in part for letter in w] for w in words]) for part in ("XY", "ZY"))
    assert wide.means(x, z) == pytest.approx(images @ vector)
    assert wide.covariances(x, z) == pytest.approx(expected)
    assert wide.variance(x, z, np.arange(6)) == pytest.approx(
        np.arange(6) @ expected @ np.arange(6)
    )
    assert len(set(keys_of(np.eye(padding + 4, dtype=np.uint8)))) == padding + 4
