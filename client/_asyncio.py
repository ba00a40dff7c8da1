"""The asyncio client."""

import asyncio
import contextlib
import functools
import time
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Iterable
from typing import Any, Self, cast

import grpc

from paretime import v1
from paretime.client import _tasks
from paretime.client._batch import Ledger, Leg, Outcome
from paretime.client._connection import Attempts, Connection
from paretime.client._tasks import Flag, OnUpdate, Request, Response, Source
from paretime.v1._plain import ScenarioLike
from paretime.v1.scheduler_pb2_grpc import SchedulerServiceStub

# What went wrong with a write reaches the reader too.
_WRITE_ERRORS = (grpc.RpcError, asyncio.InvalidStateError)
_SECONDS_FOR_HEADERS = 2.0


class AsyncClient(Connection):
    """`Client` for asyncio, with the same arguments and methods. Use it on one event loop.

    Cancelling the task that awaits a call cancels the call, and frees the server's worker.
    """

    @functools.cached_property
    def _channel(self) -> grpc.aio.Channel:
        return cast(grpc.aio.Channel, self._open(grpc.aio))

    @functools.cached_property
    def _stub(self) -> Any:
        return SchedulerServiceStub(self._channel)

    async def close(self) -> None:
        """Close the connection, which cancels calls in flight."""
        await self._channel.close(None)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def solve(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SolveResponse:
        """Return the best schedule; see `Client.solve`."""
        request = _tasks.make_request(v1.SolveRequest, source, fields)
        answer = await self._answer(self._stub.Solve, request, on_update, cancel, timeout)
        return cast(v1.SolveResponse, answer)

    async def solve_curve(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SolveCurveResponse:
        """Return the time-cost curve; see `Client.solve_curve`."""
        request = _tasks.make_request(v1.SolveCurveRequest, source, fields)
        answer = await self._answer(self._stub.SolveCurve, request, on_update, cancel, timeout)
        return cast(v1.SolveCurveResponse, answer)

    async def simulate(
        self,
        source: Source,
        /,
        *,
        on_update: OnUpdate | None = None,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.SimulateResponse:
        """Return how a schedule may turn out; see `Client.simulate`."""
        request = _tasks.make_request(v1.SimulateRequest, source, fields)
        answer = await self._answer(self._stub.Simulate, request, on_update, cancel, timeout)
        return cast(v1.SimulateResponse, answer)

    async def rank_resources(
        self,
        source: Source,
        /,
        *,
        cancel: Flag | None = None,
        timeout: float | None = None,
        **fields: Any,
    ) -> v1.RankResourcesResponse:
        """Return what one more unit of each resource saves; see `Client.rank_resources`."""
        request = _tasks.make_request(v1.RankResourcesRequest, source, fields)
        answer = await self._answer(self._stub.RankResources, request, None, cancel, timeout)
        return cast(v1.RankResourcesResponse, answer)

    async def compare_scenarios(
        self,
        before: ScenarioLike | v1.CompareScenariosRequest,
        after: ScenarioLike | None = None,
        /,
        *,
        timeout: float | None = None,
    ) -> v1.CompareScenariosResponse:
        """Return how two scenarios differ; see `Client.compare_scenarios`."""
        request = _tasks.make_comparison(before, after)
        answer = await self._call(self._stub.CompareScenarios, request, timeout)
        return cast(v1.CompareScenariosResponse, answer)

    async def solve_many(
        self,
        sources: Iterable[Source] | AsyncIterable[Source],
        /,
        *,
        curve: bool = False,
        **fields: Any,
    ) -> AsyncGenerator[Outcome, None]:
        """Yield one outcome for each source, in the order of finishing; see `Client.solve_many`."""
        ledger, remaining, lock = Ledger(fields, curve=curve), _each(sources), asyncio.Lock()

        async def take_next() -> int | None:
            async with lock:
                try:
                    return ledger.add(await anext(remaining))
                except StopAsyncIteration:
                    return None
                except Exception as error:
                    ledger.source_error = error
                    return None

        async def write(call: Any, leg: Leg) -> None:
            with contextlib.suppress(*_WRITE_ERRORS):
                await _accepted(call)
                async with lock:
                    unanswered = ledger.unanswered()
                for old in unanswered:
                    await call.write(leg.send(old))
                # A broken connection must not cancel the caller's iterator.
                while (new := await asyncio.shield(take_next())) is not None:
                    await call.write(leg.send(new))
                await call.done_writing()

        attempts = Attempts(self, None)
        while True:
            leg, call = Leg(ledger), self._stub.SolveBatch(**attempts.arguments())
            writer = asyncio.create_task(write(call, leg))
            try:
                async for response in call:
                    attempts.answered()
                    yield leg.receive(response)
                break
            except grpc.RpcError as failed:
                await asyncio.sleep(attempts.pause_after(failed))
            finally:
                writer.cancel()
                call.cancel()
        if ledger.source_error is not None:
            raise ledger.source_error

    async def submit_job(
        self,
        source: Source,
        /,
        *,
        curve: bool = False,
        request_id: str | None = None,
        label: str = "",
        **fields: Any,
    ) -> v1.Job:
        """Store a job; see `Client.submit_job`."""
        task = _tasks.make_task(source, fields, curve=curve)
        return await self._job(
            self._stub.SubmitJob, _tasks.make_submission(task, request_id, label)
        )

    async def get_job(self, job_id: str, /) -> v1.Job:
        """Return the job, with its answer if it is final."""
        return await self._job(self._stub.GetJob, v1.GetJobRequest(id=job_id))

    async def watch_job(
        self, job_id: str, /, *, on_update: OnUpdate | None = None, timeout: float | None = None
    ) -> Response:
        """Wait for the job, even through restarts. Return its answer or raise its error."""
        attempts = Attempts(self, timeout)
        while True:
            call = self._stub.WatchJob(v1.WatchJobRequest(id=job_id), **attempts.arguments())
            try:
                async for news in call:
                    attempts.answered()
                    if (response := _tasks.take_job_news(news, on_update)) is not None:
                        return response
            except grpc.RpcError as failed:
                await asyncio.sleep(attempts.pause_after(failed))
            finally:
                call.cancel()

    async def list_jobs(
        self, *, state: v1.JobState.ValueType | str | None = None
    ) -> AsyncIterator[v1.Job]:
        """Yield the caller's jobs without their answers, newest first, fetching page by page."""
        request = _tasks.make_listing(state)
        while True:
            page = await self._call(self._stub.ListJobs, request)
            for job in page.jobs:
                yield job
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def cancel_job(self, job_id: str, /) -> v1.Job:
        """Stop the job, and return it with the best that it had found."""
        return await self._job(self._stub.CancelJob, v1.CancelJobRequest(id=job_id))

    async def delete_job(self, job_id: str, /) -> None:
        """Delete a final job."""
        await self._call(self._stub.DeleteJob, v1.DeleteJobRequest(id=job_id))

    async def _job(self, method: Any, request: object) -> v1.Job:
        return cast(v1.Job, (await self._call(method, request)).job)

    async def _call(self, method: Any, request: object, timeout: float | None = None) -> Any:
        attempts = Attempts(self, timeout)
        while True:
            try:
                response = await method(request, **attempts.arguments())
            except grpc.RpcError as failed:
                await asyncio.sleep(attempts.pause_after(failed))
            else:
                attempts.answered()
                return response

    async def _answer(
        self,
        unary: Any,
        request: Request,
        on_update: OnUpdate | None,
        cancel: Flag | None,
        timeout: float | None,
    ) -> Response:
        if not _tasks.needs_stream(request, on_update, cancel):
            return cast(Response, await self._call(unary, request, timeout))
        attempts, stream = Attempts(self, timeout), _tasks.Stream(request, on_update)

        async def write(call: Any) -> None:
            with contextlib.suppress(*_WRITE_ERRORS):
                await _accepted(call)
                await call.write(stream.opening)
                while cancel is None or not cancel.is_set():
                    await asyncio.sleep(_tasks.CANCEL_POLL_SECONDS)
                await call.write(_tasks.STOP)

        while True:
            call = self._stub.StreamSolve(**attempts.arguments())
            writer = asyncio.create_task(write(call))
            try:
                async for news in call:
                    attempts.answered()
                    if (response := stream.take(news)) is not None:
                        return response
            except grpc.RpcError as failed:
                retry_at = time.monotonic() + attempts.pause_after(failed)
                while time.monotonic() < retry_at:
                    if cancel is not None and cancel.is_set():
                        return stream.stopped_between_tries()
                    await asyncio.sleep(_tasks.CANCEL_POLL_SECONDS)
            finally:
                writer.cancel()
                call.cancel()


async def _accepted(call: Any) -> None:
    """Wait for the server's headers or refusal, so that no write can hide the latter."""
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(call.initial_metadata(), _SECONDS_FOR_HEADERS)


async def _each(sources: Iterable[Source] | AsyncIterable[Source]) -> AsyncIterator[Source]:
    if isinstance(sources, AsyncIterable):
        async for source in sources:
            yield source
    else:
        for source in sources:
            yield source
