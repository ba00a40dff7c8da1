"""Solves projects whose links form cycles, as maximum lags do: the lag search beside CP-SAT."""

from collections.abc import Callable
from dataclasses import replace
from queue import SimpleQueue

import numpy as np

from paretime.cp_models import exact
from paretime.cp_models.bounds.cores import closest, solve_core
from paretime.cp_models.bounds.forced_orders import with_forced_orders
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.cp_models.model import Subproblem
from paretime.cp_models.solver import ask
from paretime.engine.strategies.portfolio import LARGEST_FOR_CP_SAT, Job, share_time
from paretime.heuristics.max_lags.search import LagSearch
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Instance, Ints
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Method, Task
from paretime.model.solution import Solution

SOUND_FOR = MRCPSP_MAX | Feature.EXPANSION
_FIRST_ATTEMPTS, _OPENING_STEPS = 4, 10
"""The search alone settles easy projects in these, before CP-SAT is troubled."""
_FIRST_TURN_SECONDS, _FIRST_LONG_TURN_SECONDS = 0.1, 0.5
_PROVABLE_SIZE, _PROVABLE_GAP = 60, 0.08
"""With either, CP-SAT is likely to finish, and a thread of its own is never taken from it."""
_FIRST_SECONDS = 0.1
_SMALLEST_CORE = 8
_SECONDS_PER_ROW = 2e-5
"""About what CP-SAT needs, for each activity, demand and arc, before it begins to search."""


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task(max_lag=True)
    prover = Prover(task)
    for _ in range(_OPENING_STEPS):
        prover.lead(task)


def first_schedule(task: Task) -> None:
    """Work until the archive holds a schedule, or it is proven that the goal has none."""
    if not is_answered(task):
        prover = Prover(task)
        _work(task, prover, _FIRST_ATTEMPTS, prover.decide, is_answered)


def run(task: Task) -> None:
    """Shorten the schedule until it is proven shortest or the task stops."""
    prover = Prover(task)
    _work(task, prover, _FIRST_ATTEMPTS, prover.decide, is_answered)
    _work(task, prover, _OPENING_STEPS, prover.shorten, Task.is_over)


def _is_provable(task: Task) -> bool:
    best = task.archive.best(task.goal)
    if best is None or task.instance.size <= _PROVABLE_SIZE:
        return True
    return task.archive.makespan_bound() >= (1 - _PROVABLE_GAP) * best.makespan


def _work(
    task: Task, prover: "Prover", steps: int, exactly: Method, is_done: Callable[[Task], bool]
) -> None:
    """Let the leading search take some steps alone, and then run exact work beside the searches."""
    for _ in range(steps):
        if not is_done(task):
            prover.lead(task)
    workers = max(1, task.threads // 2)
    seconds = _FIRST_LONG_TURN_SECONDS if task.threads > 1 else _FIRST_TURN_SECONDS

    def share() -> float:
        return 1 / 3 if task.threads == 1 else 1 if _is_provable(task) else 1 / 4

    def turn(own: Task) -> bool | None:
        nonlocal seconds
        phase, seconds = own.within(own.stop.remaining if share() == 1 else seconds), 2 * seconds
        exactly(replace(phase, threads=workers))
        return False if phase.stop.remaining <= 0 else None

    rest, jobs = replace(task, threads=task.threads - workers + 1), [Job(turn, share)]
    share_time(rest, prover.lead, lambda own: LagSearch(own).step, jobs, is_done)


def is_answered(task: Task) -> bool:
    """Say whether there is a schedule, or no point in looking for one."""
    return task.is_over() or bool(task.archive.solutions())


class Prover:
    """Proves infeasibility or bounds, and solves the cycle structures that defeat a search."""

    def __init__(self, task: Task) -> None:
        self.advice: SimpleQueue[tuple[Ints, Solution]] = SimpleQueue()
        """Schedules of whole cycle structures, for the search's thread to pick up."""
        self._search, self._seconds = LagSearch(task), _FIRST_SECONDS
        self._solved: set[frozenset[int]] = set()
        self._ordered: Instance | None = None
        instance = task.instance
        self._is_open = np.bincount(instance.component)[instance.component] > 1
        """Marks the activities of the cycle structures that have not been solved whole."""
        rows = instance.size + len(instance.demands.amount) + len(instance.arcs.lag)
        self._setting_up = rows * _SECONDS_PER_ROW

    def lead(self, task: Task) -> None:
        """Take one step of the search that it advises."""
        while not self.advice.empty():
            self._search.construction.advise(*self.advice.get())
        self._search.step(task)

    def decide(self, task: Task) -> None:
        """Ask about ever larger parts of the project, until there is a schedule or none can be."""
        task = self._strengthened(task)
        while not is_answered(task):
            if not self._search.is_walking and self._solve_cores(task):
                continue
            if self._search.is_walking or self._seconds > self._setting_up:
                turn = task.within(self._seconds + 2 * self._setting_up)
                subproblem = Subproblem(False, task.goal.deadline, task.goal.budget)
                if (
                    ask(turn, subproblem, obsolete=lambda: is_answered(task))
                    or turn.stop.called_off
                ):
                    return  # It has answered, or it cannot hold the project's numbers.
            self._seconds *= 2

    def shorten(self, task: Task) -> None:
        """Look for a shorter schedule than the best, until there is proven to be none."""
        task = self._strengthened(task)
        if task.instance.size <= LARGEST_FOR_CP_SAT and not task.is_over():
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
        blame = np.where(self._is_open, self._search.construction.blame, -1)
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
