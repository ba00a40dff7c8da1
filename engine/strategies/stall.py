"""Ends a search that has stopped finding better schedules."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from paretime import v1
from paretime.engine.strategies.lexicographic import KEPT_SHARE, can_tie
from paretime.engine.time_budget import supervise
from paretime.model.search.goal import Goal
from paretime.model.search.task import Method, Task

_watching = ContextVar["_Stall | None"]("stall", default=None)


def with_stall_limit(method: Method, seconds: float, task: Task) -> None:
    """Run the method until it has a schedule, and has found none better for `seconds`.

    As with a time limit, the last part of the wait goes to the cost of the shortest schedule.
    """
    stall, goal = _Stall(task), task.goal
    kept = KEPT_SHARE if goal.wants_makespan and can_tie(task) else 0
    has_stalled = stall.run(method, task, (1 - kept) * seconds)
    if has_stalled and kept and (best := task.archive.best(goal)):
        cheapest = Goal(v1.OBJECTIVE_COST, best.makespan, goal.budget)
        stall.run(method, replace(task, goal=cheapest), seconds)


@contextmanager
def unreported(report: Callable[[], object]) -> Iterator[None]:
    """Mark work whose finds stay out of the archive until `report`. Its silence is no stall."""
    if (stall := _watching.get()) is None:
        yield
        return
    stall.is_blind = True
    yield
    report()
    stall.is_blind = False
    stall.check()


class _Stall:
    """Knows when a task's answer last improved. A better bound is no improvement."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._version = -1
        self._answer: list[tuple[int, ...]] = []
        self._improved_at = 0.0
        self._phase, self._limit, self._has_stalled = task.stop, 0.0, False
        self._lock = threading.Lock()
        self.is_blind = False

    def run(self, method: Method, task: Task, seconds: float) -> bool:
        """Run the method, and return whether it was ended by a stall of this length."""
        phase = task.within(task.stop.remaining, task.stop.max_evaluations)
        self._phase, self._limit, self._has_stalled = phase.stop, seconds, False

        def watched(own: Task) -> None:
            _watching.set(self)
            method(own)

        supervise(watched, phase, self.check)
        return self._has_stalled

    def check(self) -> None:
        """End the running method if it has stalled."""
        with self._lock:
            if not self.is_blind and self._seconds() >= self._limit:
                self._has_stalled = True
                self._phase.halt()

    def _seconds(self) -> float:
        archive, goal, now = self._task.archive, self._task.goal, self._task.stop.elapsed
        if archive.version != self._version:
            self._version = archive.version
            found = archive.solutions(goal) if goal.needs_curve else [archive.best(goal)]
            answer = [archive.results(solution) for solution in found if solution]
            if answer != self._answer:
                self._answer, self._improved_at = answer, now
        return now - self._improved_at if self._answer else 0.0
