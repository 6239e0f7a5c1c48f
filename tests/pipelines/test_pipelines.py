import ast
import csv
import re
import runpy
from functools import partial
from pathlib import Path

import pytest

import chemsynth as cs

FOLDER = Path(__file__).parents[2] / "pipelines"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a pipeline's `main` in an empty folder and in this process; returns what it prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cs, "scan", partial(cs.scan, workers=0), raising=False)

    def printed(name, *args, **options):
        runpy.run_path(str(FOLDER / f"{name}.py"))["main"](*args, **options)
        return capsys.readouterr().out

    return printed


def table(name):
    assert Path(f"{name}.png").read_bytes().startswith(b"\x89PNG")
    return list(csv.DictReader(Path(f"{name}.csv").read_text("utf-8").splitlines()))


def test_h2_dissociation(run):
    assert "Lowest energy: -1.137270" in run("h2_dissociation", [0.7414, 3.0])
    assert [abs(float(row["above_fci"])) < 1e-7 for row in table("h2_dissociation")] == [True] * 2


def test_lih_comparison(run):
    choices = {"connectivity": ["all-to-all", "line"], "encoding": ["bk"]}
    assert len(run("lih_comparison", choices, active=(2, 3), effort=0).splitlines()) == 2
    free, line = table("lih_comparison")
    assert float(free["energy"]) == pytest.approx(float(line["energy"]), abs=1e-6)
    assert float(line["energy"]) < float(line["hf_energy"])


def test_h2o_vqe(run):
    steps = re.findall(r"(\d+) qubits, +(\d+) weights.* (\S+) mHa", run("h2o_vqe", (4, 4)))
    (qubits, weights, _), *_, (fewer_qubits, fewer_weights, _) = steps
    assert int(fewer_qubits) < int(qubits) == 8
    assert int(fewer_weights) < int(weights) == 26
    assert [abs(float(error)) < 0.2 for *_, error in steps] == [True] * 4


def test_h2o_fewest_gates(run):
    gates, error = re.findall(r"(\d+) gates, +(\S+) mHa", run("h2o_fewest_gates", (4, 4), 0.1))[-1]
    assert 0 < float(error) < 1.6
    assert cs.load_ansatz("h2o.json").cost.count == int(gates)


def test_c2h4_export(run):
    assert "checked again: <Ansatz: 8 qubits" in run("c2h4_export", (4, 4))
    assert "input float[64] w0;" in Path("c2h4.qasm").read_text("utf-8")


def test_all_molecules(run):
    assert "failed" not in run("all_molecules", ["H2", "H3+"], ["all-to-all"])
    assert [row["qubits"] for row in table("all_molecules")] == ["4"] * 3 + ["6"] * 3


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.py")), ids=lambda path: path.stem)
def test_pipelines_use_only_the_public_interface(path):
    source = path.read_text("utf-8")
    assert set(re.findall(r"\bcs\.(\w+)", source)) <= set(cs.__all__)
    assert not re.search(r"from chemsynth|import chemsynth\.", source)
    attributes = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute))
    assert not [node.attr for node in attributes if node.attr.startswith("_")]
