"""Works through the stored jobs, oldest first, and stores what comes of them."""

import asyncio
import contextlib
import logging
import sqlite3
import time
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from grpc import StatusCode

from paretime import v1
from paretime.server.requests.admission import Admission
from paretime.server.requests.envelope import Envelope, Kind, read_request
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.errors import Refusal
from paretime.server.solves.attempts import Result, Solve, salvaged
from paretime.server.solves.progress import Progress
from paretime.server.storage.database import DiskFull, is_busy
from paretime.server.storage.store import Record, Store
from paretime.server.telemetry import log, outline
from paretime.server.workers.ipc import Finished

P = ParamSpec("P")
T = TypeVar("T")

_CHECKPOINT_SECONDS = 1.0
_IDLE_CHECKPOINT_SECONDS = 30.0
_RETRY_SECONDS = 1.0
_LONGEST_EXPIRY_PAUSE = 60.0
_BUSY_SECONDS, _BUSY_PAUSE = 5.0, 0.1


class StoreBusy(Refusal):
    """Nothing was read or written."""


@dataclass
class Active:
    """A job that has left the store's queue, and is not yet final."""

    solve: Solve | None = None
    is_cancelled: bool = False
    unstored_by: StoreBusy | None = None
    """Set once its answer has waited in vain for a busy file."""


