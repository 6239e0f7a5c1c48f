"""Refuses work that would not fit in the memory that this process may still use."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from chemsynth.core.errors import InputError

# Less than this is not worth the system calls; the interpreter itself may take as much at any time.
_TRIFLE = 2**22

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class _Controller(NamedTuple):
    """Where a version of Linux's control groups keeps its figures."""

    folder: str
    limit: str
    usage: str
    cache_prefix: str


# By the name that /proc/self/cgroup gives the controller, which is empty in version 2.
_CONTROLLERS = {
    "": _Controller("", "memory.max", "memory.current", ""),
    "memory": _Controller("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def usable_bytes() -> float:
    """What is left under the tightest limit: the machine's, `ulimit`'s or a control group's."""
    return max(0, min(room for room, _ in _rooms()))


def require_memory(needed: int, what: str, remedy: str) -> None:
    """`needed` is what the work takes beyond what the process holds already."""
    if needed > _TRIFLE and needed > (usable := usable_bytes()):
        raise InputError(
            f"{what} would need {_size(needed)} of memory, and {min(_rooms())[1]} has "
            f"{_size(int(usable))} left. {remedy}"
        )


def _rooms() -> Iterator[tuple[float, str]]:
    """The bytes left under each limit, and its name."""
    used, machine = psutil.Process().memory_info(), psutil.virtual_memory()
    # macOS compresses and pages out other programs on demand, so little ever shows as available.
    yield (
        machine.total - used.rss if sys.platform == "darwin" else machine.available,
        "this machine",
    )
    if sys.platform == "linux":  # Elsewhere these limits are absent or not enforced.
        import resource

        for kind, taken, name in (
            (resource.RLIMIT_AS, used.vms, "ulimit -v"),
            (resource.RLIMIT_DATA, used.data, "ulimit -d"),
        ):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - taken, f"the limit of `{name}`"
    for folder, controller in _control_groups():
        with suppress(ValueError, OSError):  # No such group here, or "max" for no limit.
            yield _room_in(folder, controller), "the limit of this job or container"


def _control_groups() -> Iterator[tuple[Path, _Controller]]:
    """This process's own group and all above it. A container may show only the topmost."""
    with suppress(ValueError, OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, names, group = line.split(":", 2)
            for name in _CONTROLLERS.keys() & names.split(","):
                own = PurePosixPath(group.lstrip("/"))
                for each in (own, *own.parents):
                    yield _GROUPS / _CONTROLLERS[name].folder / each, _CONTROLLERS[name]


def _room_in(folder: Path, controller: _Controller) -> int:
    limit, used = int((folder / controller.limit).read_text()), 0
    with suppress(ValueError, OSError):
        figures = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        # Cached files count as used, but the kernel drops them before it kills.
        kinds = (controller.cache_prefix + kind for kind in ("active_file", "inactive_file"))
        cached = sum(int(figures.get(kind, 0)) for kind in kinds)
        used = max(0, int((folder / controller.usage).read_text()) - cached)
    return limit - used


def _size(count: int) -> str:
    if count >= 10**18:
        return f"about 10^{math.log10(count) - 9:.0f} GB"
    return f"{count / 1e9:,.1f} GB" if count >= 10**9 else f"{count / 1e6:.0f} MB"
