"""The calls as JSON over HTTP, on the shared server."""

import contextlib
import json

import pytest
from connectrpc.client import ConnectClientSync
from connectrpc.code import Code
from connectrpc.compat import google_protobuf_binary_codec, google_protobuf_json_codec
from connectrpc.errors import ConnectError
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from google.rpc.error_details_pb2 import BadRequest
from pyqwest import SyncClient, SyncHTTPTransport

from benchmarks.load.server import wait_for
from benchmarks.load.web import SERVICE, Web, connected
from paretime import v1
from paretime.v1._plain import from_plain, to_plain
from tests.server.support import ENDLESS, SMALL, passes

PLAIN = to_plain(SMALL)
ENDLESS_TASK = {"solve": {"project": to_plain(ENDLESS), "timeLimit": 600, "threads": 1}}


@contextlib.contextmanager
def running(server):
    """Yield the id and the further news of a solve that has found a schedule."""
    with contextlib.closing(Web(server.http_address)) as watcher:
        news = watcher.stream("RunTask", {"task": ENDLESS_TASK})
        with contextlib.closing(news):
            task_id = next(news)["id"]
            assert any("schedule" in message["update"] for message in news)
            yield task_id, news


def test_a_solve_gives_the_answer_of_grpc_and_is_logged_and_counted_with_it(server, web, client):
    before = server.metric("paretime_calls_total", method="Solve", code="OK")
    reply = web.post("Solve", {"project": PLAIN, "objective": "cost"}, {"x-request-id": "site-7"})
    answer, expected = (
        from_plain(v1.SolveResponse, reply.json),
        client.solve(SMALL, objective="cost"),
    )
    assert (answer.status, answer.schedule.cost) == (expected.status, expected.schedule.cost)
    assert passes(SMALL, answer.schedule)
    assert reply.json["schedule"]["activities"][0]["start"] == 0
    assert reply.headers["x-request-id"] == "site-7"
    line = wait_for(lambda: [e for e in server.logs("Call") if e["request_id"] == "site-7"])[0]
    assert (line["code"], line["status"], line["peer"][:5]) == ("OK", "STATUS_OPTIMAL", "http:")
    assert server.metric("paretime_calls_total", method="Solve", code="OK") == before + 2


@pytest.mark.parametrize("codec", [google_protobuf_binary_codec, google_protobuf_json_codec])
def test_a_connect_client_gets_answers_and_faults(server, codec):
    method = MethodInfo(
        name="Solve",
        service_name=SERVICE.strip("/"),
        input=v1.SolveRequest,
        output=v1.SolveResponse,
        idempotency_level=IdempotencyLevel.UNKNOWN,
        stream_type=StreamType.UNARY,
    )
    direct = SyncClient(SyncHTTPTransport())
    with ConnectClientSync(
        f"http://{server.http_address}", codec=codec(), http_client=direct
    ) as client:
        answer = client.execute_unary(request=v1.SolveRequest(project=SMALL), method=method)
        with pytest.raises(ConnectError) as caught:
            client.execute_unary(request=v1.SolveRequest(project=SMALL, threads=-1), method=method)
    assert passes(SMALL, answer.schedule)
    assert caught.value.code == Code.INVALID_ARGUMENT
    faults = BadRequest.FromString(caught.value.details[0].message_bytes).field_violations
    assert [fault.field for fault in faults] == ["threads"]


@pytest.mark.parametrize(
    ("body", "fields"),
    [
        ({"project": {"activites": []}, "timeLimit": "soon"}, ["project.activites", "timeLimit"]),
        (
            {"project": {"activities": [{"id": "a"}]}, "budget": -1},
            ["project.activities[0].modes", "budget"],
        ),
        (b'{"deadline": 5, "deadline": 9}', ["deadline"]),
        (PLAIN, ["body"]),
        (b"[]", ["body"]),
        (b"", ["body"]),
        ({}, ["project"]),
    ],
)
def test_bad_input_is_a_400_that_lists_the_faults(web, body, fields):
    reply = web.post("Solve", body)
    assert (reply.status, reply.json["code"]) == (400, "invalid_argument")
    assert list(reply.faults) == fields


