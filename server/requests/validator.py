"""Parses and validates requests without holding up the serving process or needing a worker."""

import asyncio
import contextlib
import logging
from collections.abc import Callable
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar, cast

from grpc import StatusCode

from paretime.server.rpc.errors import Refusal
from paretime.server.telemetry import log
from paretime.server.workers.ipc import Child, Failed, ProcessKilled, ProcessLost
from paretime.server.workers.process import LocalProcess, Process

P = ParamSpec("P")
T = TypeVar("T")

_MOST_INLINE_BYTES = 2**12
_HUGE_BYTES = 2**20
_MOST_WAITING_BYTES = 2**29
_MOST_WAITING = 256
_SECONDS_TO_ABANDON = 2.0
_MOST_PROCESSES = 4
_MOST_LOSSES = _MOST_PROCESSES + 1
"""One more than the processes that can have died while they were idle."""

_Question = tuple[object, asyncio.Future[object]]


class Bounds(NamedTuple):
    """What one question may take of a helper process, before that is killed."""

    seconds: float
    memory_bytes: int


class Inspector:
    """Small requests are read on the spot. Large ones go to helper processes: they can take
    seconds to read, and a hundred times their size in memory.

    With `bounds`, all go there. That is for files, whose size says nothing of the work in them.
    """

    def __init__(self, bounds: Bounds | None = None) -> None:
        self._bounds = bounds
        self._questions: asyncio.Queue[_Question] = asyncio.Queue()
        self._helpers: set[asyncio.Task[None]] = set()
        self._asking = 0
        # Huge requests always leave a process to those that are read in a moment.
        self._huge_turns = asyncio.Semaphore(_MOST_PROCESSES - 1)
        self._waiting_bytes = 0

    def start(self) -> None:
        """Start the first process; the others start when they are needed."""
        self._helpers.add(asyncio.create_task(self._help()))

    async def close(self) -> None:
        """End the processes."""
        for helper in self._helpers:
            helper.cancel()
        await asyncio.gather(*self._helpers, return_exceptions=True)

    def check_room(self, data: bytes) -> None:
        """Refuse a large request while too many others wait to be read."""
        if len(data) > _HUGE_BYTES and self._waiting_bytes > _MOST_WAITING_BYTES:
            raise Refusal.busy("Too many large requests are arriving at once.", 1.0)
        if self._bounds and self._asking >= _MOST_WAITING:
            raise Refusal.busy("Too many files are waiting to be read or written.", 1.0)

    async def run(
        self,
        function: Callable[Concatenate[bytes, P], T],
        data: bytes,
        *arguments: P.args,
        **keywords: P.kwargs,
    ) -> T:
        """Return `function(data, ...)`, or raise what it refuses."""
        if len(data) <= _MOST_INLINE_BYTES and not self._bounds:
            return function(data, *arguments, **keywords)
        self._asking += 1
        self._waiting_bytes += len(data)
        try:
            async with self._huge_turns if len(data) > _HUGE_BYTES else contextlib.nullcontext():
                result = await self._ask((function, (data, *arguments), keywords))
        finally:
            self._asking -= 1
            self._waiting_bytes -= len(data)
        if isinstance(result, Failed):
            log("Internal fault", logging.ERROR, error=result.outline)
            result = Refusal(StatusCode.INTERNAL, result.text)
        if isinstance(result, Refusal):
            # Raising `result` itself would tie it, this frame and `data` into a cycle.
            raise Refusal(*result.args)
        return cast(T, result)

    async def _ask(self, question: object) -> object:
        for _ in range(_MOST_LOSSES):
            if len(self._helpers) < min(self._asking, _MOST_PROCESSES):
                self._helpers.add(asyncio.create_task(self._help()))
            reply: asyncio.Future[object] = asyncio.Future()
            self._questions.put_nowait((question, reply))
            if not isinstance(result := await reply, ProcessLost):
                return result
            if isinstance(result, ProcessKilled):
                message = f"The request is too much for this server: its process {result}."
                return Refusal(StatusCode.RESOURCE_EXHAUSTED, message)
        return Refusal(StatusCode.INTERNAL, f"The process that read the request {result}.")

    async def _help(self) -> None:
        """Answer questions. A process takes its first once it is warm, so none waits for that."""
        while True:
            child: Process | None = None
            reply = None
            try:
                child = await Child.spawn("paretime.server.requests.validator_main")
                if self._bounds:
                    child = LocalProcess(child, self._bounds.memory_bytes)
                await child.receive()
                while True:
                    question, reply = await self._questions.get()
                    if not reply.done():
                        child.send(question)
                        _settle(reply, await self._answer(child, reply))
                    question = reply = None
            except ProcessLost as loss:
                _settle(reply or (await self._questions.get())[1], type(loss)(str(loss)))
            finally:
                if child is not None:
                    await child.close()

    async def _answer(self, child: Process, reply: asyncio.Future[object]) -> object:
        if self._bounds is None:
            return await child.receive()
        guard = asyncio.create_task(_guard(child, reply, self._bounds.seconds))
        try:
            return await child.receive()
        finally:
            guard.cancel()


async def _guard(child: Process, reply: asyncio.Future[object], seconds: float) -> None:
    """Kill a process that takes too long, or that goes on for a caller who has left."""
    await asyncio.wait([reply], timeout=seconds)
    if reply.done():
        await asyncio.sleep(_SECONDS_TO_ABANDON)
    child.kill(f"took more than {seconds:g} s")


def _settle(reply: asyncio.Future[object], result: object) -> None:
    if not reply.done():
        reply.set_result(result)
