import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pyscf import gto

import chemsynth as cs
from chemsynth.scans import dispatch, points, tasks
from chemsynth.scans.store import VERSION, Store
from tests.chemistry.references import H2_ENERGIES, load, mean_field, no_warning

SAMPLES = Path(__file__).parent / "samples"

scan = partial(cs.scan, workers=0)


def column(result, name):
    return [row[name] for row in result.rows]


def counting(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args: calls.append(args) or function(*args))
    return calls


def test_the_grid_is_in_order_and_each_ansatz_is_compiled_once(monkeypatch):
    compiled = counting(monkeypatch, dispatch, "synthesize_uccsd")
    solved = counting(monkeypatch, tasks, "reference_figures")
    result = scan("H2", lengths=np.array([0.7414, 1.5, 2.5]), vary={"encoding": ["jw", "bk"]})
    assert column(result, "length") == [0.7414, 0.7414, 1.5, 1.5, 2.5, 2.5]
    assert column(result, "encoding") == ["jw", "bk"] * 3
    assert (len(compiled), result.compiled, len(solved)) == (2, 2, 3)
    first = result.rows[0]
    assert (first["hf_energy"], first["energy"]) == pytest.approx(H2_ENERGIES, abs=1e-7)
    assert column(result, "energy") == pytest.approx(column(result, "fci_energy"), abs=1e-7)
    assert first["count"] == cs.compile_uccsd(load("H2")).cost.count


def test_frames_and_bonds_give_the_geometries(tmp_path):
    path = tmp_path / "chain.xyz"
    path.write_text("".join(f"3\ncharge=1\nH 0 0 0\nH 0 0 0.8\nH 0 0 {z}\n" for z in (1.7, 2.8)))
    frames = scan(path, bond=(2, 3), max_iterations=0)
    assert (column(frames, "frame"), column(frames, "length")) == ([1, 2], [0.9, 2.0])
    moved = scan(path, bond=(2, 3), lengths=[2.0], max_iterations=0)
    assert column(moved, "hf_energy") == pytest.approx([frames.rows[1]["hf_energy"]] * 2)


def test_objects_and_graphs_serve_too(tmp_path):
    sources = [load("H2"), mean_field("H 0 0 0; H 0 0 0.7414")]
    options = {"connectivity": nx.complete_graph("abcd"), "excitations": [(0, 1, 2, 3)]}
    result = scan(sources, store=tmp_path / "store", **options)
    assert column(result, "molecule") == ["H2", "H2 (2)"]
    assert column(result, "energy") == pytest.approx([H2_ENERGIES[1]] * 2)
    assert scan(sources, store=tmp_path / "store", **options).resumed == 2


def test_a_failing_point_does_not_end_the_rest():
    result = scan("H2", lengths=[0.001, 0.7], vary={"device": ["lightning.qubit", "no.such"]})
    assert [failure is None for failure in column(result, "failure")] == [False, False, True, False]
    assert "overlap" in result.rows[0]["failure"]
    assert "no.such" in result.rows[3]["failure"]
    assert result.rows[3]["count"] == result.rows[2]["count"]
    assert len({tuple(row) for row in result.rows}) == 1


def test_a_stopped_scan_resumes_with_nothing_lost(tmp_path, monkeypatch):
    run = partial(scan, "H2", lengths=[0.6, 0.7, 0.8, 0.9], store=tmp_path / "store.jsonl")
    add = Store.add

    def add_then_stop(store, key, labels, figures):
        add(store, key, labels, figures)
        if labels["length"] == 0.7:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "add", add_then_stop)
        run()
    with (tmp_path / "store.jsonl").open("a") as file:
        file.write('{"key": "torn')
    evaluated = counting(monkeypatch, dispatch, "evaluate")
    with pytest.warns(UserWarning, match="cut short or edited.*: 4") as caught:
        resumed, again = run(), run()
    assert len(caught) == 1
    assert (resumed.resumed, again.resumed, again.compiled, len(evaluated)) == (2, 4, 0, 2)
    assert resumed.rows == again.rows == run(store=None).rows