def test_a_request_that_is_no_call_is_told_why(server, web):
    form = {"content-type": "application/x-www-form-urlencoded"}
    for reply, status, cause in (
        (web.post("Solve", {}, form), 415, "application/json"),
        (web.post("/page/curve", {}, {"content-type": "text/plain"}), 415, "application/json"),
        (web.post("RunTask", {}), 415, "application/connect+json"),
        (web.post("Slove", {}), 404, '"Solve"'),
        (web.get("/../pyproject.toml"), 404, "There is no"),
        (web.get(SERVICE + "Solve"), 405, "POST"),
        (web.post("SolveBatch", {}), 501, "needs gRPC"),
        (web.post("Solve", {}, {"connect-timeout-ms": "s\xf6\xf6n"}), 400, "timeout"),
        (web.post("Solve", {}, {"content-encoding": "gzip"}), 400, "decompress"),
        (web.post("Solve", b"\xff", {"content-type": "application/proto"}), 400, "decoded"),
    ):
        assert (reply.status, cause in reply.json["message"]) == (status, True), reply.body
    assert server.metric("paretime_http_refused_total", status="415") >= 3


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:9"}, 200),
        ({"host": "[::1]:9", "origin": "http://[::1]:9"}, 200),
        ({"host": "localhost.a.test"}, 403),
        ({"host": "a.test@localhost"}, 403),
        ({"host": "[::1"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "localhost:9", "origin": "http://localhost:10"}, 403),
    ],
)
def test_on_loopback_only_its_own_site_is_served(web, headers, status):
    assert web.get("/", headers).status == web.post("ListJobs", {}, headers).status == status


def test_the_page_may_load_nothing_from_elsewhere(web):
    page = web.get("/")
    assert page.headers["content-type"].startswith("text/html")
    assert "default-src 'none'; script-src 'self';" in page.headers["content-security-policy"]
    assert web.post("/page/nothing", {}).status == 400


def test_a_watched_solve_stops_with_its_best_so_far(server, web):
    with running(server) as (task_id, news):
        assert web.post("StopTask", {"id": task_id}).json == {}
        *_, last, end = news
    assert passes(ENDLESS, from_plain(v1.Answer, last["answer"]).solve.schedule)
    assert end == {}
    assert web.post("StopTask", {"id": task_id}).status == 404


def test_a_caller_who_leaves_frees_the_worker(server):
    with running(server):
        assert server.metric("paretime_solves_running") == 1
    server.wait_for_metric("paretime_solves_running", 0)


def test_a_caller_who_leaves_a_single_call_frees_the_worker_too(server):
    body = json.dumps(ENDLESS_TASK["solve"])
    head = f"POST {SERVICE}Solve HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json"
    with connected(server.http_address) as line:
        line.sendall(f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
        server.wait_for_metric("paretime_solves_running", 1)
    server.wait_for_metric("paretime_solves_running", 0)


def test_a_stream_ends_with_its_faults(web):
    *_, end = web.stream("RunTask", {"task": {"curve": {"project": PLAIN, "threads": -1}}})
    assert end["error"]["details"][0]["debug"]["fieldViolations"][0]["field"] == "threads"


def test_a_timeout_shortens_the_solve(web):
    reply = web.post("Solve", ENDLESS_TASK["solve"], {"connect-timeout-ms": "1500"})
    assert reply.status == 200
    assert any("deadline" in text or "in time" in text for text in reply.json["warnings"])


def test_jobs_are_shared_with_grpc(web, client):
    job = web.post("SubmitJob", {"task": {"curve": {"project": PLAIN}}}).json["job"]
    *_, last, end = web.stream("WatchJob", {"id": job["id"]})
    assert (last["job"]["state"], end) == ("JOB_STATE_DONE", {})
    assert from_plain(v1.Answer, last["job"]["answer"]) == client.get_job(job["id"]).answer
    assert web.post("DeleteJob", {"id": job["id"]}).status == 200
