"""The service's methods as Connect endpoints. The library frames the messages, but parses none."""

import asyncio
import contextlib
import functools
import ipaddress
import math
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from connectrpc.errors import ConnectError
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from connectrpc.request import RequestContext
from connectrpc.server import ConnectASGIApplication, Endpoint
from google.protobuf.message import Message
from grpc import StatusCode

from paretime import v1
from paretime.server.http.errors import connect_error, status_of
from paretime.server.http.messages import from_json, to_json
from paretime.server.http.uploads import Gzip, Receive, Uploads
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.call import SERVICE, Call, Certificate, Method
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.gate import Gate
from paretime.v1._limits import MAX_BYTES
from paretime.v1._transport import REQUEST_ID_HEADER, Address

Scope = dict[str, Any]
Send = Callable[[Any], Awaitable[None]]
Context = RequestContext[bytes, bytes]

PAGE = "Page"
"""The method behind all the page's own calls, which are JSON outside the schema."""

_CALL: ContextVar["HttpCall"] = ContextVar("call")
# About the largest message that is read on the spot over gRPC, since JSON is four times as long.
_MOST_INLINE_JSON_BYTES = 2**14
_NAME_KINDS = ("DNS", "email", "URI", "IP Address")
# Compressing a large answer would hold up the serving process.
_UNHEEDED_HEADERS = (b"accept-encoding", b"connect-accept-encoding")


class HttpCall(Call):
    """A POST."""

    def __init__(self, method: str, scope: Scope, headers: Mapping[str, str]) -> None:
        super().__init__(method, headers, peer_of(scope))
        self.path: str = scope["path"]
        self.is_json = media_type(headers).endswith("json")
        self.code = StatusCode.INVALID_ARGUMENT
        """How it ended. The library refuses bad headers without telling."""
        self.context: Context | None = None
        self.outbox: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._tls: ssl.SSLObject = scope["state"]["tls"]

    @property
    def timeout(self) -> float | None:
        left = None if self.context is None else self.context.timeout_ms
        return None if left is None else max(0.0, left / 1000)

    def certificate(self) -> Certificate:
        """Spell the names as gRPC does, so that a caller owns the same jobs on both listeners."""
        facts: Any = self._tls.getpeercert()
        common = [text for part in facts["subject"] for key, text in part if key == "commonName"]
        others = [
            str(ipaddress.ip_address(text)) if kind == "IP Address" else text
            for kind, text in facts.get("subjectAltName", ())
            if kind in _NAME_KINDS
        ]
        pem = ssl.DER_cert_to_PEM_cert(self._tls.getpeercert(binary_form=True) or b"")
        return Certificate(common[:1], others, pem)

    async def write(self, message: bytes) -> None:
        self.outbox.put_nowait(message)
        await self.outbox.join()


