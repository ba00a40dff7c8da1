"""Both clients against a real server. Each test runs once blocking and once on asyncio."""

import asyncio
import json
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.load.server import ServerProcess
from paretime import engine, v1
from paretime.client import (
    AsyncClient,
    Client,
    DeadlineError,
    InvalidInputError,
    JobNotFoundError,
    UnavailableError,
)
from paretime.v1._limits import MAX_BYTES
from paretime.v1._plain import from_plain
from tests.data import CASES, EXPECTED, case
from tests.server.support import ENDLESS, PATIENCE, SMALL, SMALL_ONES, Running, passes

CRANE = {
    "activities": [
        {"id": name, "modes": [{"duration": days, "demands": {"crane": 1}}]}
        for name, days in (("beams", 4), ("panels", 3))
    ],
    "resources": [{"id": "crane", "capacity": 1}],
}
SPREAD = {"low": 0.9, "high": 1.3}


class Awaited:
    """An `AsyncClient` behind the methods of `Client`."""

    def __init__(self, address):
        self._runner, self._client = asyncio.Runner(), AsyncClient(address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
        self._runner.close()

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            result = getattr(self._client, name)(*arguments, **keywords)
            return self._runner.run(result) if asyncio.iscoroutine(result) else self._each(result)

        return call

    def _each(self, items):
        async def step():
            return await anext(items, None)

        while (item := self._runner.run(step())) is not None:
            yield item


@pytest.fixture(params=[Client, Awaited])
def connect(request):
    return request.param


@pytest.fixture
def either(connect, server):
    with connect(server.address) as client:
        yield client


def test_importing_the_client_loads_no_solver():
    code = "import sys, paretime.client; print({'ortools', 'numba', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_client_offers_the_notebook_figures(client):
    from paretime.client import curve_figure

    assert curve_figure(SMALL, client.solve_curve(SMALL)).data


def test_project_or_request_may_be_a_message_or_a_dict(either):
    plain = json.loads((CASES / "longer-is-sooner.json").read_text())
    answers = [
        either.solve(plain, objective="cost"),
        either.solve({"project": plain, "objective": "OBJECTIVE_COST"}),
        either.solve(SMALL, objective=v1.OBJECTIVE_COST),
        either.solve(v1.SolveRequest(project=SMALL, objective=v1.OBJECTIVE_COST)),
    ]
    assert {(a.schedule.makespan, a.schedule.cost.total) for a in answers} == {(17, 1)}


def test_curve_is_the_same_streamed_or_not(either):
    updates = []
    for options in ({}, {"on_update": updates.append}, {"max_schedules": 1000}):
        points = either.solve_curve(SMALL, **options).points
        assert [[p.makespan, p.cost] for p in points] == EXPECTED["longer-is-sooner"]["curve"]


def test_cancel_event_returns_the_best_so_far_and_updates_come_on_the_callers_thread(either):
    cancel, threads = threading.Event(), set()

    def on_update(update):
        threads.add(threading.current_thread())
        if update.HasField("schedule"):
            cancel.set()

    answer = either.solve(ENDLESS, time_limit=600, on_update=on_update, cancel=cancel)
    assert passes(ENDLESS, answer.schedule)
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("streamed", [False, True])
def test_bad_input_raises_with_every_fault(either, streamed):
    options = {"on_update": print} if streamed else {}
    with pytest.raises(InvalidInputError) as caught:
        either.solve({"activities": [{"id": "a"}]}, budget=-1, **options)
    assert [f.where for f in caught.value.faults] == ["project.activities[0].modes", "budget"]


def test_misspelt_field_and_oversized_request_never_leave(either):
    with pytest.raises(InvalidInputError, match="time_limit"):
        either.solve(SMALL, time_limt=3)
    with pytest.raises(InvalidInputError, match="64 MiB"):
        either.solve(v1.Project(name="x" * MAX_BYTES))


def test_timeout_in_the_queue_raises(either, client):
    with Running(client.solve, threads=2) as running:
        running.wait_for_news()
        with pytest.raises(DeadlineError):
            either.solve(SMALL, timeout=0.1)


def test_absent_server_raises_at_once_and_is_named(connect):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        with connect(address) as client:
            for call in (
                lambda: client.solve(SMALL),
                lambda: client.solve(SMALL, on_update=print),
                lambda: list(client.solve_many([SMALL])),
            ):
                with pytest.raises(UnavailableError, match=address):
                    call()


def test_batch_has_one_outcome_each_and_bad_ones_fail_alone(either):
    curve = v1.SolveCurveRequest(project=SMALL)
    sources = [SMALL, {"activites": []}, {"activities": [{"id": "a"}]}, curve, case("bridge")]
    outcomes = sorted(either.solve_many(sources), key=lambda outcome: outcome.index)
    assert [outcome.index for outcome in outcomes] == [0, 1, 2, 3, 4]
    assert [outcomes[i].result().schedule.makespan for i in (0, 4)] == [12, 60]
    assert 'Did you mean "activities"' in str(outcomes[1].error)
    with pytest.raises(InvalidInputError, match="modes"):
        outcomes[2].result()
    assert len(outcomes[3].answer.points) == 2
    assert list(either.solve_many([])) == []


def test_error_in_the_callers_iterator_comes_after_the_answers_before_it(either):
    def sources():
        yield SMALL
        raise KeyError("the database is down")

    outcomes = either.solve_many(sources())
    assert next(outcomes).answer.status == v1.STATUS_OPTIMAL
    with pytest.raises(KeyError, match="database"):
        next(outcomes)


def test_every_call_on_jobs(either):
    job = either.submit_job(SMALL, objective="cost")
    assert either.watch_job(job.id, timeout=PATIENCE).schedule.cost.total == 1
    assert either.cancel_job(job.id) == either.get_job(job.id)
    assert job.id in [listed.id for listed in either.list_jobs(state="done")]
    either.delete_job(job.id)
    with pytest.raises(JobNotFoundError):
        either.watch_job(job.id)


def test_batches_go_on_through_a_restart_and_answer_nothing_twice():
    projects = SMALL_ONES * 8
    with (
        ServerProcess("--workers", 1) as server,
        server.client(reconnect_for=PATIENCE) as blocking,
        Awaited(server.address) as awaited,
    ):
        batches = [client.solve_many(projects) for client in (blocking, awaited)]
        firsts = [next(batch) for batch in batches]
        server.kill()
        server.start()
        for first, batch in zip(firsts, batches, strict=True):
            outcomes = [first, *batch]
            assert sorted(outcome.index for outcome in outcomes) == list(range(len(projects)))
            assert all(passes(projects[o.index], o.result().schedule) for o in outcomes)
        assert [call["code"] for call in server.logs("Call")] == ["OK", "OK"]


def test_token_for_another_machine_is_encrypted_unless_the_caller_declines():
    # Nothing is sent before the first call.
    assert Client("planning.invalid:50051", token="t0ken")._credentials is not None
    assert Client("planning.invalid:50051", token="t0ken", tls=False)._credentials is None
    assert Client("127.0.0.1:50051", token="t0ken")._credentials is None


def test_threads_that_arrive_together_share_one_channel(server, monkeypatch):
    client, opened, open_one = server.client(), [], Client._open

    def slowly(self, api):
        time.sleep(0.05)
        opened.append(open_one(self, api))
        return opened[-1]

    monkeypatch.setattr(Client, "_open", slowly)
    with client, ThreadPoolExecutor(4) as threads:
        assert all(answer.status for answer in threads.map(client.solve, [SMALL] * 4))
    assert len(opened) == 1


def test_risk_ranking_and_comparison_are_those_of_the_engine(either):
    plan, free = either.solve(CRANE), either.solve(CRANE, ignore_resources=True)
    asked = {"plan": plan.schedule, "runs": 500, "seed": 3, "deadline": 7.5, "spread": SPREAD}
    for extra in ({}, {"cancel": threading.Event()}):
        played = either.simulate(CRANE, **asked, **extra)
        assert played.makespan == engine.simulate(CRANE, **asked).makespan
        assert 0 < played.deadline_chance < 1
        (crane,) = either.rank_resources(CRANE, **extra).resources
        assert (crane.id, crane.saved, crane.proven) == ("crane", 3, True)
    sides = (CRANE, plan), (CRANE, free)
    assert either.compare_scenarios(*sides) == engine.compare_scenarios(*sides)


def test_batches_and_jobs_take_every_kind_of_request(either):
    project = from_plain(v1.Project, CRANE)
    requests = [
        v1.SimulateRequest(project=project, runs=200, spread=SPREAD),
        v1.RankResourcesRequest(project=project),
    ]
    batch = [o.result() for o in sorted(either.solve_many(requests), key=lambda o: o.index)]
    ids = [either.submit_job(request).id for request in requests]
    for played, ranked in (batch, map(either.watch_job, ids)):
        assert (played.runs, ranked.resources[0].saved) == (200, 3)
    for job_id in ids:
        either.delete_job(job_id)


def test_bad_questions_are_refused_with_their_fields(either):
    def fields(call, *arguments, **keywords):
        with pytest.raises(InvalidInputError) as caught:
            call(*arguments, **keywords)
        return [fault.where for fault in caught.value.faults]

    for request, field in (
        (v1.SimulateRequest(project=SMALL, runs=0), "runs"),
        (v1.RankResourcesRequest(project=SMALL, threads=-1), "threads"),
        (v1.SolveRequest(project=SMALL, confidence=0.8), "confidence"),
    ):
        assert fields(either.submit_job, request) == [field]
    assert fields(either.simulate, SMALL, time_limit=-1) == ["time_limit"]
    assert fields(either.rank_resources, SMALL, time_limit=-1) == ["time_limit"]
    assert "after.schedule" in fields(
        either.compare_scenarios, {"before": {"project": SMALL}, "after": {"project": SMALL}}
    )
