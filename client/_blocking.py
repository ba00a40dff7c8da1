"""The blocking client."""

import contextlib
import functools
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Self, TypeVar, cast

import grpc

from paretime import v1
from paretime.client import _tasks
from paretime.client._batch import Ledger, Leg, Outcome
from paretime.client._connection import Attempts, Connection
from paretime.client._tasks import Flag, OnUpdate, Request, Response, Source
from paretime.v1._plain import ScenarioLike
from paretime.v1.scheduler_pb2_grpc import SchedulerServiceStub

T = TypeVar("T")

_OPENING = threading.Lock()


class Client(Connection):
    """Calls a Paretime server. Threads may share one. Close it, or use it in a `with`.

    Wherever a method takes a `source`, that is a project or a whole request, as a message or a
    dict, and further keywords are fields of the request: `objective="cost", time_limit=5`.
    """

    @functools.cached_property
    def _channel(self) -> grpc.Channel:
        # From Python 3.12, threads that arrive together all run this.
        with _OPENING:
            if "_channel" not in vars(self):
                vars(self)["_channel"] = self._open(grpc)
            return cast(grpc.Channel, vars(self)["_channel"])

    @functools.cached_property
    def _stub(self) -> SchedulerServiceStub:
        return SchedulerServiceStub(self._channel)

    def close(self) -> None:
        """Close the connection, which cancels calls in flight."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def solve(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SolveResponse:
        """Return the best schedule.

        `on_update` is called with each better schedule and bound. Once the event `cancel` is set,
        the best so far is returned. `timeout` bounds the whole call in seconds, waiting included;
        the server shortens the solve to meet it.
        """
        request = _tasks.make_request(v1.SolveRequest, source, fields)
        answer = self._answer(self._stub.Solve, request, on_update, cancel, timeout)
        return cast(v1.SolveResponse, answer)

    def solve_curve(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SolveCurveResponse:
        """Return the time-cost curve. The arguments are those of `solve`."""
        request = _tasks.make_request(v1.SolveCurveRequest, source, fields)
        answer = self._answer(self._stub.SolveCurve, request, on_update, cancel, timeout)
        return cast(v1.SolveCurveResponse, answer)

    def simulate(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SimulateResponse:
        """Return how a schedule fares when it is played many times with drawn durations and risks.

        The arguments are those of `solve`. Only the search for a schedule has updates.
        """
        request = _tasks.make_request(v1.SimulateRequest, source, fields)
        answer = self._answer(self._stub.Simulate, request, on_update, cancel, timeout)
        return cast(v1.SimulateResponse, answer)

    def rank_resources(
        self,
        source: Source,
        /,
        *,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.RankResourcesResponse:
        """Return the time that one more unit of each scarce resource saves, the greatest first."""
        request = _tasks.make_request(v1.RankResourcesRequest, source, fields)
        answer = self._answer(self._stub.RankResources, request, None, cancel, timeout)
        return cast(v1.RankResourcesResponse, answer)

    def compare_scenarios(
        self,
        before: ScenarioLike | v1.CompareScenariosRequest,
        after: ScenarioLike | None = None,
        /,
        *,
        timeout: float | None = None,
    ) -> v1.CompareScenariosResponse:
        """Return how the second scenario differs from the first.

        Each is a `Scenario` or a pair `(project, schedule)`, in which an answer or a curve's point
        may stand for its schedule. A whole request may be passed alone.
        """
        request = _tasks.make_comparison(before, after)
        return self._call(self._stub.CompareScenarios, request, timeout)

    def solve_many(
        self, sources: Iterable[Source], /, *, curve: bool = False, **fields: Any
    ) -> Generator[Outcome, None, None]:
        """Yield one outcome for each source, in the order of finishing. A bad one fails alone.

        `sources` is read on another thread, as the server has room. If the connection breaks,
        only the unanswered ones are sent again.
        """
        ledger, remaining, lock = Ledger(fields, curve=curve), iter(sources), threading.Lock()

        def requests(leg: Leg) -> Iterator[v1.SolveBatchRequest]:
            # A broken connection's thread may still be inside the caller's iterator.
            with lock:
                unanswered = ledger.unanswered()
            yield from map(leg.send, unanswered)
            while True:
                with lock:
                    if leg.is_over:
                        return
                    try:
                        index = ledger.add(next(remaining))
                    except StopIteration:
                        return
                    except Exception as error:
                        ledger.source_error = error
                        return
                yield leg.send(index)

        attempts = Attempts(self, None)
        while True:
            leg = Leg(ledger)
            call = self._stub.SolveBatch(requests(leg), **attempts.arguments())
            try:
                for response in call:
                    attempts.answered()
                    yield leg.receive(response)
                break
            except grpc.RpcError as failed:
                time.sleep(attempts.pause_after(failed))
            finally:
                leg.is_over = True
                call.cancel()
        if ledger.source_error is not None:
            raise ledger.source_error

    def submit_job(
        self,
        source: Source,
        /,
        *,
        curve: bool = False,
        request_id: str | None = None,
        label: str = "",
        **fields: Any,
    ) -> v1.Job:
        """Store a job, and return once it is on the server's disk.

        Repeating a `request_id` returns the same job, or raises `RequestIdError` if the content
        differs.
        """
        task = _tasks.make_task(source, fields, curve=curve)
        return self._call(self._stub.SubmitJob, _tasks.make_submission(task, request_id, label)).job

    def get_job(self, job_id: str, /) -> v1.Job:
        """Return the job, with its `answer` if it is final, or else any `best_so_far`."""
        return self._call(self._stub.GetJob, v1.GetJobRequest(id=job_id)).job

    def watch_job(
        self, job_id: str, /, *, on_update: OnUpdate | None = None, timeout: float | None = None
    ) -> Response:
        """Wait for the job, even through restarts. Return its answer or raise its error."""
        attempts = Attempts(self, timeout)
        while True:
            call = self._stub.WatchJob(v1.WatchJobRequest(id=job_id), **attempts.arguments())
            try:
                for news in call:
                    attempts.answered()
                    if (response := _tasks.take_job_news(news, on_update)) is not None:
                        return response
            except grpc.RpcError as failed:
                time.sleep(attempts.pause_after(failed))
            finally:
                call.cancel()

    def list_jobs(self, *, state: v1.JobState.ValueType | str | None = None) -> Iterator[v1.Job]:
        """Yield the caller's jobs without their answers, newest first, fetching page by page."""
        request = _tasks.make_listing(state)
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def cancel_job(self, job_id: str, /) -> v1.Job:
        """Stop the job, and return it with the best that it had found."""
        return self._call(self._stub.CancelJob, v1.CancelJobRequest(id=job_id)).job

    def delete_job(self, job_id: str, /) -> None:
        """Delete a final job."""
        self._call(self._stub.DeleteJob, v1.DeleteJobRequest(id=job_id))

    def _call(self, method: Callable[..., T], request: object, timeout: float | None = None) -> T:
        attempts = Attempts(self, timeout)
        while True:
            try:
                response = method(request, **attempts.arguments())
            except grpc.RpcError as failed:
                time.sleep(attempts.pause_after(failed))
            else:
                attempts.answered()
                return response

    def _answer(
        self,
        unary: Callable[..., Response],
        request: Request,
        on_update: OnUpdate | None,
        cancel: Flag | None,
        timeout: float | None,
    ) -> Response:
        if not _tasks.needs_stream(request, on_update, cancel):
            return self._call(unary, request, timeout)
        attempts, stream = Attempts(self, timeout), _tasks.Stream(request, on_update)
        while True:
            try:
                with self._streaming(stream, cancel, attempts) as call:
                    for news in call:
                        attempts.answered()
                        if (response := stream.take(news)) is not None:
                            return response
            except grpc.RpcError as failed:
                retry_at = time.monotonic() + attempts.pause_after(failed)
                while time.monotonic() < retry_at:
                    if cancel is not None and cancel.is_set():
                        return stream.stopped_between_tries()
                    time.sleep(_tasks.CANCEL_POLL_SECONDS)

    @contextlib.contextmanager
    def _streaming(
        self, stream: _tasks.Stream, cancel: Flag | None, attempts: Attempts
    ) -> Iterator[Iterable[v1.StreamSolveResponse]]:
        over = threading.Event()

        def requests() -> Iterator[v1.StreamSolveRequest]:
            yield stream.opening
            while cancel is not None and not over.wait(_tasks.CANCEL_POLL_SECONDS):
                if cancel.is_set():
                    yield _tasks.STOP
                    return

        call = self._stub.StreamSolve(requests(), **attempts.arguments())
        try:
            yield call
        finally:
            over.set()
            call.cancel()
