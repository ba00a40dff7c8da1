"""One request's way to its answer, through lost workers, overruns and cancelling."""

import asyncio
import logging
import math
from collections.abc import AsyncIterator, Callable

from grpc import StatusCode

from paretime import v1
from paretime.server import telemetry
from paretime.server.requests.envelope import Envelope, Response, read_request
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.errors import Refusal
from paretime.server.solves.clock import Clock
from paretime.server.solves.progress import Progress
from paretime.server.telemetry import log
from paretime.server.workers import ipc
from paretime.server.workers.ipc import ProcessLost
from paretime.server.workers.pool import Pool
from paretime.server.workers.queue import Lane, Lease

Result = ipc.Finished | Refusal

_MOST_LOSSES = 3
_MOST_RECALLS = 20
"""Restarts are no fault of a request's. One that takes whole machines down must still end."""
_SECONDS_TO_PREPARE = 300.0
"""For validating, which is never cut short, and for compiling kernels, which is never timed."""
_SECONDS_TO_REFUSE = 1.0
"""However short its time limit, a request gets this long to be found invalid."""
_SECONDS_TO_STOP = 2.0
_SECONDS_TO_ABANDON = 0.8
_SECONDS_BETWEEN_OVERFLOWS = 5.0


def salvaged(refusal: Refusal) -> str:
    """Return the warning of an answer that takes a failure's place."""
    return f"This is the best that was found before a failure. {refusal}"


