"""Puts the server together, runs it, and drains it."""

import asyncio
import contextlib
import functools
import logging
import time
from collections.abc import Callable

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc  # type: ignore[import-untyped]
from prometheus_client import start_http_server

from paretime.model.hardware import cores
from paretime.server import telemetry
from paretime.server.requests.admission import Admission
from paretime.server.requests.validator import Bounds, Inspector
from paretime.server.rpc.batch import solve_batch
from paretime.server.rpc.call import SERVICE, Method
from paretime.server.rpc.documents import Documents
from paretime.server.rpc.gate import Gate
from paretime.server.rpc.handlers import service_handler
from paretime.server.rpc.jobs import Jobs
from paretime.server.rpc.reflection import add_reflection
from paretime.server.rpc.solve import Solving
from paretime.server.settings import Settings
from paretime.server.storage.runner import Runner
from paretime.server.storage.store import Store
from paretime.server.telemetry import log
from paretime.server.workers.machine import Machine
from paretime.server.workers.pool import Pool
from paretime.server.workers.process import LocalProcess, memory_share
from paretime.v1 import Fault, InvalidInputError, ParetimeError
from paretime.v1._transport import MAX_MESSAGE_BYTES, Address

_OPTIONS = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # Otherwise a second server on the same port starts, and silently takes half the calls.
    ("grpc.so_reuseport", 0),
    # Pings free the worker of a caller whose machine has vanished.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Callers may ping every 10 s. Half of that leaves room for a ping that was held up.
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ("grpc.keepalive_permit_without_calls", 1),
]
_SECONDS_FOR_LAST_ANSWERS = 3.0
_DRAIN_POLL_SECONDS = 0.02
# More than the two minutes that Java gets for a Microsoft Project file.
_SECONDS_FOR_A_FILE = 180.0
_FILE_MEMORY_SHARES = 4


