"""The exact side of the work on a project with cycle structures."""

from dataclasses import replace
from queue import SimpleQueue

import numpy as np

from paretime.cp_models import exact
from paretime.cp_models.bounds import prove_cheaply
from paretime.cp_models.lag_cores import closest, solve_core
from paretime.cp_models.lag_pairs import with_forced_orders
from paretime.cp_models.question import Question
from paretime.cp_models.solver import ask
from paretime.heuristics.lag_search import Search
from paretime.model.instance import Instance, Ints
from paretime.model.solution import Solution
from paretime.model.task import Task

_FIRST_SECONDS = 0.1
_SMALLEST_CORE = 8
_LARGEST_FOR_CP_SAT = 2000
_SECONDS_PER_ROW = 2e-5
"""About what CP-SAT needs, for each activity, demand and arc, before it begins to search."""


def is_answered(task: Task) -> bool:
    """Say whether there is a schedule, or no point in looking for one."""
    return task.is_over() or bool(task.archive.solutions())


class Prover:
    """Proves infeasibility or bounds, and solves the cycle structures that defeat a search."""

    def __init__(self, task: Task, search: Search) -> None:
        self.advice: SimpleQueue[tuple[Ints, Solution]] = SimpleQueue()
        """Schedules of whole cycle structures, for the search's thread to pick up."""
        self._search, self._seconds = search, _FIRST_SECONDS
        self._solved: set[frozenset[int]] = set()
        self._ordered: Instance | None = None
        instance = task.instance
        self._is_open = np.bincount(instance.component)[instance.component] > 1
        """Marks the activities of the cycle structures that have not been solved whole."""
        rows = instance.size + len(instance.demands.amount) + len(instance.arcs.lag)
        self._setting_up = rows * _SECONDS_PER_ROW

    def decide(self, task: Task) -> None:
        """Ask about ever larger parts of the project, until there is a schedule or none can be."""
        task = self._strengthened(task)
        while not is_answered(task):
            if not self._search.is_walking and self._solve_cores(task):
                continue
            if self._search.is_walking or self._seconds > self._setting_up:
                turn = task.within(self._seconds + 2 * self._setting_up)
                question = Question(False, task.goal.deadline, task.goal.budget)
                if ask(turn, question, obsolete=lambda: is_answered(task)) or turn.stop.called_off:
                    return  # It has answered, or it cannot hold the project's numbers.
            self._seconds *= 2

    def shorten(self, task: Task) -> None:
        """Look for a shorter schedule than the best, until there is proven to be none."""
        task = self._strengthened(task)
        fits = task.instance.size <= _LARGEST_FOR_CP_SAT and task.stop.remaining > self._setting_up
        if fits and not task.is_over():
            exact.run(task)

    def _strengthened(self, task: Task) -> Task:
        """Return the task with the forced orders added, and record the bounds that they give."""
        if self._ordered is not None:
            return replace(task, instance=self._ordered)
        ordered = with_forced_orders(task.instance, task.is_over)
        if ordered is None:
            task.archive.prove(task.instance.horizon)
            return task
        prove_cheaply(ordered, task.archive)
        self._ordered = None if task.stop() else ordered
        return replace(task, instance=ordered)

    def _solve_cores(self, task: Task) -> bool:
        """Solve ever larger cores around the most blamed. Say if a structure was newly solved."""
        if not self._is_open.any():
            return False
        blame = np.where(self._is_open, self._search.builder.blame, -1)
        members = closest(task.instance, int(np.argmax(blame)))
        size = 1
        while size < len(members) and not is_answered(task):
            size = max(_SMALLEST_CORE, 2 * size)
            core = members[:size]
            if (key := frozenset(core.tolist())) not in self._solved:
                part = solve_core(task.within(self._seconds), core)
                if part is None:
                    break
                self._solved.add(key)
                if size >= len(members):
                    self._is_open[members] = False
                    self.advice.put((core, part))
                    return True
        return False
