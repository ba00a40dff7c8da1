"""One subproblem for CP-SAT, and the model that asks it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from paretime.cp_models import constraints
from paretime.cp_models.objective import cost_of, makespan_of
from paretime.cp_models.variables import Expression, Frozen, Variables
from paretime.model.features import MRCPSP_MAX
from paretime.model.instance import Instance
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.solution import Solution
from paretime.model.temporal.critical_path import time_windows

SOUND_FOR = MRCPSP_MAX


class Subproblem(NamedTuple):
    """Asks for the least cost, or the least makespan, within a deadline and a budget."""

    wants_cost: bool
    deadline: int
    budget: int = UNAFFORDABLE - 1
    shortest: int = 0
    """A proven bound on the makespan within the budget."""
    hint: Solution | None = None
    """A schedule within the limits, to start from."""
    frozen: Frozen | None = None
    """With it, the answer proves nothing about the project."""


def build(instance: Instance, subproblem: Subproblem, stop: Callable[[], bool]) -> Variables | None:
    """Return the subproblem's model, or None if it has none or `stop` came true meanwhile."""
    if not instance.suits(SOUND_FOR):
        return None
    variables = Variables(instance, subproblem.hint)
    return None if any(stop() for _ in _steps(variables, subproblem)) else variables


def _steps(variables: Variables, subproblem: Subproblem) -> Iterator[None]:
    instance, deadline, frozen = variables.instance, subproblem.deadline, subproblem.frozen
    windows = time_windows(instance)
    assert windows is not None
    shift = _shift(variables, frozen, deadline) if frozen else 0
    for j in range(instance.size):
        if frozen and (frozen.stays[j] or frozen.slides[j]):
            variables.add_frozen(j, frozen.solution, shift if frozen.slides[j] else 0)
        else:
            variables.add_free(j, windows, deadline)
            constraints.crashing(variables, variables.activities[j])
        constraints.releases(variables, variables.activities[j])
        if not j % 64:
            yield
    makespan = makespan_of(variables, max(windows.length, subproblem.shortest), deadline)
    yield from constraints.links(variables)
    yield from constraints.capacities(variables, makespan, deadline)
    has_budget = subproblem.budget < UNAFFORDABLE - 1
    cost = cost_of(variables, makespan, deadline) if subproblem.wants_cost or has_budget else 0
    if has_budget:
        constraints.require(variables, cost <= subproblem.budget)
    variables.model.minimize(cost if subproblem.wants_cost else makespan)


def _shift(variables: Variables, frozen: Frozen, deadline: int) -> Expression:
    """Return the one variable by which all the sliding activities move."""
    instance, solution, slides = variables.instance, frozen.solution, np.array(frozen.slides)
    if not slides.any():
        return 0
    start = solution.start[slides].astype(np.int64)
    finish = start + solution.duration[slides]
    room = np.minimum(
        instance.latest_start[slides] - start, instance.latest_finish[slides] - finish
    )
    earliest, latest = -int(start.min()), min(int(room.min()), deadline - int(finish.max()))
    return variables.integer(earliest, max(earliest, latest), lambda: 0)
