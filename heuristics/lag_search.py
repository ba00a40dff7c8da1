"""The search under maximum lags: a first schedule, then annealing in ever longer rounds."""

import numpy as np

from paretime.heuristics.lag_annealing import anneal, build_walk
from paretime.heuristics.lag_decoder import build_pass
from paretime.heuristics.lag_network import reweigh
from paretime.heuristics.lag_options import uses_of
from paretime.heuristics.lag_start import EFFORT_A_CALL, Builder
from paretime.model.samples import sample_task
from paretime.model.solution import Solution
from paretime.model.task import Task

P = np.array([2, 0.5, 0.6, 0.02, 0.1, 2, 4, 0.6, 3, 0.04, 10, 2.0])
_MOST_EFFORT_A_PASS = 6 * EFFORT_A_CALL


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task(max_lag=True)
    search = Search(task)
    while not task.stop():
        search.step(task)


class Search:
    """Shortens the schedule, one brief step at a time. Each thread needs its own."""

    def __init__(self, task: Task) -> None:
        self.builder = builder = Builder(task)
        self.is_walking = False
        """Whether it has a schedule that keeps all but perhaps the nonrenewables and the budget."""
        instance, problem = task.instance, builder.problem
        self._backward = build_pass(instance, builder.options, problem, builder.windows, 1)
        self._walk = build_walk(instance, problem, task.goal.budget)
        self._walk.status["allowance"] = min(8 * instance.size, _MOST_EFFORT_A_PASS)
        self._seen: Solution | None = None
        self._steps_a_call, self._step, self._round = 1, 0, int(P[10]) * instance.size
        durations = builder.options.duration
        self._usual_duration = durations.sum() / max(1, np.count_nonzero(durations))

    def step(self, task: Task) -> None:
        """Make one attempt at a first schedule or, with one, anneal for some milliseconds."""
        best, status = task.archive.best(task.goal), self._walk.status[0]
        if best and best is not self._seen and best.makespan < status["best_makespan"]:
            self._seen = best
            self._resume(task, self.builder.follow(task, best))
        elif not self.is_walking:
            self._resume(task, self.builder.attempt(task))
        else:
            self._anneal(task)

    def _resume(self, task: Task, solution: Solution | None) -> None:
        """Walk on from the builder's schedule, or without one from where the walk was."""
        walk, problem, chosen = self._walk, self.builder.problem, self.builder.chosen
        if solution is not None:
            self.is_walking = True
            walk.current.chosen[:] = walk.draft.chosen[:] = chosen
            walk.current.start[:] = solution.start
            walk.current.left[:] = np.append(problem.stock, task.goal.budget - solution.cost)
            np.subtract.at(walk.current.left, *uses_of(problem, chosen)[1:])
            walk.status["makespan"], walk.status["cost"] = solution.makespan, solution.cost
            if (walk.current.left[:-1] >= 0).all():
                task.archive.offer(solution)
        if self.is_walking:
            reweigh(self.builder.lags, problem.options, walk.draft.chosen, 0, len(chosen))

    def _anneal(self, task: Task) -> None:
        builder, walk, status = self.builder, self._walk, self._walk.status[0]
        steps = max(1, min(self._steps_a_call, task.stop.evaluations_left // 3, self._round // 16))
        heat = self._usual_duration * P[7] * (P[9] / P[7]) ** (self._step / self._round)
        status["passes"] = status["effort"] = status["exhausted"] = 0
        sides = (builder.forward, self._backward)
        anneal(
            walk, sides, builder.lags, builder.problem, builder.chance, heat, steps, int(P[8]), P
        )
        task.stop.count(max(1, int(status["passes"])))
        self._hand_in(task)
        self._step += steps
        if self._step >= self._round:
            self._step, self._round = 0, int(P[11] * self._round)
        effort = int(status["effort"]) + steps * task.instance.size
        self._steps_a_call = min(2 * steps, 2 * EFFORT_A_CALL * steps // effort)
        # Tight lags need much unscheduling, and without a limit hopeless lists would take it all.
        growth = 1.2 if status["exhausted"] > P[4] * steps else 0.95
        allowance = max(4 * task.instance.size, growth * status["allowance"])
        status["allowance"] = min(allowance, _MOST_EFFORT_A_PASS)

    def _hand_in(self, task: Task) -> None:
        walk, status, n = self._walk, self._walk.status[0], task.instance.size
        if status["best_cost"] >= 0 and task.archive.wants(
            *status[["best_makespan", "best_cost"]].item()
        ):
            task.archive.offer(self.builder.solution(walk.best[:n], walk.best[n:]))
        is_valid = (walk.current.left[:-1] >= 0).all()
        if is_valid and task.archive.wants(int(status["makespan"]), int(status["cost"])):
            task.archive.offer(self.builder.solution(walk.current.chosen, walk.current.start))
