"""A spawned process that exchanges pickled messages with the server, and never outlives it."""

import asyncio
import contextlib
import os
import pickle
import signal
import struct
import sys
from typing import Any, Self

LENGTH = struct.Struct("!Q")

_PIPE_BUFFER_BYTES = 2**22
# A solve gets the threads that it was granted, and none from numpy's libraries beside them.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class ProcessLost(Exception):
    """The process is gone. The text says why, and completes "the worker ..."."""


def frame(message: object) -> bytes:
    """Return a message as it travels through the pipe."""
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


class Child:
    """The server's end. The process's own is `paretime.server.parent.Parent`."""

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
        if code < 0:
            raise ProcessLost(self._killed_for or f"was killed by {signal.Signals(-code).name}")
        raise ProcessLost(self._killed_for or f"exited with status {code}")

    def kill(self, reason: str) -> None:
        """End the process. `receive` then raises with `reason`."""
        self._killed_for = self._killed_for or reason
        if self._process.returncode is None:
            # Process.kill would reap a dead child behind the back of asyncio's own watcher.
            with contextlib.suppress(OSError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    async def close(self) -> None:
        """End the process and wait until it is gone."""
        self.kill("was stopped")
        self._input.close()
        await self._output.read()
        await self._process.wait()
