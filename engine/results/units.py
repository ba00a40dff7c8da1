"""Between an instance's integers and the project's own units."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from paretime import v1
from paretime.model.calendar import DAY
from paretime.model.checker.axis import Placement
from paretime.model.checker.choices import Added
from paretime.model.checker.times import EXACT
from paretime.model.clock import FIXED
from paretime.model.compiler.build import tick_of
from paretime.model.compiler.grid import exact
from paretime.model.instance import PAIR, Floats, Instance, Ints, ints, owners
from paretime.model.search.goal import UNAFFORDABLE, Goal
from paretime.model.solution import Solution, Whole, finishes, priced
from paretime.model.validation.project import Request
from paretime.model.working_time import makespan_at


def goal_of(request: Request, instance: Instance) -> Goal:
    """Return what the request asks for. Rounding a limit down to the grid loses no schedule."""
    deadline, budget = instance.longest, UNAFFORDABLE - 1
    if instance.clock and request.deadline_date:
        deadline = makespan_at(instance, min(instance.horizon, _last_tick(request, instance)))
    elif request.HasField("deadline"):
        deadline = min(deadline, math.floor(exact(request.deadline) / instance.time_step))
    if request.HasField("budget"):
        budget = min(budget, math.floor(exact(request.budget) / instance.cost_unit))
    if isinstance(request, v1.SolveCurveRequest):
        return Goal(None, deadline, budget)
    time_weight = request.time_weight if request.HasField("time_weight") else 0.5
    cost_weight = request.cost_weight if request.HasField("cost_weight") else 0.5
    objective = request.objective or v1.OBJECTIVE_MAKESPAN
    return Goal(objective, deadline, budget, time_weight, cost_weight)


def within_deadline(request: Request, instance: Instance) -> Instance:
    """Return the instance with a deadline date as latest finishes, since dates share numbers."""
    if not (instance.clock and request.deadline_date):
        return instance
    return replace(
        instance, latest_finish=instance.latest_finish.clip(max=_last_tick(request, instance))
    )


def _last_tick(request: Request, instance: Instance) -> int:
    return tick_of(instance, request, "deadline", down=True)


def places(instance: Instance, ticks: Ints) -> Floats:
    """Return ticks as the checker takes them: as times or, on several calendars, as instants."""
    if instance.clock:
        return np.asarray(instance.clock.instants(ticks) - DAY, float)
    return times(instance, ticks)


def times(instance: Instance, ticks: Whole) -> Floats:
    """Return the doubles nearest to the exact times: the product is exact, the division rounds."""
    return ticks * float(instance.time_step.numerator) / instance.time_step.denominator


def time(instance: Instance, ticks: int) -> float:
    """Return one time in the project's unit."""
    return ticks * instance.time_step.numerator / instance.time_step.denominator


def money(instance: Instance, cost: int) -> float:
    """Return a cost in the project's currency."""
    return cost * instance.cost_unit.numerator / instance.cost_unit.denominator


def to_placement(project: v1.Project, instance: Instance, solution: Solution) -> Placement:
    """Return what the checker is to judge, less the extra units that progress records."""
    variants, extras, step = instance.variants, instance.extras, instance.demand_step
    added: dict[int, Added] = {}
    rows = np.flatnonzero(solution.extra)
    adders = variants.activity[owners(extras.first)[rows]] if len(rows) else rows
    with localcontext(EXACT):
        for e, j in zip(rows.tolist(), adders.tolist(), strict=True):
            units = Decimal(int(solution.extra[e]) * step.numerator) / step.denominator
            added[j] = (*added.get(j, ()), (project.resources[int(extras.resource[e])].id, units))
    start = solution.start.astype(np.int64)
    finish = places(instance, finishes(instance, solution))
    variant = solution.variant
    mode, overtime = variants.mode[variant], variants.overtime[variant]
    duration = times(instance, solution.duration) if instance.clock else None
    return Placement(mode, overtime, places(instance, start), finish, added, duration)


def to_placements(instance: Instance, solutions: Sequence[Solution]) -> Placement:
    """Return a row for each solution, of which none has extras or several calendars."""
    variant, start, duration = (
        np.array([getattr(solution, field) for solution in solutions], np.int64)
        for field in ("variant", "start", "duration")
    )
    mode, overtime = instance.variants.mode[variant], instance.variants.overtime[variant]
    return Placement(
        mode, overtime, times(instance, start), times(instance, start + duration), {}, None
    )


def to_solution(
    project: v1.Project, instance: Instance, placement: Placement, duration: Ints, found_by: str
) -> Solution | None:
    """Return the solution for a placement that has passed the checker, if it is on the ticks."""
    variants, extras = instance.variants, instance.extras
    keys = (variants.activity * PAIR + variants.mode) * 2 + variants.overtime
    wanted = (np.arange(instance.size) * PAIR + placement.mode) * 2 + placement.overtime
    variant = np.searchsorted(keys, wanted)
    start = (
        ints(np.rint(placement.start / float(instance.time_step)))
        if not instance.clock
        else instance.clock.up(ints(placement.start) + DAY)
    )
    extra = np.zeros_like(extras.most)
    for j, added in placement.added.items():
        for e in range(extras.first[variant[j]], extras.first[variant[j] + 1]):
            units = dict(added).get(project.resources[int(extras.resource[e])].id, 0)
            extra[e] = Fraction(units) // instance.demand_step
    solution = priced(instance, variant, start, duration, extra, found_by)
    finish = finishes(instance, solution)
    is_same = (places(instance, start) == placement.start) & (
        places(instance, finish) == placement.finish
    )
    is_late = (finish > instance.latest_finish) & (variants.side[variant] != FIXED)
    return solution if is_same.all() and not is_late.any() else None
