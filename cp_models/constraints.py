"""The constraints, one function for each family."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from paretime.cp_models.calendars import lag_after
from paretime.cp_models.overlaps import Overlaps, Use
from paretime.cp_models.variables import Activity, Expression, Variables, require, weighted
from paretime.model.instance import NEVER, PAIR
from paretime.model.temporal.critical_path import least_lags
from paretime.model.working_time import least_spans, timings_of

_MOST_PAIRED = 16


def crashing(variables: Variables, activity: Activity) -> None:
    """Only the chosen variant is crashed, and extra units set its duration, rounded up."""
    variants, extras = variables.instance.variants, variables.instance.extras
    for w, chosen in activity.chosen.items():
        cut, duration = activity.cut.get(w, 0), int(variants.duration[w])
        if w in activity.cut:
            require(variables, cut <= (duration - int(variants.min_duration[w])) * chosen)
        if not (rows := range(extras.first[w], extras.first[w + 1])):
            continue
        for e in rows:
            require(variables, activity.extra[e] <= int(extras.most[e]) * chosen)
        saved = weighted([activity.extra[e] for e in rows], extras.saved[rows].tolist())
        length = duration * chosen - cut
        rounding = extras.per_tick * length - int(extras.unrounded[w]) * chosen + saved
        require(variables, rounding >= 0)
        takes_time = positive(variables, length) if variants.min_duration[w] == 0 else 1
        require(variables, rounding < extras.per_tick, takes_time)


def releases(variables: Variables, activity: Activity) -> None:
    """No variant starts before its release, and no extra unit before its resource arrives."""
    instance = variables.instance
    times = instance.variants.release[list(activity.chosen)].tolist()
    if any(times):
        require(variables, activity.start >= weighted(list(activity.chosen.values()), times))
    for e, steps in activity.extra.items():
        if arrival := int(instance.resources.available_from[instance.extras.resource[e]]):
            require(variables, activity.start >= arrival, positive(variables, steps))


def links(variables: Variables) -> Iterator[None]:
    """Every arc holds, with the lag of the chosen modes. Yields now and then, to be stopped."""
    instance, activities = variables.instance, variables.activities
    arcs, lags = instance.arcs, least_lags(instance)
    columns = (*arcs[:4], lags, np.diff(arcs.pair_first))
    for a, (i, j, from_finish, to_finish, lag, pairs) in enumerate(
        zip(*(column.tolist() for column in columns), strict=True)
    ):
        tail, head = activities[i], activities[j]
        since, until = (
            tail.end if from_finish else tail.start,
            head.end if to_finish else head.start,
        )
        if lag > -NEVER:
            require(variables, until - since >= lag_after(variables, a, since, lag))
        if pairs:
            _mode_lags(variables, a, since, until, lag)
        if pairs or instance.clock or not a % 256:
            yield


def _mode_lags(
    variables: Variables, arc: int, since: Expression, until: Expression, least: int
) -> None:
    arcs, mode = variables.instance.arcs, variables.instance.variants.mode
    rows = slice(arcs.pair_first[arc], arcs.pair_first[arc + 1])
    given = dict(zip(arcs.pair_key[rows].tolist(), arcs.pair_lag[rows].tolist(), strict=True))
    tail, head = variables.activities[arcs.tail[arc]], variables.activities[arcs.head[arc]]
    usual = int(arcs.lag[arc])
    for first, first_chosen in tail.chosen.items():
        key = int(mode[first]) * PAIR
        cases = [(given.get(key + mode[w], usual), [chosen]) for w, chosen in head.chosen.items()]
        if len(cases) > _MOST_PAIRED:
            # One rule covers all the variants with the usual lag, or there would be 40,000 an arc.
            cases = [case for case in cases if case[0] != usual]
            cases.append((usual, [~chosen for _, (chosen,) in cases]))
        for lag, conditions in cases:
            if lag > least:
                ticks = lag_after(variables, arc, since, lag)
                require(variables, until - since >= ticks, first_chosen, *conditions)


def capacities(variables: Variables, makespan: Expression, deadline: int) -> Iterator[None]:
    """No binding resource is overdrawn. Yields after each, to be stopped."""
    instance, model = variables.instance, variables.model
    resources = instance.resources
    users: dict[int, list[int]] = defaultdict(list)
    for j, activity in enumerate(variables.activities):
        for r in {*activity.demand, *instance.extras.resource[list(activity.extra)].tolist()}:
            users[r].append(j)
    intervals: dict[int, Any] = {}
    overlaps, expansions = Overlaps(variables), instance.expansions
    withheld = {
        r: (int(expansions.most[k]) - variables.bought[k]) * int(expansions.size[k])
        for k, r in enumerate(expansions.resource.tolist())
    }
    for r in np.flatnonzero(resources.binding).tolist():
        takers = [variables.activities[j] for j in users[r]]
        steps = slice(resources.first[r], resources.first[r + 1])
        times, levels = resources.time[steps].tolist(), resources.capacity[steps].tolist()
        if not resources.renewable[r]:
            require(variables, sum(amount_of(variables, a, r)[0] for a in takers) <= levels[0])
            continue
        for j, activity in zip(users[r], takers, strict=True):
            if j not in intervals:
                intervals[j] = model.new_interval_var(
                    activity.start, activity.size, activity.end, ""
                )
        boxes = [intervals[j] for j in users[r]]
        heights = [variables.equal_to(*amount_of(variables, a, r)) for a in takers]
        uses: dict[Hashable, Use] = {
            j: Use(a.start, a.end, h) for j, a, h in zip(users[r], takers, heights, strict=True)
        }
        # Fixed blockers fill what is missing from the highest capacity.
        peak = max(levels)
        for since, until, level in zip(times, [*times[1:], deadline], levels, strict=True):
            if level < peak and since < min(until, deadline):
                boxes.append(model.new_fixed_size_interval_var(since, until - since, ""))
                heights.append(peak - level)
                uses[since, until] = Use(since, until, peak - level)
                if not len(boxes) % 1024:
                    yield
        capacity = peak - withheld.get(r, 0)
        model.add_cumulative(boxes, heights, capacity)
        overlaps.limit(uses, capacity, peak)
        is_choice = any(len(a.chosen) > 1 for a in takers)
        if peak * instance.horizon < 2**53 and (is_choice or r in withheld):
            # Redundant: all the work fits. It rules out wasteful modes and small crews at once.
            work = _least_work(variables, takers, r)
            require(variables, work <= peak * makespan)
            if r in withheld:
                require(variables, work <= capacity * deadline)
        yield


def amount_of(
    variables: Variables, activity: Activity, r: int
) -> tuple[Expression, range | list[int]]:
    """Return what the activity takes of a resource, and the values that this can have."""
    extras, by_variant = variables.instance.extras, activity.demand.get(r, {})
    amounts = [by_variant.get(w, 0) for w in activity.chosen]
    amount = weighted(list(activity.chosen.values()), amounts)
    rows = [e for e in activity.extra if extras.resource[e] == r]
    if not rows:
        return amount, sorted(set(amounts))
    amount += weighted([activity.extra[e] for e in rows], extras.amount[rows].tolist())
    return amount, range(
        min(amounts), max(amounts) + int((extras.most * extras.amount)[rows].max()) + 1
    )


def _least_work(variables: Variables, takers: list[Activity], r: int) -> Expression:
    """Return the least that the chosen variants take of a resource, in units times ticks."""
    instance = variables.instance
    timings = timings_of(instance, slice(None), instance.variants.min_duration)
    shortest = least_spans(instance, timings)
    terms = [
        (a.chosen[w], amount * int(shortest[w]))
        for a in takers
        for w, amount in a.demand.get(r, {}).items()
    ]
    return weighted([t[0] for t in terms], [t[1] for t in terms])


def positive(variables: Variables, expression: Expression) -> Expression:
    """Return a literal that is true wherever the expression, which is never negative, is not 0."""
    if isinstance(expression, int):
        return int(expression > 0)
    literal = variables.literal(lambda: variables.value(expression) > 0)
    require(variables, expression == 0, ~literal)
    return literal
