"""Jobs on a real server."""

import uuid

import grpc
import pytest

from benchmarks.load.server import wait_for
from paretime import v1
from paretime.client import JobNotFoundError, RequestIdError, ServiceError
from tests.data import EXPECTED, case
from tests.server.support import ENDLESS, PATIENCE, SMALL, passes, plain_channel, stub_of


def test_job_is_answered_kept_for_seven_days_and_deleted(client):
    job = client.submit_job(case("bridge"), curve=True, label="the bridge")
    answer = client.watch_job(job.id, timeout=PATIENCE)
    assert [[p.makespan, p.cost] for p in answer.points] == EXPECTED["bridge"]["curve"]
    job = client.get_job(job.id)
    assert (job.state, job.status, job.label) == (v1.JOB_STATE_DONE, answer.status, "the bridge")
    assert job.answer.curve == answer
    assert (job.expire_time.ToDatetime() - job.finish_time.ToDatetime()).days == 7
    client.delete_job(job.id)
    with pytest.raises(JobNotFoundError):
        client.get_job(job.id)


def test_repeated_request_id_returns_the_same_job_and_refuses_other_content(server, client):
    request_id = uuid.uuid4().hex
    job = client.submit_job(SMALL, request_id=request_id, seed=3)
    assert client.submit_job(SMALL, request_id=request_id, seed=3).id == job.id
    for other in ({"seed": 4}, {"seed": 3, "curve": True}):
        with pytest.raises(RequestIdError, match=job.id):
            client.submit_job(SMALL, request_id=request_id, **other)


def test_envelope_of_a_map_does_not_make_other_content(client):
    crews = [f"crew{i}" for i in range(40)]

    def project(envelope):
        mode = {"duration": 1, "demands": dict.fromkeys(envelope, 1)}
        return {
            "activities": [{"id": "a", "modes": [mode]}],
            "resources": [{"id": c} for c in crews],
        }

    request_id = uuid.uuid4().hex
    ids = {client.submit_job(project(o), request_id=request_id).id for o in (crews, crews[::-1])}
    assert len(ids) == 1


def test_bad_job_is_refused_when_it_is_submitted(client):
    with pytest.raises(v1.InvalidInputError) as caught:
        client.submit_job({"activities": [{"id": "a"}]}, label="x" * 201)
    assert [fault.where for fault in caught.value.faults] == [
        "label",
        "project.activities[0].modes",
    ]


def test_cancelling_keeps_the_best_so_far_and_deleting_needs_it_first(server, client):
    ids = [client.submit_job(ENDLESS, time_limit=600, threads=2).id for _ in range(5)]
    with plain_channel(server) as channel:
        watch = stub_of(channel).WatchJob(v1.WatchJobRequest(id=ids[0]), timeout=PATIENCE)
        first = next(news.update.schedule for news in watch if news.update.HasField("schedule"))
        assert [job.id for job in client.list_jobs(state="running")] == ids[:1]
        assert [job.id for job in client.list_jobs(state="queued")] == ids[:0:-1]
        with pytest.raises(ServiceError, match="Cancel it first"):
            client.delete_job(ids[0])
        *queued, running = [client.cancel_job(job_id) for job_id in reversed(ids)]
        assert list(watch)[-1].job == running
    assert {(job.state, job.status) for job in queued} == {
        (v1.JOB_STATE_CANCELLED, v1.STATUS_UNKNOWN)
    }
    assert running.state == v1.JOB_STATE_CANCELLED
    assert passes(ENDLESS, running.answer.solve.schedule)
    assert running.answer.solve.schedule.makespan <= first.makespan
    assert client.cancel_job(running.id) == running


def test_pages_list_each_job_once_while_jobs_come_and_go(server, client):
    ids = [client.submit_job(SMALL).id for _ in range(7)]
    wait_for(lambda: not server.metric("paretime_jobs_unfinished"))
    with plain_channel(server) as channel:
        list_jobs = stub_of(channel).ListJobs
        first = list_jobs(v1.ListJobsRequest(page_size=3))
        client.delete_job(first.jobs[-1].id)
        client.submit_job(SMALL)
        second = list_jobs(v1.ListJobsRequest(page_size=4, page_token=first.next_page_token))
        with pytest.raises(grpc.RpcError, match="page_token"):
            list_jobs(v1.ListJobsRequest(page_token="later"))
    assert [job.id for job in (*first.jobs, *second.jobs)] == ids[::-1]
    assert not any(job.HasField("answer") for job in first.jobs)


def test_running_job_shows_its_best_so_far_with_dates(client):
    project = v1.Project(calendar={"start": "2027-03-01"})
    project.MergeFrom(ENDLESS)
    fields = {"time_limit": 600, "threads": 1, "deadline_date": "2027-12-31"}
    single = client.submit_job(project, **fields).id
    curve = client.submit_job(project, curve=True, max_schedules=1, **fields).id
    try:
        wait_for(lambda: len(client.get_job(curve).best_so_far.curve.points) > 1)
        points = client.get_job(curve).best_so_far.curve.points
        best = wait_for(lambda: client.get_job(single).best_so_far.solve.schedule.makespan)
        assert not any(job.HasField("best_so_far") for job in client.list_jobs(state="running"))
    finally:
        answer = client.cancel_job(single).answer.solve
        client.cancel_job(curve)
    assert answer.schedule.makespan <= best
    assert not client.get_job(single).HasField("best_so_far")
    assert sum(point.HasField("schedule") for point in points) == 1
    assert all(passes(project, p.schedule) for p in points if p.HasField("schedule"))
    assert "2027-03-01" < points[0].finish_date < points[-1].finish_date < "2028"
    assert all(p.finish_date == p.schedule.finish_date for p in points if p.HasField("schedule"))
