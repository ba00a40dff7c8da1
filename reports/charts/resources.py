"""Each renewable resource's use over time, against its capacity and hire window."""

from collections import defaultdict
from collections.abc import Sequence

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, Timeline, plain
from paretime.reports.wording import label
from paretime.v1 import Project, Resource, Schedule

Steps = list[tuple[float, float]]
"""Each time at which a level changes, with the level from then on."""

_PANEL_HEIGHT = 110
_TITLE_HEIGHT = 26
_FRAME_HEIGHT = 90


def profiles(project: Project, schedule: Schedule) -> list[tuple[Resource, Steps]]:
    """Return the use of each renewable resource that the schedule uses."""
    jumps: dict[str, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for placed in schedule.activities:
        for name, amount in placed.demands.items():
            if amount and placed.finish > placed.start:
                jumps[name][placed.start] += amount
                jumps[name][placed.finish] -= amount
    found = []
    for resource in project.resources:
        if resource.id in jumps and not resource.nonrenewable:
            level, steps = 0.0, [(min(jumps[resource.id]), 0.0)]
            for time, jump in sorted(jumps[resource.id].items()):
                if rounded := round(jump, 9):
                    level = round(level + rounded, 9)
                    steps.append((time, level))
            found.append((resource, steps))
    return found


def resource_chart(used: Sequence[tuple[Resource, Steps]], timeline: Timeline) -> Spec:
    """Return a figure with one panel for each resource, on one time axis."""
    count = max(len(used), 1)
    traces: list[Spec] = []
    layout = style.layout(_FRAME_HEIGHT + _PANEL_HEIGHT * count, shapes=[], annotations=[])
    for index, (resource, use) in enumerate(used):
        suffix, top = str(index + 1) if index else "", 1 - index / count
        panel = f"y{suffix}"
        domain = [max(top - 1 / count, 0), top - _TITLE_HEIGHT / _PANEL_HEIGHT / count]
        layout[f"yaxis{suffix}"] = style.axis(
            domain=domain, rangemode="tozero", nticks=4, fixedrange=True
        )
        layout["xaxis"] = timeline.axis(anchor=panel)
        layout["annotations"].append(_title(resource, panel))
        layout["shapes"] += _hire_window(resource, panel, timeline)
        area = {"fill": "tozeroy", "fillcolor": style.PALE_BLUE}
        traces.append(_line("In use", use, panel, timeline, color=style.BLUE) | area)
        if resource.HasField("capacity"):
            limit = _capacity(resource, timeline.horizon)
            traces.append(_line("Capacity", limit, panel, timeline, color=style.RED, dash="dash"))
    named = set()
    for item in (*traces, *layout["shapes"]):
        item |= {"legendgroup": item["name"], "showlegend": item["name"] not in named}
        named.add(item["name"])
    return {"data": traces, "layout": layout | {"showlegend": True}}


def _capacity(resource: Resource, horizon: float) -> Steps:
    changes = sorted((change.time, change.capacity) for change in resource.capacity_changes)
    steps = [(0.0, resource.capacity), *(step for step in changes if step[0] < horizon)]
    return [*steps, (horizon, steps[-1][1])]


def _line(name: str, steps: Steps, panel: str, timeline: Timeline, **line: str) -> Spec:
    # A night lies between the two dates of one time: a fall is drawn before it and a rise after.
    levels = [level for _, level in steps]
    places = [
        timeline.start(time) if level >= before else timeline.finish(time)
        for (time, level), before in zip(steps, [0.0, *levels], strict=False)
    ]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": places,
        "y": levels,
        "yaxis": panel,
        "line": {"shape": "hv", "width": 1.5, **line},
        "hovertemplate": f"{name}: %{{y}} from %{{x}}<extra></extra>",
    }


def _title(resource: Resource, panel: str) -> Spec:
    return {
        "text": f"<b>{plain(label(resource), 60)}</b>",
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "yref": f"{panel} domain",
        "y": 1,
        "yanchor": "bottom",
        "showarrow": False,
    }


def _hire_window(resource: Resource, panel: str, timeline: Timeline) -> list[Spec]:
    spans = []
    if resource.available_from:
        arrival = timeline.start(resource.available_from)
        spans.append(("Not yet on hire", timeline.start(0), arrival, style.GREY))
    if resource.HasField("due") and resource.due < timeline.horizon:
        due, end = timeline.finish(resource.due), timeline.finish(timeline.horizon)
        spans.append(("Past its due time", due, end, style.AMBER))
    return [
        {
            "type": "rect",
            "name": name,
            "x0": begin,
            "x1": end,
            "yref": f"{panel} domain",
            "y0": 0,
            "y1": 1,
            "fillcolor": colour,
            "opacity": 0.28,
            "line": {"width": 0},
        }
        for name, begin, end, colour in spans
    ]
