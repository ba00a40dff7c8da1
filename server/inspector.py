"""Parses and validates requests without holding up the serving process or needing a worker."""

import asyncio
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar, cast

from grpc import StatusCode

from paretime.server.child import Child, ProcessLost
from paretime.server.refusal import Refusal

P = ParamSpec("P")
T = TypeVar("T")

_MOST_INLINE_BYTES = 2**15
_MOST_WAITING_BYTES = 2**29
_MOST_PROCESSES = 4


class Inspector:
    """Small requests are read on the spot. Large ones take seconds, and when parsed can take a
    hundred times their size, so they go to helper processes."""

    def __init__(self) -> None:
        self._idle: list[Child] = []
        self._turns = asyncio.Semaphore(_MOST_PROCESSES)
        self._waiting_bytes = 0

    async def start(self) -> None:
        """Start the first process; the others start when they are needed."""
        self._idle.append(await Child.spawn("paretime.server.inspecting"))

    async def close(self) -> None:
        """End the processes."""
        while self._idle:
            await self._idle.pop().close()

    def check_room(self, data: bytes) -> None:
        """Refuse a large request while too many others wait to be read."""
        if len(data) > _MOST_INLINE_BYTES and self._waiting_bytes > _MOST_WAITING_BYTES:
            raise Refusal.busy("Too many large requests are arriving at once.", 1.0)

    async def run(
        self,
        function: Callable[Concatenate[bytes, P], T],
        data: bytes,
        *arguments: P.args,
        **keywords: P.kwargs,
    ) -> T:
        """Return `function(data, ...)`, or raise what it refuses."""
        if len(data) <= _MOST_INLINE_BYTES:
            return function(data, *arguments, **keywords)
        self._waiting_bytes += len(data)
        try:
            async with self._turns:
                result = await self._ask((function, (data, *arguments), keywords))
        finally:
            self._waiting_bytes -= len(data)
        if isinstance(result, Refusal):
            # Raising `result` itself would tie it, this frame and `data` into a cycle.
            raise Refusal(*result.args)
        return cast(T, result)

    async def _ask(self, question: object) -> object:
        while True:
            is_new = not self._idle
            child = await Child.spawn("paretime.server.inspecting") if is_new else self._idle.pop()
            try:
                child.send(question)
                result = await child.receive()
            except ProcessLost as loss:
                if is_new:
                    message = f"The request could not be read: the process that read it {loss}."
                    return Refusal(StatusCode.INTERNAL, message)
            except asyncio.CancelledError:
                await child.close()
                raise
            else:
                self._idle.append(child)
                return result
