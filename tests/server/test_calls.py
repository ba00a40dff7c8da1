"""The service as a caller with nothing but the schema sees it."""

import contextlib
import math
from pathlib import Path

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_status import rpc_status

from benchmarks.load import floods
from benchmarks.load.refusals import ordinary_bad_requests, send_bad
from benchmarks.load.server import wait_for
from paretime import v1
from tests.server.support import (
    ENDLESS,
    PATIENCE,
    SMALL,
    Running,
    health_of,
    passes,
    plain_channel,
    stub_of,
)


@pytest.fixture
def channel(server):
    with plain_channel(server) as opened:
        yield opened


def faults_of(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    details = error_details_pb2.BadRequest()
    assert rpc_status.from_call(caught.value).details[0].Unpack(details)
    return details.field_violations


def test_health_is_serving_and_reflection_lists_the_service(channel):
    assert health_of(channel) == health_of(channel, "paretime.v1.SchedulerService") == "SERVING"
    database = ProtoReflectionDescriptorDatabase(channel)
    assert "paretime.v1.SchedulerService" in database.get_services()
    assert database.FindFileContainingSymbol("paretime.v1.SchedulerService").service


def test_reflection_answers_as_v1_too_and_describes_all_that_it_lists(channel):
    method = channel.stream_stream(
        "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
        reflection_pb2.ServerReflectionRequest.SerializeToString,
        reflection_pb2.ServerReflectionResponse.FromString,
    )

    def ask(**question):
        return next(method(iter([reflection_pb2.ServerReflectionRequest(**question)])))

    names = [service.name for service in ask(list_services="").list_services_response.service]
    assert {"paretime.v1.SchedulerService", "grpc.reflection.v1.ServerReflection"} < set(names)
    assert all(ask(file_containing_symbol=n).HasField("file_descriptor_response") for n in names)


@pytest.mark.parametrize("kind", floods.KINDS)
def test_flood_of_faults_is_invalid_however_short_its_time_limit(server, kind):
    assert floods.cost_of_flood(server, kind, 2**19).code == grpc.StatusCode.INVALID_ARGUMENT


def test_stall_limit_ends_a_solve(client):
    answer = client.solve(ENDLESS, time_limit=3600, stall_limit=0.05, threads=1)
    assert passes(ENDLESS, answer.schedule)
    assert not answer.warnings


def test_serving_process_never_loads_a_solver(server, client):
    client.solve(SMALL)
    maps = Path(f"/proc/{server.process.pid}/maps")
    if not maps.exists():
        pytest.skip("needs /proc")
    assert "ortools" not in maps.read_text()
    assert "ortools" in Path(f"/proc/{server.workers()[0].pid}/maps").read_text()


def test_every_fault_comes_at_once_with_its_path(channel):
    request = v1.SolveRequest(time_limit=math.nan, threads=-1)
    request.project.activities.add(id="roof").modes.add(duration=-2)
    request.project.links.add(predecessor="roof", successor="paint")
    faults = faults_of(lambda: stub_of(channel).Solve(request))
    assert [fault.field for fault in faults] == [
        "project.activities[0].modes[0].duration",
        "project.links[0].successor",
        "time_limit",
        "threads",
    ]
    assert "roof" in faults[0].description


def test_the_first_hundred_faults_fit_a_default_caller_and_all_reach_ours(channel, client):
    project = v1.Project(activities=[{"id": f"żółw{i}"} for i in range(3000)])
    *shown, rest = faults_of(lambda: stub_of(channel).Solve(v1.SolveRequest(project=project)))
    assert f"at least {101 - len(shown)} more" in rest.description
    with pytest.raises(v1.InvalidInputError) as caught:
        client.solve(project)
    *found, last = caught.value.faults
    assert [fault.where for fault in found] == [
        f"project.activities[{i}].modes" for i in range(100)
    ]
    assert str(last) == "... and more: checking stops after 100 faults."


@pytest.mark.parametrize("busy", [False, True])
def test_bad_requests_are_refused_with_their_cause_and_need_no_worker(channel, client, busy):
    with contextlib.ExitStack() as stack:
        if busy:
            stack.enter_context(Running(client.solve, threads=2)).wait_for_news()
        unrefused = [bad.cause for bad in ordinary_bad_requests() if not send_bad(channel, bad)[0]]
        (outcome,) = client.solve_many([{"activities": [{"id": "no modes"}]}])
    assert unrefused == []
    assert isinstance(outcome.error, v1.InvalidInputError)


def test_request_id_is_echoed_and_logged_and_project_content_is_not(server, channel):
    project = v1.Project(name="SECRET", activities=[{"id": "SECRET", "modes": [{"duration": 1}]}])
    solve = stub_of(channel).Solve
    _, call = solve.with_call(v1.SolveRequest(project=project), metadata=[("x-request-id", "r-17")])
    assert ("x-request-id", "r-17") in call.trailing_metadata()
    project.activities.add(id="SECRET")
    faults_of(lambda: solve(v1.SolveRequest(project=project), metadata=[("x-request-id", 'a"b c')]))
    entry = next(entry for entry in server.logs("Call") if entry["request_id"] == "r-17")
    assert (entry["method"], entry["code"], entry["status"]) == ("Solve", "OK", "STATUS_OPTIMAL")
    assert server.logs("Call")[-1]["request_id"].isalnum()
    assert "SECRET" not in server.log_file.read_text()


def test_short_deadline_shortens_the_solve(channel):
    request = v1.SolveRequest(project=ENDLESS, time_limit=600, threads=1)
    answer = stub_of(channel).Solve(request, timeout=1.5)
    assert passes(ENDLESS, answer.schedule)
    assert answer.warnings


def test_cancelled_call_frees_its_worker_without_killing_it(server, channel):
    server.wait_for_metric("paretime_solves_running", 0)
    lost = server.metric("paretime_workers_lost_total")
    call = stub_of(channel).Solve.future(v1.SolveRequest(project=ENDLESS, time_limit=600))
    server.wait_for_metric("paretime_threads_held", 2)
    call.cancel()
    server.wait_for_metric("paretime_threads_held", 0)
    assert server.metric("paretime_workers_lost_total") == lost


def test_stream_sends_ever_better_schedules_and_a_stop_gets_the_best(client):
    with Running(client.solve) as running:
        wait_for(lambda: len(running.schedules()) >= 2)
        answer = running.stop()
    ranks = [(schedule.makespan, schedule.cost.total) for schedule in running.schedules()]
    assert ranks == sorted(set(ranks), reverse=True)
    assert all(passes(ENDLESS, schedule) for schedule in running.schedules())
    assert answer.status == v1.STATUS_FEASIBLE
    assert answer.bound <= answer.schedule.makespan <= ranks[-1][0]


def test_solve_ends_although_nobody_reads_its_stream(server, channel):
    before = server.metric("paretime_solves_total", outcome="STATUS_FEASIBLE")
    request = v1.SolveCurveRequest(project=ENDLESS, max_evaluations=2000, time_limit=1, threads=1)
    call = stub_of(channel).StreamSolve(iter([v1.StreamSolveRequest(task={"curve": request})]))
    wait_for(lambda: server.metric("paretime_solves_total", outcome="STATUS_FEASIBLE") > before)
    *updates, last = call
    assert any(news.update.points for news in updates)
    assert last.answer.curve.points


def test_stream_sends_the_schedules_that_do_not_fit_in_one_message(client):
    modes = [{"duration": days, "cost": 40 - days} for days in range(1, 19)]
    project = v1.Project(activities=[{"id": "x" * 4_000_000, "modes": modes}])
    points = client.solve_curve(project, max_schedules=1000, time_limit=60).points
    assert [point.schedule.makespan for point in points] == list(range(1, 19))


def test_stream_needs_one_task_first(channel):
    stream = stub_of(channel).StreamSolve
    task = v1.StreamSolveRequest(task={"solve": {"project": ENDLESS}})
    for messages in ([], [v1.StreamSolveRequest(stop=True)]):
        assert faults_of(lambda m=messages: list(stream(iter(m))))[0].field == "task"
    assert "SolveBatch" in faults_of(lambda: list(stream(iter([task, task]))))[0].description


def test_undecodable_task_fails_alone_in_its_batch(channel):
    good = v1.SolveBatchRequest(task={"solve": {"project": SMALL}}).SerializeToString()
    batch = channel.stream_stream(
        "/paretime.v1.SchedulerService/SolveBatch",
        response_deserializer=v1.SolveBatchResponse.FromString,
    )
    answers = {r.index: r.answer for r in batch(iter([good, b"\xff\xff", good]), timeout=PATIENCE)}
    assert [answers[i].WhichOneof("outcome") for i in range(3)] == ["solve", "failure", "solve"]
    assert "cannot be decoded" in answers[1].failure.message
    assert answers[0].solve.statistics.threads == 1


def test_garbage_that_grpc_leaves_behind_is_collected(server, client):
    before = server.metric("python_gc_collections_total", generation="2")
    for _ in range(256):
        with pytest.raises(v1.ParetimeError):
            client.get_job("none")
    assert server.metric("python_gc_collections_total", generation="2") > before


def test_more_threads_than_the_server_has_are_capped(client):
    assert client.solve(SMALL, threads=64).statistics.threads == 2


def test_long_batch_does_not_starve_a_single_call(client):
    outcomes = client.solve_many([ENDLESS] * 1000, time_limit=0.3)
    with contextlib.closing(outcomes):
        next(outcomes)
        assert client.solve(SMALL, threads=2, timeout=30).status == v1.STATUS_OPTIMAL
