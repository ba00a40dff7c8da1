"""CP-SAT as a local search: it solves one window of time again, and the rest keeps its shape."""

import numpy as np

from paretime.cp_models.model import Subproblem
from paretime.cp_models.solver import ask
from paretime.cp_models.variables import Frozen
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.search.task import Task
from paretime.model.solution import Solution

SOUND_FOR = MRCPSP_MAX | Feature.EXPANSION
"""On calendars, what follows a window cannot slide as a block."""
_FIRST_WIDTH = 18
_LEAST_WIDTH = 5
_SECONDS = 0.08


class WindowLns:
    """Picks windows at random, as wide as CP-SAT can just solve in its time."""

    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._width = float(_FIRST_WIDTH)

    def improve(self, task: Task) -> bool:
        """Solve one window of a schedule that the goal cares for. Return whether that paid."""
        goal, found = task.goal, task.archive.solutions(task.goal)
        if not found:
            return False
        index = 0 if goal.wants_makespan else -1
        index = int(self._random.integers(len(found))) if goal.needs_curve else index
        solution, kept = found[index], []
        if goal.wants_makespan:
            subproblem = Subproblem(False, solution.makespan, goal.budget)
        else:
            deadline = goal.deadline if solution is found[-1] else found[index + 1].makespan - 1
            subproblem = Subproblem(True, min(deadline, 2 * solution.makespan), solution.cost)
        complete = ask(
            task.within(_SECONDS * (1 + task.instance.size / 200)),
            subproblem._replace(hint=solution, frozen=self._frozen(solution)),
            on_solution=lambda better: kept.append(task.archive.offer(better)),
        )
        width = self._width * (1.08 if complete else 0.88)
        self._width = min(task.instance.size, max(_LEAST_WIDTH, width))
        return any(kept)

    def _frozen(self, solution: Solution) -> Frozen:
        n, width = len(solution.start), int(self._width)
        rank = np.argsort(np.lexsort((self._random.random(n), solution.start)))
        low = int(np.clip(self._random.integers(-width // 2, n), 0, max(0, n - width)))
        return Frozen(solution, (rank < low).tolist(), (rank >= low + width).tolist())
