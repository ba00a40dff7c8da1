"""A server with one real worker, which the tests kill, freeze and overload."""

import threading

import grpc
import pytest

from benchmarks.load.server import ServerProcess, wait_for
from paretime import v1
from paretime.client import BusyError
from tests.server.support import ENDLESS, PATIENCE, SMALL, Running, passes


@pytest.fixture(scope="module")
def lone():
    with ServerProcess("--workers", 1, "--queue", 1) as server:
        yield server


@pytest.fixture
def client(lone):
    lone.wait_for_metric("paretime_solves_running", 0)
    lone.wait_for_metric("paretime_workers", 1)
    with lone.client() as connected:
        yield connected


def replace_worker(server, harm):
    """Harm the worker, and wait until the solve has another."""
    server.harm_workers(harm)
    server.wait_for_metric("paretime_solves_running", 1)


def test_solve_outlives_a_hung_worker_and_is_never_worse(lone, client):
    with Running(client.solve) as running:
        running.wait_for_news()
        replace_worker(lone, lambda worker: worker.suspend())
        best = min(schedule.makespan for schedule in running.schedules())
        answer = running.stop()
    assert lone.logs("A worker hung")
    assert passes(ENDLESS, answer.schedule)
    assert answer.schedule.makespan <= best


def test_curve_loses_no_point_with_its_worker(lone, client):
    with Running(client.solve_curve) as running:
        wait_for(lambda: len(running.points()) >= 3)
        replace_worker(lone, lambda worker: worker.kill())
        answer = running.stop()
    assert answer.status == v1.STATUS_FEASIBLE
    for sent in running.points():
        assert any(p.makespan <= sent.makespan and p.cost <= sent.cost for p in answer.points)


def test_request_that_loses_three_workers_ends_alone_with_its_best(lone, client):
    with Running(client.solve) as running:
        running.wait_for_news()
        for _ in range(2):
            replace_worker(lone, lambda worker: worker.kill())
        with Running(client.solve, SMALL) as bystander:
            lone.wait_for_metric("paretime_calls_waiting", 1)
            lone.workers()[0].kill()
            answer = running.future.result(PATIENCE)
            assert (answer.status, answer.schedule) == (v1.STATUS_FEASIBLE, running.schedules()[-1])
            assert "three workers: one was killed by SIGKILL" in answer.warnings[0]
            assert bystander.future.result(PATIENCE).status == v1.STATUS_OPTIMAL


def test_full_queue_refuses_with_a_delay_that_the_client_waits_out(lone, client):
    def refusals():
        return lone.metric("paretime_calls_total", code="RESOURCE_EXHAUSTED")

    with Running(client.solve) as running, lone.client(wait_if_busy=False) as impatient:
        running.wait_for_news()
        with Running(client.solve, SMALL):
            lone.wait_for_metric("paretime_calls_waiting", 1)
            with pytest.raises(BusyError) as caught:
                impatient.solve(SMALL)
            assert caught.value.code == grpc.StatusCode.RESOURCE_EXHAUSTED
            assert caught.value.retry_after >= 0.1
            with pytest.raises(v1.InvalidInputError):
                impatient.solve({"activities": [{"id": "no modes"}]})
            before = refusals()
            with Running(client.solve, SMALL) as patient:
                wait_for(lambda: refusals() > before)
                running.stop()
                assert patient.future.result(PATIENCE).status == v1.STATUS_OPTIMAL


def test_stop_while_queued_answers_unknown(client):
    stopped = threading.Event()
    stopped.set()
    with Running(client.solve) as running:
        running.wait_for_news()
        assert client.solve(SMALL, cancel=stopped).status == v1.STATUS_UNKNOWN


def test_jobs_need_a_data_folder(client):
    with pytest.raises(v1.ParetimeError, match="--data-dir"):
        client.submit_job(SMALL)
