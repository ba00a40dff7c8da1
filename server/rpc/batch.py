"""SolveBatch: a stream of tasks in, a stream of answers out, with only a few held at a time."""

import asyncio
import dataclasses
import functools

import grpc

from paretime import v1
from paretime.server.requests.admission import Admission
from paretime.server.requests.envelope import read_task
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.handlers import GrpcCall
from paretime.server.rpc.wire import embedded
from paretime.server.solves.attempts import Result, Solve

_MOST_HELD_BYTES = 2**28
_SECONDS_UNTIL_SCREENING = 0.3


async def solve_batch(admission: Admission, inspector: Inspector, call: GrpcCall) -> None:
    """Handle the call."""
    with admission.admit_batch():
        await call.accept()
        await _Batch(admission, inspector, call).run()


class _Batch:
    """Also its own lane in the pool's line."""

    def __init__(self, admission: Admission, inspector: Inspector, call: GrpcCall) -> None:
        self._admission, self._inspector, self._call = admission, inspector, call
        self._sizes: dict[int, int] = {}
        """Of each task that is read and whose answer is not yet written."""
        self._solves: dict[int, Solve] = {}
        self._screenings: dict[int, asyncio.Task[None]] = {}
        self._results: asyncio.Queue[tuple[int, Result] | None] = asyncio.Queue()
        self._room = asyncio.Event()

    async def run(self) -> None:
        intake = asyncio.create_task(self._take_in())
        intake.add_done_callback(lambda _: self._results.put_nowait(None))

        def stop_reading(_: object) -> None:
            intake.cancel()

        self._admission.draining.add_done_callback(stop_reading)
        try:
            is_whole = await self._give_out()
        finally:
            self._admission.draining.remove_done_callback(stop_reading)
            intake.cancel()
            for solve in self._solves.values():
                solve.abandon()
        if intake.cancelled() or not is_whole:
            raise Refusal.draining()
        intake.result()

    async def _take_in(self) -> None:
        index = 0
        while True:
            # One task waits for each worker, so that none idles while an answer is on its way.
            while len(self._sizes) > 2 * self._admission.pool.size or (
                sum(self._sizes.values()) > _MOST_HELD_BYTES
            ):
                self._room.clear()
                await self._room.wait()
            if (data := await self._call.read()) is None:
                return
            await self._start(index, data)
            self._sizes[index] = len(data)
            index += 1
            self._call.noted["tasks"] = index

    async def _start(self, index: int, data: bytes) -> None:
        try:
            envelope = await self._inspector.run(read_task, data, v1.SolveBatchRequest, False)
            envelope = dataclasses.replace(envelope, threads=envelope.threads or 1)
            solve = self._admission.start(envelope, self, f"{self._call.id}/{index}")
        except Exception as error:
            self._results.put_nowait((index, Refusal.of(error)))
        else:
            self._solves[index] = solve
            solve.result.add_done_callback(functools.partial(self._finish, index))
            self._screenings[index] = asyncio.create_task(self._screen(solve))

    async def _screen(self, solve: Solve) -> None:
        """Validate a task that has to wait. One that soon gets a worker is validated there."""
        await asyncio.sleep(_SECONDS_UNTIL_SCREENING)
        if not solve.started.done():
            await solve.validate()

    def _finish(self, index: int, result: asyncio.Future[Result]) -> None:
        self._screenings.pop(index).cancel()
        self._results.put_nowait((index, result.result()))

    async def _give_out(self) -> bool:
        """Write answers until the last. Return whether every task that was read got one."""
        is_reading = is_whole = True
        while is_reading or self._sizes:
            entry = await self._results.get()
            if entry is None:
                is_reading = False
                continue
            index, result = entry
            self._solves.pop(index, None)
            if isinstance(result, Refusal) and result.code == grpc.StatusCode.UNAVAILABLE:
                is_whole = False
            else:
                head = v1.SolveBatchResponse(index=index).SerializeToString()
                await self._call.write(
                    head + embedded(v1.SolveBatchResponse, "answer", result.answer())
                )
            del self._sizes[index]
            self._room.set()
        return is_whole
