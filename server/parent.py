"""A child process's end of the pipes to the server."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
from typing import Any

from paretime.server.child import LENGTH, frame

_PR_SET_PDEATHSIG = 1
_PIPE_BYTES = 2**20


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
