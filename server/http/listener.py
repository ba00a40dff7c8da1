"""The HTTP port: uvicorn's connections on the server's own loop, with limits that uvicorn lacks.

It has no limit on the time for headers or for reading an answer, and tells of no certificate.
"""

import asyncio
import contextlib
import ssl
import time
from collections.abc import AsyncIterator
from http import HTTPStatus
from typing import Any, cast

import h11
from uvicorn import Config
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.server import ServerState

from paretime.server.http.calls import peer_of
from paretime.server.http.site import NoCall, Site
from paretime.v1._transport import Address

_SECONDS_FOR_HEADERS = 10.0
_SECONDS_TO_READ = 30.0
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_TO_FLUSH = 1.0
# Longer than a load balancer's usual minute, so that it is the one to close.
_KEEP_ALIVE_SECONDS = 75
# Half the usual limit on open files: workers and gRPC need theirs too.
_MOST_CONNECTIONS = 512


class _Connection(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.app_state = {"tls": transport.get_extra_info("ssl_object")}
        self.heard_at = self._read_at = time.monotonic()
        self._headers_due: float | None = self.heard_at + _SECONDS_FOR_HEADERS
        self._unread = 0
        self._make_room()

    @property
    def is_idle(self) -> bool:
        return self.cycle is None or self.cycle.response_complete

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        super().data_received(data)
        due = self._headers_due or self.heard_at + _SECONDS_FOR_HEADERS
        self._headers_due = due if self.is_idle else None

    def send_400_response(self, msg: str) -> None:
        message = "This is not valid HTTP/1.1, or its headers are too long. gRPC has its own port."
        self._refuse(NoCall(HTTPStatus.BAD_REQUEST, message))

    def look(self, now: float) -> None:
        """End the connection if its caller has stopped writing headers, or reading."""
        unread, self._unread = self._unread, self.transport.get_write_buffer_size()
        if not self._unread or self._unread != unread:
            self._read_at = now
        if now - self._read_at > _SECONDS_TO_READ:
            self.transport.abort()
        elif self.is_idle and now > (self._headers_due or now):
            if self.conn.trailing_data[0]:
                message = f"The request's headers took more than {_SECONDS_FOR_HEADERS:g} s."
                self._refuse(NoCall(HTTPStatus.REQUEST_TIMEOUT, message))
            self.transport.close()

    def _make_room(self) -> None:
        """Past the limit, the connection that has been idle longest goes; failing that, this."""
        if len(self.connections) <= _MOST_CONNECTIONS:
            return
        others = (c for c in _connections(self.server_state) if c is not self and c.is_idle)
        idle = (c for c in others if not c.transport.get_write_buffer_size())
        if oldest := min(idle, key=lambda connection: connection.heard_at, default=None):
            self.connections.discard(oldest)
            oldest.transport.abort()
        else:
            message = f"The server has {_MOST_CONNECTIONS} calls over HTTP. Try again."
            self._refuse(NoCall(HTTPStatus.SERVICE_UNAVAILABLE, message, **{"retry-after": "1"}))

    def _refuse(self, refusal: NoCall) -> None:
        is_unanswered = self.conn.our_state in (h11.IDLE, h11.SEND_RESPONSE)
        if is_unanswered and not self.transport.is_closing():
            refusal.record(peer_of({"scheme": self.scheme, "client": self.client}))
            status, length = refusal.status, str(len(refusal.body))
            headers = [*refusal.headers.items(), ("content-length", length)]
            headers.append(("connection", "close"))
            head = h11.Response(status_code=status, reason=status.phrase, headers=headers)
            self.transport.write((self.conn.send(head) or b"") + refusal.body)
        if not self.is_idle:
            self.cycle.disconnected = True
        self.transport.close()


@contextlib.asynccontextmanager
async def listening(
    site: Site, address: Address, tls: ssl.SSLContext | None
) -> AsyncIterator[Address]:
    """Serve the site, and yield its address. Raises `OSError` if that cannot be had."""
    application: Any = site
    config = Config(
        application,
        http=_Connection,
        ws="none",
        lifespan="off",
        interface="asgi3",
        proxy_headers=False,
        log_config=None,
        log_level="error",
        access_log=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
    )
    state = ServerState()
    server = await asyncio.get_running_loop().create_server(
        lambda: _Connection(config, state, {}),
        "127.0.0.1" if address.host.lower() == "localhost" else address.host,
        address.port,
        backlog=_MOST_CONNECTIONS,
        ssl=tls,
        ssl_handshake_timeout=_SECONDS_FOR_HEADERS if tls else None,
    )
    watch = asyncio.create_task(_watch(state))
    try:
        yield address._replace(port=server.sockets[0].getsockname()[1])
    finally:
        watch.cancel()
        server.close()
        await _close(state)


async def _watch(state: ServerState) -> None:
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        for connection in _connections(state):
            connection.look(time.monotonic())


async def _close(state: ServerState) -> None:
    """Let the last answers go out, and end whatever is left."""
    end = time.monotonic() + _SECONDS_TO_FLUSH
    while time.monotonic() < end and any(
        connection.transport.get_write_buffer_size() for connection in _connections(state)
    ):
        await asyncio.sleep(0.01)
    for connection in _connections(state):
        connection.transport.abort()
    if state.tasks:
        await asyncio.wait(state.tasks, timeout=_SECONDS_TO_FLUSH)


def _connections(state: ServerState) -> list[_Connection]:
    return cast(list[_Connection], list(state.connections))
