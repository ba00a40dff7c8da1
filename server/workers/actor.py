"""What runs inside a Dask worker: a host for one worker process, which does the solving."""

import asyncio
import pickle
import weakref

from paretime.server.workers.ipc import ProcessLost
from paretime.server.workers.process import LocalProcess

POLL_SECONDS = 1.0


class WorkerHost:
    """A Dask actor. Dask drops it when the server goes away, and that ends the process.

    Messages are pickled here, because Dask would turn named tuples into plain ones.
    """

    _process: LocalProcess
    _events: asyncio.Queue[object]

    async def start(self, memory_cap: int) -> None:
        """Start the process."""
        self._process, self._events = await LocalProcess.start(memory_cap), asyncio.Queue()
        relay = asyncio.create_task(_relay(self._process, self._events))
        loop = asyncio.get_running_loop()
        weakref.finalize(self, lambda: loop.call_soon_threadsafe(relay.cancel)).atexit = False

    async def send(self, message: bytes) -> None:
        """Pass a message on."""
        self._process.send(pickle.loads(message))

    async def poll(self) -> bytes:
        """Return the events since the last poll, waiting a little for the first."""
        try:
            async with asyncio.timeout(POLL_SECONDS):
                events = [await self._events.get()]
        except TimeoutError:
            events = []
        events += [self._events.get_nowait() for _ in range(self._events.qsize())]
        return pickle.dumps(events)

    async def kill(self) -> None:
        """End the process."""
        self._process.kill("was stopped")


async def _relay(process: LocalProcess, events: asyncio.Queue[object]) -> None:
    try:
        while True:
            events.put_nowait(await process.receive())
    except ProcessLost as loss:
        events.put_nowait(loss)
    finally:
        await process.close()