class Runner:
    """Also the jobs' lane in the pool's line."""

    def __init__(
        self, store: Store, admission: Admission, inspector: Inspector, retention: float
    ) -> None:
        self.store, self.retention = store, retention
        self.active: dict[str, Active] = {}
        self.has_work = asyncio.Event()
        self.is_closing = False
        self._admission, self._inspector = admission, inspector
        self._thread = ThreadPoolExecutor(1, "paretime-store")
        self._tasks: set[asyncio.Task[None]] = set()
        self._changes = weakref.WeakValueDictionary[str, asyncio.Event]()
        self._loops = [asyncio.create_task(self._feed()), asyncio.create_task(self._expire())]

    async def stored(self, method: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """Call a method of the store. Wait a while for a busy file, then raise `StoreBusy`."""
        end = time.monotonic() + _BUSY_SECONDS
        while True:
            try:
                return await asyncio.wrap_future(
                    self._thread.submit(method, *arguments, **keywords)
                )
            except sqlite3.OperationalError as error:
                if not is_busy(error):
                    raise
            if time.monotonic() > end:
                message = "Another program holds the server's job database. Try again."
                raise StoreBusy(StatusCode.UNAVAILABLE, message)
            await asyncio.sleep(_BUSY_PAUSE)

    async def best_so_far(self, record: Record) -> Finished | None:
        """Return what an unfinished job has found, in this server's life or an earlier one."""
        job, kind = self.active.get(record.id), Kind(record.kind)
        if job and job.solve:
            has_schedule = job.solve.progress.has_schedule
            return Finished.of(kind, job.solve.best_so_far()) if has_schedule else None
        if saved := await self.stored(self.store.part, record, "checkpoint"):
            envelope = Envelope(kind, b"")
            with contextlib.suppress(v1.ParetimeError):  # Its request may be what it failed on.
                envelope = await self._envelope(record)
            progress = Progress(envelope, v1.Update.FromString(saved))
            return Finished.of(kind, progress.response())
        return None

    async def reassign(self, rightful: Callable[[str], str]) -> None:
        """Give jobs to their rightful owners."""
        with _logged("Jobs cannot be given to their rightful owners"):
            if moved := await self.stored(self.store.reassign, rightful):
                log("Jobs were given to their rightful owners", logging.WARNING, jobs=moved)

    def running(self) -> list[str]:
        """Return the ids of the jobs that have had a worker."""
        return [key for key, job in self.active.items() if job.solve and job.solve.started.done()]

    def next_change(self, job_id: str) -> asyncio.Event:
        """Return an event that is set when the job's state changes, or the server stops."""
        return self._changes.setdefault(job_id, asyncio.Event())

    def cancel(self, record: Record) -> None:
        """Have a job end with the best that it has found."""
        job = self._activate(record)
        job.is_cancelled = True
        if job.solve is not None:
            job.solve.stop()

    async def stop(self) -> None:
        """Wait for the last checkpoints and answers, and wake the watchers."""
        self.is_closing = True
        for loop in self._loops:
            loop.cancel()
        await asyncio.gather(*self._loops, *self._tasks, return_exceptions=True)
        for job_id in list(self._changes):
            self._announce(job_id)

    async def close(self) -> None:
        """Close the store."""
        await self.stored(self.store.close)
        self._thread.shutdown()

    async def _feed(self) -> None:
        last = 0
        while not self._admission.draining.done():
            self.has_work.clear()
            record = None
            if len(self.active) <= self._admission.pool.size:
                with _logged("The next job cannot be read"):
                    record = await self.stored(self.store.next_unfinished, last)
            if record is not None:
                last = record.number
                self._activate(record)
                continue
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.has_work.wait(), _RETRY_SECONDS)

    async def _expire(self) -> None:
        while True:
            with _logged("Old jobs cannot be deleted"):
                while await self.stored(self.store.expire, time.time() - self.retention):
                    pass
            await asyncio.sleep(
                min(_LONGEST_EXPIRY_PAUSE, max(_RETRY_SECONDS, self.retention / 10))
            )

    def _activate(self, record: Record) -> Active:
        if record.id not in self.active:
            self.active[record.id] = job = Active()
            task = asyncio.create_task(self._run(record, job))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        return self.active[record.id]

    async def _run(self, record: Record, job: Active) -> None:
        try:
            result = await self._result(record, job)
            if not (isinstance(result, Refusal) and result.code == StatusCode.UNAVAILABLE):
                await self._finish(record, job, result)
        finally:
            del self.active[record.id]
            self._announce(record.id)
            self.has_work.set()

    async def _result(self, record: Record, job: Active) -> Result:
        """Whatever goes wrong around the solve, keep the best that the job has found."""
        while True:
            try:
                return await self._solve(record, job)
            except StoreBusy:
                if self.is_closing:
                    return Refusal.draining()
            except Exception as error:
                refusal = Refusal.of(error)
                break
        if job.solve is not None:
            job.solve.abandon(refusal)
        if refusal.code != StatusCode.UNAVAILABLE:
            with contextlib.suppress(Exception):
                if best := await self.best_so_far(record):
                    return best.warned(salvaged(refusal))
        return refusal

    async def _envelope(self, record: Record) -> Envelope:
        request = await self.stored(self.store.part, record, "request")
        return await self._inspector.run(read_request, request or b"", Kind(record.kind), False)

    async def _solve(self, record: Record, job: Active) -> Result:
        envelope = await self._envelope(record)
        saved = await self.stored(self.store.part, record, "checkpoint")
        checkpoint = None if saved is None else v1.Update.FromString(saved)
        job.solve = solve = self._admission.start(envelope, self, record.id, checkpoint=checkpoint)
        if job.is_cancelled:
            solve.stop()
        moments: list[asyncio.Future[object]] = [solve.started, solve.result]  # type: ignore[list-item]
        await asyncio.wait(moments, return_when=asyncio.FIRST_COMPLETED)
        self._announce(record.id)
        count, saved_at = solve.progress.count, time.monotonic()
        while not (await asyncio.wait([solve.result], timeout=_CHECKPOINT_SECONDS))[0]:
            is_stale = time.monotonic() - saved_at > _IDLE_CHECKPOINT_SECONDS
            if is_stale or count != solve.progress.count:
                count, saved_at = solve.progress.count, time.monotonic()
                await self._save(record, solve)
        result = solve.result.result()
        if isinstance(result, Refusal) and solve.started.done():
            await self._save(record, solve)
        return result

    async def _save(self, record: Record, solve: Solve) -> None:
        if solve.progress.has_schedule:
            checkpoint = solve.progress.snapshot()
            checkpoint.seconds = solve.clock.worked
            with _logged("A checkpoint cannot be saved"), contextlib.suppress(DiskFull):
                await self.stored(
                    self.store.save_checkpoint, record, checkpoint.SerializeToString()
                )

    async def _finish(self, record: Record, job: Active, result: Result) -> None:
        """Store the answer. Until that works nobody sees it, so no job ever shows two answers."""
        state, status = v1.JOB_STATE_FAILED, v1.STATUS_UNSPECIFIED
        if not isinstance(result, Refusal):
            state = v1.JOB_STATE_CANCELLED if job.is_cancelled else v1.JOB_STATE_DONE
            status = result.status
        while True:
            with _logged("An answer cannot be stored yet"):
                try:
                    await self.stored(self.store.finish, record, state, status, result.answer())
                except StoreBusy as busy:
                    job.unstored_by = busy
                    self._announce(record.id)
                    raise
                log("Job finished", job=record.id, state=v1.JobState.Name(state))
                return
            if self.is_closing:
                return
            await asyncio.sleep(_RETRY_SECONDS)

    def _announce(self, job_id: str) -> None:
        if change := self._changes.pop(job_id, None):
            change.set()


@contextlib.contextmanager
def _logged(message: str) -> Iterator[None]:
    """Log a failure of the disk and carry on: it may pass."""
    try:
        yield
    except (DiskFull, StoreBusy, OSError, sqlite3.Error) as error:
        log(message, logging.ERROR, error=outline(error))
