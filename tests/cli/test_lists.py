import pytest

import chemsynth as cs
from chemsynth.cli.lists import connectivity, excitations


@pytest.fixture
def written(tmp_path):
    def path(content, encoding="utf-8"):
        (tmp_path / "list").write_bytes(content.encode(encoding))
        return str(tmp_path / "list")

    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        "0 1\n1 2",
        "# device\r\n0\t1  # first\r\n\r\n2 1\r\n1 0\r\n",
        "source,target\n0,1\n1,2",
        '"0";"1"\n;\n"1";"2"',
        "Our device\nfrom,to\n0.0e+00,1.0e+00\n1.0,2.0",
        "0-1\n1 -- 2",
        "0 1 {}\n1 2 {'weight': 3}",
        "0 1 0.01\n1 2 0.02",
        "[[0, 1], [1, 2]]",
        "[\n [\n  0,\n  1\n ],\n [1, 2]\n]",
        "(0, 1)\n(1, 2)",
    ],
)
def test_edges_as_people_write_them(written, content, encoding):
    assert sorted(connectivity(written(content, encoding)).edges) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    "content",
    [
        "0 1 0.004\n1 2 1",
        "0-1 4e-3\n1 - 2 dead",
        "0 1 0.003\n1 0 0.004\n1 2 1.0\n2 1 0.01",
        "0;1;0,004\n1;2;1",
        "0\t1\t0,4 %\n1\t2\t100 %",
        '"0","1","0,004"\n"1","2","1"',
        "Our chip as of today\n0 1 0.004 68\n1 2 1 68",
        "Gate errors of our chip\n0 1 0.004\n1 2 1",
        "Today's list of errors\n0 1 0.004\n1 2 1",
        "qubit 1,qubit 2,gate time,CZ error\n0,1,,0.004\n1,2,68,1",
        "a b error (%)\n0 1 0.4\n1 2 100",
        "a,b,fidelity\n0,1,0.996\n1,2,dead",
        "0 1 {'weight': 3, 'error': np.float64(0.004)}\n1 2 {'error': 1}",
        "[[0, 1, 0.004],\n [1,\n  2,\n  1\n]]",
    ],
)
def test_errors_as_people_write_them(written, content):
    edges = connectivity(written(content)).edges(data="error")
    assert list(edges) == [(0, 1, pytest.approx(0.004)), (1, 2, 1)]


@pytest.mark.parametrize(
    ("content", "errors"),
    [
        ("a,b,weight\n0,1,0.9\n1,2,3", [None, None]),
        ("0 1 cx\n1 2 cz", [None, None]),
        ("0,1,N/A\n1,2,0.1", [None, 0.1]),
        ("0 1\n1 2 1.0", [None, 1]),
        ("from to error\nq0 q1 0\nq1 q2 1", [0, 1]),
    ],
)
def test_edges_with_no_error(written, content, errors):
    assert [error for *_, error in connectivity(written(content)).edges(data="error")] == errors


def test_weights_that_cannot_be_errors_are_ignored_with_a_warning(written):
    with pytest.warns(UserWarning, match="third column is ignored"):
        assert connectivity(written("0 1 1.0\n1 2 2.5")).edges[0, 1] == {}


def test_names_of_devices_and_of_qubits_are_kept(written):
    assert connectivity("grid:4x4") == "grid:4x4"
    assert list(connectivity(written("q-a q-b\nq-b q-c"))) == ["q-a", "q-b", "q-c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1\n2", "line 2"),
        ("0 1\n\n1 1", "line 3 .* two different"),
        ("0 1 2\n1 3", "line 1 .* not an edge"),
        ("0 1\n1 x\n2 3", "line 2 .* alike"),
        ("0 x\n1 2\n2 3", "line 1 .* alike"),
        ("0,1\n#REF!,2", "line 2"),
        ("0 1 0.01\n1 2 1.5", "line 2 .* from 0 to 1"),
        ("0 1 0.01\n1 2 -0.01", "line 2 .* from 0 to 1"),
        ("0,1,0.01\n1,2,#DIV/0!", "line 2 .* no error"),
        ("0,1,0,004\n1,2,0,01", "line 1 .* not an edge"),
        ("0 1 0.99\n1 2 0.98", "line 2 .* fidelity"),
        ("a b error", "lists no edges"),
        ("# nothing", "lists nothing"),
        ("[[0, 1], [1, 2", "cut short"),
    ],
)
def test_broken_edges_name_the_line(written, content, message):
    with pytest.raises(cs.InputError, match=message):
        connectivity(written(content))


def test_excitations(written):
    assert excitations(written("[[0, 2], [0, 1, 2, 3]]")) == [(0, 2), (0, 1, 2, 3)]
    with pytest.raises(cs.InputError, match=r"line 2 .* not an excitation"):
        excitations(written("0 2\n0 1 2"))
