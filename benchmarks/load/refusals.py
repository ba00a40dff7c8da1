"""Malformed and oversized requests, sent while good ones keep every worker busy."""

import itertools
import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import grpc

from benchmarks.load.faults import is_checked
from benchmarks.load.server import ServerProcess
from paretime import v1
from paretime.v1 import _limits
from paretime.v1._plain import build_request

SOLVE = "/paretime.v1.SchedulerService/Solve"

_CALL_SECONDS = 120.0
_GOOD_CLIENTS, _BAD_CLIENTS = 8, 2
_MOST_GOOD_CALLS = 100_000
_HUGE_EVERY = 50


class BadRequest(NamedTuple):
    """The bytes of a `Solve` call, and words that its refusal must hold."""

    data: bytes
    cause: str
    code: grpc.StatusCode = grpc.StatusCode.INVALID_ARGUMENT


class Refusals(NamedTuple):
    """What came of bad requests among good ones."""

    refused_with_cause: int
    slowest_seconds: float
    good_sent: int
    good_checked: int


def ordinary_bad_requests() -> list[BadRequest]:
    """Return one small or middling request for each kind of fault."""
    a, b = _activity("a"), _activity("b")
    cycle = [{"predecessor": p, "successor": s} for p, s in ("ab", "ba")]
    too_many = [_activity(str(i)) for i in range(_limits.MAX_ACTIVITIES + 1)]
    resources = [{"id": str(i)} for i in range(_limits.MAX_RESOURCES + 1)]
    return [
        BadRequest(b"\xff" * 300, "cannot be decoded"),
        BadRequest(_request(activities=[a, b])[:-3], "cannot be decoded"),
        BadRequest(b"", "project: is missing"),
        BadRequest(_request(activities=[a, a]), "is repeated"),
        BadRequest(_request(activities=[a], links=cycle[:1]), "links[0].successor"),
        BadRequest(_request(activities=[a, b], links=cycle), "cycle"),
        BadRequest(_request(activities=[_activity("a", math.nan)]), "modes[0].duration"),
        BadRequest(_request(activities=[_activity("a", -4)]), "modes[0].duration"),
        BadRequest(_request(activities=[_activity("a", 1e30)]), "64 bits"),
        BadRequest(_request(activities=[{"id": "a", "modes": [{}] * 201}]), "limit is 200"),
        BadRequest(_request(resources=resources), "limit is 1,000"),
        BadRequest(_request(activities=too_many), "limit is 20,000"),
    ]


def huge_bad_requests() -> list[BadRequest]:
    """Return requests of many megabytes. gRPC itself refuses the last, from its length."""
    link = _request(links=[{"predecessor": "a", "successor": "b"}])
    exhausted = grpc.StatusCode.RESOURCE_EXHAUSTED
    return [
        BadRequest(link * (_limits.MAX_LINKS + 1), "limit is 500,000"),
        BadRequest(_request(name="x" * _limits.MAX_BYTES), "limit is 64 MiB"),
        BadRequest(_request(name="x" * (_limits.MAX_BYTES + 2**22)), "larger than max", exhausted),
    ]


def refusals(server: ServerProcess, projects: Sequence[v1.Project], *, bad: int) -> Refusals:
    """Send `bad` requests, of which every fiftieth is huge, and good ones for as long."""
    ordinary, huge = itertools.cycle(ordinary_bad_requests()), itertools.cycle(huge_bad_requests())
    requests = [next(ordinary if (i + 1) % _HUGE_EVERY else huge) for i in range(bad)]
    is_over = threading.Event()

    def send_good() -> list[tuple[v1.Project, v1.SolveResponse]]:
        answers = []
        with server.client(wait_if_busy=False, reconnect_for=0) as client:
            for project in itertools.islice(itertools.cycle(projects), _MOST_GOOD_CALLS):
                answers.append((project, client.solve(project, timeout=_CALL_SECONDS)))
                if is_over.is_set():
                    break
        return answers

    with (
        grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel,
        ThreadPoolExecutor(_GOOD_CLIENTS) as good_threads,
        ThreadPoolExecutor(_BAD_CLIENTS) as bad_threads,
    ):
        good = [good_threads.submit(send_good) for _ in range(_GOOD_CLIENTS)]
        try:
            verdicts = list(bad_threads.map(lambda request: send_bad(channel, request), requests))
        finally:
            is_over.set()
        answers = [pair for future in good for pair in future.result()]
    return Refusals(
        sum(is_refused for is_refused, _ in verdicts),
        max(seconds for _, seconds in verdicts),
        len(answers),
        sum(is_checked(*pair) for pair in answers),
    )


def send_bad(channel: grpc.Channel, request: BadRequest) -> tuple[bool, float]:
    """Return whether the request was refused with its cause, and the seconds that took."""
    began, is_refused = time.monotonic(), False
    try:
        channel.unary_unary(SOLVE)(request.data, timeout=_CALL_SECONDS)
    except grpc.RpcError as error:
        is_refused = error.code() == request.code and request.cause in (error.details() or "")
    return is_refused, time.monotonic() - began


def _activity(name: str, duration: float = 2) -> dict[str, object]:
    return {"id": name, "modes": [{"duration": duration}]}


def _request(**project: object) -> bytes:
    return build_request(v1.SolveRequest, project, {}).SerializeToString()
