"""The folder of compiled code, when it is damaged, read-only or incomplete."""

import os
import shutil
import sys

import pytest

from benchmarks.load.server import ServerProcess
from paretime import engine, v1
from paretime.formats import read_project
from paretime.model.jit.kernel import _without_damage
from paretime.model.jit.store import cache_root
from tests.data import ROOT, case

# Without this capability, the programs that root starts obey a file's mode like anybody's.
DROP_DAC_OVERRIDE = "import ctypes; ctypes.CDLL(None).prctl(24, 1)"


@pytest.fixture
def cache(tmp_path):
    engine.warm_up()
    return shutil.copytree(cache_root(), tmp_path / "cache", ignore=shutil.ignore_patterns("*.nb?"))


def test_damaged_code_is_compiled_again_outside_the_first_replans_time_limit(cache):
    damages = [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:5000] + bytes(99) + data[5099:],
    ]
    files = sorted(cache.glob("*/*.replan.*"), key=lambda file: file.name)
    damaged = {file: damages[k % 3](file.read_bytes()) for k, file in enumerate(files)}
    for file, data in damaged.items():
        file.write_bytes(data)
    for lock in cache.glob("*.lock"):
        lock.unlink()
        lock.mkdir()
    earlier = engine.solve(read_project(ROOT / "examples/replan-roof.json")).schedule
    later = read_project(ROOT / "examples/replan-roof-day-6.json")
    environment = {"PARETIME_CACHE_DIR": str(cache)}
    with (
        ServerProcess("--workers", 1, environment=environment) as server,
        server.client() as client,
    ):
        answer = client.solve(later, start_from=earlier, time_limit=1)
        assert server.logs("Compiling")
    assert answer.status in (v1.STATUS_OPTIMAL, v1.STATUS_FEASIBLE)
    assert answer.moves
    assert any(file.read_bytes() != data for file, data in damaged.items())


@pytest.mark.skipif(sys.platform != "linux", reason="needs prctl")
def test_read_only_cache_that_was_warmed_spares_all_compiling(cache, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(DROP_DAC_OVERRIDE)
    folders = [cache, *filter(os.path.isdir, cache.iterdir())]
    for folder in folders:
        folder.chmod(0o555)
    places = {"PARETIME_CACHE_DIR": cache, "XDG_CACHE_HOME": cache, "PYTHONPATH": tmp_path}
    try:
        environment = {name: str(place) for name, place in places.items()}
        with ServerProcess("--workers", 1, environment=environment) as server:
            assert server.client().solve(case("bridge")).schedule.makespan == 60
            assert [entry for entry in server.logs() if entry["level"] != "info"] == []
    finally:
        for folder in folders:
            folder.chmod(0o755)


def test_files_of_an_unknown_numba_that_were_cut_short_are_dropped(tmp_path):
    (tmp_path / "sgs").mkdir()
    for name, data in (("whole.nbi", b"\x80\x05N."), ("empty.nbi", b""), ("cut.nbc", b"\x80\x05")):
        (tmp_path / "sgs" / name).write_bytes(data)
    assert [file.name for file in _without_damage(tmp_path).glob("*/*")] == ["whole.nbi"]
