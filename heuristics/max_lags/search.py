"""The search under maximum lags: a first schedule, then annealing in ever longer rounds."""

from functools import cached_property

import numpy as np

from paretime.heuristics.max_lags.annealing import Draft, anneal, build_walk
from paretime.heuristics.max_lags.construction import EFFORT_A_CALL, Construction, excess_of
from paretime.heuristics.max_lags.temporal_network import reweigh
from paretime.heuristics.max_lags.unscheduling import Unscheduler, build_unscheduler
from paretime.model.instance import NEVER
from paretime.model.search.task import Task
from paretime.model.solution import Solution

_HOT, _COLD = 0.5, 0.04
"""The temperature at a round's beginning and end, in usual durations."""
_FIRST_STEPS_AN_ACTIVITY = 10
_EXHAUSTED_SHARE = 0.2
_MOST_EFFORT_A_PASS = 6 * EFFORT_A_CALL


class LagSearch:
    """Shortens the schedule, one brief step at a time. Each thread needs its own."""

    def __init__(self, task: Task) -> None:
        self.construction = Construction(task)
        self.is_walking = False
        """Whether it has a schedule that keeps all but perhaps the nonrenewables."""
        self._walk = build_walk(task.instance)
        chosen, start, slack = np.zeros((3, task.instance.size), np.int64)
        used = np.zeros_like(self.construction.problem.nonrenewable)
        self._draft = Draft(chosen, start, used, slack)
        self._walk.status["allowance"] = min(8 * task.instance.size, _MOST_EFFORT_A_PASS)
        self._seen: Solution | None = None
        self._steps_a_call = 1
        self._step = 0
        self._round = _FIRST_STEPS_AN_ACTIVITY * task.instance.size
        durations = self.construction.options.duration
        self._usual_duration = durations.sum() / max(1, np.count_nonzero(durations))

    def step(self, task: Task) -> None:
        """Make one attempt at a first schedule or, with one, anneal for some milliseconds."""
        shortest = next(iter(task.archive.solutions()), None)
        if (
            shortest
            and shortest is not self._seen
            and shortest.makespan < self._walk.status[0]["best_makespan"]
        ):
            self._seen = shortest
            self._resume(task, self.construction.follow(task, shortest))
        elif not self.is_walking:
            self._resume(task, self.construction.attempt(task))
        else:
            self._anneal(task)

    def _resume(self, task: Task, solution: Solution | None) -> None:
        """Walk on from the builder's schedule or, without one, from where the walk was."""
        walk, problem = self._walk, self.construction.problem
        if solution is not None:
            self.is_walking = True
            walk.chosen[:], walk.start[:] = self.construction.chosen, solution.start
            walk.status["makespan"], walk.status["cost"] = solution.makespan, solution.cost
            walk.status["excess"] = excess = excess_of(problem, walk.chosen)
            if not excess and task.archive.offer(solution):
                self._seen = solution
        if self.is_walking:
            self.construction.chosen[:] = walk.chosen
            reweigh(self.construction.lags, problem.options, walk.chosen, 0, len(walk.chosen))

    def _anneal(self, task: Task) -> None:
        construction, walk, n = self.construction, self._walk, task.instance.size
        status, draft = walk.status[0], self._draft
        steps = max(1, min(self._steps_a_call, task.stop.evaluations_left // 3, self._round // 16))
        temperature = self._usual_duration * _HOT * (_COLD / _HOT) ** (self._step / self._round)
        status["passes"] = status["effort"] = status["exhausted"] = 0
        draft.chosen[:] = walk.chosen
        given = self._sides, construction.lags, construction.problem, construction.rng
        anneal(walk, draft, *given, temperature, steps)
        task.stop.count(max(1, int(status["passes"])))
        makespan, cost = status[["best_makespan", "best_cost"]].item()
        if makespan < NEVER and task.archive.wants(makespan, cost):
            task.archive.offer(construction.solution(walk.best[:n], walk.best[n:]))
        self._step += steps
        if self._step >= self._round:
            self._step, self._round = 0, 2 * self._round
        effort = int(status["effort"]) + steps * n
        self._steps_a_call = min(2 * steps, 2 * EFFORT_A_CALL * steps // effort)
        # Tight lags need much unscheduling, but without a limit hopeless lists would take it all.
        growth = 1.2 if status["exhausted"] > _EXHAUSTED_SHARE * steps else 0.95
        status["allowance"] = min(max(4 * n, growth * status["allowance"]), _MOST_EFFORT_A_PASS)

    @cached_property
    def _sides(self) -> tuple[Unscheduler, Unscheduler]:
        construction = self.construction
        given = construction.instance, construction.options, construction.problem
        backward = build_unscheduler(*given, construction.windows, 1)
        return construction.forward, backward
