"""Small versions of the load test's fault runs, a full disk, and stopping a server."""

import contextlib
import signal
import sqlite3
import sys
import threading

import grpc
import psutil
import pytest

from benchmarks.load import faults, refusals
from benchmarks.load.losses import repeated_losses
from benchmarks.load.server import ServerProcess, is_gone, wait_for
from paretime import v1
from paretime.client import Client, ServiceError, UnavailableError
from paretime.server.embedded import _serving
from paretime.server.rpc.security import Security
from paretime.server.settings import Settings
from paretime.server.storage import runner
from paretime.v1._transport import Address
from tests.server.support import (
    ENDLESS,
    PATIENCE,
    SMALL,
    SMALL_ONES,
    Running,
    health_of,
    passes,
    plain_channel,
    stub_of,
)


@contextlib.contextmanager
def served_here(**settings):
    """Yield the client of a server in this process, where a test can shorten its waits."""
    with (
        _serving(Settings(Address("127.0.0.1", 0), Security(), 1, **settings)) as (address, _),
        Client(str(address), reconnect_for=0) as client,
    ):
        yield client


def test_every_request_is_answered_once_while_a_worker_is_killed(server):
    count = len(server.logs("Worker ready"))
    run = faults.flood(server, SMALL_ONES, clients=16, requests=48, kill_every=1, most_kills=1)
    wait_for(lambda: len(server.logs("Worker ready")) == count + run.workers_killed)
    assert run.workers_killed == 1
    assert run.checked == run.answers_sent == 48


def test_no_job_is_lost_or_answered_twice_when_the_server_is_killed(tmp_path):
    with ServerProcess("--workers", 1, "--data-dir", tmp_path) as server:
        run = faults.restarts(server, SMALL_ONES, jobs=16, kills=1)
    assert (run.stored, run.checked, run.answered_twice) == (16, 16, 0)


def test_job_outlives_a_restart_and_keeps_its_best_through_three_losses(tmp_path):
    with ServerProcess("--workers", 1, "--data-dir", tmp_path) as server:
        assert repeated_losses(server, restarts=1) == (1, 1, 1)


def test_busy_database_is_waited_for_and_then_unavailable_and_loses_nothing(tmp_path, monkeypatch):
    with (
        served_here(data_dir=tmp_path, max_jobs=9, retention_seconds=3600) as client,
        contextlib.closing(
            sqlite3.connect(tmp_path / "jobs.sqlite", check_same_thread=False)
        ) as db,
    ):
        db.execute("BEGIN IMMEDIATE")
        threading.Timer(0.3, db.rollback).start()
        job = client.submit_job(ENDLESS, time_limit=1)
        db.execute("BEGIN IMMEDIATE")
        monkeypatch.setattr(runner, "_BUSY_SECONDS", 1.5)  # The job ends meanwhile.
        with pytest.raises(UnavailableError, match="holds the server's job database"):
            client.submit_job(SMALL)
        assert [listed.id for listed in client.list_jobs()] == [job.id]
        db.rollback()
        assert passes(ENDLESS, client.watch_job(job.id, timeout=PATIENCE).schedule)


def test_capped_solve_under_a_launcher_is_not_taken_for_hung(tmp_path):
    """On Windows, a virtual environment's Python only starts the real one, as this script does."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o700)
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.executable = {str(launcher)!r}")
    flags, environment = ("--workers", 1, "--max-time-limit", 4), {"PYTHONPATH": str(tmp_path)}
    with ServerProcess(*flags, environment=environment) as server, server.client() as client:
        assert len(server.workers()) == 2
        answer = client.solve(ENDLESS, time_limit=3600, threads=1)
        assert not server.logs("A worker hung")
    assert passes(ENDLESS, answer.schedule)
    assert "The time limit was shortened to this server's most, 4 s." in answer.warnings


def test_bad_requests_among_good_ones_are_each_refused(server):
    run = refusals.refusals(server, SMALL_ONES, bad=150)
    assert run.refused_with_cause == 150
    assert run.good_checked == run.good_sent > 0


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs prlimit")
def test_disk_that_takes_no_more_refuses_new_jobs_and_harms_no_old_one(tmp_path):
    with ServerProcess("--workers", 1, "--data-dir", tmp_path) as server, server.client() as client:
        done = client.submit_job(SMALL)
        answer = client.watch_job(done.id, timeout=PATIENCE)
        with Running(client.solve) as blocker:
            blocker.wait_for_news()
            waiting = client.submit_job(SMALL)
            # No file may be written beyond its first 2,000 bytes, which fails as a full disk does.
            limit = psutil.Process(server.process.pid).rlimit
            limit(psutil.RLIMIT_FSIZE, (2000, psutil.RLIM_INFINITY))
        with pytest.raises(ServiceError, match="disk is full") as caught:
            client.submit_job(SMALL)
        assert caught.value.code == grpc.StatusCode.RESOURCE_EXHAUSTED
        assert client.get_job(done.id).answer.solve == answer
        wait_for(lambda: server.metric("paretime_solves_total") == 3)
        assert not client.get_job(waiting.id).HasField("answer")
        limit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))
        assert client.watch_job(waiting.id, timeout=PATIENCE).schedule == answer.schedule
        assert client.submit_job(SMALL).id
        assert len(list(client.list_jobs())) == 3


def test_sigterm_drains_and_a_job_resumes_after_it_and_workers_die_with_the_server(tmp_path):
    flags = ("--workers", 2, "--data-dir", tmp_path, "--drain-seconds", 600)
    with ServerProcess(*flags) as server, server.client() as client, plain_channel(server) as plain:
        job = client.submit_job(ENDLESS, time_limit=600, threads=1)
        watch = stub_of(plain).WatchJob(v1.WatchJobRequest(id=job.id), timeout=PATIENCE)
        found = next(news.update.schedule for news in watch if news.update.HasField("schedule"))
        with Running(client.solve) as running, server.client(reconnect_for=0) as latecomer:
            running.wait_for_news()
            server.process.send_signal(signal.SIGTERM)
            wait_for(lambda: health_of(plain) == "NOT_SERVING")
            with pytest.raises(UnavailableError, match="shutting down"):
                latecomer.solve(SMALL)
            assert not running.future.done()
            server.process.send_signal(signal.SIGTERM)
            assert passes(ENDLESS, running.future.result(PATIENCE).schedule)
        assert server.process.wait(PATIENCE) == 0

        server.start()
        assert client.get_job(job.id).best_so_far.solve.schedule.makespan <= found.makespan
        assert client.get_job(job.id).best_so_far.solve.status == v1.STATUS_FEASIBLE
        resumed = client.cancel_job(job.id).answer.solve
        assert passes(ENDLESS, resumed.schedule)
        assert resumed.schedule.makespan <= found.makespan

        children = psutil.Process(server.process.pid).children()
        with Running(client.solve) as single, Running(client.solve_curve) as curve:
            single.wait_for_news()
            curve.wait_for_news()
            server.workers()[0].suspend()
            server.kill()
            # The client answers from what it was sent.
            assert single.stop().schedule == single.schedules()[-1]
            assert curve.stop().points[-1].cost == min(point.cost for point in curve.points())
        wait_for(lambda: all(map(is_gone, children)), 30)
