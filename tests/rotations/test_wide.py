import networkx as nx
import numpy as np
import pytest
import stim

import chemsynth as cs
from chemsynth.rotations import wide

STIM_NAMES = {"Hadamard": "H", "SX": "SQRT_X", "PauliX": "X", "PauliY": "Y", "PauliZ": "Z"}


def strings(rng, qubits, count, letters):
    """Each has `letters` letters, on a run of wires or scattered."""
    words = np.full((count, qubits), "I")
    for word in words:
        run = rng.integers(qubits - letters + 1) + np.arange(letters)
        word[run if rng.random() < 0.8 else rng.permutation(qubits)[:letters]] = rng.choice(
            list("XYZ"), letters
        )
    return ["".join(word) for word in words]


def assert_stim_agrees(circuit, words):
    """At quarter turns every rotation is a Clifford gate, so Stim follows it at any width."""
    index = {wire: place for place, wire in enumerate(circuit.wires)}
    lines, start = [], [index[wire] for wire in circuit.input_layout]
    for op in circuit.tape().operations:
        name = STIM_NAMES.get(op.name, op.name)
        if name in ("RX", "RY", "RZ"):
            name = f"SQRT_{name[1]}" + "_DAG" * bool(op.data[0] < 0)
        if name != "GlobalPhase":
            lines.append(" ".join([name, *(str(index[wire]) for wire in op.wires)]))
    for word in (words[k] for k in reversed(circuit.order)):
        ends = (index[wire] for wire in circuit.layout)
        factors = (
            f"{letter}{end}" for letter, end in zip(word, ends, strict=True) if letter != "I"
        )
        lines.append("SPP_DAG " + "*".join(factors))
    left = stim.Circuit("\n".join([f"I {len(index) - 1}", *lines])).to_tableau()
    for first, wire in zip(start, circuit.layout, strict=True):
        for letter, image in (("X", left.x_output(first)), ("Z", left.z_output(first))):
            expected = stim.PauliString(len(index))
            expected[index[wire]] = letter
            assert image == expected


def compiled(words, **options):
    circuit = cs.compile_rotations([(word, np.pi / 2) for word in words], **options)
    assert_stim_agrees(circuit, words)
    return circuit


@pytest.mark.parametrize("connectivity", ["all-to-all", "line"])
def test_one_rotation_on_the_most_qubits(connectivity):
    words = strings(np.random.default_rng(0), 1024, 1, 1024)
    assert compiled(words, connectivity=connectivity, effort=0).cost.count == 2 * 1023


def test_three_dense_rotations_take_half_the_gates_of_ladders():
    cost = compiled(strings(np.random.default_rng(0), 256, 3, 256)).cost
    assert cost.count < cost.ladder_count / 2
    assert cost.depth < 50


def test_idle_qubits_of_a_long_line_make_way():
    word = "X" + "I" * 200 + "Y" + "I" * 200 + "Z"
    assert compiled([word], connectivity="line").cost.count == 4


@pytest.mark.parametrize("seed", range(24))
def test_pieces_make_up_the_whole_list(monkeypatch, seed):
    for name, value in (("_PIECE_WIRES", 6), ("_NARROW", 6), ("_MOST_WIRES", (6, 6))):
        monkeypatch.setattr(wide, name, value)
    rng = np.random.default_rng(seed)
    graph = [nx.complete_graph(16), nx.grid_2d_graph(4, 4), nx.random_labeled_tree(16, seed=seed)]
    words = strings(rng, 16, int(rng.choice([1, 2, 12])), int(rng.choice([1, 3, 5, 16])))
    order = ["given", "free"][seed % 2]
    circuit = compiled(words, connectivity=graph[seed % 3], order=order, effort=0)
    assert order == "free" or circuit.order == tuple(range(len(words)))
    pairs = (op.wires for op in circuit.tape().operations if len(op.wires) == 2)
    assert all(graph[seed % 3].has_edge(*pair) for pair in pairs)
