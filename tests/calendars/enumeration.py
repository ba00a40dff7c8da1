"""Brute force on calendars, hour by hour. It shares nothing with the product."""

from collections import Counter
from datetime import date, timedelta
from itertools import accumulate

ENDS = {0: (1, 0), 1: (1, 0), 2: (0, 0), 3: (1, 1), 4: (0, 1)}


def working_hours(calendar, first_day, days):
    """Say for each hour whether the calendar works in it."""
    spans = [text.split("-") for text in calendar.working_hours or ("08:00-12:00", "13:00-17:00")]
    hours = {h for begin, end in spans for h in range(int(begin[:2]), int(end[:2]))}
    every = [first_day + timedelta(k) for k in range(days)]
    is_open = [
        d.isoweekday() in calendar.working_days and str(d) not in calendar.holidays for d in every
    ]
    return [works and h in hours for works in is_open for h in range(24)]


def curve(project, days):
    """Return the efficient (makespan, cost) pairs among the schedules within so many days."""
    first_day, in_hours = date.fromisoformat(project.calendar.start), project.time_unit == "hour"
    works = {
        c.id: working_hours(c, first_day, days) for c in (project.calendar, *project.calendars)
    }
    works["elapsed"] = [True] * (24 * days)
    done = {name: [0, *accumulate(hours)] for name, hours in works.items()}
    unit = {name: 1 if in_hours else 24 if name == "elapsed" else 8 for name in works}
    resources = {resource.id: resource for resource in project.resources}

    def number(finish):
        return done[""][finish] // unit[""] + (not works[""][finish - 1])

    def places(activity):
        for mode in activity.modes:
            own = mode.calendar or activity.calendar
            names = {own, *(resources[name].calendar for name in mode.demands)} - {""} or {""}
            hours = [h for h in range(24 * days) if all(works[name][h] for name in names)]
            shortest = mode.linear_crash.min_duration or mode.duration
            for duration in range(int(shortest), int(mode.duration) + 1):
                usage = sum(x * resources[name].usage_rate for name, x in mode.demands.items())
                cost = (
                    mode.cost
                    + usage * duration
                    + (mode.duration - duration) * mode.linear_crash.cost_per_time
                )
                work = duration * unit[own]
                for k in range(0, len(hours) - work + 1, unit[own]):
                    yield hours[k], hours[k + work - 1] + 1, Counter(dict(mode.demands)), cost

    def keeps(link, tail, head):
        since, until = tail[ENDS[link.type][0]], head[ENDS[link.type][1]]
        lag = (done[link.calendar][until] - done[link.calendar][since]) / unit[link.calendar]
        in_order = link.min_lag < 0 or since <= until
        return (
            in_order
            and lag >= link.min_lag
            and not (link.HasField("max_lag") and lag > link.max_lag)
        )

    def fits(chosen):
        for start, *_ in chosen:
            load = sum((other[2] for other in chosen if other[0] <= start < other[1]), Counter())
            if any(x > resources[name].capacity for name, x in load.items()):
                return False
        return True

    options, best = [list(places(activity)) for activity in project.activities], {}

    def extend(chosen):
        if (j := len(chosen)) == len(options):
            makespan = max(number(place[1]) for place in chosen)
            cost = sum(place[3] for place in chosen) + project.indirect_cost * makespan
            for r in project.resources:
                last_use = max((number(place[1]) for place in chosen if place[2][r.id]), default=0)
                cost += r.late_penalty * max(0, last_use - r.due)
            best[makespan] = min(cost, best.get(makespan, cost))
            return
        links = [link for link in project.links if int(link.successor) == j]
        for place in options[j]:
            if all(keeps(k, chosen[int(k.predecessor)], place) for k in links) and fits(
                [*chosen, place]
            ):
                extend([*chosen, place])

    extend([])
    pairs = sorted(best.items())
    return [pair for k, pair in enumerate(pairs) if all(pair[1] < cost for _, cost in pairs[:k])]
