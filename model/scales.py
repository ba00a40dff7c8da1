"""The factors that make a project's amounts and money whole numbers."""

import math
from fractions import Fraction
from typing import NamedTuple

from paretime.model.grid import common_denominator, exact, exact_time, planned_duration
from paretime.v1 import Project

DEFAULT_DEMAND_STEP = 0.01


class Scaled(dict[float, int]):
    """Maps each decimal to its exact multiple, computing it once."""

    def __init__(self, factor: int) -> None:
        super().__init__()
        self.factor = factor

    def __missing__(self, value: float) -> int:
        ratio = exact(value)
        self[value] = whole = ratio.numerator * self.factor // ratio.denominator
        return whole


class Scales(NamedTuple):
    """Generous factors; the compiler divides out what all the results have in common."""

    amount: Scaled
    money: Scaled
    demand_step: Fraction
    per_tick: int
    """Splits a tick finely enough for the time that one step of any extra saves."""


def scales(project: Project, step: Fraction, demands: set[float]) -> Scales:
    """Return the factors for a project on the grid `step` whose modes demand these amounts."""
    demand_step = project.demand_step if project.HasField("demand_step") else DEFAULT_DEMAND_STEP
    amounts, prices = set(demands), {project.indirect_cost, project.late_penalty}
    held_or_due, per_tick = {project.due}, 1
    for resource in project.resources:
        prices.update((resource.unit_cost, resource.usage_rate, resource.holding_rate))
        prices.update((resource.overtime_rate, resource.late_penalty))
        held_or_due.update((resource.capacity, resource.due))
    for activity in project.activities:
        if activity.HasField("progress"):
            amounts.update(activity.progress.extra_units.values())
        for mode in activity.modes:
            prices.add(mode.cost)
            if mode.HasField("overtime"):
                prices.add(mode.overtime.cost)
            elif mode.HasField("linear_crash"):
                prices.add(mode.linear_crash.cost_per_time)
            elif mode.HasField("resource_crash"):
                amounts.add(demand_step)
                times = [exact_time(planned_duration(project, mode))] + [
                    exact(extra.time_saved) * exact(demand_step)
                    for extra in mode.resource_crash.extras.values()
                ]
                per_tick = math.lcm(per_tick, *((time / step).denominator for time in times))
    amount = common_denominator(amounts)
    money = common_denominator(prices) * amount * step.denominator * common_denominator(held_or_due)
    return Scales(Scaled(amount), Scaled(money), exact(demand_step), per_tick)
