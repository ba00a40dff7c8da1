"""One subproblem for CP-SAT, and the model that asks it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from paretime.cp_models import calendars, constraints
from paretime.cp_models.objective import cost_of, end_of
from paretime.cp_models.variables import Expression, Frozen, Variables, require
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Instance
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.solution import Solution
from paretime.model.temporal.critical_path import time_windows
from paretime.model.working_time import START, each, lag_timings, last_tick

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION


_MOST_CALENDAR_TICKS = 10**9
"""Over all activities. Splitting more by their pauses would take longer than any solve."""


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
    ticks = instance.size * last_tick(instance, subproblem.deadline) if instance.clock else 0
    if ticks > _MOST_CALENDAR_TICKS or not instance.suits(SOUND_FOR):
        return None
    variables = Variables(instance, subproblem.hint)
    return None if any(stop() for _ in _steps(variables, subproblem)) else variables


def _steps(variables: Variables, subproblem: Subproblem) -> Iterator[None]:
    instance, frozen = variables.instance, subproblem.frozen
    deadline = reach = last_tick(instance, subproblem.deadline)
    if instance.clock:
        # A milestone counts as ending when the project's calendar last stopped.
        going_on = each(instance.calendars, START, lag_timings(0, 1, 0), deadline)[0]
        reach = min(instance.horizon, int(going_on))
    windows = time_windows(instance)
    assert windows is not None
    shift = _shift(variables, frozen, deadline) if frozen else 0
    for j in range(instance.size):
        if frozen and (frozen.stays[j] or frozen.slides[j]):
            variables.add_frozen(j, frozen.solution, shift if frozen.slides[j] else 0)
        else:
            variables.add_free(j, windows, deadline, reach)
            constraints.crashing(variables, variables.activities[j])
        constraints.releases(variables, variables.activities[j])
        if instance.clock:
            calendars.pauses(variables, j)
        if instance.clock or not j % 64:
            yield
    shortest = max(windows.length, last_tick(instance, subproblem.shortest - 1) + 1)
    makespan = end_of(variables, shortest, deadline)
    variables.add_purchases()
    yield from constraints.links(variables)
    yield from constraints.capacities(variables, makespan, deadline)
    has_budget = subproblem.budget < UNAFFORDABLE - 1
    cost = cost_of(variables, makespan, deadline) if subproblem.wants_cost or has_budget else 0
    if has_budget:
        require(variables, cost <= subproblem.budget)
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
