"""pymoo's NSGA-II on the time-cost curve, as a peer.

It takes projects with plain modes and finish-to-start links, and ignores resources. The operators
are those that pymoo's manual gives for integer variables.
"""

from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_time import TimeBasedTermination

from paretime.v1 import Project


class _Curve(Problem):
    """A mode for each activity, shortest first. One NumPy pass evaluates a whole population."""

    def __init__(self, project: Project) -> None:
        index = {activity.id: j for j, activity in enumerate(project.activities)}
        counts = np.array([len(activity.modes) for activity in project.activities])
        modes = [
            pair
            for activity in project.activities
            for pair in sorted((mode.duration, mode.cost) for mode in activity.modes)
        ]
        self.duration, self.cost = np.array(modes).T
        self.first, self.indirect_cost = np.cumsum(counts) - counts, project.indirect_cost
        before: dict[int, list[int]] = {j: [] for j in index.values()}
        for link in project.links:
            before[index[link.successor]].append(index[link.predecessor])
        self.steps = [
            (j, np.array(before[j])) for j in TopologicalSorter(before).static_order() if before[j]
        ]
        self.seen: list[Any] = []
        super().__init__(n_var=len(counts), n_obj=2, xl=0, xu=counts - 1, vtype=int)

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        chosen = (x.astype(int) + self.first).T
        finish = self.duration[chosen]
        for j, predecessors in self.steps:
            finish[j] += finish[predecessors].max(axis=0)
        makespan = finish.max(axis=0)
        cost = self.cost[chosen].sum(axis=0) + self.indirect_cost * makespan
        out["F"] = np.column_stack((makespan, cost))
        self.seen.append(out["F"])


def pymoo_curve(
    project: Project, *, evaluations: int | None = None, seconds: float | None = None, seed: int = 0
) -> list[tuple[float, float]]:
    """Return the non-dominated (makespan, cost) pairs of all that it evaluates, shortest first."""
    if (evaluations is None) == (seconds is None):
        raise ValueError("Give either evaluations or seconds.")
    problem = _Curve(project)
    algorithm = NSGA2(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=True,
    )
    end = (
        MaximumFunctionCallTermination(evaluations)
        if seconds is None
        else TimeBasedTermination(seconds)
    )
    minimize(problem, algorithm, end, seed=seed)
    pairs = np.unique(np.concatenate(problem.seen), axis=0)
    best_before = np.minimum.accumulate(np.append(np.inf, pairs[:-1, 1]))
    return [(time, cost) for time, cost in pairs[pairs[:, 1] < best_before].tolist()]
