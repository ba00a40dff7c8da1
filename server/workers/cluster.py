"""Workers on a Dask cluster. Each Dask worker is a machine with one process for each thread.

The processes are held by actors rather than run as tasks: a task can be neither killed nor
resumed, and Dask would rerun a lost one from the beginning.
"""

import asyncio
import contextlib
import functools
import importlib
import logging
import pickle
from collections.abc import AsyncIterator, Awaitable
from importlib.metadata import version
from typing import Any

from paretime.server.settings import ClusterSettings
from paretime.server.telemetry import log, outline
from paretime.server.workers.actor import WorkerHost
from paretime.server.workers.ipc import ProcessLost, ProcessRecalled
from paretime.server.workers.machine import Machine
from paretime.server.workers.pool import Pool
from paretime.server.workers.process import memory_share
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._transport import read_pem

_MEMBERSHIP_SECONDS = 0.5
_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 30.0
_MOST_CONNECTIONS = 8192


class RemoteProcess:
    """The server's end of a `WorkerHost`."""

    def __init__(self, future: Any, host: Any) -> None:
        self._future, self._host = future, host
        self._outbox: asyncio.Queue[object] = asyncio.Queue()
        self._inbox: asyncio.Queue[object] = asyncio.Queue()
        self._tasks = [asyncio.create_task(self._relay(step)) for step in (self._push, self._pull)]

    @classmethod
    async def start(cls, client: Any, address: str, memory_cap: int) -> "RemoteProcess":
        """Start a process on the Dask worker at `address`."""
        future = None
        try:
            async with asyncio.timeout(_SILENCE_SECONDS):
                future = client.submit(WorkerHost, actor=True, workers=[address], pure=False)
                host = await future
                await host.start(memory_cap)
        except Exception as error:
            if future is not None:
                future.release()
            cause = f"could not be started ({type(error).__name__}). Is Paretime installed there?"
            raise ProcessLost(cause) from None
        return cls(future, host)

    def send(self, message: object) -> None:
        self._outbox.put_nowait(message)

    async def receive(self) -> Any:
        event = await self._inbox.get()
        if isinstance(event, ProcessLost):
            raise event
        return event

    def kill(self, reason: str) -> None:
        self._inbox.put_nowait(ProcessLost(reason))

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        with contextlib.suppress(Exception):
            async with asyncio.timeout(_MEMBERSHIP_SECONDS):
                await self._host.kill()
        self._future.release()

    async def _push(self) -> None:
        message = pickle.dumps(await self._outbox.get())
        await _promptly(self._host.send(message))

    async def _pull(self) -> None:
        for event in pickle.loads(await _promptly(self._host.poll())):
            self._inbox.put_nowait(event)

    async def _relay(self, step: Any) -> None:
        try:
            while True:
                await step()
        except Exception:
            self._inbox.put_nowait(ProcessRecalled("lost its connection"))


async def _promptly(reply: Awaitable[Any]) -> Any:
    async with asyncio.timeout(_SILENCE_SECONDS):
        return await reply


@contextlib.asynccontextmanager
async def joined(
    pool: Pool, settings: ClusterSettings, memory_cap: int | None
) -> AsyncIterator[None]:
    """Keep the pool's machines in step with the cluster's workers."""
    try:
        client = await _connect(settings)
    except (OSError, RuntimeError, ValueError) as error:
        reason = f"cannot reach a Dask scheduler at {settings.address}: {error.__cause__ or error}"
        raise InvalidInputError([Fault("--cluster", reason)]) from None
    following = asyncio.create_task(_follow(client, pool, settings, memory_cap))
    try:
        yield
    finally:
        following.cancel()
        await asyncio.wait([following])


async def _connect(settings: ClusterSettings) -> Any:
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        advice = "needs Dask. Install Paretime with its `cluster` extra: pip install '.[cluster]'"
        raise InvalidInputError([Fault("--cluster", advice)]) from None
    # Dask installs a handler of its own, which does not write JSON.
    logger = logging.getLogger("distributed")
    logger.handlers, logger.propagate = [], True
    logger.setLevel(logging.WARNING)
    security = None
    if settings.ca or settings.cert or settings.key:
        files = {
            "tls_ca_file": settings.ca,
            "tls_client_cert": settings.cert,
            "tls_client_key": settings.key,
        }
        given = {name: str(path) for name, path in files.items() if read_pem(path)}
        security = distributed.Security(require_encryption=True, **given)
    return await distributed.Client(
        settings.address,
        asynchronous=True,
        security=security,
        timeout=_CONNECT_SECONDS,
        name=f"paretime-{version('paretime')}",
        connection_limit=_MOST_CONNECTIONS,
    )


async def _follow(
    client: Any, pool: Pool, settings: ClusterSettings, memory_cap: int | None
) -> None:
    """Follow the cluster's membership, and connect again if its scheduler is restarted."""
    while True:
        try:
            client = client or await _connect(settings)
            while client.status == "running":
                identity = await _promptly(client.scheduler.identity(n_workers=-1))
                await _match(client, pool, identity["workers"], memory_cap)
                await asyncio.sleep(_MEMBERSHIP_SECONDS)
        except Exception as error:
            log("The cluster cannot be reached", logging.ERROR, error=outline(error))
        finally:
            await pool.close()
            if client is not None:
                with contextlib.suppress(Exception):
                    await client.close(timeout=2)
            client = None
        await asyncio.sleep(_MEMBERSHIP_SECONDS)


async def _match(client: Any, pool: Pool, workers: dict[str, Any], memory_cap: int | None) -> None:
    gone = [machine for machine in pool.machines if machine.name not in workers]
    for machine in gone:
        log("A machine left the cluster", logging.WARNING, machine=machine.name)
    await asyncio.gather(*map(pool.remove, gone))
    for address in workers.keys() - {machine.name for machine in pool.machines}:
        threads, memory = workers[address]["nthreads"], workers[address]["memory_limit"]
        cap = memory_cap or memory_share(threads, memory)
        log("A machine joined the cluster", machine=address, threads=threads)
        start = functools.partial(RemoteProcess.start, client, address, cap)
        pool.add(Machine(address, threads, threads, start))
