"""One call as its method sees it, whether it came over gRPC or over HTTP."""

import re
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping
from typing import Any, NamedTuple

from paretime.server.rpc.tokens import Caller
from paretime.v1 import scheduler_pb2
from paretime.v1._transport import REQUEST_ID_HEADER

SERVICE = scheduler_pb2.DESCRIPTOR.services_by_name["SchedulerService"]

_REQUEST_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)


class Certificate(NamedTuple):
    """A client's verified certificate."""

    common_names: list[str]
    other_names: list[str]
    pem: str


class Call(ABC):
    """Messages come and go as bytes, so that the server decides where to parse them."""

    def __init__(self, method: str, metadata: Mapping[str, Any], peer: str) -> None:
        self.method, self.metadata, self.peer = method, metadata, peer
        self.began = time.monotonic()
        self.request = b""
        """The caller's message, unless it sends a stream of them."""
        given = metadata.get(REQUEST_ID_HEADER, "")
        self.id: str = given if _REQUEST_ID.fullmatch(given) else uuid.uuid4().hex[:16]
        self.caller = Caller()
        self.noted: dict[str, object] = {}
        """More fields for the call's line in the log."""

    @property
    @abstractmethod
    def timeout(self) -> float | None:
        """Seconds until the caller's deadline."""

    @abstractmethod
    def certificate(self) -> Certificate:
        """Return the caller's certificate, on a server that demands one."""

    @abstractmethod
    async def write(self, message: bytes) -> None:
        """Send a message of a stream, waiting for a slow reader."""


Method = Callable[[Any], Awaitable[bytes | None]]
"""Takes a `Call` or, where the caller sends a stream, a `GrpcCall`."""
