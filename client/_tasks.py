"""From a caller's arguments to requests, and from the server's messages to answers."""

import copy
import uuid
from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar, cast, get_args

from paretime import v1
from paretime.client._errors import from_failure
from paretime.v1._limits import DEFAULT_MAX_SCHEDULES
from paretime.v1._merit import NOT_SIMULATED, UNMEASURED, Merit
from paretime.v1._plain import build_request, comparison_request, from_plain
from paretime.v1._transport import check_size

Request = v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest | v1.RankResourcesRequest
Response = v1.SolveResponse | v1.SolveCurveResponse | v1.SimulateResponse | v1.RankResourcesResponse
Source = v1.Project | Request | Mapping[str, Any]
OnUpdate = Callable[[v1.Update], object]
R = TypeVar("R", bound=Request)

_TASK_FIELDS = dict(zip(get_args(Request), ("solve", "curve", "simulate", "rank"), strict=True))

STOP = v1.StreamSolveRequest(stop=True)
CANCEL_POLL_SECONDS = 0.05


class Flag(Protocol):
    """A `threading.Event` or an `asyncio.Event`."""

    def is_set(self) -> bool: ...


def make_request(kind: type[R], source: Source, fields: Mapping[str, Any]) -> R:
    """Return the request, or raise `InvalidInputError` if it cannot be built or sent."""
    request = build_request(kind, source, fields)
    check_size(request.ByteSize())
    return request


def make_comparison(before: object, after: object) -> v1.CompareScenariosRequest:
    """Return the request, or raise `InvalidInputError` if it cannot be built or sent."""
    request = comparison_request(before, after)
    check_size(request.ByteSize())
    return request


def make_task(source: Source, fields: Mapping[str, Any], *, curve: bool) -> v1.Task:
    """Return the task for a batch or a job, where a whole request tells its own kind."""
    kind = type(source) if isinstance(source, Request) else v1.SolveRequest
    return _task(make_request(v1.SolveCurveRequest if curve else kind, source, fields))


def make_submission(task: v1.Task, request_id: str | None, label: str) -> v1.SubmitJobRequest:
    """Return a submission that is safe to repeat, even if the caller gave no request id."""
    fields = {"task": task, "request_id": request_id or uuid.uuid4().hex, "label": label}
    return from_plain(v1.SubmitJobRequest, fields)


def make_listing(state: v1.JobState.ValueType | str | None) -> v1.ListJobsRequest:
    """Return the request for the first page of jobs."""
    return from_plain(v1.ListJobsRequest, {"state": state, "page_size": 500})


def response_of(answer: v1.Answer) -> Response:
    """Return the response in an answer, or raise its failure."""
    if answer.HasField("failure"):
        raise from_failure(answer.failure)
    return cast(Response, getattr(answer, answer.WhichOneof("outcome") or "solve"))


def take_job_news(news: v1.WatchJobResponse, on_update: OnUpdate | None) -> Response | None:
    """Handle one message of a watch. At the last, return the job's answer or raise its failure."""
    if news.HasField("update") and on_update is not None:
        on_update(news.update)
    return response_of(news.job.answer) if news.job.HasField("answer") else None


def needs_stream(request: Request, on_update: OnUpdate | None, cancel: Flag | None) -> bool:
    """Return whether a unary call cannot do what is asked."""
    if on_update is not None or cancel is not None:
        return True
    return isinstance(request, v1.SolveCurveRequest) and (
        request.max_schedules > DEFAULT_MAX_SCHEDULES
    )


class Stream:
    """Both ends of one streamed solve."""

    def __init__(self, request: Request, on_update: OnUpdate | None) -> None:
        self.opening = v1.StreamSolveRequest(task=_task(request))
        self._on_update, self._merit = on_update, Merit.of(request)
        self._best: v1.Schedule | None = None
        """The best schedule that any try has sent."""
        self._overflow: dict[tuple[float, float], v1.CurvePoint] = {}
        self._found: list[v1.CurvePoint] = []
        """The non-dominated points that any try has sent, shortest first."""

    def take(self, news: v1.StreamSolveResponse) -> Response | None:
        """Handle one message. Return the whole answer at the last."""
        if news.HasField("update"):
            self._keep(news.update)
            if self._on_update is not None:
                self._on_update(news.update)
        elif news.HasField("overflow"):
            self._overflow[news.overflow.makespan, news.overflow.cost] = news.overflow
        elif news.HasField("answer"):
            for point in news.answer.curve.points:
                if (whole := self._overflow.pop((point.makespan, point.cost), None)) is not None:
                    whole.cost_bound, whole.proven = point.cost_bound, point.proven
                    point.CopyFrom(whole)
            return response_of(news.answer)
        return None

    def stopped_between_tries(self) -> Response:
        """Return the answer of a solve that was stopped while no server had it."""
        response: Response = getattr(v1.Answer(), self.opening.task.WhichOneof("request") or "")
        response.status = v1.STATUS_FEASIBLE
        response.warnings.append("Stopped while waiting for the server.")
        has_confidence = self._merit.has_confidence
        if isinstance(response, v1.SolveCurveResponse) and self._found:
            response.points.extend(self._found)
            if has_confidence:
                response.warnings.append(NOT_SIMULATED)
        elif isinstance(response, v1.SolveResponse) and has_confidence:
            response.status = v1.STATUS_UNKNOWN
            response.warnings.append(UNMEASURED)
        elif isinstance(response, v1.SolveResponse) and self._best is not None:
            response.schedule.CopyFrom(self._best)
        else:
            response.status = v1.STATUS_UNKNOWN
        return response

    def _keep(self, update: v1.Update) -> None:
        news = list(map(copy.deepcopy, update.points))  # A part would keep the whole in memory.
        best, rank = self._best, self._merit.rank
        if update.HasField("schedule") and (best is None or rank(update.schedule) <= rank(best)):
            self._best = copy.deepcopy(update.schedule)
        points, self._found = self._found + news, []
        for point in sorted(points, key=lambda p: (p.makespan, p.cost, not p.HasField("schedule"))):
            if not self._found or point.cost < self._found[-1].cost:
                self._found.append(point)


def _task(request: Request) -> v1.Task:
    fields: dict[str, Any] = {_TASK_FIELDS[type(request)]: request}
    return v1.Task(**fields)
