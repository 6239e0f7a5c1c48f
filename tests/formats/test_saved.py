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
from tests.chips import calibrated

SAMPLE = Path(__file__).parent / "samples" / "ansatz_v1.json"
LATEST = SAMPLE.with_name("ansatz_v2.json")
MEMBERS = "name space encoding spin_order layers excitations order wires layout cost frontier"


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
        {"connectivity": calibrated("grid:3x4", 0, dead=2)},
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


def test_the_sample_of_version_2_keeps_its_calibration_and_frontier(path):
    loaded = cs.load_ansatz(LATEST)
    assert cs.vqe(loaded).energy == pytest.approx(-1.13727017, abs=1e-7)
    assert loaded.wires == ("q1", "q2", "q3", "q4")
    assert loaded.cost.success_probability == pytest.approx(0.99**4 * 0.998**loaded.cost.count)
    assert list(loaded.frontier) == [(0, -1.116684), (loaded.cost.count, -1.13727)]
    assert (loaded.frontier.estimated, loaded.frontier.exact_energy) == (False, -1.13727)
    cs.save_ansatz(loaded, path)
    assert cs.load_ansatz(path).frontier == loaded.frontier


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("path", [0, 2, 1, 3]),
        ("calibration", {"errors": [0.1, 0.1, 1], "readout_errors": [0] * 4}),
        ("calibration", {"errors": [0.1], "readout_errors": [0] * 4}),
        ("frontier", {"gates": [0], "energies": [], "estimated": False, "exact_energy": None}),
    ],
)
def test_the_fields_of_version_2_are_validated(path, key, value):
    document = json.loads(LATEST.read_text()) | {key: value}
    path.write_text(json.dumps(document | {"sha256": checksum(document)}))
    with pytest.raises(cs.InputError, match=f"field '{key}'"):
        cs.load_ansatz(path)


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
        (lambda document: document.update(version=3), "newer chemsynth"),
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


@pytest.mark.parametrize("sample", [SAMPLE, LATEST], ids=["1", "2"])
def test_any_changed_value_gives_an_input_error(path, sample):
    rng = np.random.default_rng(0)
    junk = [-1, 0, 1, 5, 2**31, 10**400, 0.5, np.nan, True, None, "", "cx", [], [[]], [0, 0], {}]
    for _ in range(300):
        holder = document = json.loads(sample.read_text())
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


def test_unshared_orbitals_are_refused_a_spin_before_and_after_saving(path):
    from pyscf import gto, scf

    field = scf.UHF(gto.M(atom="H 0 0 0; H 0 0 1.1; H 0 0 2.3", spin=1, verbose=0)).run()
    compiled = cs.compile_uccsd(cs.load(field), effort=0)
    cs.save_ansatz(compiled, path)
    for each in (compiled, cs.load_ansatz(path)):
        with pytest.raises(cs.InputError, match="UHF"):
            each.observable("s2")
        with pytest.raises(cs.InputError, match="UHF"):
            each.density_matrices(each.initial_weights)
