"""Which work is let in, and how it is wound down."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterator
from typing import Any

from paretime import v1
from paretime.server import telemetry
from paretime.server.requests.envelope import Envelope
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.errors import Refusal
from paretime.server.solves.attempts import Solve
from paretime.server.workers.pool import Pool
from paretime.server.workers.queue import Lane

_MOST_WAITING_BYTES = 2**30
_MOST_BATCHES = 64
_RETRY_SECONDS = (0.1, 10.0)


class Admission:
    """Starts every solve, and so knows them all."""

    def __init__(self, pool: Pool, inspector: Inspector, queue: int, max_time_limit: float) -> None:
        self.pool = pool
        self.draining: asyncio.Future[None] = asyncio.Future()
        """Done once no new work is let in."""
        self._inspector, self._queue, self._max_time_limit = inspector, queue, max_time_limit
        self._solves: set[Solve] = set()
        self._batches = 0
        self._usual_seconds = 1.0

    def check_open(self) -> None:
        """Refuse new work while draining."""
        if self.draining.done():
            raise Refusal.draining()

    async def admit_call(self, read: Callable[[bool], Awaitable[Envelope]]) -> Envelope:
        """Return a single call's order if there is room for it. `read(validate)` reads it.

        The engine validates anyway, so the server does so only for a call that has to wait.
        """
        self.check_open()
        envelope = await read(not self.pool.starts_at_once(0))
        if not envelope.is_validated and not self.pool.starts_at_once(envelope.threads):
            envelope = await read(True)
        self.check_open()
        line = self.pool.line
        is_full = line.calls >= self._queue or line.call_bytes > _MOST_WAITING_BYTES
        if is_full and not self.pool.starts_at_once(envelope.threads):
            raise Refusal.busy("The server's queue is full.", self.retry_delay())
        return envelope

    @contextlib.contextmanager
    def admit_batch(self) -> Iterator[None]:
        """Hold one of the places for batches."""
        self.check_open()
        if self._batches >= _MOST_BATCHES:
            raise Refusal.busy(f"The server runs {_MOST_BATCHES} batches.", _RETRY_SECONDS[1])
        self._batches += 1
        try:
            yield
        finally:
            self._batches -= 1

    def retry_delay(self) -> float:
        """Return about the time in which a quarter of the queue is served."""
        turns = max(1, self.pool.line.calls / 4) / max(1, self.pool.size)
        return min(max(_RETRY_SECONDS[0], turns * self._usual_seconds), _RETRY_SECONDS[1])

    def start(self, envelope: Envelope, lane: Lane, request_id: str, **options: Any) -> Solve:
        """Put an envelope in line. `options` are those of `Solve`."""
        self.check_open()
        options["max_time_limit"] = self._max_time_limit
        solve = Solve(self.pool, self._inspector, envelope, lane, request_id, **options)
        self._solves.add(solve)
        solve.task.add_done_callback(lambda _: self._forget(solve))
        return solve

    def begin_drain(self) -> None:
        """Let nothing new in. Bulk work that has not begun is left for another server."""
        self.draining.set_result(None)
        for solve in self._solves:
            if solve.lane is not None and not solve.started.done():
                solve.abandon(Refusal.draining())

    def end_drain(self) -> None:
        """Give running calls their best so far, and leave all else for another server."""
        for solve in self._solves:
            if solve.lane is None and solve.started.done():
                solve.stop("The server is shutting down; this is the best that it had found.")
            else:
                solve.abandon(Refusal.draining())

    def _forget(self, solve: Solve) -> None:
        self._solves.remove(solve)
        if solve.task.cancelled():
            return
        result = solve.result.result()
        if isinstance(result, Refusal):
            telemetry.SOLVES.labels(result.code.name).inc()
        else:
            telemetry.SOLVES.labels(v1.Status.Name(result.status)).inc()
            self._usual_seconds += (solve.clock.worked - self._usual_seconds) / 8
