"""Solves projects whose links form cycles, as maximum lags do: the lag search beside CP-SAT."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from queue import SimpleQueue

import numpy as np

from paretime.cp_models import exact
from paretime.cp_models.lag_cores import closest, solve_core
from paretime.cp_models.question import Question
from paretime.cp_models.solver import ask
from paretime.heuristics import lag_search
from paretime.heuristics.lag_search import Search
from paretime.model.instance import Ints
from paretime.model.solution import Solution
from paretime.model.task import Task

_OPENING_STEPS = 12
_FIRST_SLICE_SECONDS = 0.1
_SMALLEST_CORE, _CORE_GROWTH = 8, 2
_SECONDS_PER_ROW = 2e-5
"""About what CP-SAT needs, for each activity, demand and arc, before it begins to search."""


def warm_up() -> None:
    """Compile or load the kernels."""
    lag_search.warm_up()


def first_schedule(task: Task) -> None:
    """Work until the archive holds a schedule, or it is proven that the goal has none."""
    if not _is_answered(task):
        _find(task, Search(task))


def run(task: Task) -> None:
    """Shorten the schedule until it is proven shortest or the task stops."""
    search = Search(task)
    _find(task, search)
    for _ in range(_OPENING_STEPS):
        if not task.is_over():
            search.step(task)
    _together(task, search, _prove, Task.is_over)


def _is_answered(task: Task) -> bool:
    return task.is_over() or bool(task.archive.solutions())


def _find(task: Task, search: Search) -> None:
    for _ in range(4):
        if not _is_answered(task):
            search.step(task)
    prover = _Prover(search)
    _together(task, prover, prover.work, _is_answered)


def _together(
    task: Task,
    search: "Search | _Prover",
    exactly: Callable[[Task], None],
    is_done: Callable[[Task], bool],
) -> None:
    """Run the search and the exact work side by side or, on one thread, in ever longer turns."""

    def walk(own: Task) -> None:
        while not is_done(own):
            search.step(own)

    if task.threads > 1 and not is_done(task):
        task.share(walk, lambda own: exactly(replace(own, threads=task.threads - 1).within(1e18)))
    seconds = _FIRST_SLICE_SECONDS
    while not is_done(task):
        exactly(task.within(seconds))
        walk(task.within(2 * seconds))
        seconds *= 2


def _prove(task: Task) -> None:
    if not task.is_over():
        exact.run(task)


class _Prover:
    """Puts to CP-SAT the activities that the search stumbles over, and then the whole project."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._advice: SimpleQueue[tuple[Ints, Solution]] = SimpleQueue()
        self._solved: set[frozenset[int]] = set()
        self._seconds = _FIRST_SLICE_SECONDS

    def step(self, task: Task) -> None:
        """Let the search take a step, with the cycle structures that have been solved for it."""
        while not self._advice.empty():
            self._search.builder.advise(*self._advice.get())
        self._search.step(task)

    def work(self, task: Task) -> None:
        """Ask until the question of feasibility is answered or the task stops."""
        instance, goal = task.instance, task.goal
        rows = instance.size + len(instance.demands.amount) + len(instance.arcs.lag)
        while not _is_answered(task):
            if not self._search.is_walking and self._cores(task):
                continue
            if self._search.is_walking or self._seconds > rows * _SECONDS_PER_ROW:
                whole = Question(False, goal.deadline, goal.budget)
                part = task.within(self._seconds + 2 * rows * _SECONDS_PER_ROW)
                ask(part, whole, obsolete=lambda: _is_answered(task))
            self._seconds *= 2

    def _cores(self, task: Task) -> bool:
        """Solve ever larger cores around the most blamed. Say if a structure was newly solved."""
        members = closest(task.instance, int(np.argmax(self._search.builder.blame)))
        size = _SMALLEST_CORE // _CORE_GROWTH
        while 1 < len(members) < task.instance.size + 1 and not _is_answered(task):
            size *= _CORE_GROWTH
            core = members[:size]
            is_whole = size >= len(members)
            if (key := frozenset(core.tolist())) not in self._solved:
                part = solve_core(task.within(self._seconds), core)
                if part is None:
                    break
                self._solved.add(key)
                if is_whole:
                    self._advice.put((core, part))
                    return True
            if is_whole:
                break
        return False
