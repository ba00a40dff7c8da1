"""The S-curve: how much of a schedule's cost is spent by when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from paretime.model.search.pareto import spread
from paretime.reports.charts import style
from paretime.reports.charts.style import Spec
from paretime.reports.choices import Choice
from paretime.reports.timeline import PROJECTS_OWN, CalendarIds, Place, Timeline
from paretime.v1 import Schedule

Spending = list[tuple[Place, float]]
"""Places, each with the cost up to it."""

_MOST_PLACES = 200


class _Outlay(NamedTuple):
    """Money that is spent evenly over some calendars' working time."""

    calendars: CalendarIds
    start: Place
    finish: Place
    amount: float


def spending(timeline: Timeline, schedule: Schedule, choices: Sequence[Choice]) -> Spending:
    """Return the cost so far at starts and finishes. A lump sum gives its place twice."""
    outlays = [outlay for outlay in _outlays(timeline, schedule, choices) if outlay.amount]
    ends = sorted({timeline.first, timeline.end(schedule), *(p for o in outlays for p in o[1:3])})
    places = [ends[index] for index in spread(len(ends), _MOST_PLACES)]
    by_calendar, lumps = defaultdict(list), defaultdict[Place, float](float)
    for ids, start, finish, amount in outlays:
        begin, end = timeline.worked(ids, start), timeline.worked(ids, finish)
        if begin < end:
            by_calendar[ids].append((begin, end, amount))
        else:
            lumps[finish] += amount
    totals = np.zeros(len(places))
    for ids, rows in by_calendar.items():
        begins, finishes, amounts = np.array(rows).T
        worked = np.array([timeline.worked(ids, place) for place in places])
        totals += ((worked[:, None] - begins) / (finishes - begins)).clip(0, 1) @ amounts
    due = sorted(lumps)
    totals += np.cumsum([0, *map(lumps.get, due)])[np.searchsorted(due, places, "right")]
    found = []
    for place, total in zip(places, totals.tolist(), strict=True):
        if place in lumps:
            found.append((place, round(total - lumps[place], 2)))
        found.append((place, round(total, 2)))
    return found


def _outlays(
    timeline: Timeline, schedule: Schedule, choices: Sequence[Choice]
) -> Iterator[_Outlay]:
    for placed, choice in zip(schedule.activities, choices, strict=True):
        if choice.cost:
            yield _Outlay(choice.calendars, *timeline.span(placed), float(choice.cost))
    project, end, penalties = timeline.project, timeline.end(schedule), schedule.cost.penalties
    begin = min(timeline.start(0), end)
    yield _Outlay(PROJECTS_OWN, begin, end, schedule.cost.indirect)
    for resource, use in zip(project.resources, schedule.resources, strict=True):
        prices, units = resource.expansion, use.extra
        yield _Outlay(PROJECTS_OWN, begin, begin, units * prices.cost_per_unit)
        yield _Outlay(PROJECTS_OWN, begin, end, units * prices.cost_per_time * schedule.makespan)
    for holder, lateness, finish in _late(timeline, schedule) if penalties else ():
        penalties -= (penalty := holder.late_penalty * lateness)
        yield _while_late(timeline, holder, finish, penalty)
    yield _while_late(timeline, project, end, round(penalties, 6))


def _late(timeline: Timeline, schedule: Schedule) -> Iterator[tuple[Any, float, Place]]:
    """Yield each resource, activity and subproject that is late, with its lateness and finish."""
    project, releases = timeline.project, timeline.releases(schedule)
    for resource, use in zip(project.resources, schedule.resources, strict=True):
        if use.lateness:
            yield resource, use.lateness, releases[use.id]
    for activity, placed in zip(project.activities, schedule.activities, strict=True):
        if placed.lateness:
            yield activity, placed.lateness, timeline.span(placed)[1]
    for subproject, own in zip(project.subprojects, schedule.subprojects, strict=False):
        if own.lateness:
            yield subproject, own.lateness, own.finish_date or timeline.finish(own.finish)


def _while_late(timeline: Timeline, holder: Any, finish: Place, penalty: float) -> _Outlay:
    due = timeline.given(holder, "due")
    start = finish if due is None else min(max(due, timeline.first), finish)
    return _Outlay(PROJECTS_OWN, start, finish, penalty)


def spending_chart(
    timeline: Timeline, spent: Spending, other: tuple[str, Spending] | None = None
) -> Spec:
    """Return the figure, with the line of another plan under its name."""
    area = {"fill": "tozeroy", "fillcolor": "rgba(47, 111, 179, 0.10)"}
    traces = [_line("This plan", spent, style.BLUE) | area]
    if other is not None:
        traces.append(_line(*other, style.MUTED, dash="dot"))
    title = style.titled("Cost so far", timeline.project.currency)
    return {
        "data": traces,
        "layout": style.layout(
            300,
            showlegend=other is not None,
            xaxis=style.time_axis(timeline),
            yaxis=style.axis(title=title, rangemode="tozero"),
        ),
    }


def _line(name: str, spent: Spending, colour: str, dash: str = "solid") -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [place for place, _ in spent],
        "y": [total for _, total in spent],
        "line": {"color": colour, "width": 2, "dash": dash},
        "hovertemplate": f"{name}: %{{y:,}} by %{{x}}<extra></extra>",
    }
