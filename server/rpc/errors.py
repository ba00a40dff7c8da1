"""Why a call or a task gets no answer, and how that is put on the wire."""

import logging
from collections.abc import Sequence

from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from paretime.server.telemetry import log, outline
from paretime.v1 import Answer, Failure, Fault, FieldFault, InvalidInputError, ParetimeError
from paretime.v1._errors import is_cut
from paretime.v1._transport import MAX_ERROR_BYTES

DEFAULT_ERROR_BYTES = 4000
"""Fits gRPC's default 8 KiB of trailers, after base64 and beside the message."""

_LONGEST_MESSAGE = 500
_BYTES_AROUND_A_FAULT = 10


class Refusal(ParetimeError):
    """A gRPC status other than OK."""

    def __init__(
        self,
        code: StatusCode,
        message: str,
        faults: Sequence[Fault] = (),
        retry_after: float | None = None,
    ) -> None:
        super().__init__(code, message, faults, retry_after)
        self.code, self.faults, self.retry_after = code, faults, retry_after
        self.message = _clipped(message, _LONGEST_MESSAGE)

    def __str__(self) -> str:
        return self.message

    @classmethod
    def of(cls, error: Exception) -> "Refusal":
        """Return the refusal for any error. One that nobody meant is logged."""
        if isinstance(error, Refusal):
            return error.with_traceback(None)  # The frames would keep the request in memory.
        if isinstance(error, InvalidInputError):
            return cls.bad_input(error.faults)
        log("Internal fault", logging.ERROR, error=outline(error))
        return cls(StatusCode.INTERNAL, f"The server failed with {type(error).__name__}.")

    @classmethod
    def bad_input(cls, faults: Sequence[Fault]) -> "Refusal":
        """Return INVALID_ARGUMENT."""
        count = f"{_counted(faults)} faults, of which the first is " if len(faults) > 1 else ""
        return cls(StatusCode.INVALID_ARGUMENT, f"{count}{faults[0]}", faults)

    @classmethod
    def busy(cls, cause: str, retry_after: float) -> "Refusal":
        """Return RESOURCE_EXHAUSTED with a retry delay."""
        message = f"{cause} Try again in {retry_after:.1f} s."
        return cls(StatusCode.RESOURCE_EXHAUSTED, message, retry_after=retry_after)

    @classmethod
    def draining(cls) -> "Refusal":
        """Return UNAVAILABLE, on which callers try again."""
        return cls(StatusCode.UNAVAILABLE, "The server is shutting down.")

    def answer(self) -> bytes:
        """Return this as a serialised `Answer`: the outcome of a batch's task or of a job."""
        faults = [
            FieldFault(field=fault.where, description=fault.message)
            for fault in _fitting(self.faults, MAX_ERROR_BYTES)
        ]
        failure = Failure(code=self.code.value[0], message=self.message, faults=faults)
        return Answer(failure=failure).SerializeToString()

    def details(self, room: int) -> list[Message]:
        """Return the status's details, with about `room` bytes of faults at most."""
        details: list[Message] = []
        if self.faults:
            bad_request = error_details_pb2.BadRequest()
            for fault in _fitting(self.faults, room):
                bad_request.field_violations.add(field=fault.where, description=fault.message)
            details.append(bad_request)
        if self.retry_after is not None:
            retry = error_details_pb2.RetryInfo()
            retry.retry_delay.FromMilliseconds(round(self.retry_after * 1000))
            details.append(retry)
        return details

    def trailers(self, room: int) -> list[tuple[str, str | bytes]]:
        """Return a gRPC call's trailing metadata."""
        status = status_pb2.Status(code=self.code.value[0], message=self.message)
        for detail in self.details(room):
            status.details.add().Pack(detail)
        trailers: list[tuple[str, str | bytes]] = []
        if self.retry_after is not None:
            trailers.append(("grpc-retry-pushback-ms", str(round(self.retry_after * 1000))))
        return [*trailers, ("grpc-status-details-bin", status.SerializeToString())]


def _fitting(faults: Sequence[Fault], room: int) -> list[Fault]:
    """Return the first faults that fit in `room` bytes, and then a count of the rest."""
    fitting: list[Fault] = []
    for fault in faults:
        if not fitting:
            fault = Fault(_clipped(fault.where, room // 4), _clipped(fault.message, room // 2))
        room -= len(str(fault).encode()) + _BYTES_AROUND_A_FAULT
        if room < 0:
            return [*fitting, Fault("", f"... and {_counted(faults[len(fitting) :])} more faults.")]
        fitting.append(fault)
    return fitting


def _counted(faults: Sequence[Fault]) -> str:
    return f"at least {len(faults):,}" if is_cut(faults[-1]) else f"{len(faults):,}"


def _clipped(text: str, most_bytes: int) -> str:
    encoded = text.encode()
    if len(encoded) <= most_bytes:
        return text
    return encoded[: most_bytes - 3].decode(errors="ignore") + "..."
