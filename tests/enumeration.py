"""The exact curve of a tiny project, by trying every choice and every start.

It knows nothing of the compiler or the solvers. It reads the model's definition directly, for
projects on a grid of 1 with a demand step of 1.
"""

import math
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from paretime import v1


class Choice(NamedTuple):
    mode: int
    duration: int
    demands: dict
    cost: Fraction


def exact(value):
    return Fraction(repr(value))


def enumerate_curve(project, last_start=14):
    """Return the non-dominated (makespan, cost) pairs, shortest first."""
    cheapest = np.full(last_start + 100, np.inf)
    for _, _, finish, cost in _schedules(project, last_start):
        np.minimum.at(cheapest, finish.max(axis=1), cost)
    best_before = np.minimum.accumulate(np.append(np.inf, cheapest[:-1]))
    return [
        (time, float(cheapest[time])) for time in np.flatnonzero(cheapest < best_before).tolist()
    ]


def least_roughness(project, deadline, budget=math.inf):
    """Return the least weighted sum of squared use within the limits; inf without a schedule."""
    least = math.inf
    for choices, start, finish, cost in _schedules(project, deadline):
        total = np.zeros(len(start))
        for r in (r for r in project.resources if not r.nonrenewable):
            weight = r.levelling_weight if r.HasField("levelling_weight") else 1
            total += weight * sum(use**2 for use, _ in _uses(project, r, choices, start))
        within = (finish.max(axis=1) <= deadline) & (cost <= budget)
        least = min(least, total[within].min(initial=math.inf))
    return least


def _schedules(project, last_start):
    """Yield each set of choices with all its valid starts, and their finishes and costs."""
    ranges = [_starts(project, activity, last_start) for activity in project.activities]
    starts = np.array(list(product(*ranges)), int).reshape(-1, len(ranges))
    for choices in product(*(_choices(project, activity) for activity in project.activities)):
        start = starts[_keeps_times(project, choices, starts)]
        start = start[_keeps_capacities(project, choices, start)]
        finish = start + [choice.duration for choice in choices]
        direct = float(sum(choice.cost for choice in choices))
        yield choices, start, finish, (direct + _running_cost(project, choices, finish)).round(6)


def _uses(project, resource, choices, start):
    """Yield for each day what every schedule takes of the resource, and the day."""
    finish = start + [choice.duration for choice in choices]
    amount = np.array([float(choice.demands.get(resource.id, 0)) for choice in choices])
    for time in range(finish.max(initial=0)):
        yield ((start <= time) & (time < finish)) @ amount, time


def _starts(project, activity, last_start):
    if activity.HasField("progress"):
        return [int(activity.progress.actual_start)]
    return range(int(project.status_time), last_start + 1)


def _capacity(resource, time):
    """Return the capacity with all that can be bought."""
    earlier = [change for change in resource.capacity_changes if change.time <= time]
    if earlier:
        return max(earlier, key=lambda change: change.time).capacity + resource.expansion.max_extra
    own = resource.capacity if resource.HasField("capacity") else math.inf
    return own + resource.expansion.max_extra


def _variants(project, mode):
    """Yield (duration, overtime, extra units, crash cost) for each way to run the mode."""
    fuzzy = mode.fuzzy_duration
    full = (
        exact(mode.duration) + (exact(fuzzy.low) + 2 * exact(fuzzy.likely) + exact(fuzzy.high)) / 4
    )
    extras = dict(mode.resource_crash.extras)
    for units in product(*(range(int(extra.max_extra) + 1) for extra in extras.values())):
        saved = sum(x * exact(e.time_saved) for x, e in zip(units, extras.values(), strict=True))
        yield max(0, math.ceil(full - saved)), False, dict(zip(extras, units, strict=True)), 0
    if mode.HasField("overtime"):
        rates = {resource.id: exact(resource.overtime_rate) for resource in project.resources}
        short = int(mode.overtime.duration)
        by_rate = short * sum(exact(amount) * rates[key] for key, amount in mode.demands.items())
        yield (
            short,
            True,
            {},
            exact(mode.overtime.cost) if mode.overtime.HasField("cost") else by_rate,
        )
    if mode.HasField("linear_crash"):
        for short in range(int(mode.linear_crash.min_duration), int(full)):
            yield short, False, {}, (full - short) * exact(mode.linear_crash.cost_per_time)


def _choices(project, activity):
    resources, facts = {r.id: r for r in project.resources}, activity.progress
    for number, mode in enumerate(activity.modes, 1):
        variants = list(_variants(project, mode))
        if activity.HasField("progress"):
            variants = [_as_it_happened(project, facts, variants)] if number == facts.mode else []
        for duration, _, units, crash_cost in variants:
            demands = {
                key: exact(mode.demands.get(key, 0)) + units.get(key, 0) for key in resources
            }
            demands = {key: amount for key, amount in demands.items() if amount}
            possible = activity.pinned_mode in (0, number) and all(
                amount <= max(_capacity(resources[key], time) for time in range(20))
                for key, amount in demands.items()
            )
            if possible or activity.HasField("progress"):
                cost = sum(
                    amount
                    * (
                        exact(resources[key].unit_cost)
                        + duration * exact(resources[key].usage_rate)
                    )
                    for key, amount in demands.items()
                )
                yield Choice(number, duration, demands, exact(mode.cost) + crash_cost + cost)


