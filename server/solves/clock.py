"""The time that one solve has, across its attempts and within its caller's deadline."""

import math
import time

_OVERRUN_SECONDS = 0.35
"""How long after the time limit the server answers in the solver's place."""

_SHORTEST_ATTEMPT = 0.01
_SHORTEST_RESUMPTION = 1.0
_SENDING_SECONDS = 0.15
# gRPC rounds a timeout up by as much as this share on its way here.
_ROUNDING = 0.03


class Clock:
    """All moments are on `time.monotonic`."""

    def __init__(self, time_limit: float, timeout: float | None, worked: float = 0.0) -> None:
        self._limit = time_limit
        self._earlier = max(0.0, min(worked, time_limit - _SHORTEST_RESUMPTION))
        self._began: float | None = None
        self._answer_by = math.inf
        self._extended_to = -math.inf
        self.is_shortened = False
        """Whether the deadline, rather than the time limit, ends the solve."""
        if timeout is not None:
            margin = min(_SENDING_SECONDS, timeout / 5) + _ROUNDING * timeout
            self._answer_by = time.monotonic() + timeout - margin

    @property
    def worked(self) -> float:
        """Seconds since the start of work."""
        return self._earlier + (0.0 if self._began is None else time.monotonic() - self._began)

    @property
    def is_running(self) -> bool:
        """Whether an attempt has started the clock."""
        return self._began is not None

    def start(self, ago: float) -> None:
        """Start, unless an earlier attempt has."""
        if self._began is None:
            self._began = time.monotonic() - ago

    def restart(self) -> None:
        """Forget an attempt that left nothing behind."""
        self._began = None

    def extend(self, seconds: float) -> None:
        """Allow `seconds` from now whatever the time limit says, but keep the deadline."""
        self._extended_to = time.monotonic() + seconds

    def allowance(self) -> float | None:
        """Return the seconds for an attempt that begins now, if less than the time limit."""
        left = self._answer_by - time.monotonic()
        by_limit, by_deadline = self._limit - self.worked, left - min(_OVERRUN_SECONDS, left / 3)
        self.is_shortened = by_deadline < by_limit
        seconds = max(_SHORTEST_ATTEMPT, min(by_limit, by_deadline))
        return seconds if seconds < self._limit else None

    def patience(self) -> float:
        """Return the seconds until the answer must go out."""
        now = time.monotonic()
        by_limit = -math.inf
        if self._began is not None:
            by_limit = self._limit - self.worked + _OVERRUN_SECONDS
        return min(max(by_limit, self._extended_to - now), self._answer_by - now)
