"""The calls that solve while the caller waits: Solve, SolveCurve and StreamSolve."""

import asyncio
import contextlib
import functools
from collections.abc import Awaitable, Callable

from paretime import v1
from paretime.server.requests.admission import Admission
from paretime.server.requests.envelope import Envelope, Kind, read_opening, read_request
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.interceptor import Call, Method
from paretime.server.rpc.wire import embedded
from paretime.server.solves.attempts import Solve
from paretime.server.solves.spool import Spool
from paretime.server.workers.ipc import Finished
from paretime.v1._transport import check_size

_STOP = v1.StreamSolveRequest(stop=True).SerializeToString()
_GO_ON = v1.StreamSolveRequest(stop=False).SerializeToString()


class Solving:
    """A caller who leaves cancels the handler, which abandons the solve and so frees its worker."""

    def __init__(self, admission: Admission, inspector: Inspector) -> None:
        self._admission, self._inspector = admission, inspector

    def methods(self) -> dict[str, Method]:
        """Return the handlers by RPC name."""
        return {
            "Solve": functools.partial(self._unary, Kind.SOLVE),
            "SolveCurve": functools.partial(self._unary, Kind.CURVE),
            "StreamSolve": self._stream,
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

    async def _stream(self, call: Call) -> None:
        await call.accept()
        opening = await call.read() or b""
        self._inspector.check_room(opening)

        def read(validate: bool) -> Awaitable[Envelope]:
            return self._inspector.run(read_opening, opening, validate)

        with contextlib.closing(Spool()) as spool:
            solve = await self._start(call, read, spool.add)
            listener = asyncio.create_task(_listen(call, solve))
            try:
                async for update in solve.updates():
                    await call.write(embedded(v1.StreamSolveResponse, "update", update))
                finished = await _outcome(call, solve)
                for point in spool:
                    await call.write(embedded(v1.StreamSolveResponse, "overflow", point))
                if spool.is_cut_short:
                    finished = finished.warned("Schedules are missing: the server's disk is full.")
                await call.write(embedded(v1.StreamSolveResponse, "answer", finished.answer()))
            finally:
                listener.cancel()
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


async def _outcome(call: Call, solve: Solve) -> Finished:
    finished = await solve.outcome()
    call.noted["status"] = v1.Status.Name(finished.status)
    return finished


async def _listen(call: Call, solve: Solve) -> None:
    while (message := await call.read()) == _GO_ON:
        pass
    if message == _STOP:
        solve.stop()
    elif message is not None:
        fault = v1.Fault("", "Only `stop` may follow the task. SolveBatch takes many tasks.")
        solve.abandon(Refusal.bad_input([fault]))
