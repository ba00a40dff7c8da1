"""Which request goes where: a call, a file of the page, or a refusal with its cause."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from urllib.parse import urlsplit

from connectrpc.code import Code

from paretime.server.http.calls import PAGE, Calls, HttpCall, Scope, Send, media_type, peer_of
from paretime.server.http.uploads import Receive
from paretime.server.page.assets import asset
from paretime.server.rpc.call import SERVICE
from paretime.server.telemetry import HTTP_REFUSED, log
from paretime.v1._errors import quoted, suggestion
from paretime.v1._transport import Address

PAGE_PREFIX = "/page/"

_RPCS = {f"/{SERVICE.full_name}/{rpc.name}": rpc for rpc in SERVICE.methods}
_UNARY_TYPES = ("application/json", "application/proto")
_STREAM_TYPES = ("application/connect+json", "application/connect+proto")
_CODES = {
    HTTPStatus.FORBIDDEN: Code.PERMISSION_DENIED,
    HTTPStatus.NOT_FOUND: Code.UNIMPLEMENTED,
    HTTPStatus.METHOD_NOT_ALLOWED: Code.UNIMPLEMENTED,
    HTTPStatus.REQUEST_TIMEOUT: Code.DEADLINE_EXCEEDED,
    HTTPStatus.NOT_IMPLEMENTED: Code.UNIMPLEMENTED,
    HTTPStatus.SERVICE_UNAVAILABLE: Code.UNAVAILABLE,
}


class NoCall(Exception):
    """A request that is refused before it becomes a call."""

    def __init__(self, status: HTTPStatus, message: str, **headers: str) -> None:
        self.status, self.headers = status, {"content-type": "application/json", **headers}
        code = _CODES.get(status, Code.INVALID_ARGUMENT)
        self.body = json.dumps({"code": code.value, "message": message}).encode()

    def record(self, peer: str) -> None:
        """Count and log it. The message stays out of the log, as it quotes the request."""
        HTTP_REFUSED.labels(self.status.value).inc()
        log("Refused an HTTP request", peer=peer, status=self.status.value)


class Site:
    """The ASGI application."""

    def __init__(self, calls: Calls, *, is_loopback: bool) -> None:
        self._calls, self._is_loopback = calls, is_loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = {name.decode(): value.decode("latin-1") for name, value in scope["headers"]}
        try:
            if self._is_loopback:
                _check_own_site(scope["scheme"], headers)
            if scope["method"] in ("GET", "HEAD") and (file := asset(scope["path"])):
                return await _respond(send, HTTPStatus.OK, file.headers, file.body)
            method = _method_for(scope["method"], scope["path"], media_type(headers))
        except NoCall as refusal:
            refusal.record(peer_of(scope))
            return await _respond(send, refusal.status, refusal.headers, refusal.body)
        return await self._calls.answer(HttpCall(method, scope, headers), scope, receive, send)


def _check_own_site(scheme: str, headers: Mapping[str, str]) -> None:
    """Keep other sites out: a browser sends their requests to loopback too, and under their own
    name if they point that here. The port is free, since a tunnel changes it."""
    host = headers.get("host", "")
    try:
        is_own = "@" not in host and Address(urlsplit(f"//{host}").hostname or "", 0).is_loopback
    except ValueError:
        is_own = False
    if not is_own:
        message = f"The Host {quoted(host)} is not this machine. Use localhost or 127.0.0.1."
        raise NoCall(HTTPStatus.FORBIDDEN, message)
    if (origin := headers.get("origin")) and origin.lower() != f"{scheme}://{host}".lower():
        message = f"The Origin {quoted(origin)} is another site, which may not use this server."
        raise NoCall(HTTPStatus.FORBIDDEN, message)


def _method_for(verb: str, path: str, given: str) -> str:
    """Return the name of the method that is called. No form on another site can send its types."""
    rpc = _RPCS.get(path)
    if rpc is None and not (verb == "POST" and path.startswith(PAGE_PREFIX)):
        hint = suggestion(path.rpartition("/")[2], SERVICE.methods_by_name)
        example = f" Calls go to paths such as {next(iter(_RPCS))}."
        raise NoCall(HTTPStatus.NOT_FOUND, f"There is no {quoted(path)}.{hint or example}")
    name = rpc.name if rpc else PAGE
    if verb != "POST":
        raise NoCall(HTTPStatus.METHOD_NOT_ALLOWED, f"{name} takes a POST.", allow="POST")
    if rpc and rpc.client_streaming:
        message = f"{name} needs gRPC. Over HTTP, use RunTask and StopTask, or jobs."
        raise NoCall(HTTPStatus.NOT_IMPLEMENTED, message)
    types = _STREAM_TYPES if rpc and rpc.server_streaming else _UNARY_TYPES
    if given not in types:
        message = f"{name} takes the Content-Type {' or '.join(types)}, not {quoted(given)}."
        accepted = {"accept-post": ", ".join(types)}
        raise NoCall(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, message, **accepted)
    return name


async def _respond(send: Send, status: int, headers: Mapping[str, str], body: bytes) -> None:
    fields = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    fields.append((b"content-length", b"%d" % len(body)))
    await send({"type": "http.response.start", "status": status, "headers": fields})
    await send({"type": "http.response.body", "body": body})
