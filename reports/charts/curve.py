"""The time-cost curve with its bound."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.points import cost_floor, landmarks, price_of_time
from paretime.reports.timeline import Timeline, place_text
from paretime.reports.wording import money, number, per_time_saved, time_and_cost, time_units
from paretime.v1 import CurvePoint, Project

_MOST_SMALL_MARKERS = 300


def curve_chart(project: Project, points: Sequence[CurvePoint]) -> Spec:
    """Return the figure. Each point's `customdata` is its index."""
    times, timeline = [point.makespan for point in points], Timeline(project)
    steps = {"type": "scatter", "x": times, "mode": "lines", "hoverinfo": "skip"}
    all_proven = all(point.proven for point in points)
    best = {
        **steps,
        "y": [point.cost for point in points],
        "name": "Least cost, equal to its bound" if all_proven else "Least cost found",
        "line": {"shape": "hv", "color": style.BLUE, "width": 2},
    }
    bound = {
        **steps,
        "y": [point.cost_bound for point in points],
        "name": "Bound: nothing costs less",
        "line": {"shape": "hv", "color": style.MUTED, "width": 1, "dash": "dot"},
        "fill": "tonexty",
        "fillcolor": "rgba(47, 111, 179, 0.10)",
    }
    bare = [index for index, point in enumerate(points) if not point.HasField("schedule")]
    full = [index for index, point in enumerate(points) if point.HasField("schedule")]
    # Thousands of markers would bury the line. Unseen, they still answer to the pointer.
    small = {"size": 4, "color": style.BLUE, "opacity": int(len(bare) <= _MOST_SMALL_MARKERS)}
    large = {"size": 9, "color": style.BLUE, "line": {"color": "white", "width": 1.5}}
    costs = style.axis(title=style.titled("Total cost", project.currency))
    top, floor = points[0].cost, cost_floor(points)
    if top > floor > points[-1].cost_bound:
        costs["range"] = [floor - (top - floor) / 12, top + (top - floor) / 8]
        bound["name"] = "Bound, which runs below the chart"
    traces = [best] if all_proven else [best, bound]
    traces += [
        _markers(timeline, points, bare, "Point", small) | {"showlegend": False},
        _markers(timeline, points, full, "Point with its schedule", large),
    ]
    return {
        "data": traces,
        "layout": style.layout(
            380,
            showlegend=True,
            xaxis=_makespans(timeline, points),
            yaxis=costs,
            annotations=_names(points),
        ),
    }


def _makespans(timeline: Timeline, points: Sequence[CurvePoint]) -> Spec:
    """Return the axis. With a calendar, each tick that Plotly may choose gets its finish date."""
    title = style.titled("Makespan", time_units(timeline.project))
    if not timeline.is_dated:
        return style.axis(title=title)
    least, most = points[0].makespan, points[-1].makespan
    reach = most - least or 10
    step = 10.0 ** math.floor(math.log10(reach / 20))
    low, high = (round(time / step) for time in (max(least - reach / 4, 0), most + reach / 4))
    times = (round(tick * step, 9) for tick in range(low, high))
    ends = {time: timeline.finish(time) for time in times}
    # A point states its own date, which on several calendars may be a day off of the project's.
    ends |= {point.makespan: timeline.end(point) for point in points}
    dates = {number(time): f"{number(time)}<br>{_day(end)}" for time, end in ends.items()}
    title["text"] += " and finish date"
    return style.axis(title=title, labelalias=dates, tickangle=0)


def _day(finish: str) -> str:
    """Return the day of a finish, which at midnight is the day that ends then."""
    return (datetime.fromisoformat(finish) - timedelta(seconds=1)).date().isoformat()


def _markers(
    timeline: Timeline, points: Sequence[CurvePoint], indexes: list[int], name: str, marker: Spec
) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [points[index].makespan for index in indexes],
        "y": [points[index].cost for index in indexes],
        "customdata": indexes,
        "hovertext": [_hover(timeline, points, index) for index in indexes],
        "hoverinfo": "text",
        "marker": marker,
    }


def _hover(timeline: Timeline, points: Sequence[CurvePoint], index: int) -> str:
    project, point = timeline.project, points[index]
    title = time_and_cost(project, point)
    lines = ["Proven cheapest" if point.proven else f"Bound {money(project, point.cost_bound)}"]
    if timeline.is_dated:
        lines.insert(0, f"Ends {place_text(timeline.end(point))}")
    if index + 1 < len(points):
        price = money(project, price_of_time(point, points[index + 1]))
        lines.append(f"{price} {per_time_saved(project)} on the next point")
    return "<br>".join([f"<b>{plain(title)}</b>", *map(plain, lines)])


def _names(points: Sequence[CurvePoint]) -> list[Spec]:
    return [
        {
            "x": points[index].makespan,
            "y": points[index].cost,
            "text": name,
            "font": {"color": style.MUTED},
            "arrowcolor": style.GREY,
            "arrowwidth": 1,
            "arrowhead": 0,
            "standoff": 9,
            "ax": -12 if index == len(points) - 1 else 48,
            "ay": -32 if index else -10,
        }
        for index, name in landmarks(points).items()
    ]
