"""Requests that hold as many faults as their size allows, and what it costs to refuse them."""

import contextlib
import random
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import grpc
import psutil

from benchmarks.load.refusals import SOLVE
from benchmarks.load.server import ServerProcess
from paretime import v1
from paretime.server.rpc.wire import embedded
from paretime.v1 import _limits

_CALL_SECONDS = 600.0
_SAMPLE_SECONDS = 0.02
_TWO = [{"id": name, "modes": [{"duration": 1}]} for name in "ab"]


def _repeated(size: int, part: Any) -> bytes:
    """Messages that are joined merge, and their lists grow."""
    data: bytes = part.SerializeToString()
    return data * (size // len(data))


def _mode_lags(size: int) -> bytes:
    ends = v1.Link(predecessor="a", successor="b").SerializeToString()
    link = embedded(v1.Project, "links", ends + _repeated(size, v1.Link(mode_lags=[{}])))
    return v1.Project(activities=_TWO).SerializeToString() + link


def _links(size: int) -> bytes:
    """As many as are allowed, each as long as that takes."""
    name = "x" * (size // _limits.MAX_LINKS - 3)
    link = v1.Project(links=[{"predecessor": name}]).SerializeToString()
    return link * min(_limits.MAX_LINKS, size // len(link))


def _holidays(size: int) -> bytes:
    return embedded(v1.Project, "calendar", _repeated(size, v1.Calendar(holidays=[""])))


def _weekdays(size: int) -> bytes:
    return embedded(v1.Project, "calendar", embedded(v1.Calendar, "working_days", bytes(size)))


KINDS: dict[str, Callable[[int], bytes]] = {
    "links": _links,
    "too many links": lambda size: _repeated(size, v1.Project(links=[{}])),
    "mode_lags": _mode_lags,
    "holidays": _holidays,
    "weekdays": _weekdays,
}
"""Each returns a serialised project of about so many bytes."""


class Cost(NamedTuple):
    """What one call took."""

    code: grpc.StatusCode
    seconds: float
    mebibytes: float
    """The most that all the server's processes kept resident together."""


def cost_of_flood(server: ServerProcess, kind: str, size: int) -> Cost:
    """Call `Solve` with a time limit that is over at once."""
    limit = v1.SolveRequest(time_limit=0.001).SerializeToString()
    request = limit + embedded(v1.SolveRequest, "project", KINDS[kind](size))
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:

        def call() -> grpc.StatusCode:
            return channel.unary_unary(SOLVE).future(request, timeout=_CALL_SECONDS).code()

        return Cost(*_measured(server, call))


def cost_of_valid(server: ServerProcess, size: int) -> Cost:
    """Submit a valid project as a job, which takes only the time to read and store it."""
    chance, project = random.Random(size), v1.Project()
    modes = max(3, size // (15 * _limits.MAX_ACTIVITIES))
    while size > 0:
        activity = project.activities.add(id=str(len(project.activities)))
        for k in range(min(modes, _limits.MAX_MODES)):
            activity.modes.add(duration=5 + k, cost=chance.randint(100, 9000))
        size -= activity.ByteSize() + 3
    with server.client() as client:
        job, seconds, mebibytes = _measured(server, lambda: client.submit_job(project))
        client.cancel_job(job.id)
    server.wait_for_metric("paretime_solves_running", 0)
    server.wait_for_metric("paretime_workers", len(server.workers()))
    return Cost(grpc.StatusCode.OK, seconds, mebibytes)


def _measured(server: ServerProcess, call: Callable[[], Any]) -> tuple[Any, float, float]:
    serving, peak, began = psutil.Process(server.process.pid), 0, time.monotonic()
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(lambda: (call(), time.monotonic() - began))
        while not (peak and wait([future], _SAMPLE_SECONDS).done):
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [serving, *serving.children()]))
    return (*future.result(), peak / 2**20)
