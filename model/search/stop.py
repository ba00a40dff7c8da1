"""The rule that ends a search."""

import math
import threading
import time
from collections.abc import Callable


class Stop:
    """True, when called, once the time or the evaluations are spent or the work is called off."""

    def __init__(
        self,
        seconds: float = math.inf,
        max_evaluations: int | None = None,
        cancel: threading.Event | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seconds = seconds
        self.max_evaluations = max_evaluations
        self.evaluations = 0
        self._cancel, self._clock, self._began = cancel, clock, clock()
        self._halted = False
        self._parent: Stop | None = None
        self._lock = threading.Lock()

    def __call__(self) -> bool:
        return self.is_late or self.evaluations_left <= 0

    @property
    def is_late(self) -> bool:
        """Whether the time is up or the work is called off, whatever evaluations are left."""
        return self.called_off or self.remaining <= 0

    @property
    def called_off(self) -> bool:
        """Whether the caller cancelled or `halt` was called."""
        inherited = self._parent is not None and self._parent.called_off
        return self._halted or inherited or (self._cancel is not None and self._cancel.is_set())

    @property
    def elapsed(self) -> float:
        """Seconds since the rule was made."""
        return self._clock() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left."""
        own = max(0.0, self.seconds - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def evaluations_left(self) -> int:
        """Evaluations left; a very large number without a limit."""
        own = (self.max_evaluations or 2**62) - self.evaluations
        return min(own, 2**62 if self._parent is None else self._parent.evaluations_left)

    @property
    def progress(self) -> float:
        """The share of this rule's own time or evaluations that is spent, whichever is larger."""
        by_time = self.elapsed / self.seconds if self.seconds > 0 else 1
        return min(1, max(by_time, self.evaluations / (self.max_evaluations or math.inf)))

    def count(self, evaluations: int) -> None:
        """Record decoded schedules."""
        with self._lock:
            self.evaluations += evaluations
        if self._parent is not None:
            self._parent.count(evaluations)

    def halt(self) -> None:
        """End the work under this rule now."""
        self._halted = True

    def within(self, seconds: float = math.inf, max_evaluations: int | None = None) -> "Stop":
        """Return the rule for one phase: it ends with this one, or sooner."""
        phase = Stop(seconds, max_evaluations, clock=self._clock)
        phase._parent = self
        return phase
