"""What every call goes through on either listener: who is calling, the log and the metrics."""

import gc
import itertools
import time
from typing import Any

from grpc import StatusCode

from paretime.server import telemetry
from paretime.server.rpc.call import Call
from paretime.server.rpc.security import Security
from paretime.server.telemetry import log

# Each call leaves a reference cycle of 1 KB inside gRPC, and under steady load the counter that
# starts Python's collector does not rise.
_CALLS_BETWEEN_COLLECTIONS = 256


class Gate:
    """Every call that enters must leave, even if it was refused."""

    def __init__(self, security: Security) -> None:
        self._security = security
        self._finished = itertools.count(1)
        self._inside: set[Call] = set()

    @property
    def calls(self) -> int:
        """How many are in progress."""
        return len(self._inside)

    def enter(self, call: Call) -> None:
        """Find out who is calling, or refuse the call."""
        self._inside.add(call)
        call.caller = self._security.identify(call)

    def leave(self, call: Call, code: StatusCode) -> None:
        """Count and log how the call ended."""
        self._inside.discard(call)
        if next(self._finished) % _CALLS_BETWEEN_COLLECTIONS == 0:
            gc.collect()
        if code == StatusCode.CANCELLED and call.timeout == 0:
            code = StatusCode.DEADLINE_EXCEEDED
        method, seconds = call.method, time.monotonic() - call.began
        telemetry.CALLS.labels(method, code.name).inc()
        telemetry.CALL_SECONDS.labels(method).observe(seconds)
        fields: dict[str, Any] = {"method": method, "code": code.name, "seconds": round(seconds, 4)}
        if call.caller.name:
            fields["caller"] = call.caller.name
        log("Call", request_id=call.id, peer=call.peer, **fields, **call.noted)
