"""How large, how slow and how many the bodies of requests may be."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable, Iterator
from typing import Any

from connectrpc.compression.gzip import GzipCompression
from connectrpc.errors import ConnectError
from grpc import StatusCode

from paretime.server.http.errors import connect_error
from paretime.server.rpc.errors import Refusal
from paretime.v1 import Fault
from paretime.v1._limits import MAX_BYTES

Receive = Callable[[], Awaitable[Any]]

_LONGEST_PAUSE = 10.0
_LEAST_BYTES_A_SECOND = 2**13
_MOST_HELD_BYTES = 2**30
_SMALL_BYTES = 2**20


class Uploads:
    """The bodies of all the calls in progress."""

    def __init__(self) -> None:
        self._held = 0

    @contextlib.contextmanager
    def bounded(self, receive: Receive, length: int) -> Iterator[Receive]:
        """Yield a `receive` that refuses a body past the limits. `length` is the one announced."""
        taken, due, is_whole = 0, time.monotonic() + _LONGEST_PAUSE, False

        async def receive_within_limits() -> Any:
            nonlocal taken, due, is_whole
            if is_whole:
                return await receive()
            _check_length(length)
            try:
                async with asyncio.timeout(due - time.monotonic()):
                    event = await receive()
            except TimeoutError:
                raise _too_slow(taken) from None
            size, is_whole = len(event.get("body", b"")), not event.get("more_body")
            taken, self._held = taken + size, self._held + size
            due = min(due + size / _LEAST_BYTES_A_SECOND, time.monotonic() + _LONGEST_PAUSE)
            _check_length(taken)
            if taken > _SMALL_BYTES and self._held > _MOST_HELD_BYTES:
                raise Refusal.busy("Too many large requests are arriving at once.", 1.0)
            return event

        try:
            yield receive_within_limits
        finally:
            self._held -= taken


class Gzip(GzipCompression):
    """The library refuses a body that unpacks past the limit with a 429, which invites a retry."""

    def decompress(
        self, data: bytes | bytearray | memoryview, read_max_bytes: int | None = None
    ) -> bytes:
        try:
            return super().decompress(data, MAX_BYTES)
        except ConnectError:
            raise connect_error(_too_large("unpacks to too many bytes")) from None


def _check_length(length: int) -> None:
    if length > MAX_BYTES:
        raise _too_large(f"has {length:,} bytes or more")


def _too_large(found: str) -> Refusal:
    reason = f"{found}; the limit is {MAX_BYTES // 2**20} MiB."
    return Refusal.bad_input([Fault("body", reason)])


def _too_slow(taken: int) -> Refusal:
    return Refusal(
        StatusCode.DEADLINE_EXCEEDED,
        f"The body came too slowly, and was given up after {taken:,} bytes. It must keep to "
        f"{_LEAST_BYTES_A_SECOND // 2**10} KiB a second, and pause at most {_LONGEST_PAUSE:g} s.",
    )
