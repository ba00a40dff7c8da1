"""The cores and the memory that this process may use, within a container's limits."""

import contextlib
import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath


def cores(root: Path = Path("/")) -> int:
    """Return how many cores can be kept busy. Part of a core's quota counts as a core."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([usable or 1, *_quotas(root)])


def memory(root: Path = Path("/")) -> int:
    """Return the bytes of memory."""
    import psutil

    limits = [
        limit
        for group in _control_groups(root, "memory")
        for limit in _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes")
    ]
    return min([psutil.virtual_memory().total, *limits])


@cache
def _quotas(root: Path) -> list[int]:
    pairs = (
        _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for group in _control_groups(root, "cpu")
    )
    return [math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2]


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroup, of version 1 or 2, and of all above it.

    A container may see its own group as the top folder, while the path still names the host's.
    """
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top = root / "sys/fs/cgroup" / (controllers and controller)
            own = PurePosixPath(path.lstrip("/"))
            yield from (top / group for group in (own, *own.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    """Return the numbers in those of the files that exist. `max` and `-1` mean no limit."""
    words = (word for name in names for word in _text(group / name).split())
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text(errors="replace")
    return ""
