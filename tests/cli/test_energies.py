"""What `compile` and `vqe` say of the state, of a chosen ansatz, and of the bill."""

import json
from pathlib import Path

import pytest

from tests.cli.test_commands import command  # noqa: F401


@pytest.fixture
def run(command):  # noqa: F811
    return command


def test_vqe_names_its_device_and_shows_spin_and_dipole(run):
    out, err = run("vqe LiH --effort 0")
    assert all(text in out for text in ("determinants", "<S^2>: 0.0000", "4.62"))
    assert "Minimizing the energy (-7.88" in err
    document = json.loads(run("vqe H2 --spin 2 --device default.qubit --json").out)
    assert (document["device"], document["s2"]) == ("default.qubit", pytest.approx(2))


def test_a_warning_is_shown_even_when_quiet(run):
    assert "Warning: VQE for 'CH2'" in run("vqe CH2 --frozen-core --effort 0 --quiet").err


def test_a_chosen_ansatz_is_held_to_the_molecule_as_loaded(run):
    document = json.loads(run("vqe LiH --accuracy 0.0016 --effort 0.1 --json").out)
    assert document["hf_energy"] == pytest.approx(-7.86202696)
    assert 0 < document["above_fci"] < 0.0016
    assert document["frontier"]["gates"][-1] == document["count"]


def test_the_plot_has_the_frontier_beside_uccsd(run):
    run("compile H4 --max-gates 30 --effort 0.1 -o h4.json --plot h4.svg")
    assert all(label in Path("h4.svg").read_text() for label in ("chosen", "screened UCCSD"))
    run("vqe h4.json --plot saved.svg")
    assert "screened UCCSD" not in Path("saved.svg").read_text()
    assert "--accuracy" in run("vqe H4 --plot h4.png", 2).err
    assert ".png" in run("vqe H4 --accuracy 0.01 --plot h4.txt", 2).err


def test_a_saved_ansatz_gets_a_bill(run):
    assert "mHa above FCI" in run("compile H2 --accuracy 0.0016 -o h2.json").out
    assert json.loads(run("compile h2.json --precision 0.001 --json").out)["bill"]["shots"] > 1000
    assert "Give --precision" in run("compile h2.json --mitigate", 2).err


def test_vqe_goes_on_from_earlier_weights(run):
    run("vqe H2 -o first.json")
    again = json.loads(run("vqe H2 --initial-weights first.json --max-iterations 0 --json").out)
    assert again["weights"] == json.loads(Path("first.json").read_text())["weights"]
    at_zero = json.loads(run("vqe H2 --initial-weights [0] --max-iterations 0 --json").out)
    assert at_zero["energy"] == pytest.approx(at_zero["hf_energy"])
    Path("other.json").write_text('{"energy": 1}')
    assert "holds no weights" in run("vqe H2 --initial-weights other.json", 2).err
    assert "not JSON" in run("vqe H2 --initial-weights [0.1,", 2).err
    assert "shape" in run("vqe H2 --initial-weights [0.1,0.2]", 2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("vqe --mitigate", "Give shots"),
        ("vqe --shots 0", "shots is 0"),
        ("vqe --tolerance 0", "tolerance is 0"),
        ("compile --mitigate", "--precision"),
        ("compile --precision 0", "precision is 0"),
    ],
)
def test_bad_flags_are_refused_before_the_search(run, line, message):
    printed = run(f"{line} --accuracy 0.001 H4", 2).err
    assert message in printed
    assert "Choosing" not in printed
