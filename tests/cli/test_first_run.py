"""The second process of a first run."""

import os
import subprocess
import sys

import numba
import pytest
from numba.extending import is_jitted

import chemsynth as cs
from chemsynth.cli import first_run, rehearsal
from chemsynth.cli.first_run import compiling_ahead
from chemsynth.core import progress


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The processes started, on two cores and with an empty cache."""
    processes = []

    class Recorded(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            processes.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    monkeypatch.setattr(first_run, "_LEAST_BYTES", 0)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("CHEMSYNTH_THREADS", "2")
    return processes


def test_it_starts_once_on_an_empty_cache_and_ends_with_the_command(started):
    with pytest.raises(KeyboardInterrupt), compiling_ahead(None, simulates=True):
        progress.report(progress.COMPILING_KERNELS)
        (process,) = started
        assert process.poll() is None
        raise KeyboardInterrupt
    assert process.returncode is not None


@pytest.mark.parametrize("connectivity", [None, "line"])
def test_a_warm_cache_starts_nothing_until_a_kernel_is_missing(started, tmp_path, connectivity):
    (tmp_path / "chemsynth").mkdir()
    (tmp_path / "chemsynth" / "some.nbc").touch()
    with compiling_ahead(connectivity, simulates=True):
        progress.report("Ordering the excitations")
        assert not started
        progress.report(progress.COMPILING_KERNELS)
    (process,) = started
    assert set(process.args[4:]) < set(rehearsal.PARTS)


@pytest.mark.parametrize(
    ("name", "value"),
    [("CHEMSYNTH_THREADS", "1"), ("NUMBA_DISABLE_JIT", "1"), ("NUMBA_CACHE_DIR", os.devnull)],
)
def test_nothing_starts_where_it_cannot_help(started, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with compiling_ahead(None, simulates=True):
        progress.report(progress.COMPILING_KERNELS)
    assert not started


def test_it_leaves_at_once_if_the_command_dies(started, tmp_path):
    with compiling_ahead(None, simulates=True):
        started[0].stdin.close()
        assert started[0].wait(120) == 0
    assert not list(tmp_path.rglob("take_steps*"))


def test_it_fills_the_cache(started, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "chemsynth.cli.rehearsal", "simulation"], stdin=subprocess.PIPE
    ) as process:
        assert process.wait(300) == 0
    assert list(tmp_path.rglob("retreat_in_place-*.nbc"))


def kernel_calls(job):
    """The name and the argument types of each kernel that `job` calls."""
    calls = set()

    def spy(kernel):
        def call(*arguments):
            calls.add((kernel.__name__, tuple(map(numba.typeof, arguments))))
            return kernel(*arguments)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for module in [m for name, m in sys.modules.items() if name.startswith("chemsynth.")]:
            for name, value in vars(module).items():
                if is_jitted(value):
                    patch.setattr(module, name, spy(value))
        job()
    return calls


def test_each_part_compiles_only_what_a_real_run_needs():
    def real_runs(seed):
        cs.vqe(cs.compile_uccsd(cs.load("H4"), seed=seed))
        cs.compile_uccsd(cs.OrbitalSpace(3, 2), connectivity="line", effort=0, seed=seed)

    real_runs(71)  # Imports every module, and compiles before any kernel is replaced.
    needed = kernel_calls(lambda: real_runs(72))
    for part in rehearsal.PARTS.values():
        assert set() < kernel_calls(part) <= needed
