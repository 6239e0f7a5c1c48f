"""Kernels and their cache. Importing a file anew stands for a new run, unless a process is used."""

import os
import runpy
import subprocess
import sys
from collections import namedtuple

import pytest
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompileResult
from numba.core.errors import TypingError

from chemsynth.core import kernel_files, progress

KERNEL = """
from chemsynth.core.jit import scalar_kernel
{imports}

@scalar_kernel
def caller(argument):
    return {expression}
"""
CALLEE = """
import numpy as np
from chemsynth.core.jit import helper
NUMBER, TABLE = {number}, np.array([{entry}])

@helper
def value(default={default}):
    return {term} + NUMBER + TABLE[0] + default
"""
ZEROS = {"number": 0, "entry": 0, "default": 0, "term": 0}

PROGRAM = """
import numpy as np
from chemsynth.core import progress
from chemsynth.core.bits import highest_bit, lowest_bit, popcount, weight
from chemsynth.core.jit import kernel
from chemsynth.core.random import scramble

@kernel
def bits(word):
    row = np.full(2, word)
    return popcount(word), lowest_bit(word), highest_bit(word), weight(row), scramble(word) % word

with progress.listening(lambda *report: print("missing")):
    print(*map(int, bits(np.uint64(2**63 + 12))), len(getattr(bits, "_cache_misses", ())))
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives a kernel's result, and whether it had to be compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(expression="value()", imports="from callee import value", argument=0, **callee):
        (tmp_path / "callee.py").write_text(CALLEE.format(**ZEROS | callee))
        (tmp_path / "caller.py").write_text(KERNEL.format(imports=imports, expression=expression))
        reports = []
        try:
            with progress.listening(lambda *report: reports.append(report)):
                return runpy.run_path(tmp_path / "caller.py")["caller"](argument), bool(reports)
        finally:
            sys.modules.pop("callee", None)

    return run


def test_a_kernel_is_cached_until_anything_that_it_reaches_changes(run):
    assert [run(), run()] == [(0, True), (0, False)]
    for name in ZEROS:
        assert run(**{name: 7}) == (7, True)
    assert run() == (0, False)


@pytest.mark.parametrize(
    ("expression", "imports"),
    [("NUMBER", "from callee import NUMBER"), ("callee.NUMBER", "import callee")],
)
def test_a_constant_from_another_file_counts(run, expression, imports):
    assert [run(expression, imports, number=k) for k in (1, 2)] == [(1, True), (2, True)]


def test_the_order_of_an_arguments_fields_counts(run, monkeypatch):
    for fields, expected in (("a b", 1), ("b a", 2)):
        pair = namedtuple("Pair", fields, module="os")
        monkeypatch.setattr(os, "Pair", pair, raising=False)  # So that it can be pickled.
        assert run("argument.a", argument=pair(1, 2)) == (expected, True)
        assert run("argument.a", argument=pair(1, 2)) == (expected, False)


def test_a_damaged_or_misplaced_file_is_rebuilt(run, tmp_path):
    run(number=1)
    (other,) = (path.read_bytes() for path in tmp_path.rglob("*.nbc"))
    run(number=2)
    (path,) = (path for path in tmp_path.rglob("*.nbc") if path.read_bytes() != other)
    whole = path.read_bytes()
    flipped = whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]
    for content in (b"", whole[:-1], flipped, other):
        path.write_bytes(content)
        assert run(number=2) == (2, True)
    assert run(number=2) == (2, False)


def test_a_failed_write_leaves_neither_old_code_nor_litter(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    run(number=1)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert run(number=2) == (2, True)
    assert sorted(path.suffix for path in (tmp_path / "chemsynth").iterdir()) == [".lock", ".nbc"]
    assert run(number=2) == (2, True)


def test_the_cache_moves_home_or_is_done_without(run, tmp_path, monkeypatch):
    # A file in the place of a folder stops even root, whom permissions would not.
    (blocked := tmp_path / "__pycache__").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    assert [run(), run()] == [(0, True), (0, True)]
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert [run(), run()] == [(0, True), (0, False)]


def test_the_files_unused_for_longest_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_files, "_MOST_BYTES", 3500)
    names = "a.nbc", "b.nbc", "c.nbc", ".chemsynth-old.part", "module.pyc"
    for age, name in enumerate(names[:3]):
        kernel_files.store([tmp_path / name], bytes(1000))
        os.utime(tmp_path / name, (age, age))
    for name in names[3:]:
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    (tmp_path / ".chemsynth-new.part").touch()
    assert kernel_files.read(tmp_path / "a.nbc") == bytes(1000)
    kernel_files.store([tmp_path / "d.nbc"], bytes(1000))
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {"a.nbc", "c.nbc", "d.nbc", "module.pyc", ".chemsynth-new.part"}


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (CompileResult, "_rebuild"),
        (CompileResult, "_reduce"),
        (JITCodeLibrary, "__init__"),
    ],
)
def test_kernels_run_when_numbas_private_parts_differ(run, monkeypatch, owner, name):
    original = getattr(owner, name)

    def changed(*arguments):
        if type(arguments[0]) is JITCodeLibrary:  # Numba's own use of it still works.
            return original(*arguments)
        raise TypeError("takes other arguments now")

    monkeypatch.setattr(owner, name, changed)
    assert [run(number=5)[0], run(number=5)[0]] == [5, 5]


def test_a_fault_in_a_helper_is_reported(run):
    with pytest.raises(TypingError, match="no_such_name"):
        run(term="no_such_name")


def start(folder, prelude="", **settings):
    (script := folder / "program.py").write_text(prelude + PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | settings
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    command = [sys.executable, "-W", "error::RuntimeWarning", script]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def finish(process):
    """Whether it missed the cache, and how many kernels it compiled."""
    *before, figures = process.communicate(timeout=300)[0].splitlines()
    word = 2**63 + 12
    mixed = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
    *results, compiled = map(int, figures.split())
    assert results == [3, 2, 63, 6, (mixed ^ mixed >> 31) % word]
    return bool(before), compiled


def test_two_first_runs_at_once_compile_once_and_a_third_loads(tmp_path):
    first = start(tmp_path)
    (script := tmp_path / "second").mkdir()
    second = start(script, NUMBA_CACHE_DIR=str(tmp_path))
    assert finish(first)[1] + finish(second)[1] == (2 if sys.platform == "win32" else 1)
    assert finish(start(tmp_path)) == (False, 0)


def test_a_claim_that_is_never_released_is_waited_for_only_so_long(tmp_path):
    holder = f"""
import sys, pathlib
from chemsynth.core.kernel_files import claimed
with claimed([pathlib.Path({str(tmp_path / "k.nbc")!r})]):
    print(flush=True), sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder], **pipes) as process:
        assert process.stdout.readline()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(kernel_files, "_PATIENCE", 0.1)
            with kernel_files.claimed([tmp_path / "k.nbc"]):
                assert process.poll() is None


def test_kernels_run_without_the_jit(tmp_path):
    assert finish(start(tmp_path, NUMBA_DISABLE_JIT="1")) == (False, 0)


def test_kernels_run_when_numbas_private_classes_are_gone(tmp_path):
    prelude = "import numba.core.ccallback, numba.core.caching as a, numba.core.codegen as b\n"
    prelude += "del a.NullCache, b.JITCodeLibrary\n"
    assert finish(start(tmp_path, prelude)) == (False, 1)
