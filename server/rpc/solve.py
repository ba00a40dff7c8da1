"""The calls that solve while the caller waits, with or without news on the way."""

import asyncio
import contextlib
import functools
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable

from grpc import StatusCode

from paretime import v1
from paretime.server.requests.admission import Admission
from paretime.server.requests.envelope import Envelope, Kind, parse_short, read_request, read_task
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.call import Call, Method
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.handlers import GrpcCall
from paretime.server.rpc.wire import embedded
from paretime.server.solves.attempts import Solve
from paretime.server.solves.spool import Spool
from paretime.server.workers.ipc import Finished
from paretime.v1._errors import quoted
from paretime.v1._transport import check_size

_STOP = v1.StreamSolveRequest(stop=True).SerializeToString()
_GO_ON = v1.StreamSolveRequest(stop=False).SerializeToString()


class Solving:
    """A caller who leaves cancels the handler, which abandons the solve and so frees its worker."""

    def __init__(self, admission: Admission, inspector: Inspector) -> None:
        self._admission, self._inspector = admission, inspector
        self._stoppable: dict[tuple[str, str], Solve] = {}
        """The solves of RunTask, by owner and id."""

    def methods(self) -> dict[str, Method]:
        """Return the handlers by RPC name."""
        return {
            "Solve": functools.partial(self._unary, Kind.SOLVE),
            "SolveCurve": functools.partial(self._unary, Kind.CURVE),
            "Simulate": functools.partial(self._unary, Kind.SIMULATE),
            "RankResources": functools.partial(self._unary, Kind.RANK),
            "StreamSolve": self._stream,
            "RunTask": self._run,
            "StopTask": self._stop,
        }

    async def _unary(self, kind: Kind, call: Call) -> bytes:
        check_size(len(call.request))
        self._inspector.check_room(call.request)

        def read(validate: bool) -> Awaitable[Envelope]:
            return self._inspector.run(read_request, call.request, kind, validate)

        solve = await self._start(call, read)
        try:
            return (await _outcome(call, solve)).response
        finally:
            solve.abandon()

    async def _stream(self, call: GrpcCall) -> None:
        await call.accept()
        opening = await call.read() or b""
        async with self._streamed(call, v1.StreamSolveRequest, opening) as (solve, spool):
            listener = asyncio.create_task(_listen(call, solve))
            try:
                await _send_news(call, v1.StreamSolveResponse, solve, spool)
            finally:
                listener.cancel()

    async def _run(self, call: Call) -> None:
        async with self._streamed(call, v1.RunTaskRequest, call.request) as (solve, spool):
            key = call.caller.owners[0], secrets.token_hex(16)
            self._stoppable[key] = solve
            try:
                await call.write(v1.RunTaskResponse(id=key[1]).SerializeToString())
                await _send_news(call, v1.RunTaskResponse, solve, spool)
            finally:
                del self._stoppable[key]

    async def _stop(self, call: Call) -> bytes:
        task_id = parse_short(v1.StopTaskRequest, call.request).id
        if (solve := self._stoppable.get((call.caller.owners[0], task_id))) is None:
            message = f"You have no running task {quoted(task_id)} on this server."
            raise Refusal(StatusCode.NOT_FOUND, message)
        solve.stop()
        return b""

    @contextlib.asynccontextmanager
    async def _streamed(
        self, call: Call, holder: type[v1.StreamSolveRequest | v1.RunTaskRequest], opening: bytes
    ) -> AsyncIterator[tuple[Solve, Spool]]:
        self._inspector.check_room(opening)

        def read(validate: bool) -> Awaitable[Envelope]:
            return self._inspector.run(read_task, opening, holder, validate)

        with contextlib.closing(Spool()) as spool:
            solve = await self._start(call, read, spool.add)
            try:
                yield solve, spool
            finally:
                solve.abandon()

    async def _start(
        self,
        call: Call,
        read: Callable[[bool], Awaitable[Envelope]],
        on_overflow: Callable[[bytes], None] | None = None,
    ) -> Solve:
        envelope = await self._admission.admit_call(read)
        return self._admission.start(
            envelope, None, call.id, timeout=call.timeout, on_overflow=on_overflow
        )


async def _send_news(
    call: Call, news: type[v1.StreamSolveResponse | v1.RunTaskResponse], solve: Solve, spool: Spool
) -> None:
    async for update in solve.updates():
        await call.write(embedded(news, "update", update))
    finished = await _outcome(call, solve)
    for point in spool:
        await call.write(embedded(news, "overflow", point))
    if spool.is_cut_short:
        finished = finished.warned("Schedules are missing: the server's disk is full.")
    await call.write(embedded(news, "answer", finished.answer()))


async def _outcome(call: Call, solve: Solve) -> Finished:
    finished = await solve.outcome()
    call.noted["status"] = v1.Status.Name(finished.status)
    return finished


async def _listen(call: GrpcCall, solve: Solve) -> None:
    while (message := await call.read()) == _GO_ON:
        pass
    if message == _STOP:
        solve.stop()
    elif message is not None:
        fault = v1.Fault("", "Only `stop` may follow the task. SolveBatch takes many tasks.")
        solve.abandon(Refusal.bad_input([fault]))
