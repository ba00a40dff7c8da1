"""What the server and a worker say to each other. Protobuf messages travel serialised."""

import asyncio
import contextlib
import ctypes
import os
import pickle
import signal
import struct
import sys
from typing import Any, NamedTuple, Self

from paretime import v1
from paretime.server.requests.envelope import Kind, Response
from paretime.server.rpc.wire import embedded

LENGTH = struct.Struct("!Q")

_PIPE_BUFFER_BYTES = 2**22
# A solve gets the threads that it was granted, and none from numpy's libraries beside them.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_PR_SET_PDEATHSIG = 1
_PIPE_BYTES = 2**20


class Assignment(NamedTuple):
    """To the worker: solve this."""

    kind: Kind
    request: bytes
    threads: int
    seconds: float | None
    """A shorter time than the request's own limit."""
    resume: list[bytes]
    """The schedules that an interrupted attempt found."""
    is_streamed: bool
    wants_start: bool
    """Whether to send `Started`. Where it changes nothing, it would only wake the server."""


class Cancel(NamedTuple):
    """To the worker: finish the latest assignment now, with the best so far."""


class Notice(NamedTuple):
    """The engine has something to say while it warms up."""

    text: str


class Ready(NamedTuple):
    """The worker is warm."""

    pid: int


class Validated(NamedTuple):
    """The request has passed validation."""


class Started(NamedTuple):
    """The kernels are ready, and the search begins."""

    spent: float
    """The seconds of its time limit that are gone."""


class Progressed(NamedTuple):
    """A `v1.Update`."""

    update: bytes


class Overflowed(NamedTuple):
    """A `v1.CurvePoint` whose schedule does not fit in the answer."""

    point: bytes


class Finished(NamedTuple):
    """The response to a request of that kind."""

    kind: Kind
    response: bytes
    status: v1.Status.ValueType
    internal_faults: int

    @classmethod
    def of(cls, kind: Kind, response: Response) -> "Finished":
        """Serialise a response."""
        faults = response.statistics.internal_faults
        return cls(kind, response.SerializeToString(), response.status, faults)

    def warned(self, warning: str) -> "Finished":
        """Return this with one more warning."""
        addition = self.kind.response(warnings=[warning]).SerializeToString()
        return self._replace(response=self.response + addition)

    def answer(self) -> bytes:
        """Return this as a serialised `v1.Answer`."""
        return embedded(v1.Answer, self.kind, self.response)


class Rejected(NamedTuple):
    """The request has faults."""

    faults: tuple[v1.Fault, ...]


class Failed(NamedTuple):
    """The engine raised."""

    text: str
    """For the caller, whose project it may quote."""
    outline: str
    """For the log."""


class Lingering(NamedTuple):
    """The assignment has an ending, but a solver that ignores its stop rule is still running."""

    ending: Finished | Rejected | Failed


class Freed(NamedTuple):
    """That solver has stopped."""


LAST_EVENTS = (Finished, Rejected, Failed, Freed)


class ProcessLost(Exception):
    """The process is gone. The text says why, and completes "the worker ..."."""


class ProcessRecalled(ProcessLost):
    """It was told to end, or its machine has gone. The request that it held is not to blame."""


class ProcessKilled(ProcessLost):
    """The server has ended it."""


def frame(message: object) -> bytes:
    """Return a message as it travels through the pipe."""
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


class Child:
    """The server's end. The process's own is `paretime.server.workers.ipc.Parent`."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin is not None and process.stdout is not None
        self._process, self._input, self._output = process, process.stdin, process.stdout
        self._killed_for = ""
        self.pid = process.pid

    @classmethod
    async def spawn(cls, module: str) -> Self:
        """Start `python -m module`."""
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", module),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                limit=_PIPE_BUFFER_BYTES,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,  # Ctrl-C in a terminal is for the server alone.
            )
        except OSError as error:
            raise ProcessLost(f"could not be started: {error.strerror}") from None
        return cls(process)

    def send(self, message: object) -> None:
        """Queue a message. If the process is gone, `receive` says so."""
        if not self._input.is_closing():
            self._input.write(frame(message))

    async def receive(self) -> Any:
        """Return the next message, or raise `ProcessLost`."""
        try:
            (length,) = LENGTH.unpack(await self._output.readexactly(LENGTH.size))
            return pickle.loads(await self._output.readexactly(length))
        except asyncio.IncompleteReadError:
            code = await self._process.wait()
        if self._killed_for:
            raise ProcessKilled(self._killed_for)
        if code == -signal.SIGTERM:
            raise ProcessRecalled("was ended by SIGTERM")
        if code < 0:
            raise ProcessLost(f"was killed by {signal.Signals(-code).name}")
        raise ProcessLost(f"exited with status {code}")

    def kill(self, reason: str) -> None:
        """End the process, and any that it has started. `receive` then raises with `reason`."""
        self._killed_for = self._killed_for or reason
        if self._process.returncode is None:
            # Process.kill would reap a dead child behind the back of asyncio's own watcher.
            with contextlib.suppress(OSError):
                getattr(os, "killpg", os.kill)(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    async def close(self) -> None:
        """End the process and wait until it is gone."""
        self.kill("was stopped")
        self._input.close()
        await self._output.read()
        await self._process.wait()


class Parent:
    """Takes over standard input and output, so that a stray print cannot corrupt a message."""

    def __init__(self) -> None:
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(self._nowhere, 0)
        os.dup2(self._nowhere, 1)
        if sys.platform == "linux":
            import fcntl

            # Unlike the end of input, this also reaches a process that is stuck in native code.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            for pipe in (self._input, self._output):
                with contextlib.suppress(OSError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def leave_the_log(self) -> None:
        """Call before the first request: what a crashing solver prints may quote the project."""
        os.dup2(self._nowhere, 2)

    def send(self, message: object) -> None:
        """Send a message, or end this process if the server is gone."""
        try:
            self._output.write(frame(message))
            self._output.flush()
        except OSError:
            os._exit(0)

    def receive(self) -> Any:
        """Return the next message, or end this process if the server is gone."""
        (length,) = LENGTH.unpack(self._read(LENGTH.size))
        return pickle.loads(self._read(length))

    def _read(self, length: int) -> bytes:
        data = self._input.read(length)
        if len(data) < length:
            os._exit(0)
        return data