class Calls(ConnectASGIApplication[None]):
    """Every method in which the caller sends a single message."""

    path = f"/{SERVICE.full_name}"

    def __init__(self, gate: Gate, inspector: Inspector, methods: Mapping[str, Method]) -> None:
        self._gate, self._inspector, self._methods = gate, inspector, methods
        self._uploads = Uploads()
        endpoints = {PAGE: Endpoint.unary(_described(PAGE, StreamType.UNARY), self._page)}
        for rpc in SERVICE.methods:
            kinds = getattr(v1, rpc.input_type.name), getattr(v1, rpc.output_type.name)
            endpoints[rpc.name] = self._endpoint(rpc.name, rpc.server_streaming, kinds)
        super().__init__(
            service=None,
            endpoints=lambda _: endpoints,
            interceptors=[_Passage(gate)],
            read_max_bytes=MAX_BYTES,
            compressions=[Gzip()],
            codecs=[_Unparsed("json"), _Unparsed("proto")],
        )

    async def answer(self, call: HttpCall, scope: Scope, receive: Receive, send: Send) -> None:
        """Take a call from its headers to its last byte."""
        headers = [
            (name, value.decode("latin-1").encode())
            for name, value in scope["headers"]
            if name not in _UNHEEDED_HEADERS
        ]
        routed: Any = scope | {"path": call.method, "headers": headers}
        length, token = int(call.metadata.get("content-length", 0)), _CALL.set(call)
        try:
            with self._uploads.bounded(receive, length) as bounded:

                async def receive_or_refuse() -> Any:
                    with _refusing(call):
                        return await bounded()

                await self(routed, receive_or_refuse, send)
        finally:
            _CALL.reset(token)
            self._gate.leave(call, call.code)
            call.request = b""  # The connection keeps the context of its last call.

    def _endpoint(
        self, name: str, is_stream: bool, kinds: tuple[type[Message], type[Message]]
    ) -> Any:
        if is_stream:
            described = _described(name, StreamType.SERVER_STREAM)
            return Endpoint.server_stream(described, functools.partial(self._stream, *kinds))
        described = _described(name, StreamType.UNARY)
        return Endpoint.unary(described, functools.partial(self._unary, *kinds))

    async def _unary(
        self, asked: type[Message], answered: type[Message], body: bytes, _: Context
    ) -> bytes:
        with _refusing(_CALL.get()) as call:
            call.request = await self._decoded(call, body, asked)
            response = await self._methods[call.method](call)
            return await self._encoded(call, response or b"", answered)

    async def _stream(
        self, asked: type[Message], answered: type[Message], body: bytes, _: Context
    ) -> AsyncIterator[bytes]:
        with _refusing(_CALL.get()) as call:
            call.request = await self._decoded(call, body, asked)
            work = asyncio.ensure_future(self._methods[call.method](call))
            work.add_done_callback(lambda _: call.outbox.put_nowait(None))
            try:
                while (message := await call.outbox.get()) is not None:
                    yield await self._encoded(call, message, answered)
                    call.outbox.task_done()
                await work
            finally:
                work.cancel()

    async def _page(self, body: bytes, _: Context) -> bytes:
        with _refusing(_CALL.get()) as call:
            call.request = body
            return await self._methods[PAGE](call) or b""

    async def _decoded(self, call: HttpCall, body: bytes, kind: type[Message]) -> bytes:
        self._inspector.check_room(body)
        if call.is_json and len(body) <= _MOST_INLINE_JSON_BYTES:
            return from_json(body, kind)
        return await self._inspector.run(from_json, body, kind) if call.is_json else body

    async def _encoded(self, call: HttpCall, data: bytes, kind: type[Message]) -> bytes:
        return await self._inspector.run(to_json, data, kind) if call.is_json else data


class _Passage:
    """Takes a call through the gate before its body is read."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate

    async def on_start(self, ctx: Context) -> HttpCall:
        with _refusing(_CALL.get()) as call:
            call.context = ctx
            ctx.response_headers[REQUEST_ID_HEADER] = call.id
            self._gate.enter(call)
        return call

    async def on_end(self, call: HttpCall, _: Context, error: Exception | None, /) -> None:
        call.code = status_of(error)


class _Unparsed:
    """A codec that leaves parsing to the helper processes."""

    def __init__(self, name: str) -> None:
        self._name = name

    def name(self) -> str:
        return self._name

    def encode(self, message: bytes) -> bytes:
        return message

    def decode(self, data: bytes | bytearray, message_class: Any) -> bytes:
        return bytes(data)


def media_type(headers: Mapping[str, str]) -> str:
    """Return a request's content type without its parameters."""
    return headers.get("content-type", "").partition(";")[0].strip().lower()


def peer_of(scope: Scope) -> str:
    """Return the caller's address, for the log."""
    return f"{scope['scheme']}:{Address(*scope['client']) if scope['client'] else ''}"


def _described(name: str, stream: StreamType) -> MethodInfo[bytes, bytes]:
    return MethodInfo(
        name=name,
        service_name=SERVICE.full_name,
        input=bytes,
        output=bytes,
        idempotency_level=IdempotencyLevel.UNKNOWN,
        stream_type=stream,
    )


@contextlib.contextmanager
def _refusing(call: HttpCall) -> Iterator[HttpCall]:
    """Turn any error into the library's, with the headers that HTTP has for it."""
    try:
        yield call
    except ConnectError:
        raise
    except Exception as error:
        refusal = Refusal.of(error)
        call.code = refusal.code
        assert call.context is not None
        if refusal.retry_after is not None:
            call.context.response_headers["retry-after"] = str(math.ceil(refusal.retry_after))
        if refusal.code == StatusCode.UNAUTHENTICATED:
            call.context.response_headers["www-authenticate"] = "Bearer"
        raise connect_error(refusal) from None
