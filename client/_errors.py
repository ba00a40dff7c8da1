"""gRPC statuses as typed errors."""

import grpc
from google.rpc import error_details_pb2, status_pb2

from paretime.v1 import Failure, Fault, InvalidInputError, ParetimeError

_CODES = {code.value[0]: code for code in grpc.StatusCode}
# grpc.aio puts this in the place of the true status when a write meets the end of its call.
_FAILED_WRITE = (grpc.StatusCode.INTERNAL, "Internal error from Core")


class ServiceError(ParetimeError):
    """A call failed for another reason than its input."""

    code: grpc.StatusCode = grpc.StatusCode.UNKNOWN
    """The gRPC status."""


class UnavailableError(ServiceError):
    """The server cannot be reached, is shutting down, or cannot get at its jobs for now."""


class BusyError(ServiceError):
    """The server's queue is full."""

    retry_after: float = 0.0
    """Seconds after which the server expects to have room."""


class DeadlineError(ServiceError):
    """The call's `timeout` passed before there was an answer."""


class AuthenticationError(ServiceError):
    """The server wants a token, or does not know this one."""


class JobNotFoundError(ServiceError):
    """The caller has no such job."""


class RequestIdError(ServiceError):
    """The request id already belongs to a job with other content."""


class SolverError(ServiceError):
    """The solver failed on this request, or killed three workers, before it had a schedule."""


_KINDS: dict[grpc.StatusCode, type[ServiceError]] = {
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineError,
    grpc.StatusCode.UNAUTHENTICATED: AuthenticationError,
    grpc.StatusCode.NOT_FOUND: JobNotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: RequestIdError,
    grpc.StatusCode.INTERNAL: SolverError,
}


def from_failure(failure: Failure) -> ParetimeError:
    """Return the error that the failure of a batch's task or of a job stands for."""
    faults = [Fault(fault.field, fault.description) for fault in failure.faults]
    return _error(_CODES.get(failure.code, grpc.StatusCode.UNKNOWN), failure.message, faults)


def from_rpc(failed: grpc.RpcError, address: str) -> ParetimeError:
    """Return the error that a failed call stands for."""
    code, message = failed.code(), failed.details() or ""
    if (code, message) == _FAILED_WRITE:
        code, message = grpc.StatusCode.UNAVAILABLE, "The stream broke."
    bad_request, retry = error_details_pb2.BadRequest(), error_details_pb2.RetryInfo()
    is_reply = False
    for key, value in failed.trailing_metadata() or ():  # type: ignore[misc]
        if key == "grpc-status-details-bin":  # type: ignore[has-type]
            is_reply = True
            for detail in status_pb2.Status.FromString(value).details:  # type: ignore[has-type]
                _ = detail.Unpack(bad_request) or detail.Unpack(retry)
    if retry.HasField("retry_delay"):
        busy = BusyError(message)
        busy.code, busy.retry_after = code, retry.retry_delay.ToTimedelta().total_seconds()
        return busy
    if code == grpc.StatusCode.UNAVAILABLE and is_reply:
        message = f"The server at {address} is not available. {message}"
    elif code == grpc.StatusCode.UNAVAILABLE:
        message = (
            f"The server at {address} is not available. Check that `paretime serve` runs there, "
            f"and that both sides or neither use TLS. The cause: {message}"
        )
    faults = [Fault(fault.field, fault.description) for fault in bad_request.field_violations]
    return _error(code, message, faults)


def _error(code: grpc.StatusCode, message: str, faults: list[Fault]) -> ParetimeError:
    if code == grpc.StatusCode.INVALID_ARGUMENT:
        return InvalidInputError(faults or [Fault("", message)])
    error = _KINDS.get(code, ServiceError)(message)
    error.code = code
    return error
