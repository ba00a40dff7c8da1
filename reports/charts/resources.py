"""Each renewable resource's use over time, against its capacity and hire window."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.timeline import CalendarIds, Place, Timeline
from paretime.reports.wording import label, mode_of
from paretime.v1 import Resource, Schedule
from paretime.v1._rows import is_indirect_cost

Steps = list[tuple[Place, float]]
"""Each place at which a level changes, with the level from then on."""

_PANEL_HEIGHT = 110
_TITLE_HEIGHT = 26
_FRAME_HEIGHT = 90


class Profile(NamedTuple):
    """How a schedule uses one resource."""

    resource: Resource
    use: Steps
    extra: int
    """The units that are hired beyond its capacity."""


def profiles(timeline: Timeline, schedule: Schedule) -> list[Profile]:
    """Return the use of each renewable resource that the schedule uses."""
    project = timeline.project
    jumps: dict[str, dict[Place, float]] = defaultdict(lambda: defaultdict(float))
    starters: dict[str, dict[Place, CalendarIds]] = defaultdict(dict)
    for activity, placed in zip(project.activities, schedule.activities, strict=True):
        if placed.demands:
            start, finish = timeline.span(placed)
            calendars = timeline.calendar_ids(activity, mode_of(activity, placed))
            for name, amount in placed.demands.items():
                if amount and finish > start:
                    jumps[name][start] += amount
                    jumps[name][finish] -= amount
                    starters[name][start] = calendars
    return [
        Profile(resource, _levels(timeline, jumps[resource.id], starters[resource.id]), use.extra)
        for resource, use in zip(project.resources, schedule.resources, strict=True)
        if resource.id in jumps and not resource.nonrenewable and not is_indirect_cost(resource)
    ]


def _levels(
    timeline: Timeline, jumps: dict[Place, float], starters: dict[Place, CalendarIds]
) -> Steps:
    level, steps = 0.0, [(min(jumps), 0.0)]
    for place, jump in sorted(jumps.items()):
        level = round(level + jump, 9)
        if len(steps) > 1 and steps[-2][1] > steps[-1][1] < level:
            # The night between one user's finish and the next one's start is no dip.
            since, calendars = steps[-1][0], starters[place]
            if timeline.worked(calendars, since) == timeline.worked(calendars, place):
                steps.pop()
                place = since if level < steps[-1][1] else place
        if level != steps[-1][1]:
            steps.append((place, level))
    return steps


def resource_chart(
    used: Sequence[Profile], timeline: Timeline, other: tuple[str, Sequence[Profile]] | None = None
) -> Spec:
    """Return a panel for each resource on one time axis, with another plan's use under its name."""
    other_name, other_profiles = other or ("", ())
    other_use = {profile.resource.id: profile.use for profile in other_profiles}
    count = max(len(used), 1)
    traces: list[Spec] = []
    layout = style.layout(_FRAME_HEIGHT + _PANEL_HEIGHT * count, shapes=[], annotations=[])
    for index, (resource, use, extra) in enumerate(used):
        suffix, top = str(index + 1) if index else "", 1 - index / count
        panel = f"y{suffix}"
        domain = [max(top - 1 / count, 0), top - _TITLE_HEIGHT / _PANEL_HEIGHT / count]
        layout[f"yaxis{suffix}"] = style.axis(domain=domain, nticks=4, fixedrange=True)
        layout["xaxis"] = style.time_axis(timeline, anchor=panel)
        layout["annotations"].append(_title(resource, extra, panel))
        layout["shapes"] += _hire_window(resource, panel, timeline)
        area = {"fill": "tozeroy", "fillcolor": style.PALE_BLUE}
        traces.append(_line("In use", use, panel, color=style.BLUE) | area)
        if earlier := other_use.get(resource.id):
            traces.append(_line(other_name, earlier, panel, color=style.INK, dash="dot"))
        if resource.HasField("capacity"):
            limit = _capacity(resource, timeline)
            traces.append(_line("Capacity", limit, panel, color=style.RED, dash="dash"))
            if extra:
                raised = [(place, level + extra) for place, level in limit]
                band = {"fill": "tonexty", "fillcolor": "rgba(31, 138, 98, 0.14)"}
                traces.append(_line("With hired units", raised, panel, color=style.GREEN) | band)
        # With room above the highest line for its number, which on a phone lies inside the panel.
        levels = {y for trace in traces if trace["yaxis"] == panel for y in trace["y"]}
        layout[f"yaxis{suffix}"]["range"] = [0, 1.27 * max(levels)]
        if levels <= {0, 1}:
            layout[f"yaxis{suffix}"]["dtick"] = 1  # There is no half of a crane.
    named = set()
    for item in (*traces, *layout["shapes"]):
        item |= {"legendgroup": item["name"], "showlegend": item["name"] not in named}
        named.add(item["name"])
    return {"data": traces, "layout": layout | {"showlegend": True}}


def _capacity(resource: Resource, timeline: Timeline) -> Steps:
    steps = [(timeline.first, resource.capacity)]
    changes = [(timeline.given(c, "time") or timeline.first, c) for c in resource.capacity_changes]
    for place, change in sorted(changes, key=lambda pair: pair[0]):
        if place < timeline.last:
            steps.append((max(place, timeline.first), change.capacity))
    return [*steps, (timeline.last, steps[-1][1])]


def _line(name: str, steps: Steps, panel: str, **line: str) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [place for place, _ in steps],
        "y": [level for _, level in steps],
        "yaxis": panel,
        "line": {"shape": "hv", "width": 1.5, **line},
        "hovertemplate": f"{name}: %{{y}} from %{{x}}<extra></extra>",
    }


def _title(resource: Resource, extra: int, panel: str) -> Spec:
    return {
        "text": f"<b>{plain(label(resource), 60)}</b>" + f", {extra:,} hired" * bool(extra),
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
    arrival, due = timeline.given(resource, "available_from"), timeline.given(resource, "due")
    if arrival is not None and arrival > timeline.first:
        spans.append(("Not yet on hire", timeline.first, arrival, style.GREY))
    if due is not None and due < timeline.last:
        spans.append(("Past its due time", due, timeline.last, style.AMBER))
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
