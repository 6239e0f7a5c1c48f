from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pennylane as qp
import pytest
import stim

from chemsynth import CheckError
from chemsynth.adapters.tapes import make_tape
from chemsynth.core import gates
from chemsynth.core.bits import unpack
from chemsynth.core.device import Device
from chemsynth.core.pauli import PauliTable
from chemsynth.rotations.check import check
from chemsynth.rotations.finishing import finish
from chemsynth.rotations.ladders import ladder_count, ladders
from chemsynth.rotations.program import Reference, Rotations
from chemsynth.rotations.proof.tracing import traced
from tests.oracles import (
    dense_product,
    equal_up_to_phase,
    random_clifford_ops,
    random_words,
    stim_tableau,
)


def random_case(seed, qubits, device, reference=None):
    rng = np.random.default_rng(seed)
    words = [word for word in random_words(rng, 8, qubits) if word.strip("I")]
    rotations = Rotations.singly(PauliTable.from_strings(words), rng.normal(size=len(words)))
    return rotations, finish(ladders(rotations, device), rotations, device, reference)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("device", [Device.complete(4), Device.line(4)])
def test_ladders_equal_the_dense_product(seed, device):
    rotations, circuit = random_case(seed, 4, device)
    matrix = qp.matrix(make_tape(circuit.gates, range(4)), wire_order=range(4))
    pairs = zip(rotations.table.words(), rotations.factors, strict=True)
    assert equal_up_to_phase(matrix, dense_product(pairs, 4))
    if device.is_complete:
        assert gates.two_qubit_count(circuit.gates.ops) == ladder_count(rotations)


def test_a_reference_is_prepared_from_zeros():
    rotations, circuit = random_case(0, 4, Device.line(4), Reference(np.array([1, 0, 1, 1])))
    matrix = qp.matrix(make_tape(circuit.gates, range(4)), wire_order=range(4))
    pairs = zip(rotations.table.words(), rotations.factors, strict=True)
    assert equal_up_to_phase(matrix[:, 0], dense_product(pairs, 4)[:, 0b1011])


@pytest.mark.parametrize("qubits", [3, 63, 64, 65, 129])
def test_dropping_any_gate_or_flipping_any_angle_is_caught(qubits):
    device = Device.complete(qubits)
    rotations, circuit = random_case(qubits, qubits, device)
    whole = circuit.gates
    for row in np.random.default_rng(0).permutation(len(whole))[:40]:
        parts = (
            np.delete(part, row, axis=0) for part in (whole.ops, whole.factors, whole.parameters)
        )
        with pytest.raises(CheckError):
            check(replace(circuit, gates=gates.GateList(qubits, *parts)), rotations, device)
    for row in np.flatnonzero(whole.factors):
        factors = whole.factors.copy()
        factors[row] *= -1
        with pytest.raises(CheckError, match="wrong angle"):
            check(replace(circuit, gates=replace(whole, factors=factors)), rotations, device)


def test_a_wrong_order_edge_or_reference_is_caught():
    rotations, circuit = random_case(1, 5, Device.complete(5))
    with pytest.raises(CheckError, match="must precede"):
        check(replace(circuit, order=circuit.order[::-1]), rotations, Device.complete(5))
    with pytest.raises(CheckError, match="does not couple"):
        check(circuit, rotations, Device.line(5))
    with pytest.raises(CheckError, match="reference state"):
        check(circuit, rotations, Device.complete(5), Reference(np.ones(5, np.uint8)))


@pytest.mark.parametrize("wires", [1, 5, 65])
def test_every_kind_of_gate_is_traced_as_by_stim(wires):
    ops = random_clifford_ops(np.random.default_rng(wires), 300, wires)
    tableau = stim_tableau(ops, wires)
    x_images, z_images, _ = traced(ops, np.arange(wires))
    for images, expected in ((x_images, tableau.x_output), (z_images, tableau.z_output)):
        for wire, (x, z, power) in enumerate(zip(*images, strict=True)):
            xs, zs = (unpack(part, wires) > 0 for part in (x, z))
            sign = 1j ** (power - np.count_nonzero(xs & zs))
            assert stim.PauliString.from_numpy(xs=xs, zs=zs, sign=sign) == expected(wire)


def test_a_shortcut_passes_only_where_the_states_in_reach_allow_it():
    # The first two blocks lead from 100 to 010 and 001, so that no state has two ones.
    words = ["XYI", "YXI", "XIY", "YIX", "IXY", "IYX", "ZXY", "ZYX"]
    table, device = PauliTable.from_strings(words), Device.complete(3)
    factors, starts = np.array([1, -1, 1, -1, 1, -1, 1, -1]) / 2, np.array([0, 2, 4, 8])
    asked = Rotations(table, factors, starts, np.arange(3, dtype=np.int32))
    short = replace(asked, factors=factors * [1, 1, 1, 1, 2, 2, 0, 0])
    for bits, is_right in (([1, 0, 0], True), ([1, 1, 0], False)):
        reference = Reference(np.array(bits, np.uint8), shortcuts=True)
        circuit = finish(ladders(short, device), short, device, reference)
        with nullcontext() if is_right else pytest.raises(CheckError):
            check(circuit, asked, device, reference)
        with pytest.raises(CheckError):
            check(circuit, asked, device, replace(reference, shortcuts=False))


def test_wide_lists_are_checked_in_batches(monkeypatch):
    monkeypatch.setattr("chemsynth.rotations.check._BATCH", 3)
    reference = Reference(np.arange(70, dtype=np.uint8) % 2, shortcuts=True)
    rotations, circuit = random_case(0, 70, Device.complete(70), reference)
    circuit.gates.factors[np.flatnonzero(circuit.gates.factors)[-1]] *= 1 + 1e-9
    with pytest.raises(CheckError, match="block 7"):
        check(circuit, rotations, Device.complete(70), reference)
