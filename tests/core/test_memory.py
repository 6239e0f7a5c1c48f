import subprocess
import sys

import pytest

import chemsynth as cs
from chemsynth.core import memory
from chemsynth.core.errors import InputError

MB = 10**6


@pytest.fixture
def groups(tmp_path, monkeypatch):
    def lay_out(membership, files):
        for name, content in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(content))
        monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
        monkeypatch.setattr(memory, "_GROUPS", tmp_path)

    return lay_out


def test_the_tightest_ancestor_counts_less_what_it_holds_but_for_cached_files(groups):
    files = {
        "jobs/7/step/memory.max": "max\n",
        "jobs/7/memory.max": 100 * MB,
        "jobs/7/memory.current": 70 * MB,
        "jobs/7/memory.stat": f"anon 1\nactive_file {5 * MB}\ninactive_file {15 * MB}\n",
        "jobs/memory.max": 80 * MB,
        "jobs/8/memory.max": MB,
    }
    groups("0::/jobs/7/step\n", files)
    assert memory.usable_bytes() == 50 * MB
    memory.require_memory(50 * MB, "This", "Shrink it.")
    with pytest.raises(InputError, match=r"need 51 MB .* job or container has 50 MB left. Shrink"):
        memory.require_memory(51 * MB, "This", "Shrink it.")


def test_version_1_in_a_container_that_shows_only_its_own_group(groups):
    files = {
        "memory/memory.limit_in_bytes": 100 * MB,
        "memory/memory.usage_in_bytes": 30 * MB,
        "memory/memory.stat": f"inactive_file 0\ntotal_inactive_file {10 * MB}\n",
    }
    groups("5:cpu,cpuacct:/\n4:memory:/docker/a:b\n", files)
    assert memory.usable_bytes() == 80 * MB


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_other_systems_go_by_the_machine(monkeypatch, tmp_path, platform):
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "absent")
    monkeypatch.setattr(memory.sys, "platform", platform)
    monkeypatch.setitem(sys.modules, "resource", None)
    assert 0 < memory.usable_bytes() < memory.psutil.virtual_memory().total


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces these limits.")
@pytest.mark.parametrize(("limit", "flag"), [("AS", "-v"), ("DATA", "-d")])
def test_under_ulimit_what_is_allowed_fits_and_more_does_not(limit, flag):
    program = f"""
import mmap, resource
from chemsynth.core.memory import require_memory, usable_bytes
def take(size): return mmap.mmap(-1, size, mmap.MAP_PRIVATE)
resource.setrlimit(resource.RLIMIT_{limit}, (400 * 10**6,) * 2)
held, room = take(10**8), usable_bytes()
take(room - 10**7).close()
try: take(room + 10**7)
except OSError: require_memory(room + 10**7, "This", "")
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert f"ulimit {flag}` has" in run.stderr


def test_too_many_rotations_for_the_memory_are_refused_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 1000 * MB)
    with pytest.raises(InputError, match=r"2,091,012 rotations would need 2.1 GB .* active space"):
        cs.compile_uccsd(cs.OrbitalSpace(512, 2))
