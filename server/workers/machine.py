"""A machine's warm workers, each replaced when it is lost."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from paretime.server import telemetry
from paretime.server.telemetry import log
from paretime.server.workers import ipc
from paretime.server.workers.ipc import ProcessLost
from paretime.server.workers.process import Process

_STARTS_UNTIL_BROKEN = 3
_LONGEST_PAUSE = 10.0


@dataclass(eq=False)
class Worker:
    """A warm process and what it has said. Its loss arrives as a last event, a `ProcessLost`."""

    process: Process
    machine: "Machine"
    pid: int
    events: asyncio.Queue[Any] = field(default_factory=asyncio.Queue)
    is_usable: bool = True

    def kill(self, reason: str) -> None:
        """End the process; the machine starts another."""
        self.is_usable = False
        self.process.kill(reason)


class Machine:
    """Keeps `size` workers warm. Together their solves may hold `threads` threads."""

    def __init__(
        self, name: str, size: int, threads: int, start: Callable[[], Awaitable[Process]]
    ) -> None:
        self.name, self.size, self.threads = name, size, threads
        self.free_threads = threads
        self.idle: list[Worker] = []
        self.warm = 0
        self.has_worked = False
        self.broken_by = ""
        """Why workers keep failing to start, if they do."""
        self._start = start
        self._keepers: list[asyncio.Task[None]] = []

    def open(self, on_change: Callable[[], None]) -> None:
        """Start the workers. `on_change` is called when one becomes idle or cannot start."""
        self._keepers = [asyncio.create_task(self._keep(on_change)) for _ in range(self.size)]

    async def close(self) -> None:
        """End the workers. Their solves see them as lost."""
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)

    async def _keep(self, on_change: Callable[[], None]) -> None:
        failed_starts = 0
        while True:
            try:
                await self._one_life(on_change)
                failed_starts = 0
            except ProcessLost as loss:
                failed_starts += 1
                log(f"A worker {loss} while starting", logging.WARNING, machine=self.name)
                if failed_starts >= _STARTS_UNTIL_BROKEN:
                    self.broken_by = str(loss)
                    on_change()
                await asyncio.sleep(min(_LONGEST_PAUSE, 0.05 * failed_starts**2))

    async def _one_life(self, on_change: Callable[[], None]) -> None:
        process = await self._start()
        try:
            while isinstance(event := await process.receive(), ipc.Notice):
                log(event.text, logging.WARNING, machine=self.name)
            await self._serve(Worker(process, self, event.pid), on_change)
        finally:
            await process.close()

    async def _serve(self, worker: Worker, on_change: Callable[[], None]) -> None:
        log("Worker ready", machine=self.name, pid=worker.pid)
        self.has_worked, self.broken_by = True, ""
        self.warm += 1
        self.idle.append(worker)
        on_change()
        ending: ProcessLost = ipc.ProcessRecalled("left with its machine")
        try:
            while True:
                worker.events.put_nowait(await worker.process.receive())
        except ProcessLost as loss:
            ending = type(loss)(str(loss))  # Without the traceback, which holds this frame.
            telemetry.WORKERS_LOST.inc()
            log(f"A worker {loss}", logging.WARNING, machine=self.name, pid=worker.pid)
        finally:
            self.warm -= 1
            worker.is_usable = False
            worker.events.put_nowait(ending)
            if worker in self.idle:
                self.idle.remove(worker)
