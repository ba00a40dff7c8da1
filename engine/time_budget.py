"""Keeps the time for a method."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np

from paretime import v1
from paretime.engine.results.response import schedules_wanted
from paretime.engine.results.verifier import Verifier
from paretime.model.search.pareto import spread
from paretime.model.search.task import Method, Task
from paretime.model.solution import Solution

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.2
"""How long a solver that ignores its stop rule, as CP-SAT can, is waited for."""
# Seconds that the checker and the writer were measured to take.
_PER_AUDIT, _PER_RESOURCE, _PER_ROW = 1.8e-4, 4e-5, 3e-8
_PER_NEW_CHOICE, _PER_ENTRY, _PER_DATED_ENTRY, _PER_DEMAND = 1.2e-5, 2.5e-6, 1e-5, 6e-7
_PER_CHANGE, _PER_CHAIN_ENTRY, _PER_CALENDAR, _PER_WALK = 2.5e-6, 2.8e-5, 1.5e-4, 1e-6
_PER_DUE_TIME = 3e-6
_PER_BATCHED_AUDIT, _PER_BATCHED_CHANGE = 2e-5, 3e-7
_NOTICED_SECONDS, _MOST_SLOWNESS = 0.02, 4
"""Where writing a curve's schedules takes this long, the machine's speed is measured first."""
_LEVELLED_WRITINGS = 3
"""The schedules before and after, and their roughness."""
_SAMPLES = 5
_WINDING_DOWN = 0.025
"""For the solvers to notice the stop."""
_LARGEST_SHARE = 0.5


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


class TimeBudget:
    """Estimates the time that answering will take, and takes it off the task's stop rule."""

    def __init__(self, task: Task, verifier: Verifier, compile_seconds: float) -> None:
        self._task, self._verifier, self._limit = task, verifier, task.stop.seconds
        instance, request, n = task.instance, verifier.request, task.instance.size
        self._wanted = schedules_wanted(request) if isinstance(request, v1.SolveCurveRequest) else 1
        self._variants_each = len(instance.variants.cost) / max(1, n)
        demands = len(instance.demands.amount) / max(1, self._variants_each)
        rows = n + len(instance.arcs.lag) + 2 * demands
        entry = _PER_DATED_ENTRY if verifier.project.HasField("calendar") else _PER_ENTRY
        self._audit = _PER_AUDIT + _PER_RESOURCE * len(instance.resources.binding) + _PER_ROW * rows
        self._audit += _PER_DUE_TIME * len(instance.due_groups.resource)
        self._judging = n * _PER_NEW_CHOICE + demands * _PER_DEMAND
        self._change = _PER_CHANGE * (1 + (demands > 0))
        self._writing = 3 * self._audit + n * entry + demands * _PER_DEMAND
        self._writing += n * _PER_CHAIN_ENTRY * request.critical_chain
        if instance.clock:
            walks = (
                len(instance.calendars.rows) * _PER_CALENDAR
                + (n + len(instance.arcs.lag)) * _PER_WALK
            )
            self._audit, self._writing = self._audit + walks, self._writing + 4 * walks
        # Reading the project takes the checker about half as long as it took the compiler.
        self._reading = compile_seconds / 2
        self._slowness = 1.0
        self._is_timed = self._wanted < 2 or self._wanted * self._writing < _NOTICED_SECONDS

    def prepare(self) -> None:
        """Let the checker read a large project while the search is still being set up."""
        if self._reading > _WINDING_DOWN:
            self._verifier.prepare()

    def adjust(self) -> None:
        """Update the stop rule for what the archive holds now."""
        task = self._task
        if self._reading > _WINDING_DOWN and (found := task.archive.solutions()):
            self._verifier.passes(found[0])  # The slow first audit is best done during the search.
            self._reading = 0
        found = task.archive.solutions(task.goal)
        points = len(found)
        audits = points if task.goal.objective is None else 0
        if found and not self._is_timed:
            self._time_writing(found[0])
        audit, change = self._audit, self._change
        if audits > 1 and self._verifier.batch_size:
            audit, change = audit - _PER_AUDIT + _PER_BATCHED_AUDIT, _PER_BATCHED_CHANGE
        needed = audits * (audit + _changes(found, audits) * change)
        schedules = (
            _LEVELLED_WRITINGS if task.goal.wants_level else max(1, min(points, self._wanted))
        )
        needed += schedules * (
            self._writing + _changes(found, min(points, schedules)) * self._change
        )
        needed += min(1 + audits / 4, self._variants_each) * self._judging
        needed = min(_WINDING_DOWN, self._limit / 20) + self._reading + self._slowness * needed
        task.stop.seconds = self._limit - min(needed, _LARGEST_SHARE * max(0, self._limit))

    def _time_writing(self, solution: Solution) -> None:
        self._is_timed = True
        if self._verifier.accepts(solution):
            began = time.thread_time()
            self._verifier.fill(v1.Schedule(), solution)
            slowness = (time.thread_time() - began) / (self._writing - self._audit)
            self._slowness = min(_MOST_SLOWNESS, max(1.0, slowness))


def _changes(found: list[Solution], count: int) -> float:
    """Estimate how many activities differ between neighbours among `count` evenly spread points."""
    if count < 2:
        return 0
    step = (len(found) - 1) // (count - 1)
    pairs = [(found[k], found[k + step]) for k in spread(len(found) - step, _SAMPLES)]
    changed = [((a.variant != b.variant) | (a.duration != b.duration)).sum() for a, b in pairs]
    return float(np.mean(changed))
