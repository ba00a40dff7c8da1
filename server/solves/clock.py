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

    def __init__(
        self, time_limit: float, cap: float, timeout: float | None, worked: float = 0.0
    ) -> None:
        self._asked, self._limit = time_limit, min(time_limit, cap)
        self._earlier = max(0.0, min(worked, self._limit - _SHORTEST_RESUMPTION))
        self._began: float | None = None
        self._answer_by = math.inf
        self._extended_to = -math.inf
        self._is_shortened = False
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

    def start(self, worked: float) -> None:
        """Run on from `worked`. Whatever has passed beyond that was loading, and does not count."""
        self._began = time.monotonic() - (worked - self._earlier)

    def restart(self) -> None:
        """Forget an attempt that left nothing behind."""
        self._began = None

    def extend(self, seconds: float) -> None:
        """Allow `seconds` from now whatever the time limit says, but keep the deadline."""
        self._extended_to = time.monotonic() + seconds

    def allowance(self) -> float | None:
        """Return the seconds for an attempt that begins now, if less than the request's."""
        left = self._answer_by - time.monotonic()
        by_limit, by_deadline = self._limit - self.worked, left - min(_OVERRUN_SECONDS, left / 3)
        self._is_shortened = by_deadline < by_limit
        seconds = max(_SHORTEST_ATTEMPT, min(by_limit, by_deadline))
        return seconds if seconds < self._asked else None

    def shortfall(self) -> str:
        """Return a warning if the solve has less time than its request asks for."""
        if self._is_shortened:
            return "The time limit was shortened to meet the call's deadline."
        if self._limit < self._asked:
            return f"The time limit was shortened to this server's most, {self._limit:g} s."
        return ""

    def patience(self) -> float:
        """Return the seconds until the answer must go out."""
        now = time.monotonic()
        by_limit = -math.inf
        if self._began is not None:
            by_limit = self._limit - self.worked + _OVERRUN_SECONDS
        return min(max(by_limit, self._extended_to - now), self._answer_by - now)
