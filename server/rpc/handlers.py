"""The service's methods as gRPC handlers, with refusals as statuses."""

import asyncio
from collections.abc import Mapping
from typing import Any

import grpc

from paretime.server.rpc.call import SERVICE, Call, Certificate, Method
from paretime.server.rpc.errors import DEFAULT_ERROR_BYTES, Refusal
from paretime.server.rpc.gate import Gate
from paretime.v1._transport import ERROR_ROOM_HEADER, MAX_ERROR_BYTES, REQUEST_ID_HEADER

_HANDLER_KINDS: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, True): grpc.stream_stream_rpc_method_handler,
}


class GrpcCall(Call):
    """Here alone a caller can write while it reads."""

    def __init__(self, method: str, context: Any, request: object) -> None:
        super().__init__(method, dict(context.invocation_metadata() or ()), context.peer())
        self._context = context
        self.request = request if isinstance(request, bytes) else b""

    @property
    def timeout(self) -> float | None:
        seconds: float | None = self._context.time_remaining()
        return seconds

    def certificate(self) -> Certificate:
        facts = self._context.auth_context()
        common, others, pem = (
            [value.decode(errors="replace") for value in facts.get(f"x509_{fact}", ())]
            for fact in ("common_name", "subject_alternative_name", "pem_cert")
        )
        return Certificate(common, others, "".join(pem))

    async def write(self, message: bytes) -> None:
        await self._context.write(message)

    async def accept(self) -> None:
        """Send the headers, which tell a caller that it may begin to write."""
        await self._context.send_initial_metadata(())

    async def read(self) -> bytes | None:
        """Return the caller's next message, or nothing after its last."""
        message = await self._context.read()
        return message if isinstance(message, bytes) else None

    def error_room(self) -> int:
        """Return how many bytes of faults the caller can take."""
        given = self.metadata.get(ERROR_ROOM_HEADER, "")[:12]
        asked = int(given) if given.isdecimal() else 0
        return min(max(asked, DEFAULT_ERROR_BYTES), MAX_ERROR_BYTES)


def service_handler(gate: Gate, methods: Mapping[str, Method]) -> grpc.GenericRpcHandler:
    """Return the whole service."""
    handlers = {
        rpc.name: _HANDLER_KINDS[rpc.client_streaming, rpc.server_streaming](
            _guarded(gate, rpc.name, methods[rpc.name])
        )
        for rpc in SERVICE.methods
    }
    return grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)


def _guarded(gate: Gate, name: str, method: Method) -> Any:
    async def handle(request: object, context: Any) -> bytes | None:
        call, code = GrpcCall(name, context, request), grpc.StatusCode.CANCELLED
        trailers: list[tuple[str, str | bytes]] = [(REQUEST_ID_HEADER, call.id)]
        try:
            gate.enter(call)
            response = await method(call)
            code = grpc.StatusCode.OK
            context.set_trailing_metadata(trailers)
            return response
        except grpc.aio.InternalError:
            raise asyncio.CancelledError from None  # A write to a caller who has left.
        except Exception as error:
            code, message, details = _status(Refusal.of(error), call)
        finally:
            gate.leave(call, code)
        # gRPC keeps the exception of an abort, and so this frame, until a full collection.
        del request, call
        await context.abort(code, message, (*trailers, *details))
        return None

    return handle


def _status(refusal: Refusal, call: GrpcCall) -> tuple[grpc.StatusCode, str, list[Any]]:
    return refusal.code, refusal.message, refusal.trailers(call.error_room())