class Server:
    """Make it on the event loop that will run it."""

    def __init__(self, settings: Settings) -> None:
        settings.security.check_listening(settings.listen)
        if settings.http_listen:
            settings.security.check_listening(settings.http_listen, "--http-listen")
        if settings.metrics_listen:
            settings.security.check_metrics(settings.metrics_listen)
        self._settings = settings
        self._pool = Pool(settings.default_threads, settings.reserve)
        self._inspector = Inspector()
        self._admission = Admission(
            self._pool, self._inspector, settings.queue, settings.max_time_limit
        )
        memory = settings.worker_memory_bytes or memory_share(_FILE_MEMORY_SHARES)
        self._file_helpers = Inspector(Bounds(_SECONDS_FOR_A_FILE, memory))
        self._documents = Documents(self._admission, self._file_helpers)
        self._gate = Gate(settings.security)
        self._health = health.aio.HealthServicer()
        self._runner: Runner | None = None
        self._stop_requests = 0
        self._reloads: set[asyncio.Task[None]] = set()
        self.http_url: str | None = None
        """Where the page and the calls over HTTP are, once the server is ready."""

    def stop(self) -> None:
        """Drain. A second call stops waiting for running solves."""
        self._stop_requests += 1
        self._pool.changed.set()

    def reload(self) -> None:
        """Read the tokens and certificates again. If any is unusable, all stay as they were."""
        try:
            self._settings.security.reload()
        except InvalidInputError as error:
            log("The credentials were not reloaded", logging.ERROR, cause=str(error))
            return
        log("Reloaded the credentials")
        task = asyncio.create_task(self._take_up_credentials())
        self._reloads.add(task)
        task.add_done_callback(self._reloads.discard)

    async def _take_up_credentials(self) -> None:
        security = self._settings.security
        for warning in security.tokens.warnings:
            log(warning, logging.WARNING)
        if self._runner is not None and not self._runner.is_closing:
            await self._runner.reassign(security.tokens.rightful_owner)

    async def run(self, on_ready: Callable[[Address], None]) -> None:
        """Serve until `stop`. `on_ready` gets the address once a solve could start."""
        async with contextlib.AsyncExitStack() as stack:
            server = grpc.aio.server(options=_OPTIONS)
            address = self._bind(server)
            self._show_metrics(stack)
            self._open_jobs(stack)
            await self._take_up_credentials()
            await self._start_workers(stack)
            methods = self._methods()
            self._add_services(server, methods)
            await self._listen_for_http(stack, methods)
            await self._set_health(False)
            await server.start()
            stack.push_async_callback(server.stop, 0.2)
            log("Listening", address=str(address))
            try:
                await self._follow_pool(functools.partial(on_ready, address))
            finally:
                await self._drain()
        log("Stopped")

    def _bind(self, server: grpc.aio.Server) -> Address:
        listen, credentials = self._settings.listen, self._settings.security.credentials
        try:
            if credentials is None:
                return listen._replace(port=server.add_insecure_port(str(listen)))
            return listen._replace(port=server.add_secure_port(str(listen), credentials))
        except RuntimeError:
            raise _cannot_listen("--listen", listen) from None

    def _show_metrics(self, stack: contextlib.AsyncExitStack) -> None:
        pool, address = self._pool, self._settings.metrics_listen
        if address is None:
            return
        telemetry.WORKERS.set_function(lambda: sum(machine.warm for machine in pool.machines))
        telemetry.THREADS.set_function(lambda: sum(machine.threads for machine in pool.machines))
        telemetry.THREADS_HELD.set_function(
            lambda: sum(lease.threads for lease in pool.leases.copy())
        )
        telemetry.RUNNING.set_function(lambda: len(pool.leases))
        telemetry.WAITING.set_function(lambda: pool.line.calls)
        try:
            page, _ = start_http_server(address.port, address.host)
        except OSError:
            raise _cannot_listen("--metrics-listen", address) from None
        stack.callback(page.server_close)
        stack.callback(page.shutdown)
        log("Showing metrics", address=str(address._replace(port=page.server_port)))

    def _open_jobs(self, stack: contextlib.AsyncExitStack) -> None:
        settings = self._settings
        if settings.data_dir is not None:
            store = Store(settings.data_dir)
            self._runner = Runner(
                store, self._admission, self._inspector, settings.retention_seconds
            )
            stack.push_async_callback(self._runner.close)
            telemetry.JOBS_UNFINISHED.set_function(lambda: store.unfinished)

    async def _start_workers(self, stack: contextlib.AsyncExitStack) -> None:
        settings = self._settings
        if settings.cluster is None:
            size = settings.workers
            cap = settings.worker_memory_bytes or memory_share(size)
            start = functools.partial(LocalProcess.start, cap)
            self._pool.add(Machine("local", size, settings.threads or max(size, cores()), start))
            stack.push_async_callback(self._pool.close)
        else:
            from paretime.server.workers.cluster import joined

            cluster = joined(self._pool, settings.cluster, settings.worker_memory_bytes)
            await stack.enter_async_context(cluster)
        self._inspector.start()
        stack.push_async_callback(self._inspector.close)
        stack.push_async_callback(self._file_helpers.close)

    def _methods(self) -> dict[str, Method]:
        """Return the one implementation of each call, for both listeners."""
        admission, inspector = self._admission, self._inspector
        return {
            **self._documents.methods(),
            **Solving(admission, inspector).methods(),
            **Jobs(self._runner, admission, inspector, self._settings.max_jobs).methods(),
            "SolveBatch": functools.partial(solve_batch, admission, inspector),
        }

    def _add_services(self, server: grpc.aio.Server, methods: dict[str, Method]) -> None:
        server.add_generic_rpc_handlers([service_handler(self._gate, methods)])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        add_reflection(server, [SERVICE.full_name, health.SERVICE_NAME])

    async def _listen_for_http(
        self, stack: contextlib.AsyncExitStack, methods: dict[str, Method]
    ) -> None:
        if (address := self._settings.http_listen) is None:
            return
        from paretime.server.http.calls import PAGE, Calls
        from paretime.server.http.listener import listening
        from paretime.server.http.site import Site

        calls = Calls(self._gate, self._inspector, {**methods, PAGE: self._documents.page})
        site = Site(calls, is_loopback=address.is_loopback)
        tls = self._settings.security.http_context()
        try:
            address = await stack.enter_async_context(listening(site, address, tls))
        except OSError:
            raise _cannot_listen("--http-listen", address) from None
        self._file_helpers.start()
        self.http_url = f"{'https' if tls else 'http'}://{address}"
        log("Serving HTTP", url=self.http_url)

    async def _follow_pool(self, on_ready: Callable[[], None]) -> None:
        pool, is_announced, is_serving = self._pool, False, False
        while not self._stop_requests:
            pool.changed.clear()
            if is_serving != pool.can_solve:
                is_serving = pool.can_solve
                await self._set_health(is_serving)
            if not is_announced and is_serving:
                is_announced = True
                on_ready()
            causes = [machine.broken_by for machine in pool.machines if machine.broken_by]
            if causes and not is_announced and self._settings.cluster is None:
                raise ParetimeError(f"No worker can start: the last one {causes[0]}.")
            await pool.changed.wait()

    async def _set_health(self, is_serving: bool) -> None:
        response = health_pb2.HealthCheckResponse
        for name in ("", SERVICE.full_name):
            await self._health.set(name, response.SERVING if is_serving else response.NOT_SERVING)

    async def _drain(self) -> None:
        log("Draining", running=len(self._pool.leases), waiting=self._pool.line.calls)
        await self._set_health(False)
        self._admission.begin_drain()
        pool = self._pool
        await _until(
            lambda: self._stop_requests != 1 or not (pool.leases or pool.line.length),
            self._settings.drain_seconds,
        )
        self._admission.end_drain()
        if self._runner is not None:
            await self._runner.stop()
        await _until(lambda: not self._gate.calls, _SECONDS_FOR_LAST_ANSWERS)


async def _until(condition: Callable[[], bool], seconds: float) -> None:
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        await asyncio.sleep(_DRAIN_POLL_SECONDS)


def _cannot_listen(flag: str, address: Address) -> InvalidInputError:
    reason = f"cannot listen on {address}: the port is taken, or the host is not this machine."
    return InvalidInputError([Fault(flag, reason)])
