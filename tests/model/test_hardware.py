import os

import psutil
import pytest

from paretime.model.hardware import cores, memory

GIB = 2**30
HOST = psutil.virtual_memory().total


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000", "memory.max": GIB}, (3, GIB)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, (64, HOST)),
        (
            "0::/work.slice/paretime.service",
            {
                "work.slice/cpu.max": "50000 100000",
                "work.slice/memory.max": GIB,
                "work.slice/paretime.service/cpu.max": "400000 100000",
                "work.slice/paretime.service/memory.high": GIB // 2,
            },
            (1, GIB // 2),
        ),
        (
            "4:memory:/docker/9f\n2:cpu,cpuacct:/docker/9f\n0::/",
            {
                "cpu/cpu.cfs_quota_us": 500000,
                "cpu/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": GIB,
            },
            (5, GIB),
        ),
        (
            "4:memory:/\n1:cpu:/",
            {
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": 9223372036854771712,
            },
            (64, HOST),
        ),
    ],
)
def test_control_groups_limit_the_cores_and_the_memory(
    groups, files, expected, tmp_path, monkeypatch
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (cores(tmp_path), memory(tmp_path)) == expected


def test_a_system_without_control_groups_has_its_own_memory(tmp_path):
    assert memory(tmp_path) == HOST
