"""Decides which parts of the time-cost curve a population works on."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, usual_crash_cost
from paretime.model.expansion import least_use
from paretime.model.instance import NEVER, Floats, Ints, ints
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.search.shadow_prices import ShadowPrices
from paretime.model.search.task import Task

Pricing = Callable[[Sequence[float]], list[ShadowPrices]]
"""Returns the shadow prices for each price of money."""

_ANCHORS, _MOST_SUBPOPULATIONS = 9, 20
_HEDGES = (-0.3, 0.4, 1.1)
"""The price of money that lands on one point is a guess, so some anchors around it are tried."""
_DEAREST_TIME, _CHEAPEST_TIME = 4, 0.03
"""What a tick is worth at the two ends, as multiples of what it usually costs to save one."""


class Targets(NamedTuple):
    """For each subpopulation, its prices and the makespan that it aims at."""

    shadow_prices: list[ShadowPrices]
    deadline: Ints
    """`NEVER` where the prices alone decide."""
    budget: int = UNAFFORDABLE


def first_targets(task: Task, options: Options, pricing: Pricing) -> Targets:
    """Return targets from the shortest schedules to the cheapest, or one if only time counts."""
    if not task.goal.cost_matters:
        return Targets(pricing([0.0]), ints([NEVER]))
    groups = options.first[:-1]
    crashing = usual_crash_cost(options.first, options.cost, options.duration)
    # To save a tick of makespan, several parallel activities must each save one.
    abreast = max(1.0, options.duration[groups].sum() / max(1, task.archive.makespan_bound()))
    late = task.instance.due_groups.late_rate.sum() + task.instance.overhead.late_rate
    late += _capacity_for_a_step(task)
    worth = max(1e-3, late + crashing * abreast) * np.geomspace(
        _DEAREST_TIME, _CHEAPEST_TIME, _ANCHORS
    )
    money = 1 / (task.instance.overhead.rate + worth)
    return Targets(pricing(money.tolist()), np.full(_ANCHORS, NEVER))


def _capacity_for_a_step(task: Task) -> float:
    """Return about what the capacity costs that makes a short schedule one step shorter."""
    instance, shortest = task.instance, max(1, task.archive.makespan_bound())
    expansions = instance.expansions
    if not len(expansions.size):
        return 0
    ticks = shortest * max(1, instance.horizon) / max(1, instance.longest)
    price = (expansions.unit_cost + shortest * expansions.tick_cost) / expansions.size
    return float(price @ least_use(instance)[0]) / ticks / shortest


def later_targets(task: Task, anchors: Targets, reached: Floats, most: int) -> Targets:
    """Return up to `most` targets where the goal needs them, given the anchors' makespans."""
    goal, found, last = task.goal, task.archive.solutions(), len(anchors.deadline) - 1
    if not last or not found:
        return anchors
    ends = [solution.makespan for solution in task.archive.solutions(goal)]
    ends = ends or [min(goal.deadline, found[-1].makespan)]
    is_cut = goal.deadline < found[-1].makespan
    # Equal makespans at several anchors would make the interpolation jump.
    scale = np.sort(reached) + np.arange(last + 1) / 100, np.arange(last + 1)
    if not goal.needs_curve:
        target = ends[0] if goal.wants_makespan else goal.deadline if is_cut else ends[-1]
        # Where lateness is what costs, the makespan says nothing of the right price.
        is_free = goal.wants_cost and not is_cut and task.instance.due_groups.late_rate.any()
        place = last - _HEDGES[-1] if is_free else np.interp(target, *scale)
        places = np.clip(place + np.array(_HEDGES), 0, last)
        shadow_prices = [_between(anchors.shadow_prices, place) for place in places.tolist()]
        if goal.wants_makespan:
            return Targets(shadow_prices, np.full(len(places), NEVER), goal.budget)
        return Targets(shadow_prices, np.full(len(places), target if is_cut else NEVER))
    deadline = np.unique(
        ints(np.linspace(ends[0], ends[-1], min(most, _MOST_SUBPOPULATIONS)).round())
    )
    shadow_prices = [
        _between(anchors.shadow_prices, at) for at in np.interp(deadline, *scale).tolist()
    ]
    if not goal.has_budget:
        shadow_prices[0], deadline[0] = anchors.shadow_prices[0], NEVER
    if not is_cut:
        shadow_prices[-1], deadline[-1] = anchors.shadow_prices[-1], NEVER
    return Targets(shadow_prices, deadline)


def _between(anchors: list[ShadowPrices], place: float) -> ShadowPrices:
    index = min(int(place), len(anchors) - 2)
    left, right, share = anchors[index], anchors[index + 1], place - index
    return ShadowPrices(
        left.money + share * (right.money - left.money),
        left.resource + share * (right.resource - left.resource),
        left.duration + share * (right.duration - left.duration),
    )
