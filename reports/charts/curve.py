"""The time-cost curve with its bound."""

from collections.abc import Sequence

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.findings import estimates
from paretime.reports.points import cost_floor, landmarks, price_of_time
from paretime.reports.timeline import Timeline, place_text
from paretime.reports.wording import hired, moment, money, per_time_saved, time_and_cost
from paretime.v1 import CurvePoint, Project

_MOST_SMALL_MARKERS = 300


def curve_chart(
    project: Project, points: Sequence[CurvePoint], confidence: float | None = None
) -> Spec:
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
    top = max(points[0].cost, *(point.cost_at_confidence for point in points))
    floor = cost_floor(points)
    if top > floor > points[-1].cost_bound:
        costs["range"] = [floor - (top - floor) / 12, top + (top - floor) / 8]
        bound["name"] = "Bound, which runs below the chart"
    traces = [best] if all_proven else [best, bound]
    traces += _at_confidence(project, points, estimates.level(confidence))
    longest = max(times[-1], *(point.makespan_at_confidence for point in points))
    ends = {point.makespan: timeline.end(point) for point in points}
    traces += [
        _markers(timeline, points, bare, "Point", small) | {"showlegend": False},
        _markers(timeline, points, full, "Point with its schedule", large),
    ]
    return {
        "data": traces,
        "layout": style.layout(
            380,
            showlegend=True,
            xaxis=style.makespan_axis(timeline, times[0], longest, ends),
            yaxis=costs,
            annotations=_names(points),
        ),
    }


def _at_confidence(project: Project, points: Sequence[CurvePoint], level: str) -> list[Spec]:
    """Return each simulated plan where its runs end up, tied to its planned point."""
    played = [(k, p) for k, p in enumerate(points) if p.HasField("makespan_at_confidence")]
    if not played:
        return []
    ties = {
        "type": "scatter",
        "mode": "lines",
        "x": [x for _, p in played for x in (p.makespan, p.makespan_at_confidence, None)],
        "y": [y for _, p in played for y in (p.cost, p.cost_at_confidence, None)],
        "line": {"color": "rgba(235, 161, 74, 0.35)", "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    # A shorter plan may be the riskier one, so the line joins only those that no other beats.
    front: list[tuple[float, float]] = []
    for pair in sorted((p.makespan_at_confidence, p.cost_at_confidence) for _, p in played):
        if not front or pair[1] < front[-1][1]:
            front.append(pair)
    line = ties | {
        "x": [time for time, _ in front],
        "y": [cost for _, cost in front],
        "line": {"shape": "hv", "color": style.AMBER, "width": 2},
    }
    markers = {
        "type": "scatter",
        "mode": "markers",
        "name": f"{level} of each plan",
        "x": [point.makespan_at_confidence for _, point in played],
        "y": [point.cost_at_confidence for _, point in played],
        "customdata": [index for index, _ in played],
        "hovertext": [_played_hover(project, point, level) for _, point in played],
        "hoverinfo": "text",
        "marker": {"symbol": "diamond", "size": 8, "color": style.AMBER},
    }
    return [ties, line, markers]


def _played_hover(project: Project, point: CurvePoint, level: str) -> str:
    lines = [f"Planned: {time_and_cost(project, point)}"]
    if point.finish_date_at_confidence:
        lines.insert(0, f"Ends by {moment(point.finish_date_at_confidence)}")
    title = f"{level}: {' and '.join(estimates.at_confidence(project, point))}"
    return "<br>".join([f"<b>{plain(title)}</b>", *map(plain, lines)])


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
    if extra := hired(point.schedule):
        lines.append(f"Hires {extra}")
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