def test_a_store_never_answers_for_another_point(tmp_path):
    path, store = tmp_path / "h2.xyz", tmp_path / "store"
    path.write_text("H 0 0 0\nH 0 0 0.7")
    scan(path, vqe=False, store=store)
    assert scan(path, vqe=False, store=store).resumed == 1
    for change in ({"vqe": True}, {"encoding": "bk"}, {"spin": 2}, {"unit": "bohr"}):
        assert scan(path, store=store, **{"vqe": False} | change).resumed == 0
    path.write_text("H 0 0 0\nH 0 0 0.8")
    assert scan(path, vqe=False, store=store).resumed == 0


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_the_sample_of_each_version_is_read(tmp_path, version):
    finished = Store(Path(shutil.copy(SAMPLES / f"store_v{version}.jsonl", tmp_path))).finished
    assert [figures["energy"] for figures in finished.values()] == pytest.approx([H2_ENERGIES[1]])


def test_points_of_an_older_version_stay_and_are_computed_again(tmp_path, monkeypatch):
    store = Path(shutil.copy(SAMPLES / "store_v1.jsonl", tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(points, "VERSION", VERSION - 1)
        scan("H2", store=store)
    before = store.read_bytes()
    assert [scan("H2", store=store).resumed for _ in range(2)] == [0, 1]
    assert store.read_bytes().startswith(before)


@pytest.mark.parametrize(
    ("old", "new"), [('"count": ', '"count" '), ('"steps": ', '"steps": "", "_": ')]
)
def test_an_edited_line_is_reported_and_computed_again(tmp_path, old, new):
    store = tmp_path / "store"
    first = scan("H2", store=store)
    store.write_text(store.read_text().replace(old, new) + "\n")
    with pytest.warns(UserWarning, match="cannot be read: 2\\."):
        again = scan("H2", store=store)
    assert (again.resumed, again.rows) == (0, first.rows)


def test_a_warning_stays_with_its_point(tmp_path):
    run = partial(scan, "LiH", vary={"active": [(2, 2), (2, 3)]}, vqe=False, store=tmp_path / "s")
    for resumed in (0, 2):
        with pytest.warns(UserWarning, match=r"LiH, length 1.5949, active \[2, 3\]: .* degenerate"):
            result = run()
        assert result.resumed == resumed
        assert [warning is None for warning in column(result, "warning")] == [True, False]


def test_a_point_equals_the_same_geometry_alone():
    row = scan("F 0 0 0; H 0 0 1.9", lengths=[1.0, 3.0], frozen_core=True).rows[1]
    alone = cs.load("F 0 0 0; H 0 0 3", frozen_core=True, unit="angstrom")
    assert row["hf_energy"] == pytest.approx(alone.hf_energy, abs=1e-9)
    assert (row["energy"], row["s2"]) == pytest.approx((-98.453298, 0), abs=2e-6)
    assert row["warning"] is None


def test_each_point_may_choose_its_own_ansatz():
    options = {"basis": "6-31g", "active": (2, 3), "effort": 0.1}
    result = scan("H2", vary={"max_gates": [0, 4]}, orbitals="natural+fixed", **options)
    problem = cs.load("H2", basis="6-31g", active=(2, 3), orbitals="natural")
    alone = cs.adapt(problem, max_gates=4, orbitals="fixed", effort=0.1)
    assert (column(result, "count"), result.compiled) == ([0, alone.cost.count], 2)
    assert column(result, "energy") == pytest.approx([problem.hf_energy, cs.vqe(alone).energy])


def test_a_mole_scans_in_its_own_basis(tmp_path):
    mole = gto.M(atom="H 0 0 0; H 0 0 1", basis="6-31g", verbose=0)
    run = partial(scan, lengths=[0.7], store=tmp_path / "store")
    assert run(mole).rows[0]["hf_energy"] == pytest.approx(
        mean_field("H 0 0 0; H 0 0 0.7", basis="6-31g").e_tot
    )
    assert [run(mole).resumed, run(mole.copy().build(basis="3-21g")).resumed] == [1, 0]


def test_a_new_calibration_is_another_point(tmp_path):
    chip, run = nx.path_graph(4), partial(scan, "H2", vqe=False, store=tmp_path / "store")
    for error, resumed in ((0.01, 0), (0.01, 1), (0.02, 0)):
        nx.set_edge_attributes(chip, error, "error")
        assert run(connectivity=chip).resumed == resumed


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "not a scan's store"),
        ('{"format": "chemsynth-scan", "version": 99}', "Upgrade"),
    ],
)
def test_other_files_are_left_alone(tmp_path, content, message):
    (tmp_path / "file").write_text(content)
    with pytest.raises(cs.InputError, match=message):
        scan("H2", store=tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


def test_any_executor_serves_and_stays_open():
    with ThreadPoolExecutor(2) as executor:
        options = {"lengths": [0.7, 0.8, 0.9], "vqe": False}
        assert cs.scan("H2", executor=executor, **options).rows == scan("H2", **options).rows
        assert executor.submit(abs, -1).result() == 1
    assert "shutdown" in cs.scan("H2", executor=executor).rows[0]["failure"]


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2", 'a,"b"\nc', "1e5", r"$\bad{$ é"])
def test_names_stay_text(tmp_path, name):
    path = tmp_path / "m.toml"
    path.write_text(f'name = {json.dumps(name)}\ngeometry = "H 0 0 0\\nH 0 0 0.7"')
    result = scan(path, vqe=False)
    result.save(tmp_path / "table.csv")
    result.save(tmp_path / "table.json")
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as file:
        (row,) = csv.DictReader(file, quoting=csv.QUOTE_NONNUMERIC)
    assert (row["molecule"], row["qubits"]) == ("'" * (name[0] in "=@-") + name, 4)
    assert json.loads((tmp_path / "table.json").read_text()) == list(result.rows)
    if "$" in name:
        result.plot(tmp_path / "plot.svg")
        assert r"\bad{" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.parametrize("lengths", [[0.001], [0.001, 0.002], [0.001, 0.7]])
def test_plots_survive_failed_points(tmp_path, lengths):
    scan("H2", lengths=lengths).plot(tmp_path / "plot.svg")
    assert ("Hartree-Fock" in (tmp_path / "plot.svg").read_text("utf-8")) == (0.7 in lengths)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": []}, "sources is empty"),
        ({"sources": ["H2", "H22"]}, "'H22'"),
        ({"lengths": [0.7, -1]}, "length is -1"),
        ({"lengths": [float("nan")]}, "nan"),
        ({"lengths": 0.7}, "list of values"),
        ({"lengths": range(1, 10**12)}, "more than 1,000,000 points"),
        ({"bond": (1, 3)}, "from 1 to 2"),
        ({"vary": {"encoding": "jw"}}, "list of values"),
        ({"vary": {"encoding": ["jw", "jww"]}}, "encoding 'jww'"),
        ({"vary": {"seed": [1]}, "seed": 2}, "both fixed and varied"),
        ({"vary": ["encoding"]}, "Give a dict"),
        ({"encodng": "jw"}, "Unknown option 'encodng'"),
        ({"device": object()}, "cannot record"),
        ({"orbitals": "local"}, "orbitals 'local'.*natural, optimized"),
        ({"orbitals": "natural+canonical"}, "only one of"),
        ({"orbitals": "optimized"}, "Add accuracy"),
        ({"accuracy": -1}, "accuracy is -1"),
        ({"accuracy": 1e-3, "layers": 2}, "layers applies to plain UCCSD"),
        ({"executor": 4}, "executor is 4"),
        ({"workers": -1}, "workers is -1"),
        ({"store": "no/such/folder/store"}, "Cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, message):
    with pytest.raises(cs.InputError, match=message):
        scan(**{"sources": "H2"} | options)


def test_fixed_orbitals_take_no_lengths_or_basis():
    with pytest.raises(cs.InputError, match="no bond to measure or stretch"):
        scan(load("H2"), lengths=[1.0])
    with pytest.raises(cs.InputError, match="basis cannot apply"):
        scan(load("H2"), basis="6-31g")


def test_pennylanes_hamiltonian_and_its_qubit_count_are_one_source():
    import pennylane as qp

    pair = qp.qchem.molecular_hamiltonian(["H", "H"], np.array([0, 0, 0, 0, 0, 1.40104295]))
    (row,) = scan(pair, electrons=2).rows
    assert row["energy"] == pytest.approx(H2_ENERGIES[1], abs=1e-6)


def test_orbitals_that_cross_the_edge_of_an_active_space_are_named():
    with pytest.warns(UserWarning, match="change symmetry between the lengths 1.4 and 1.8"):
        scan("H2O", lengths=[1.8, 1.0, 1.4], active=(4, 4), vqe=False, effort=0)
    with no_warning():
        scan("H2O", lengths=[1.0, 1.8], vary={"active": [(6, 5), (8, 6)]}, vqe=False, effort=0)
