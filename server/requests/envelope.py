"""From the bytes of a call to an envelope: the request, still serialised, and its limits.

These functions parse whole requests, so the server calls them through the `Inspector`.
"""

import enum
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

from google.protobuf.message import DecodeError, Message

from paretime import v1
from paretime.model.compiler.build import compile_request
from paretime.model.compiler.prices import with_prices_that_fit
from paretime.model.validation.decisions import as_solve_request
from paretime.model.validation.project import option_faults
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES, DEFAULT_TIME_LIMIT, MAX_ACTIVITIES, MAX_LINKS
from paretime.v1._merit import Merit
from paretime.v1._transport import check_size

M = TypeVar("M", bound=Message)
Request = v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest | v1.RankResourcesRequest
Response = v1.SolveResponse | v1.SolveCurveResponse | v1.SimulateResponse | v1.RankResourcesResponse

_LONGEST_LABEL = 200
_LONGEST_SHORT_REQUEST = 2**12


class Kind(enum.StrEnum):
    """What is asked. The values name fields of `Task` and `Answer`, and are stored with jobs."""

    SOLVE = "solve"
    CURVE = "curve"
    SIMULATE = "simulate"
    RANK = "rank"

    def parse(self, data: bytes) -> Request:
        """Return the request in `data`."""
        return cast(Request, parse(type(getattr(v1.Task(), self)), data))

    @property
    def response(self) -> type[Response]:
        """The type of the answer."""
        return type(getattr(v1.Answer(), self))


@dataclass(frozen=True)
class Envelope:
    """A request, with the few of its fields that the serving process needs."""

    kind: Kind
    request: bytes
    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = 0
    method: v1.Method.ValueType = v1.METHOD_UNSPECIFIED
    merit: Merit = Merit()  # noqa: RUF009
    max_schedules: int = DEFAULT_MAX_SCHEDULES
    is_replan: bool = False
    is_validated: bool = False

    @property
    def is_cold(self) -> bool:
        """Whether a worker may first have to load kernels, which is outside the time limit."""
        is_level = self.merit.objective == v1.OBJECTIVE_LEVEL
        is_simulated = self.merit.has_confidence or self.kind is Kind.SIMULATE
        return is_published(self.method) or is_level or is_simulated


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


def parse_short(kind: type[M], data: bytes) -> M:
    """Return a message that holds no project, and so is safe to parse in the serving process."""
    if len(data) > _LONGEST_SHORT_REQUEST:
        reason = f"A {kind.__name__} has at most {_LONGEST_SHORT_REQUEST:,} bytes."
        raise InvalidInputError([Fault("", reason)])
    return parse(kind, data)


def read_request(data: bytes, kind: Kind, validate: bool) -> Envelope:
    """Read the message of `Solve`, `SolveCurve`, `Simulate` or `RankResources`."""
    return _envelope(kind, kind.parse(data), data, validate)


def read_task(
    data: bytes,
    holder: type[v1.StreamSolveRequest | v1.RunTaskRequest | v1.SolveBatchRequest],
    validate: bool,
) -> Envelope:
    """Read a message that holds a task."""
    return _envelope_of(parse(holder, data).task, validate)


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


def request_in(task: v1.Task) -> tuple[Kind, Request]:
    """Return what a task asks, or raise `InvalidInputError`."""
    field = task.WhichOneof("request")
    if field is None:
        advice = "is missing. Set task.solve or task.curve, or task.simulate or task.rank."
        raise InvalidInputError([Fault("task", advice)])
    return Kind(field), getattr(task, field)


def check_request(request: Request) -> None:
    """Raise the `InvalidInputError` with which the engine would refuse the request."""
    # The compiler reads only fields that a simulation's request has too.
    with_prices_that_fit(compile_request, cast(v1.SolveRequest, _as_validated(request)))


def _as_validated(request: Request) -> v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest:
    return as_solve_request(request) if isinstance(request, v1.RankResourcesRequest) else request


def _envelope_of(task: v1.Task, validate: bool) -> Envelope:
    kind, request = request_in(task)
    data = request.SerializeToString()
    check_size(len(data))
    return _envelope(kind, request, data, validate)


def _envelope(kind: Kind, request: Request, data: bytes, validate: bool) -> Envelope:
    project = request.project
    is_past_limit = len(project.links) > MAX_LINKS or len(project.activities) > MAX_ACTIVITIES
    # The server rewrites the time limit and the threads, which would hide a fault in them.
    if validate or is_past_limit or option_faults(_as_validated(request)):
        check_request(request)
    given = {field.name: value for field, value in request.ListFields()}
    return Envelope(
        kind,
        data,
        time_limit=given.get("time_limit", DEFAULT_TIME_LIMIT),
        threads=request.threads,
        method=given.get("method", v1.METHOD_AUTO),
        merit=Merit.of(request),
        max_schedules=given.get("max_schedules", DEFAULT_MAX_SCHEDULES),
        is_replan="start_from" in given,
        is_validated=validate,
    )
