"""Workers that say what a test tells them to, for what a real solver does too rarely to provoke."""

import asyncio
import functools

from paretime import v1
from paretime.server.requests.envelope import Kind, read_request
from paretime.server.requests.validator import Inspector
from paretime.server.solves.attempts import Solve
from paretime.server.workers import ipc
from paretime.server.workers.ipc import ProcessLost
from paretime.server.workers.machine import Machine
from paretime.server.workers.pool import Pool


class ScriptedProcess:
    def __init__(self, assignments):
        self._assignments, self._events = assignments, asyncio.Queue()
        self.assignment, self.is_cancelled, self.killed_for = None, False, None
        self.say(ipc.Ready(0))

    def say(self, *said):
        for event in said:
            self._events.put_nowait(event)

    def find(self, **update):
        self.say(ipc.Progressed(v1.Update(**update).SerializeToString()))

    def finish(self, **response):
        kind = self.assignment.kind
        self.say(ipc.Finished.of(kind, kind.response(**response)))

    def send(self, message):
        self.is_cancelled = isinstance(message, ipc.Cancel)
        if not self.is_cancelled:
            self.assignment = message
            self._assignments.put_nowait(self)

    async def receive(self):
        if isinstance(event := await self._events.get(), ProcessLost):
            raise event
        return event

    def kill(self, reason):
        self.killed_for = reason
        self.say(ProcessLost(reason))

    async def close(self):
        pass


class Stage:
    """A real pool of scripted workers."""

    def __init__(self, workers, threads, reserve):
        self.pool = Pool(default_threads=8, reserve=reserve)
        self._assignments = asyncio.Queue()
        self.pool.add(Machine("scripted", workers, threads, self._start))

    async def _start(self):
        return ScriptedProcess(self._assignments)

    def solve(self, name="", *, lane=None, kind=Kind.SOLVE, options=None, validated=True, **fields):
        message = type(kind.parse(b""))
        data = message(**{"project": {"name": name}} | fields).SerializeToString()
        return Solve(
            self.pool, Inspector(), read_request(data, kind, validated), lane, name, **options or {}
        )

    async def next_worker(self):
        """Return the next worker that gets an assignment."""
        return await self._assignments.get()

    async def settle(self):
        """Let everything happen that needs no time to pass."""
        for _ in range(20):
            await asyncio.sleep(0)


def staged(workers=1, threads=1, reserve=0):
    """Run an async test on a stage."""

    def decorate(test):
        async def play():
            stage = Stage(workers, threads, reserve)
            await stage.settle()
            try:
                await asyncio.wait_for(test(stage), 60)
            finally:
                await stage.pool.close()

        @functools.wraps(test, assigned=("__name__", "__module__", "__qualname__"))
        def run():
            asyncio.run(play())

        del run.__wrapped__
        return run

    return decorate


async def response_of(solve):
    finished = await solve.outcome()
    return finished.kind.response.FromString(finished.response)


def schedule(makespan, cost):
    return v1.Schedule(makespan=makespan, cost={"total": cost})
