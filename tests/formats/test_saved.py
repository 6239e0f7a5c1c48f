import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import chemsynth as cs
from chemsynth.formats.saved import checksum
from tests.adapters.support import ansatz, problem

SAMPLE = Path(__file__).parent / "samples" / "ansatz_v1.json"
MEMBERS = "name space encoding spin_order layers excitations order wires layout cost"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ansatz.json"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"encoding": "parity", "spin_order": "block", "taper": True, "layers": 2},
        {"connectivity": nx.grid_2d_graph(3, 3), "order": "given", "shortcuts": False},
        {"excitations": ()},
    ],
)
def test_it_loads_whole(path, options):
    original = ansatz("H3+", **options)
    cs.save_ansatz(original, path)
    loaded, text = cs.load_ansatz(path), path.read_text()
    for member in MEMBERS.split():
        assert getattr(loaded, member) == getattr(original, member)
    assert np.array_equal(loaded.initial_weights, original.initial_weights)
    assert loaded.hamiltonian.pauli_rep == original.hamiltonian.pauli_rep
    assert cs.to_qasm(loaded, version=3) == cs.to_qasm(original, version=3)
    cs.save_ansatz(loaded, path)
    assert path.read_text() == text
    assert list(path.parent.iterdir()) == [path]


def test_a_bare_space_has_no_hamiltonian_after_loading_either(path):
    cs.save_ansatz(cs.compile_uccsd(cs.OrbitalSpace(3, 3, 1), effort=0), path)
    with pytest.raises(cs.InputError, match="no Hamiltonian"):
        cs.vqe(cs.load_ansatz(path))


def test_a_name_stays_text(path):
    name = '", "layers": 9, "\n\udc80Å'
    named = cs.Problem(name, problem("H2").space, problem("H2")._integrals)
    cs.save_ansatz(cs.compile_uccsd(named), path)
    assert cs.load_ansatz(path).name == name


def test_the_sample_of_version_1_still_gives_its_energy():
    assert cs.vqe(cs.load_ansatz(SAMPLE)).energy == pytest.approx(-1.26758713, abs=1e-7)


def test_saving_and_export_need_no_pennylane(path):
    program = (
        "import sys, chemsynth as cs; ansatz = cs.load_ansatz(sys.argv[1]); cs.to_qasm(ansatz);"
        "cs.save_ansatz(ansatz, sys.argv[2]); print('pennylane' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", program, SAMPLE, path], text=True)
    assert output == "False\n"


def turn_back(document):
    next(row for row in document["gates"] if row[0][0] == "r" and row[3])[3] *= -1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda document: document.update(version=2), "newer chemsynth"),
        (lambda document: document.update(format="other"), "not a saved ansatz"),
        (lambda document: document.pop("layout"), "no field 'layout'"),
        (lambda document: document["gates"].append(["cx", 0, 99]), "field 'gates'"),
        (lambda document: document["gates"].append(["h", 0]), "reference state"),
        (lambda document: document.update(layers=10**12), "field 'layers'"),
        (turn_back, "wrong angle"),
    ],
)
def test_the_check_finds_damage_that_has_a_right_checksum(path, damage, message):
    document = json.loads(SAMPLE.read_text())
    damage(document)
    path.write_text(json.dumps(document | {"sha256": checksum(document)}))
    with pytest.raises(cs.InputError, match=message):
        cs.load_ansatz(path)


def test_a_changed_hamiltonian_is_found_and_changed_spacing_is_not(path):
    document = json.loads(SAMPLE.read_text())
    path.write_text(json.dumps(document, indent=4, sort_keys=True), encoding="utf-16")
    assert cs.load_ansatz(path).name == "H3+"
    document["hamiltonian"][3][1] += 1e-9
    path.write_text(json.dumps(document))
    with pytest.raises(cs.InputError, match="checksum"):
        cs.load_ansatz(path)


@pytest.mark.parametrize(
    "data", [b"", SAMPLE.read_bytes()[:500], b"\x80\x04N.", b"[" * 10**5, b"[]"], ids=len
)
def test_other_files_are_refused(path, data):
    path.write_bytes(data)
    with pytest.raises(cs.InputError, match=path.name):
        cs.load_ansatz(path)


def test_any_changed_value_gives_an_input_error(path):
    rng = np.random.default_rng(0)
    junk = [-1, 0, 1, 5, 2**31, 10**400, 0.5, np.nan, True, None, "", "cx", [], [[]], [0, 0], {}]
    for _ in range(600):
        holder = document = json.loads(SAMPLE.read_text())
        key = rng.choice(list(document))
        while isinstance(holder[key], list | dict) and holder[key] and rng.random() < 0.8:
            holder = holder[key]
            key = (
                rng.choice(list(holder)) if isinstance(holder, dict) else rng.integers(len(holder))
            )
        old, holder[key] = holder[key], junk[rng.integers(len(junk))]
        if json.dumps(old) != json.dumps(holder[key]):
            path.write_text(json.dumps(document))
            with pytest.raises(cs.InputError):
                cs.load_ansatz(path)
