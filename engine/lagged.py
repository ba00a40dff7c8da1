"""Solves projects whose links form cycles, as maximum lags do: the lag search beside CP-SAT."""

from collections.abc import Callable
from dataclasses import replace

from paretime.engine.lagged_proofs import Prover, is_answered
from paretime.heuristics.lag_search import Search
from paretime.model.samples import sample_task
from paretime.model.task import Method, Task

_FIRST_ATTEMPTS, _OPENING_STEPS = 4, 10
"""The search alone settles easy projects in these, before CP-SAT is troubled."""
_FIRST_TURN_SECONDS, _FIRST_LONG_TURN_SECONDS = 0.1, 0.5
_PROVABLE_SIZE, _PROVABLE_GAP = 60, 0.08
"""With either, CP-SAT is likely to finish, and a thread of its own is never taken from it."""


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task(max_lag=True)
    _Team(task).alone(task, _OPENING_STEPS, lambda task: False)


def first_schedule(task: Task) -> None:
    """Work until the archive holds a schedule, or it is proven that the goal has none."""
    if not is_answered(task):
        _Team(task).find(task)


def run(task: Task) -> None:
    """Shorten the schedule until it is proven shortest or the task stops."""
    team = _Team(task)
    team.find(task)
    team.alone(task, _OPENING_STEPS, Task.is_over)
    team.together(task, team.prover.shorten, Task.is_over)


def _is_provable(task: Task) -> bool:
    best = task.archive.best(task.goal)
    if best is None or task.instance.size <= _PROVABLE_SIZE:
        return True
    return task.archive.makespan_bound() >= (1 - _PROVABLE_GAP) * best.makespan


class _Team:
    """A leading search, the prover that helps it, and more searches if there are threads."""

    def __init__(self, task: Task) -> None:
        self._search = Search(task)
        self.prover = Prover(task, self._search)

    def find(self, task: Task) -> None:
        """Work until there is a schedule, or none can be."""
        self.alone(task, _FIRST_ATTEMPTS, is_answered)
        self.together(task, self.prover.decide, is_answered)

    def alone(self, task: Task, steps: float, is_done: Callable[[Task], bool]) -> None:
        """Let the leading search take at most so many steps."""
        while steps > 0 and not is_done(task):
            while not self.prover.advice.empty():
                self._search.builder.advise(*self.prover.advice.get())
            self._search.step(task)
            steps -= 1

    def together(self, task: Task, exactly: Method, is_done: Callable[[Task], bool]) -> None:
        """Run searches and exact work side by side or, on one thread, in ever longer turns."""
        others: dict[int, Search] = {}

        def lead(own: Task) -> None:
            self.alone(own, float("inf"), is_done)

        def search(own: Task) -> None:
            while not is_done(own):
                if own.seed not in others:
                    others[own.seed] = Search(own)
                others[own.seed].step(own)

        def prove(own: Task) -> None:
            seconds = _FIRST_LONG_TURN_SECONDS
            while not is_done(own):
                turn = own.within(own.stop.remaining if _is_provable(own) else seconds)
                exactly(replace(turn, threads=task.threads // 2))
                search(own.within(3 * seconds))
                seconds *= 2

        if task.threads > 1 and not is_done(task):
            task.share(lead, prove, *[search] * ((task.threads - 1) // 2))
        seconds = _FIRST_TURN_SECONDS
        while not is_done(task):
            exactly(task.within(seconds))
            lead(task.within(2 * seconds))
            seconds *= 2