class Solve:
    """`result` is set exactly once. The solve keeps its worker until that is free or dead."""

    def __init__(
        self,
        pool: Pool,
        inspector: Inspector,
        envelope: Envelope,
        lane: Lane,
        request_id: str,
        *,
        max_time_limit: float = math.inf,
        timeout: float | None = None,
        checkpoint: v1.Update | None = None,
        on_overflow: Callable[[bytes], None] | None = None,
    ) -> None:
        self.lane = lane
        self.result: asyncio.Future[Result] = asyncio.Future()
        self.started: asyncio.Future[None] = asyncio.Future()
        """Done once the solve has had a worker."""
        self.progress = Progress(envelope, checkpoint)
        self.clock = Clock(envelope.time_limit, max_time_limit, timeout, self.progress.seconds)
        self._pool, self._envelope, self._request_id = pool, envelope, request_id
        self._inspector, self._on_overflow = inspector, on_overflow
        self._is_valid = envelope.is_validated or checkpoint is not None
        self._news = asyncio.Event()
        self._lease: Lease | None = None
        self._threads = 0
        self._losses: list[str] = []
        self._recalls = 0
        self._stopped_by: str | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._ticket = pool.ask(envelope.threads, lane, len(envelope.request))
        self.task = asyncio.create_task(self._work())

    async def outcome(self) -> ipc.Finished:
        """Wait for the answer, or raise the refusal."""
        result = await asyncio.shield(self.result)
        if isinstance(result, Refusal):
            raise Refusal(*result.args)
        return result

    def best_so_far(self) -> Response:
        """Return the answer that the updates add up to."""
        response = self.progress.response()
        response.statistics.threads, response.statistics.seconds = self._threads, self.clock.worked
        return response

    async def updates(self) -> AsyncIterator[bytes]:
        """Yield serialised updates until there is a result. A slow reader holds up nothing."""
        seen = self.progress.count
        if seen:
            yield self.progress.snapshot().SerializeToString()
        while seen < self.progress.count or not self.result.done():
            if seen < self.progress.count:
                update, seen = self.progress.after(seen)
                yield update
            else:
                self._news.clear()
                await self._news.wait()

    def stop(self, warning: str = "") -> None:
        """Answer now, with the best so far."""
        if self.result.done() or self._stopped_by is not None:
            return
        self._stopped_by = warning
        if self._lease is None:
            self._answer_alone(warning or "Stopped while waiting for a worker.")
            return
        self._lease.worker.process.send(ipc.Cancel())
        self._set_timer(min(_SECONDS_TO_STOP, self.clock.patience()), self._overrun)

    def abandon(self, refusal: Refusal | None = None) -> None:
        """End without an answer, unless there is a result already."""
        if not self.result.done():
            self._conclude(refusal or Refusal(StatusCode.CANCELLED, "The call was cancelled."))

    async def validate(self) -> None:
        """Refuse the request if it has faults, without a worker."""
        try:
            await self._inspector.run(
                read_request, self._envelope.request, self._envelope.kind, True
            )
            self._is_valid = True
        except Exception as error:
            self._fail(Refusal.of(error))

    async def _work(self) -> None:
        while lease := await self._ticket.lease:
            try:
                if not self.result.done():
                    await self._attempt(lease)
            except Exception as error:
                lease.worker.kill("was in an unknown state")
                self._fail(Refusal.of(error))
            if self._losses and not (self._is_valid or self.result.done()):
                await self.validate()  # Bad input can be what passed the worker's memory cap.
            if self.result.done():
                self._set_timer(None)
                self._pool.release(lease)
                return
            # Asking before releasing keeps the freed threads from going to somebody else.
            envelope = self._envelope
            self._ticket = self._pool.ask(
                envelope.threads, self.lane, len(envelope.request), at_front=True
            )
            self._pool.release(lease)

    async def _attempt(self, lease: Lease) -> None:
        self._lease, self._threads = lease, lease.threads
        envelope, is_resumed, offset = self._envelope, self.progress.count > 0, self.clock.worked
        seconds = self.clock.allowance()
        assignment = ipc.Assignment(
            envelope.kind,
            envelope.request,
            lease.threads,
            seconds,
            resume=self.progress.schedules(),
            is_streamed=self._on_overflow is not None,
            wants_start=envelope.is_cold or envelope.time_limit < _SECONDS_TO_REFUSE,
        )
        lease.worker.process.send(assignment)
        if not self.started.done():
            self.started.set_result(None)
        if not envelope.is_cold:
            self.clock.start(offset)
        self._allow_to_prepare()
        while True:
            event = await lease.worker.events.get()
            if isinstance(event, (*ipc.LAST_EVENTS, ProcessLost)):
                break
            if isinstance(event, ipc.Lingering):
                self._end_attempt(event.ending, is_resumed)
            elif not self.result.done():
                self._take(event, offset)
        self._lease = None
        self._end_attempt(event, is_resumed)

    def _take(self, event: object, offset: float) -> None:
        if isinstance(event, ipc.Validated):
            self._is_valid = True
            self._allow_to_prepare()
        elif isinstance(event, ipc.Started):
            self.clock.start(offset + event.spent)
            self._allow(0.0)
        elif isinstance(event, ipc.Progressed):
            update = v1.Update.FromString(event.update)
            update.seconds += offset
            self.progress.add(update)
            self._news.set()
        elif isinstance(event, ipc.Overflowed) and self._on_overflow is not None:
            self._on_overflow(event.point)
            self.clock.extend(_SECONDS_BETWEEN_OVERFLOWS)
            self._set_timer(self.clock.patience(), self._overrun)

    def _end_attempt(self, event: object, is_resumed: bool) -> None:
        if self.result.done():
            return
        if isinstance(event, ipc.Finished):
            telemetry.INTERNAL_FAULTS.inc(event.internal_faults)
            if is_resumed:
                event = self._completed(self._envelope.kind.response.FromString(event.response))
            self._conclude(self._explained(event))
        elif isinstance(event, ipc.Rejected):
            self._fail(Refusal.bad_input(event.faults))
        elif isinstance(event, ipc.Failed):
            log(
                "The solver failed", logging.ERROR, request_id=self._request_id, error=event.outline
            )
            self._fail(Refusal(StatusCode.INTERNAL, f"The solver failed: {event.text}"))
        else:
            self._recover(event)

    def _recover(self, loss: object) -> None:
        if isinstance(loss, ipc.ProcessRecalled):
            self._recalls += 1
        else:
            self._losses.append(f"one {loss}")
        log("A solve lost its worker", request_id=self._request_id, losses=len(self._losses))
        if self._stopped_by is not None:
            self._answer_alone(self._stopped_by)
        elif len(self._losses) >= _MOST_LOSSES:
            causes = "; ".join(self._losses)
            message = f"The request was given up after it had lost three workers: {causes}."
            self._fail(Refusal(StatusCode.INTERNAL, message))
        elif self._recalls >= _MOST_RECALLS:
            message = f"The request was given up after {_MOST_RECALLS} restarts of its workers."
            self._fail(Refusal(StatusCode.INTERNAL, message))
        elif self.progress.has_schedule and self.clock.is_running:
            self._allow(0.0)
        else:
            self.clock.restart()
            self._set_timer(None)

    def _allow_to_prepare(self) -> None:
        """Set how long to wait for a worker that has not begun to search."""
        if self._envelope.is_cold or not self._is_valid:
            self._allow(_SECONDS_TO_PREPARE)
        else:
            self._allow(_SECONDS_TO_REFUSE - self.clock.worked)

    def _allow(self, seconds: float) -> None:
        """Wait for the worker until the clock runs out, and at least `seconds`."""
        if self._stopped_by is None:
            self.clock.extend(seconds)
            self._set_timer(self.clock.patience(), self._overrun)

    def _overrun(self) -> None:
        if not self._is_valid and self._stopped_by is None:
            message = "The time ran out before the request had been validated."
            self._conclude(Refusal(StatusCode.DEADLINE_EXCEEDED, message))
            return
        telemetry.OVERRUNS.inc()
        log("Answered in the solver's place", logging.WARNING, request_id=self._request_id)
        best = "; this is the best that it had found" if self.progress.has_schedule else ""
        self._answer_alone(f"The solver did not finish in time{best}.")

    def _fail(self, refusal: Refusal) -> None:
        """End with the refusal, unless there is a checked schedule to answer with."""
        if self.progress.has_schedule and not self.result.done():
            self._answer_alone(salvaged(refusal))
        else:
            self.abandon(refusal)

    def _answer_alone(self, warning: str) -> None:
        response = self.best_so_far()
        if warning:
            response.warnings.insert(0, warning)
        self._conclude(ipc.Finished.of(self._envelope.kind, response))

    def _completed(self, response: Response) -> ipc.Finished:
        self.progress.complete(response)
        response.statistics.seconds = self.clock.worked
        return ipc.Finished.of(self._envelope.kind, response)

    def _explained(self, finished: ipc.Finished) -> ipc.Finished:
        """Say why an answer that is not proven came early."""
        if finished.status in (v1.STATUS_OPTIMAL, v1.STATUS_INFEASIBLE):
            return finished
        if self._stopped_by:
            return finished.warned(self._stopped_by)
        if shortfall := self.clock.shortfall():
            return finished.warned(shortfall)
        return finished

    def _conclude(self, result: Result) -> None:
        self.result.set_result(result)
        self._news.set()
        self._pool.withdraw(self._ticket)
        self._set_timer(None)
        if self._lease is not None:
            worker = self._lease.worker
            worker.process.send(ipc.Cancel())
            self._set_timer(_SECONDS_TO_ABANDON, lambda: worker.kill("did not stop when told to"))

    def _set_timer(self, seconds: float | None, action: Callable[[], None] = lambda: None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        loop = asyncio.get_running_loop()
        self._timer = None if seconds is None else loop.call_later(seconds, action)
