"""What every call goes through: who is calling, errors as statuses, the log and the metrics."""

import asyncio
import gc
import itertools
import re
import time
import uuid
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import grpc

from paretime.server import telemetry
from paretime.server.rpc.errors import DEFAULT_ERROR_BYTES, Refusal
from paretime.server.rpc.security import Security
from paretime.server.rpc.tokens import Caller
from paretime.server.telemetry import log
from paretime.v1 import scheduler_pb2
from paretime.v1._transport import ERROR_ROOM_HEADER, MAX_ERROR_BYTES, REQUEST_ID_HEADER

SERVICE = scheduler_pb2.DESCRIPTOR.services_by_name["SchedulerService"]

_REQUEST_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)
# Each call leaves a reference cycle of 1 KB inside gRPC, and under steady load the counter that
# starts Python's collector does not rise.
_CALLS_BETWEEN_COLLECTIONS = 256
_HANDLER_KINDS: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, True): grpc.stream_stream_rpc_method_handler,
}


class Call:
    """One call. Messages come and go as bytes, so that the server decides where to parse them."""

    def __init__(self, context: Any, request: object) -> None:
        self.context = context
        self.request = request if isinstance(request, bytes) else b""
        self.metadata: dict[str, Any] = dict(context.invocation_metadata() or ())
        given = self.metadata.get(REQUEST_ID_HEADER, "")
        self.id: str = given if _REQUEST_ID.fullmatch(given) else uuid.uuid4().hex[:16]
        self.caller = Caller()
        self.noted: dict[str, object] = {}
        """More fields for the call's line in the log."""

    @property
    def timeout(self) -> float | None:
        """Seconds until the caller's deadline."""
        seconds: float | None = self.context.time_remaining()
        return seconds

    async def accept(self) -> None:
        """Send the headers, which tell a caller that it may begin to write."""
        await self.context.send_initial_metadata(())

    async def read(self) -> bytes | None:
        """Return the caller's next message, or nothing after its last."""
        message = await self.context.read()
        return message if isinstance(message, bytes) else None

    async def write(self, message: bytes) -> None:
        """Send a message, waiting for a slow reader."""
        await self.context.write(message)

    def error_room(self) -> int:
        """Return how many bytes of faults the caller can take."""
        given = self.metadata.get(ERROR_ROOM_HEADER, "")[:12]
        asked = int(given) if given.isdecimal() else 0
        return min(max(asked, DEFAULT_ERROR_BYTES), MAX_ERROR_BYTES)


Method = Callable[[Call], Awaitable[bytes | None]]


class Gate:
    """Turns methods into gRPC handlers."""

    def __init__(self, security: Security) -> None:
        self._security = security
        self._finished = itertools.count(1)
        self.calls = 0
        """How many are in progress."""

    def handler(self, methods: Mapping[str, Method]) -> grpc.GenericRpcHandler:
        """Return the whole service."""
        handlers = {
            rpc.name: _HANDLER_KINDS[rpc.client_streaming, rpc.server_streaming](
                self._guarded(rpc.name, methods[rpc.name])
            )
            for rpc in SERVICE.methods
            if rpc.name in methods
        }
        return grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)

    def _guarded(self, name: str, method: Method) -> Any:
        async def handle(request: object, context: Any) -> bytes | None:
            call, began, code = Call(context, request), time.monotonic(), grpc.StatusCode.CANCELLED
            self.calls += 1
            trailers: list[tuple[str, str | bytes]] = [(REQUEST_ID_HEADER, call.id)]
            try:
                call.caller = self._security.identify(call.metadata, context)
                response = await method(call)
                code = grpc.StatusCode.OK
                context.set_trailing_metadata(trailers)
                return response
            except grpc.aio.InternalError:
                raise asyncio.CancelledError from None  # A write to a caller who has left.
            except Exception as error:
                code, message, details = _status(Refusal.of(error), call)
            finally:
                self.calls -= 1
                if next(self._finished) % _CALLS_BETWEEN_COLLECTIONS == 0:
                    gc.collect()
                _record(name, call, code, time.monotonic() - began)
            # gRPC keeps the exception of an abort, and so this frame, until a full collection.
            del request, call
            await context.abort(code, message, (*trailers, *details))
            return None

        return handle


def _status(refusal: Refusal, call: Call) -> tuple[grpc.StatusCode, str, list[Any]]:
    return refusal.code, refusal.message, refusal.trailers(call.error_room())


def _record(method: str, call: Call, code: grpc.StatusCode, seconds: float) -> None:
    if code == grpc.StatusCode.CANCELLED and call.timeout == 0:
        code = grpc.StatusCode.DEADLINE_EXCEEDED
    telemetry.CALLS.labels(method, code.name).inc()
    telemetry.CALL_SECONDS.labels(method).observe(seconds)
    fields: dict[str, Any] = {"method": method, "code": code.name, "seconds": round(seconds, 4)}
    if call.caller.name:
        fields["caller"] = call.caller.name
    log("Call", request_id=call.id, peer=call.context.peer(), **fields, **call.noted)
