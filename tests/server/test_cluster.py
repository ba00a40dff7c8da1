"""A real Dask scheduler and two worker processes, on loopback and with TLS."""

import contextlib
import json
import subprocess
import sys

import pytest

from benchmarks.load.server import ServerProcess, is_gone, wait_for, workers_of
from paretime import v1
from tests.server.certificates import Authority
from tests.server.support import ENDLESS, SMALL_ONES, Running, passes

pytest.importorskip("distributed")


@contextlib.contextmanager
def dask(*arguments):
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    command = [sys.executable, "-m", "dask", *map(str, arguments), *quiet]
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.kill()


def address_in(file):
    with contextlib.suppress(OSError, ValueError):
        return json.loads(file.read_text())["address"]


def test_cluster_streams_cancels_and_outlives_machines_killed_and_restarted(tmp_path):
    authority, file = Authority(tmp_path), tmp_path / "scheduler.json"
    cert, key = authority.issue("cluster")
    tls = (
        "--protocol",
        "tls",
        "--tls-ca-file",
        authority.file,
        "--tls-cert",
        cert,
        "--tls-key",
        key,
    )
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", file, *tls))
        address = wait_for(lambda: address_in(file))
        flags = ("--nthreads", 1, "--no-nanny", "--local-directory", tmp_path, *tls)
        machines = [stack.enter_context(dask("worker", address, *flags)) for _ in range(2)]
        files = (
            "--cluster-tls-ca",
            authority.file,
            "--cluster-tls-cert",
            cert,
            "--cluster-tls-key",
            key,
        )
        server = stack.enter_context(ServerProcess("--cluster", address, *files))
        client = stack.enter_context(server.client())
        server.wait_for_metric("paretime_workers", 2)
        assert server.workers() == []

        with Running(client.solve) as running:
            running.wait_for_news()
            answer = running.stop()
        assert passes(ENDLESS, answer.schedule)
        assert answer.statistics.found_by

        projects = [*SMALL_ONES, ENDLESS, ENDLESS, *SMALL_ONES * 5]
        outcomes = client.solve_many(projects, time_limit=2)
        answered = [next(outcomes) for _ in SMALL_ONES]
        server.wait_for_metric("paretime_solves_running", 2)
        (orphan,), (survivor,) = (workers_of(machine.pid) for machine in machines)
        machines[0].kill()
        answered += outcomes
        assert sorted(outcome.index for outcome in answered) == list(range(len(projects)))
        assert all(passes(projects[o.index], o.result().schedule) for o in answered)
        assert server.logs("A solve lost its worker")
        wait_for(lambda: is_gone(orphan), 30)

        with Running(client.solve) as running:
            running.wait_for_news()
            count = len(server.logs("A solve lost its worker"))
            machines[1].terminate()
            machines[0] = stack.enter_context(dask("worker", address, *flags))
            wait_for(lambda: len(server.logs("A solve lost its worker")) > count)
            assert server.logs("A solve lost its worker")[-1]["losses"] == 0
            wait_for(lambda: is_gone(survivor) and server.metric("paretime_solves_running"))
            assert passes(ENDLESS, running.stop().schedule)
        (survivor,) = workers_of(machines[0].pid)

        with pytest.raises(v1.InvalidInputError, match="modes"):
            client.solve({"activities": [{"id": "a"}]})
        server.kill()
        wait_for(lambda: is_gone(survivor), 60)
