"""Decides which parts of the time-cost curve a population works on."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from paretime.heuristics.options import Options
from paretime.model.instance import NEVER, Floats, Ints, ints
from paretime.model.scarcity import Scarcity
from paretime.model.task import Task

Pricing = Callable[[Sequence[float]], list[Scarcity]]
"""Returns the shadow prices for each price of money."""

_ANCHORS, _MOST_LEVELS = 9, 20
_DEAREST_TIME, _CHEAPEST_TIME = 4, 0.03
"""What a tick is worth at the two ends, as multiples of what it usually costs to save one."""


class Aims(NamedTuple):
    """For each level of a population, its prices and the makespan that it aims at."""

    scarcities: list[Scarcity]
    deadline: Ints
    """`NEVER` where the prices alone decide."""


def first_aims(task: Task, options: Options, pricing: Pricing) -> Aims:
    """Return levels from the shortest schedules to the cheapest, or one if only time counts."""
    if task.goal.wants_makespan and not task.goal.has_budget:
        return Aims(pricing([0.0]), ints([NEVER]))
    groups = options.first[:-1]
    cost, time = (
        (np.maximum.reduceat(column, groups) - np.minimum.reduceat(column, groups)).sum()
        for column in (options.cost, options.duration)
    )
    # To save a tick of makespan, several parallel activities must each save one.
    abreast = max(1.0, options.duration[groups].sum() / max(1, task.archive.makespan_bound()))
    late = task.instance.resources.late_rate.sum() + task.instance.overhead.late_rate
    worth = max(1e-3, late + cost / max(1, time) * abreast) * np.geomspace(
        _DEAREST_TIME, _CHEAPEST_TIME, _ANCHORS
    )
    money = 1 / (task.instance.overhead.rate + worth)
    return Aims(pricing(money.tolist()), np.full(_ANCHORS, NEVER))


def later_aims(task: Task, anchors: Aims, reached: Floats, most: int) -> Aims:
    """Return up to `most` levels where the goal needs them, given the anchors' makespans."""
    goal, found, last = task.goal, task.archive.solutions(), len(anchors.deadline) - 1
    if not last or not found:
        return anchors
    within = task.archive.solutions(goal)
    low, high = (within[0].makespan, within[-1].makespan) if within else (0, 0)
    if not within:
        low = high = min(goal.deadline, found[-1].makespan)
    if goal.wants_makespan:
        high = low
    elif goal.wants_cost:
        low = high = goal.deadline if goal.deadline < found[-1].makespan else found[-1].makespan
    deadline = np.unique(ints(np.linspace(low, high, min(most, _MOST_LEVELS)).round()))
    # Equal makespans at several anchors would make the interpolation jump.
    place = np.interp(deadline, np.sort(reached) + np.arange(last + 1) / 100, np.arange(last + 1))
    scarcities = [_between(anchors.scarcities, at) for at in place.tolist()]
    if not goal.has_budget and not goal.wants_cost:
        scarcities[0], deadline[0] = anchors.scarcities[0], NEVER
    if goal.deadline >= found[-1].makespan and not goal.wants_makespan:
        scarcities[-1], deadline[-1] = anchors.scarcities[-1], NEVER
    if goal.wants_makespan:
        deadline[:] = NEVER
    return Aims(scarcities, deadline)


def _between(anchors: list[Scarcity], place: float) -> Scarcity:
    index = min(int(place), len(anchors) - 2)
    left, right, share = anchors[index], anchors[index + 1], place - index
    return Scarcity(
        left.money + share * (right.money - left.money),
        left.resource + share * (right.resource - left.resource),
        left.duration + share * (right.duration - left.duration),
    )
