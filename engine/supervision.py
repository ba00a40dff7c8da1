"""Keeps the time for a method."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from paretime.model.task import Method, Task

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.2
"""How long a solver that ignores its stop rule, as CP-SAT can, is waited for."""


class Stopwatch:
    """A clock that can be paused, because compiling kernels is not charged to a time limit."""

    def __init__(self) -> None:
        self._lost = 0.0

    def __call__(self) -> float:
        return time.monotonic() - self._lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out the time that the block takes."""
        began = time.monotonic()
        yield
        self._lost += time.monotonic() - began


def supervise(method: Method, task: Task, poll: Callable[[], object] = lambda: None) -> None:
    """Run the method on another thread, so that this one can `poll` and keep the time."""
    pool = ThreadPoolExecutor(1, "paretime")
    work: Future[None] = pool.submit(method, task)
    try:
        while not wait([work], _POLL_SECONDS).done and not task.stop.is_late:
            poll()
        if wait([work], _GRACE_SECONDS).done:
            work.result()
    finally:
        task.stop.halt()
        pool.shutdown(wait=False)
