"""Circles of imports. import-linter holds the layers, but passes over imports for annotations."""

import ast
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[1]


def imported_names(source):
    """Wherever they stand: in functions, and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def circles(sources):
    graph = nx.DiGraph()
    for module, source in sources.items():
        for name in imported_names(source):
            graph.add_edge(module, name if name in sources else name.rpartition(".")[0])
    return [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1]


def test_a_hidden_circle_is_found():
    sources = {
        "p.a": "def f():\n    from p import b",
        "p.b": "if TYPE_CHECKING:\n    from p.c import C",
        "p.c": "import p.a",
        "p.d": "import p.a",
    }
    assert circles(sources) == [["p.a", "p.b", "p.c"]]


def test_no_modules_import_each_other_in_a_circle():
    paths = (ROOT / "chemsynth").rglob("*.py")
    names = {path: ".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths}
    sources = {name.removesuffix(".__init__"): p.read_text("utf-8") for p, name in names.items()}
    assert circles(sources) == []
