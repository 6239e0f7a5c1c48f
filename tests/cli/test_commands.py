import inspect
import json
from pathlib import Path

import pytest

import chemsynth as cs
from chemsynth.cli import flags, scan_command
from chemsynth.cli.application import run
from tests.chemistry.references import H2_ENERGIES, load


@pytest.fixture
def command(tmp_path, tmp_path_factory, monkeypatch, capsys):
    """Runs a command line in an empty folder; returns what it wrote to each stream."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))

    def streams(line, status=0):
        found, captured = run(line.split()), capsys.readouterr()
        assert found == status, captured.err
        return captured

    return streams


def files():
    return sorted(path.name for path in Path().iterdir())


def test_vqe_of_lithium_hydride(command):
    out, err = command("vqe LiH --json")
    document = json.loads(out)
    assert document["energy"] == pytest.approx(-7.88240341, abs=1e-4)
    assert document["fci_energy"] == pytest.approx(-7.88240341, abs=1e-8)
    assert document["count"] < document["ladder_count"]
    assert len(document["weights"]) == document["excitations"] == 34
    assert "Minimizing the energy" in err
    assert files() == []


def test_the_table_has_cost_and_energies(command):
    out, err = command("vqe H2 --quiet -o best.qasm")
    for text in ("plain ladders", "Hartree-Fock", "-1.11668439", "VQE", "FCI", "-1.13727017"):
        assert text in out
    assert (err, files()) == ("", ["best.qasm"])
    assert Path("best.qasm").read_text().startswith("OPENQASM 2")


def test_a_lower_state_and_an_unfinished_search_are_pointed_out(command):
    out = command("vqe NH --active 2,2 --max-iterations 0").out
    assert "FCI, any symmetry" in out
    assert "without converging" in out


def test_a_saved_ansatz_is_a_source(command):
    compiled = json.loads(command("compile H2 --encoding parity --json -o h2.json").out)
    command("vqe h2.json -o result.json")
    result = json.loads(Path("result.json").read_text())
    assert compiled.items() <= result.items()
    assert (result["hf_energy"], result["energy"]) == pytest.approx(H2_ENERGIES, abs=1e-7)
    command("compile h2.json -o h2.qasm --qasm-version 3")
    assert Path("h2.qasm").read_text() == cs.to_qasm(cs.load_ansatz("h2.json"), version=3)
    assert "already compiled" in command("vqe h2.json --encoding bk", 2).err
    assert "would be overwritten" in command("vqe h2.json -o ./h2.json", 2).err


def test_every_option_has_a_flag():
    def options(function):
        return set(list(inspect.signature(function).parameters)[1:])

    assert {flag.name for flag in flags.LOADING} == options(cs.load) - {"encoding"}
    assert {flag.name for flag in flags.COMPILING} == (
        options(cs.compile_uccsd) | options(cs.adapt) - {"orbitals"}
    )
    assert {flag.name for flag in flags.SOLVING} == options(cs.vqe) - {"seed", "initial_weights"}


@pytest.mark.parametrize(
    ("line", "loading", "compiling"),
    [
        ("--frozen-core LiH --no-screen", {"frozen_core": True}, {"screen": False}),
        ("LiH --frozen-core 1 --screen 1e-2", {"frozen_core": 1}, {"screen": 0.01}),
        ("--active 2 3 LiH --taper", {"active": (2, 3)}, {"taper": True}),
        ("LiH --active=1,3 --charge 1 --spin -1", {"active": (1, 3), "charge": 1, "spin": -1}, {}),
        (
            "LiH --active 2,2 --layers 2 --encoding BK",
            {"active": (2, 2)},
            {"layers": 2, "encoding": "bk"},
        ),
    ],
)
def test_flags_mean_what_the_options_do(command, line, loading, compiling):
    document = json.loads(command(f"compile {line} --json --effort 0").out)
    ansatz = cs.compile_uccsd(load("LiH", **loading), effort=0, **compiling)
    expected = ansatz.cost.count, len(ansatz.wires), len(ansatz.excitations), ansatz.space.spin
    assert tuple(document[key] for key in ("count", "qubits", "excitations", "spin")) == expected


def test_files_give_the_device_and_the_excitations(command):
    Path("device.txt").write_text("10 11\n11 12\n11 13\n")
    Path("moves").write_text("0 2\n0 1 2 3\n")
    command("compile H2 --connectivity device.txt --excitations moves -o h2.json")
    ansatz = cs.load_ansatz("h2.json")
    assert (ansatz.wires, ansatz.excitations) == ((10, 11, 12, 13), ((0, 2), (0, 1, 2, 3)))
    pairs = [op.wires for op in ansatz.tape([0.1, 0.2]).operations if len(op.wires) == 2]
    assert [11 in pair for pair in pairs] == [True] * ansatz.cost.count


def test_names_and_warnings_are_plain_text(command):
    Path("m.toml").write_text('name = "[red]\\u001b[2J"\ngeometry = "H 0 0 0\\nH 0 0 1.4"')
    out, err = command("compile m.toml -q")
    assert out.startswith(r"[red]\x1b[2J: 2 electrons")
    assert err.startswith("Warning: The geometry in m.toml looks like bohr")
    assert command("compile m.toml -q --unit bohr").err == ""


@pytest.mark.parametrize(
    ("line", "culprit"),
    [
        ("compile LiHH", "'LiHH'"),
        ("compile missing.json", "missing.json"),
        ("compile H2 --encoding jww", "'jww'"),
        ("compile H2 --basis none", "'none'"),
        ("compile H2 --spin 1", "spin 1"),
        ("compile H2 --spin one", "--spin is 'one'"),
        ("compile H2 --active 2", "--active is '2'"),
        ("compile H2 --effort nan", "effort is nan"),
        ("compile H2 --screen=some", "--screen is 'some'"),
        ("compile H2 --connectivity grid:1x3 -q", "3 qubits"),
        ("compile H2 --connectivity edges.txt", "Cannot read edges.txt"),
        ("compile H2 -o h2.txt", ".json or .qasm"),
        ("compile H2 -o nowhere/h2.json", "nowhere"),
        ("vqe H2 --device no.such -q", "no.such"),
        ("vqe H2 --shots 0 -q", "shots is 0"),
        ("scan H2 --lengths 1:2", "'1:2'"),
        ("scan H2 --lengths 2:1:0.1", "'2:1:0.1'"),
        ("scan H2 --lengths 1:2:0", "'1:2:0'"),
        ("scan H2 --lengths inf", "'inf'"),
        ("scan H2 --encoding jw,x", "'x'"),
        ("scan H2 --bond 1", "--bond is '1'"),
        ("scan H2 --plot p.bmp", ".png"),
        ("scan H2 --scheduler nonsense://", "nonsense"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, line, culprit):
    out, err = command(line, 2)
    (message,) = err.splitlines()
    assert message.startswith("Error: ")
    assert culprit in message
    assert (out, files()) == ("", [])


def test_an_unknown_flag_exits_2(command):
    assert "--encodng" in command("compile H2 --encodng jw", 2).err


def test_molecules(command):
    rows = {row["molecule"]: row for row in json.loads(command("molecules --json").out)}
    assert (len(rows), rows["C2H4"]["rotations"], rows["LiH"]["excitations"]) == (12, 25_344, 92)
    assert "CH2: Treated as a singlet" in command("molecules -o all.csv").out
    assert len(Path("all.csv").read_text("utf-8").splitlines()) == 13


def test_scan_writes_only_what_is_asked(command):
    line = "scan H2 --lengths 0.6:0.8:0.1 --taper no,yes --basis sto-3g --workers 0"
    out, err = command(f"{line} -o h2.json --plot h2.png")
    rows = json.loads(Path("h2.json").read_text())
    assert [(row["length"], row["qubits"]) for row in rows] == [
        (length, qubits) for length in (0.6, 0.7, 0.8) for qubits in (4, 1)
    ]
    assert len(out.splitlines()) == 8
    assert "circuits compiled: 2" in err
    assert files() == ["h2.json", "h2.png"]
    assert not scan_command._temporary_store(["H2"], Path("h2.json")).exists()


def test_a_scan_with_failures_exits_1_and_keeps_its_work(command):
    line = "scan H2 --spin 0 --spin 1 --no-vqe --workers 0 --json"
    assert "resumed: 0" in command(line, 1).err
    out, err = command(line, 1)
    assert [row["qubits"] for row in json.loads(out)] == [4, None]
    assert "Failed (1 of 2 points): 2 electrons cannot have spin 1" in err
    assert "resumed: 1" in err


def test_commas_in_a_basis_or_a_pair_separate_nothing():
    values = flags.listed_values({"basis": ["sto-3g,6-31g(d,p)"], "active": ["2,2", "4,4"]})
    assert values == {"basis": ["sto-3g", "6-31g(d,p)"], "active": [(2, 2), (4, 4)]}


@pytest.mark.parametrize(("line", "exact"), [("H3+", -1.26758713), ("H4 --spin 2", -1.93375723)])
def test_vqe_stays_in_the_sector_of_ions_and_triplets(command, line, exact):
    document = json.loads(command(f"vqe {line} --encoding bk --json").out)
    assert exact - 1e-8 < document["energy"] < exact + 1e-4
