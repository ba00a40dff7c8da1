"""From the bytes of a call to an envelope: the request, still serialised, and its limits.

These functions parse whole requests, so the server calls them through the `Inspector`.
"""

import enum
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from google.protobuf.message import DecodeError, Message

from paretime import v1
from paretime.model.compiler.build import compile_request
from paretime.model.validation.project import option_faults
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES, DEFAULT_TIME_LIMIT, MAX_ACTIVITIES, MAX_LINKS
from paretime.v1._transport import check_size

M = TypeVar("M", bound=Message)
Request = v1.SolveRequest | v1.SolveCurveRequest

_LONGEST_LABEL = 200


class Kind(enum.StrEnum):
    """What is asked. The values name fields of `Task` and `Answer`, and are stored with jobs."""

    SOLVE = "solve"
    CURVE = "curve"

    def parse(self, data: bytes) -> Request:
        """Return the request in `data`."""
        if self is Kind.SOLVE:
            return parse(v1.SolveRequest, data)
        return parse(v1.SolveCurveRequest, data)

    @property
    def response(self) -> type[v1.SolveResponse] | type[v1.SolveCurveResponse]:
        """The type of the answer."""
        return v1.SolveResponse if self is Kind.SOLVE else v1.SolveCurveResponse


@dataclass(frozen=True)
class Envelope:
    """A request, with the few of its fields that the serving process needs."""

    kind: Kind
    request: bytes
    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = 0
    method: v1.Method.ValueType = v1.METHOD_UNSPECIFIED
    objective: v1.Objective.ValueType = v1.OBJECTIVE_MAKESPAN
    max_schedules: int = DEFAULT_MAX_SCHEDULES
    is_replan: bool = False
    is_validated: bool = False


class Submission(NamedTuple):
    """A job to be stored."""

    envelope: Envelope
    request_id: str
    label: str


def is_published(method: int) -> bool:
    """Return whether a method is one of the papers', which workers do not keep warm."""
    return method not in (v1.METHOD_UNSPECIFIED, v1.METHOD_AUTO, v1.METHOD_CP_SAT)


def parse(kind: type[M], data: bytes) -> M:
    """Return the message in `data`, or raise `InvalidInputError`."""
    try:
        return kind.FromString(data)
    except DecodeError:
        reason = f"The message is not a valid {kind.DESCRIPTOR.full_name}: it cannot be decoded."
        raise InvalidInputError([Fault("", reason)]) from None


def read_request(data: bytes, kind: Kind, validate: bool) -> Envelope:
    """Read the message of `Solve` or `SolveCurve`."""
    return _envelope(kind, kind.parse(data), data, validate)


def read_opening(data: bytes, validate: bool) -> Envelope:
    """Read the first message of `StreamSolve`."""
    return _envelope_of(parse(v1.StreamSolveRequest, data).task, validate)


def read_batch_task(data: bytes) -> Envelope:
    """Read a message of `SolveBatch`."""
    return _envelope_of(parse(v1.SolveBatchRequest, data).task, validate=False)


def read_submission(data: bytes) -> Submission:
    """Read and validate the message of `SubmitJob`."""
    message = parse(v1.SubmitJobRequest, data)
    faults = [
        Fault(field, f"has {length:,} characters; the limit is {_LONGEST_LABEL}.")
        for field in ("request_id", "label")
        if (length := len(getattr(message, field))) > _LONGEST_LABEL
    ]
    try:
        envelope = _envelope_of(message.task, validate=True)
    except InvalidInputError as error:
        raise InvalidInputError([*faults, *error.faults]) from None
    if faults:
        raise InvalidInputError(faults)
    return Submission(envelope, message.request_id, message.label)


def same_request(data: bytes, other: bytes, kind: Kind) -> bool:
    """Compare by content: equal requests can differ in bytes, by the order of a map."""
    return kind.parse(data) == kind.parse(other)


def _envelope_of(task: v1.Task, validate: bool) -> Envelope:
    field = task.WhichOneof("request")
    if field is None:
        raise InvalidInputError([Fault("task", "is missing. Set task.solve or task.curve.")])
    request = getattr(task, field)
    data = request.SerializeToString()
    check_size(len(data))
    return _envelope(Kind(field), request, data, validate)


def _envelope(kind: Kind, request: Request, data: bytes, validate: bool) -> Envelope:
    project = request.project
    is_past_limit = len(project.links) > MAX_LINKS or len(project.activities) > MAX_ACTIVITIES
    # The server rewrites the time limit and the threads, which would hide a fault in them.
    if validate or is_past_limit or option_faults(request):
        compile_request(request)
    has_count = isinstance(request, v1.SolveCurveRequest) and request.HasField("max_schedules")
    return Envelope(
        kind,
        data,
        time_limit=request.time_limit if request.HasField("time_limit") else DEFAULT_TIME_LIMIT,
        threads=request.threads,
        method=request.method or v1.METHOD_AUTO,
        objective=getattr(request, "objective", None) or v1.OBJECTIVE_MAKESPAN,
        max_schedules=request.max_schedules if has_count else DEFAULT_MAX_SCHEDULES,  # type: ignore[union-attr]
        is_replan=request.HasField("start_from"),
        is_validated=validate,
    )
