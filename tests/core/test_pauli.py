import numpy as np
import pytest
import stim

from chemsynth import InputError
from chemsynth.core import pauli
from chemsynth.core.conjugation import conjugated
from chemsynth.core.gates import GateList, inverse_ops, two_qubit_count
from chemsynth.core.lowering import lowered
from chemsynth.core.pauli import PauliTable
from tests.oracles import SIZES, random_clifford_ops, random_words, stim_strings, stim_tableau


@pytest.mark.parametrize("qubits", SIZES)
@pytest.mark.parametrize("count", SIZES)
def test_conjugation_equals_stim(qubits, count):
    rng = np.random.default_rng([qubits, count])
    words = ["+-"[rng.integers(2)] + word for word in random_words(rng, count, qubits)]
    ops = random_clifford_ops(rng, 200, qubits)
    tableau = stim_tableau(ops, qubits)
    images = conjugated(PauliTable.from_strings(words, qubits), ops)
    assert stim_strings(images) == [tableau(stim.PauliString(word)) for word in words]


def test_anticommutation_equals_stim():
    table = PauliTable.from_strings(random_words(np.random.default_rng(0), 65, 70))
    strings = stim_strings(table)
    expected = [[not left.commutes(right) for right in strings] for left in strings]
    assert np.array_equal(table.anticommutation(), expected)


@pytest.mark.parametrize("wires", [1, 2, 5, 65])
def test_lowering_and_inverse_keep_the_operator(wires):
    ops = random_clifford_ops(np.random.default_rng(wires), 300, wires)
    native = lowered(GateList.from_ops(wires, ops)).ops
    assert stim_tableau(native, wires) == stim_tableau(ops, wires)
    assert stim_tableau(inverse_ops(ops), wires) == stim_tableau(ops, wires).inverse()
    assert two_qubit_count(native) == two_qubit_count(ops)
    assert len(native) <= 3 * two_qubit_count(ops) + 3 * wires


@pytest.mark.parametrize(
    ("strings", "message"),
    [(["1+XY"], "'1' at position 0"), (["XX", "-Xé"], "position 2"), (["XX", "X"], "1 letters")],
)
def test_bad_strings_are_located(strings, message):
    with pytest.raises(InputError, match=message):
        PauliTable.from_strings(strings)


@pytest.mark.parametrize("count", [0, 1, 64, 65, 300])
@pytest.mark.parametrize("qubits", [1, 65])
def test_long_tables_are_handled_in_batches(monkeypatch, count, qubits):
    monkeypatch.setattr(pauli, "_BATCH", 100)
    rng = np.random.default_rng(count)
    words = ["".join(rng.choice(list("IXYZ"), qubits)) for _ in range(count)]
    signs, chosen = rng.integers(2, size=count), rng.permutation(2 * count) % max(count, 1)
    table = PauliTable.from_strings(
        ["-" * s + w for s, w in zip(signs, words, strict=True)], qubits
    )
    assert table.words() == words
    assert table.weights().tolist() == [qubits - word.count("I") for word in words]
    assert table.take(chosen).words() == [words[index] for index in chosen]
    assert np.array_equal(table.take(chosen).sign_bits(), signs[chosen])
    assert PauliTable.from_rows(*table.by_string(), qubits).words() == words
