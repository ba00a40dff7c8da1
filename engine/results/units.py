"""Between an instance's integers and the project's own units."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from paretime import v1
from paretime.model.checker.choices import Added
from paretime.model.checker.placement import Placement
from paretime.model.checker.times import EXACT
from paretime.model.compiler.grid import exact
from paretime.model.instance import PAIR, Floats, Instance, ints, owners
from paretime.model.search.goal import UNAFFORDABLE, Goal
from paretime.model.solution import Solution, Whole, priced
from paretime.model.validation.project import Request


def goal_of(request: Request, instance: Instance) -> Goal:
    """Return what the request asks for. Rounding a limit down to the grid loses no schedule."""
    deadline, budget = instance.horizon, UNAFFORDABLE - 1
    if request.HasField("deadline"):
        deadline = min(deadline, math.floor(exact(request.deadline) / instance.time_step))
    if request.HasField("budget"):
        budget = min(budget, math.floor(exact(request.budget) / instance.cost_unit))
    if isinstance(request, v1.SolveCurveRequest):
        return Goal(None, deadline, budget)
    time_weight = request.time_weight if request.HasField("time_weight") else 0.5
    cost_weight = request.cost_weight if request.HasField("cost_weight") else 0.5
    objective = request.objective or v1.OBJECTIVE_MAKESPAN
    return Goal(objective, deadline, budget, time_weight, cost_weight)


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
    finish = times(instance, start + solution.duration)
    variant = solution.variant
    mode, overtime = variants.mode[variant], variants.overtime[variant]
    return Placement(mode, overtime, times(instance, start), finish, added)


def to_solution(
    project: v1.Project, instance: Instance, placement: Placement, found_by: str
) -> Solution:
    """Return the solution for a placement that has passed the checker."""
    variants, extras = instance.variants, instance.extras
    keys = (variants.activity * PAIR + variants.mode) * 2 + variants.overtime
    wanted = (np.arange(instance.size) * PAIR + placement.mode) * 2 + placement.overtime
    variant = np.searchsorted(keys, wanted)
    step = float(instance.time_step)
    start, finish = ints(np.rint(placement.start / step)), ints(np.rint(placement.finish / step))
    extra = np.zeros_like(extras.most)
    for j, added in placement.added.items():
        for e in range(extras.first[variant[j]], extras.first[variant[j] + 1]):
            units = dict(added).get(project.resources[int(extras.resource[e])].id, 0)
            extra[e] = Fraction(units) // instance.demand_step
    return priced(instance, variant, start, finish - start, extra, found_by)
