"""A fault in any stage between the excitations and the final gates must not pass the check."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import chemsynth as cs
from chemsynth.core.gates import is_rotation, is_two_qubit
from chemsynth.rotations import angles, finishing
from chemsynth.uccsd import blueprint, closing, strings
from chemsynth.uccsd.lists import synthesis, tasks

SPACE = cs.OrbitalSpace(4, 4)
LIST = [(0, 1, 4, 5), (2, 3, 4, 5), (0, 6), (1, 2, 2, 7), (2, 3, 6, 7), (0, 3, 4, 7), (1, 5)]
FRAMES = {"effort": 0}
LISTS = {"effort": 0, "excitations": LIST, "order": "given"}


def negated(values, index=-1):
    values[index] *= -1
    return values


def without_last_gate(ops):
    return np.delete(ops, np.flatnonzero(is_two_qubit(ops[:, 0]))[-1], axis=0)


def wrong_share(_, *arguments):
    negated(arguments[-1])
    return _


def wrong_turn(found, *_):
    found[2].turns[-1] ^= 2
    return found


def wrong_start(found, *_):
    found[1].turns[0] ^= 2
    return found


def wrong_lowering(gates, *_):
    negated(gates.factors, np.flatnonzero(is_rotation(gates.ops[:, 0]))[0])
    return gates


def one_control_fewer(needs, *_):
    needs.counts[np.argmax(needs.counts)] -= 1
    return needs


def taken_for_idle(needs, *_):
    needs.counts[-1] = -1
    return needs


def kept_too_long(rows, *_):
    rows["step"][rows["role"] == tasks.STABILIZER] = len(LIST)
    return rows


FAULTS = {
    "crossings": (FRAMES, strings, "_crossings", lambda count, *_: count + 1),
    "strings": (
        LISTS,
        blueprint,
        "excitation_rotations",
        lambda found, *_: replace(found, factors=negated(found.factors)),
    ),
    "pruning": (FRAMES, blueprint, "pruned", lambda ops, *_: without_last_gate(ops)),
    "absorption": (
        FRAMES,
        closing,
        "absorb_swaps",
        lambda found, *_: (found[0], np.roll(found[1], 1)),
    ),
    "shares": (FRAMES, angles, "_share_out", wrong_share),
    "axes": (FRAMES, finishing, "propagate", wrong_turn),
    "reference": (FRAMES, finishing, "propagate", wrong_start),
    "lowering": (FRAMES, finishing, "lowered", wrong_lowering),
    "controls": (LISTS, synthesis, "needs_of", one_control_fewer),
    "idle": (LISTS, synthesis, "needs_of", taken_for_idle),
    "stabilizers": (LISTS, tasks, "_rows", kept_too_long),
    "witnesses": (LISTS, finishing, "witnessed_factors", lambda found, *_: negated(found)),
    "polishing": (
        LISTS,
        synthesis,
        "polished",
        lambda found, *_: replace(found, ops=without_last_gate(found.ops)),
    ),
}


@pytest.mark.parametrize("stage", FAULTS)
def test_a_fault_in_any_stage_is_caught(stage, monkeypatch):
    options, module, name, spoil = FAULTS[stage]
    cs.compile_uccsd(SPACE, **options)
    sound = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: spoil(sound(*given), *given))
    with pytest.raises(cs.CheckError):
        cs.compile_uccsd(SPACE, **options)


def test_the_check_imports_nothing_that_derives_a_sign():
    root = Path(cs.__file__).parent
    files = [root / "rotations/check.py", root / "uccsd/string_check.py"]
    imported = {
        node.module
        for path in [*files, *(root / "rotations/proof").glob("*.py")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
    }
    derivers = "angles", "propagation", "finishing", "strings", "conjugation", "one_qubit"
    assert "chemsynth.core.bits" in imported
    assert not {name.rpartition(".")[2] for name in imported} & {*derivers, "lowering"}
