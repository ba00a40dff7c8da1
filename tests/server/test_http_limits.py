"""The private server of `paretime ui`, with its limits shrunk until a test can reach them."""

import contextlib
import gzip
from types import SimpleNamespace

import pytest

from benchmarks.load import web as by_http
from benchmarks.load.server import wait_for
from benchmarks.load.web import SERVICE, Web, connected, sent_by_hand
from paretime.server.embedded import private_page
from paretime.server.http import listener, uploads
from paretime.v1 import InvalidInputError
from paretime.v1._plain import to_plain
from tests.server.support import ENDLESS, SMALL, SMALL_ONES

GOOD = {"project": to_plain(SMALL)}
ENDLESS_TASK = {"task": {"solve": {"project": to_plain(ENDLESS), "timeLimit": 600}}}


@pytest.fixture(scope="module")
def page():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(listener, "_SECONDS_BETWEEN_LOOKS", 0.05)
        patch.setattr("paretime.server.embedded._PAGE_QUEUE", 1)
        with private_page(workers=1) as url:
            address, token = url.removeprefix("http://").split("/#token=")
            yield SimpleNamespace(address=address, token=token)


@pytest.fixture
def caller(page):
    with contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(contextlib.closing(Web(page.address, page.token)))


def test_bad_requests_are_refused_with_their_cause_while_good_ones_are_answered(page, monkeypatch):
    monkeypatch.setattr(listener, "_SECONDS_FOR_HEADERS", 0.9)
    monkeypatch.setattr(uploads, "_LONGEST_PAUSE", 0.9)
    run = by_http.refusals(page.address, page.token, SMALL_ONES, rounds=1)
    assert run.refused_with_cause == run.bad_sent == 13
    assert run.good_checked == run.good_sent


def test_a_body_of_unannounced_length_is_cut_off_at_the_limit(page, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_BYTES", 100)
    head = f"POST {SERVICE}Solve HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {page.token}"
    chunked = "Content-Type: application/json\r\nTransfer-Encoding: chunked"
    reply = sent_by_hand(page.address, f"{head}\r\n{chunked}\r\n\r\n65\r\n{' ' * 101}\r\n")
    assert "has 101 bytes" in reply.faults["body"]


def test_a_packed_body_counts_as_what_it_unpacks_to(caller, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_BYTES", 100)
    for padding, field in ((98, "project"), (99, "body")):
        body = gzip.compress(b" " * padding + b"{}")
        reply = caller().post("Solve", body, {"content-encoding": "gzip"})
        assert (reply.status, list(reply.faults)) == (400, [field])


def test_large_bodies_share_one_allowance_and_give_it_back(caller, monkeypatch):
    monkeypatch.setattr(uploads, "_MOST_HELD_BYTES", 3 << 19)
    web, padded = caller(), b" " * (5 << 18) + b"{}"
    assert web.post("Solve", padded * 2).status == 429
    assert [list(web.post("Solve", padded).faults) for _ in range(2)] == [["project"]] * 2


def test_idle_connections_give_way_and_busy_ones_do_not(page, caller, monkeypatch):
    monkeypatch.setattr(listener, "_MOST_CONNECTIONS", 1)
    with connected(page.address) as idle:
        web = caller()
        assert web.post("Solve", GOOD).status == 200
        with contextlib.suppress(ConnectionResetError):
            assert idle.recv(1) == b""
    with contextlib.closing(web.stream("RunTask", ENDLESS_TASK)) as news:
        next(news)
        assert sent_by_hand(page.address, "").status == 503


def test_a_full_queue_says_when_to_come_back(caller):
    streams = [caller().stream("RunTask", ENDLESS_TASK) for _ in range(2)]
    ids = [next(news)["id"] for news in streams]
    reply = caller().post("Solve", GOOD)
    assert (reply.status, reply.json["details"][0]["type"]) == (429, "google.rpc.RetryInfo")
    assert int(reply.headers["retry-after"]) >= 1
    for task_id, news in zip(ids, streams, strict=True):
        caller().post("StopTask", {"id": task_id})
        assert "answer" in list(news)[-2]


def test_a_caller_who_does_not_read_is_dropped(page, monkeypatch):
    monkeypatch.setattr(listener, "_SECONDS_TO_READ", 0.2)

    def is_dropped():
        try:
            line.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
        except ConnectionError:
            return True

    large = SimpleNamespace(headers={}, body=bytes(32 << 20))
    monkeypatch.setattr("paretime.server.http.site.asset", lambda path: large)
    with connected(page.address) as line:
        assert wait_for(is_dropped, 30)


def test_the_page_needs_no_token_and_its_calls_do(page):
    with contextlib.closing(Web(page.address)) as stranger:
        assert stranger.get("/").status == 200
        reply = stranger.post("/page/curve", {})
    assert (reply.status, reply.headers["www-authenticate"]) == (401, "Bearer")


def test_a_port_that_is_taken_is_named(page):
    port = int(page.address.rpartition(":")[2])
    with pytest.raises(InvalidInputError, match=f"--http-listen.*{port}"), private_page(1, port):
        pass
