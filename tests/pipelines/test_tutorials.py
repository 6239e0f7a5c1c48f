"""Each of these PennyLane programs must give the same numbers with and without its one line."""

from pathlib import Path

import numpy as np
import pytest

from chemsynth.adapters.rewriting import Rewriter
from tests.adapters.support import coupled_pairs

FOLDER = Path(__file__).parents[2] / "pipelines" / "tutorials"
ADDED = '    @cs.optimize(connectivity="line")\n'


def numbers(source):
    program = {"__name__": "tutorial"}
    exec(source, program)
    return np.array(program["main"](steps=2), float)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.py")), ids=lambda path: path.stem)
def test_one_added_line_changes_the_gates_and_no_number(path, monkeypatch):
    source, tapes, rewritten = path.read_text("utf-8"), [], Rewriter.rewritten
    monkeypatch.setattr(
        Rewriter, "rewritten", lambda self: tapes.append(rewritten(self)) or tapes[-1]
    )
    assert source.count(ADDED) == 1
    expected = numbers(source.replace(ADDED, "").replace("import chemsynth as cs\n", ""))
    assert not tapes
    assert np.allclose(numbers(source), expected, rtol=0, atol=1e-9)
    pairs = coupled_pairs(tapes[-1].operations)
    assert {abs(a - b) for a, b in pairs} == {1}
