"""The time-cost curve with its bound."""

from collections.abc import Sequence

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.points import cost_floor, landmarks, price_of_time
from paretime.reports.wording import money, per_time_saved, time_and_cost, time_units
from paretime.v1 import CurvePoint, Project

_MOST_SMALL_MARKERS = 300


def curve_chart(project: Project, points: Sequence[CurvePoint]) -> Spec:
    """Return the figure. Each point's `customdata` is its index."""
    times = [point.makespan for point in points]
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
        _markers(project, points, bare, "Point", small) | {"showlegend": False},
        _markers(project, points, full, "Point with its schedule", large),
    ]
    return {
        "data": traces,
        "layout": style.layout(
            380,
            showlegend=True,
            xaxis=style.axis(title=style.titled("Makespan", time_units(project))),
            yaxis=costs,
            annotations=_names(points),
        ),
    }


def _markers(
    project: Project, points: Sequence[CurvePoint], indexes: list[int], name: str, marker: Spec
) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [points[index].makespan for index in indexes],
        "y": [points[index].cost for index in indexes],
        "customdata": indexes,
        "hovertext": [_hover(project, points, index) for index in indexes],
        "hoverinfo": "text",
        "marker": marker,
    }


def _hover(project: Project, points: Sequence[CurvePoint], index: int) -> str:
    point = points[index]
    title = time_and_cost(project, point)
    lines = ["Proven cheapest" if point.proven else f"Bound {money(project, point.cost_bound)}"]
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
