"""The service over HTTP, as a program with only a standard library calls it."""

import contextlib
import http.client
import json
import select
import socket
import ssl
import struct
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from benchmarks.load.server import ServerProcess
from benchmarks.load.speed import Latency, timed_in_turns
from paretime import v1
from paretime.model.checker.schedule import check_schedule
from paretime.v1._limits import MAX_BYTES
from paretime.v1._plain import from_plain, to_plain
from paretime.v1._transport import Address

SERVICE = "/paretime.v1.SchedulerService/"

_PATIENCE_SECONDS = 120
_FRAME = struct.Struct(">BI")
_HEAD = f"POST {SERVICE}Solve HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
_SECONDS_BETWEEN_DROPS = 0.2


class Reply(NamedTuple):
    """What came back."""

    status: int
    body: bytes
    headers: http.client.HTTPMessage

    @property
    def json(self) -> Any:
        """The body, parsed."""
        return json.loads(self.body)

    @property
    def faults(self) -> dict[str, str]:
        """The descriptions in an error, by field."""
        listed = self.json["details"][0]["debug"]["fieldViolations"]
        return {fault.get("field", ""): fault["description"] for fault in listed}


class Web:
    """One connection, which is kept alive."""

    def __init__(self, address: str, token: str = "", tls: ssl.SSLContext | None = None) -> None:
        self._headers = {"authorization": f"Bearer {token}"} if token else {}
        self._connection = (
            http.client.HTTPSConnection(address, timeout=_PATIENCE_SECONDS, context=tls)
            if tls
            else http.client.HTTPConnection(address, timeout=_PATIENCE_SECONDS)
        )

    def close(self) -> None:
        """Hang up."""
        self._connection.close()

    def get(self, path: str, headers: Mapping[str, str] | None = None) -> Reply:
        """Ask for a file."""
        self._connection.request("GET", path, headers=dict(headers or {}))
        return _reply(self._connection.getresponse())

    def post(self, name: str, body: object, headers: Mapping[str, str] | None = None) -> Reply:
        """Make a call, with bytes or else with plain data as JSON."""
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        return _reply(
            self._send(name, data, {"content-type": "application/json", **(headers or {})})
        )

    def stream(self, name: str, body: object) -> Iterator[Any]:
        """Yield the messages of a server's stream and, last, its end."""
        data = json.dumps(body).encode()
        framed = _FRAME.pack(0, len(data)) + data
        response = self._send(name, framed, {"content-type": "application/connect+json"})
        while head := response.read(_FRAME.size):
            yield json.loads(response.read(_FRAME.unpack(head)[1]))

    def _send(self, name: str, data: bytes, headers: Mapping[str, str]) -> http.client.HTTPResponse:
        path = name if name.startswith("/") else SERVICE + name
        self._connection.request("POST", path, data, {**self._headers, **headers})
        return self._connection.getresponse()


def connected(address: str) -> socket.socket:
    """Return a bare connection."""
    return socket.create_connection(Address.parse(address, "address"), _PATIENCE_SECONDS)


def sent_by_hand(address: str, text: str, drops: int = 0) -> Reply:
    """Send `text`, then up to `drops` more bytes one by one, and return the answer."""
    with connected(address) as line:
        line.sendall(text.encode("latin-1"))
        for _ in range(drops):
            if select.select([line], [], [], _SECONDS_BETWEEN_DROPS)[0]:
                break
            line.sendall(b"x")
        response = http.client.HTTPResponse(line)
        response.begin()
        return _reply(response)


class BadRequest(NamedTuple):
    """A request that must be refused, and how."""

    text: str
    status: int
    cause: str
    drops: int = 0

    def is_refused(self, address: str) -> bool:
        """Send it, and return whether the answer names its cause."""
        reply = sent_by_hand(address, self.text, self.drops)
        return reply.status == self.status and self.cause in reply.json["message"]


def bad_requests(token: str) -> dict[str, BadRequest]:
    """Return one of each kind, for a server on loopback that has this token."""
    head = f"{_HEAD}Authorization: Bearer {token}\r\n"

    def with_body(body: str, head: str = head) -> str:
        return f"{head}Content-Length: {len(body)}\r\n\r\n{body}"

    return {
        "oversized": BadRequest(f"{head}Content-Length: {MAX_BYTES + 1}\r\n\r\n", 400, "64 MiB"),
        "long headers": BadRequest(f"{head}X: {'x' * 2**15}", 400, "headers are too long"),
        "not HTTP": BadRequest("hello\r\n\r\n", 400, "not valid HTTP"),
        "cut short": BadRequest(with_body('{"project": {'), 400, "cut short"),
        "not UTF-8": BadRequest(with_body('{"project": "\xe9"}'), 400, "UTF-8"),
        "nested": BadRequest(with_body("[" * 2**13), 400, "nested"),
        "misspelt": BadRequest(with_body('{"dedline": 5}'), 400, '"deadline"'),
        "no token": BadRequest(with_body("{}", _HEAD), 401, "needs a token"),
        "wrong token": BadRequest(with_body("{}", head.replace(token, "x")), 401, "not know"),
        "other host": BadRequest(with_body("{}", head.replace("localhost", "a.test")), 403, "Host"),
        "other site": BadRequest(
            with_body("{}", f"{head}Origin: http://a.test\r\n"), 403, "Origin"
        ),
        "slow headers": BadRequest(f"{head}X: ", 408, "headers took", drops=100),
        "slow body": BadRequest(f"{head}Content-Length: 999\r\n\r\n", 504, "too slowly", drops=100),
    }


class Refusals(NamedTuple):
    """What came of a mix of bad and good requests."""

    bad_sent: int
    refused_with_cause: int
    good_sent: int
    good_checked: int


def refusals(address: str, token: str, projects: Sequence[v1.Project], rounds: int) -> Refusals:
    """Send every kind of bad request, `rounds` times at once, while good ones go on."""
    bad = list(bad_requests(token).values()) * rounds
    sent = checked = 0
    with ThreadPoolExecutor(len(bad)) as pool, contextlib.closing(Web(address, token)) as web:
        verdicts = [pool.submit(request.is_refused, address) for request in bad]
        end = time.monotonic() + _PATIENCE_SECONDS
        while not sent or (time.monotonic() < end and not all(v.done() for v in verdicts)):
            project, sent = projects[sent % len(projects)], sent + 1
            reply = web.post("Solve", {"project": to_plain(project), "threads": 1})
            if reply.status == http.client.OK:
                schedule = from_plain(v1.SolveResponse, reply.json).schedule
                checked += not check_schedule(project, schedule).violations
    return Refusals(len(bad), sum(verdict.result() for verdict in verdicts), sent, checked)


def latency(server: ServerProcess, token: str, project: v1.Project, calls: int) -> list[Latency]:
    """Return the times over gRPC and as JSON over HTTP, writing and parsing included."""
    request = v1.SolveRequest(project=project, threads=1)
    plain = to_plain(request)
    with (
        server.client(token=token) as client,
        contextlib.closing(Web(server.http_address, token)) as web,
    ):
        ways: list[Callable[[], bool]] = [
            lambda: client.solve(request).status == v1.STATUS_OPTIMAL,
            lambda: web.post("Solve", plain).json["status"] == "STATUS_OPTIMAL",
        ]
        return timed_in_turns(ways, calls)


def _reply(response: http.client.HTTPResponse) -> Reply:
    return Reply(response.status, response.read(), response.headers)