def _as_it_happened(project, facts, variants):
    matching = [
        (duration, overtime, units, cost)
        for duration, overtime, units, cost in variants
        if overtime == facts.overtime
        and all(x == facts.extra_units.get(k, 0) for k, x in units.items())
    ]
    elapsed = project.status_time - facts.actual_start
    if facts.HasField("actual_finish"):
        duration = facts.actual_finish - facts.actual_start
    elif facts.HasField("remaining_duration"):
        duration = elapsed + facts.remaining_duration
    else:
        duration = max(elapsed, matching[0][0])
    return int(duration), *min(matching, key=lambda variant: abs(variant[0] - duration))[1:]


def _keeps_times(project, choices, start):
    keeps = np.ones(len(start), bool)
    for j, (activity, choice) in enumerate(zip(project.activities, choices, strict=True)):
        if activity.HasField("progress"):
            continue
        arrivals = [r.available_from for r in project.resources if r.id in choice.demands]
        keeps &= start[:, j] >= max([activity.earliest_start, *arrivals])
        if activity.HasField("latest_finish"):
            keeps &= start[:, j] + choice.duration <= activity.latest_finish
        if activity.HasField("pinned_start"):
            keeps &= start[:, j] == activity.pinned_start
    for link in project.links:
        keeps &= _keeps_link(project, link, choices, start, is_min=True)
        keeps &= _keeps_link(project, link, choices, start, is_min=False)
    return keeps


def _keeps_link(project, link, choices, start, *, is_min):
    ids = [activity.id for activity in project.activities]
    pair = ids.index(link.predecessor), ids.index(link.successor)
    from_finish = link.type not in (v1.LINK_TYPE_START_TO_START, v1.LINK_TYPE_START_TO_FINISH)
    to_finish = link.type in (v1.LINK_TYPE_FINISH_TO_FINISH, v1.LINK_TYPE_START_TO_FINISH)

    def holds(*sides):
        (first, begin, length), (second, other_begin, other_length) = sides
        gap = other_begin + to_finish * other_length - begin - from_finish * length
        by_modes = {(m.predecessor_mode, m.successor_mode): m for m in link.mode_lags}
        lags = by_modes.get((first, second), link)
        if is_min:
            return gap >= lags.min_lag
        return gap <= (lags.max_lag if lags.HasField("max_lag") else math.inf)

    sides = [(choices[j].mode, start[:, j], choices[j].duration) for j in pair]
    # A rule that holds back a started activity is waived unless the other one can still keep it.
    held, other = (1, 0) if is_min else (0, 1)
    if project.activities[pair[held]].HasField("progress"):
        activity, hope = project.activities[pair[other]], False
        for number, mode in enumerate([] if activity.HasField("progress") else activity.modes, 1):
            soonest = list(sides)
            soonest[other] = (number, project.status_time, _shortest(project, mode))
            hope |= bool(holds(*soonest).any())
        if not hope:
            return True
    return holds(*sides)


def _shortest(project, mode):
    most = {r.id: max(_capacity(r, time) for time in range(20)) for r in project.resources}
    return min(
        duration
        for duration, _, units, _ in _variants(project, mode)
        if all(not x or mode.demands.get(key, 0) + x <= most[key] for key, x in units.items())
    )


def _keeps_capacities(project, choices, start):
    keeps = np.ones(len(start), bool)
    finish = start + [choice.duration for choice in choices]
    is_new = np.array([not activity.HasField("progress") for activity in project.activities])
    for resource in project.resources:
        amount = np.array([float(choice.demands.get(resource.id, 0)) for choice in choices])
        for time in range(1 if resource.nonrenewable else finish.max(initial=0)):
            if amount.sum() <= _capacity(resource, time):
                continue
            running = ((start <= time) & (time < finish)) | resource.nonrenewable
            keeps &= (running @ amount <= _capacity(resource, time)) | (
                running @ (amount * is_new) == 0
            )
    return keeps


def _running_cost(project, choices, finish):
    def penalty(owner, time):
        return owner.late_penalty * np.maximum(0, time - owner.due) * owner.HasField("due")

    makespan = finish.max(axis=1)
    cost = makespan * project.indirect_cost + penalty(project, makespan)
    for resource in project.resources:
        users = [resource.id in choice.demands for choice in choices]
        cost += makespan * resource.holding_rate * resource.capacity
        cost += penalty(resource, finish[:, users].max(axis=1, initial=0))
        if most := (terms := resource.expansion).max_extra:
            uses = _uses(project, resource, choices, finish - [c.duration for c in choices])
            short = [0 * makespan, *(use - _capacity(resource, t) + most for use, t in uses)]
            bought = np.ceil(np.max(short, axis=0)).clip(0, most)
            cost += bought * (terms.cost_per_unit + makespan * terms.cost_per_time)
    for j, activity in enumerate(project.activities):
        cost += penalty(activity, finish[:, j])
    for part in project.subprojects:
        members = [activity.id in part.activities for activity in project.activities]
        cost += penalty(part, finish[:, members].max(axis=1, initial=0))
    return cost
