"""A worker process on this machine, watched from outside for hangs and for its memory."""

import asyncio
import contextlib
from typing import Any, Protocol

import psutil

from paretime.model.hardware import memory
from paretime.server.workers import ipc
from paretime.server.workers.ipc import Child

_WATCH_SECONDS = 0.25
_LOOKS_UNTIL_HUNG = 12
_LEAST_DEFAULT_MEMORY = 2**30


class Process(Protocol):
    """A worker process, here or on a cluster."""

    def send(self, message: object) -> None:
        """Queue a message."""

    async def receive(self) -> Any:
        """Return the next event, or raise `ProcessLost`."""

    def kill(self, reason: str) -> None:
        """End the process, so that `receive` raises."""

    async def close(self) -> None:
        """End the process and release all that it held."""


class LocalProcess:
    """Looking from outside works even while native code holds the worker's interpreter."""

    def __init__(self, child: Child, memory_cap: int) -> None:
        self._child, self._memory_cap = child, memory_cap
        self._is_solving = False
        self._pid = child.pid
        self._watch = asyncio.create_task(self._watching())

    @classmethod
    async def start(cls, memory_cap: int) -> "LocalProcess":
        """Start a worker that may keep `memory_cap` bytes resident."""
        return cls(await Child.spawn("paretime.server.workers.main"), memory_cap)

    def send(self, message: object) -> None:
        self._is_solving |= isinstance(message, ipc.Assignment)
        self._child.send(message)

    async def receive(self) -> Any:
        event = await self._child.receive()
        self._is_solving &= not isinstance(event, ipc.LAST_EVENTS)
        if isinstance(event, ipc.Ready):
            # In a virtual environment on Windows the child is only a launcher, which sits idle.
            self._pid = event.pid
        return event

    def kill(self, reason: str) -> None:
        self._child.kill(reason)

    async def close(self) -> None:
        self._watch.cancel()
        await self._child.close()

    async def _watching(self) -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self._pid)
            spent, still_looks = 0.0, 0
            while True:
                await asyncio.sleep(_WATCH_SECONDS)
                if process.pid != self._pid:
                    process = psutil.Process(self._pid)
                if process.memory_info().rss > self._memory_cap:
                    return self.kill(f"passed its memory cap of {self._memory_cap >> 20:,} MiB")
                times, before = process.cpu_times(), spent
                spent = times.user + times.system
                still_looks = still_looks + 1 if self._is_solving and spent == before else 0
                if still_looks >= _LOOKS_UNTIL_HUNG:
                    return self.kill("hung")


def memory_share(workers: int, total: int | None = None) -> int:
    """Return the default cap of each worker: an equal part of three quarters of the memory."""
    return max(_LEAST_DEFAULT_MEMORY, (total or memory()) * 3 // 4 // workers)
