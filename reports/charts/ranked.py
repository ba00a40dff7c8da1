"""Bars in order of size: a simulation's tornado, and the ranking of resources."""

from collections.abc import Sequence
from typing import NamedTuple

from paretime import v1
from paretime.reports import wording
from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.findings.risk import drivers

_MOST_BARS = 12
_ROW_HEIGHT = 38
_FRAME_HEIGHT = 96
_LONGEST_NAME = 30
_COLOURS = {
    "Activity": style.BLUE,
    "Risk": style.AMBER,
    "Proven": style.BLUE,
    "Found, with the proven range": style.PALE_BLUE,
}


class _Bar(NamedTuple):
    kind: str
    name: str
    remark: str
    value: float
    text: str


def tornado_chart(project: v1.Project, answer: v1.SimulateResponse) -> Spec:
    """Return the activities and risks to which the finish is most sensitive."""
    bars = [
        _Bar(d.kind, wording.label(d.thing), d.remark, d.sensitivity, f"{d.sensitivity:.2f}")
        for d in drivers(project, answer)[:_MOST_BARS]
    ]
    return _chart(bars, style.titled("Rank correlation with the finish", ""))


def ranking_chart(project: v1.Project, answer: v1.RankResourcesResponse) -> Spec:
    """Return what one more unit of each resource saves."""
    names = {resource.id: wording.label(resource) for resource in project.resources}
    savings, unproven = answer.resources[:_MOST_BARS], "Found, with the proven range"
    bars = [
        _Bar(
            "Proven" if own.proven else unproven,
            names.get(own.id, own.id),
            wording.span(project, own.saved) + ", not proven" * (not own.proven),
            own.saved,
            "",
        )
        for own in savings
    ]
    title = style.titled("Time saved", wording.time_units(project))
    figure = _chart(bars, title, max((own.most_saved for own in savings), default=0))
    for trace in figure["data"]:
        if trace["name"] == unproven and answer.status:
            ranges = [savings[row] for row in trace["y"]]
            trace["error_x"] = {
                "array": [own.most_saved - own.saved for own in ranges],
                "arrayminus": [own.saved - own.least_saved for own in ranges],
                "color": style.MUTED,
                "thickness": 1,
            }
    return figure


def _chart(bars: Sequence[_Bar], title: Spec, reach: float = 0) -> Spec:
    """Put each name above its bar, which leaves the bars their room on a phone too."""
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": kind,
            "y": rows,
            "x": [bars[row].value for row in rows],
            "text": [bars[row].text for row in rows],
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "width": 0.38,
            "hoverinfo": "skip",
            "marker": {"color": colour},
        }
        for kind, colour in _COLOURS.items()
        if (rows := [row for row, bar in enumerate(bars) if bar.kind == kind])
    ]
    names = [
        {
            "text": f"{plain(bar.name, _LONGEST_NAME)} "
            f'<span style="color:{style.MUTED}">({plain(bar.remark)})</span>',
            "xref": "paper",
            "x": 0,
            "xanchor": "left",
            "y": row - 0.16,
            "yanchor": "bottom",
            "showarrow": False,
        }
        for row, bar in enumerate(bars)
    ]
    values = [0, reach, *(bar.value for bar in bars)]
    room = (max(values) - min(values) or 1) / 8
    ends = [min(values) - room * (min(values) < 0), max(values) + room]
    return {
        "data": traces,
        "layout": style.layout(
            _FRAME_HEIGHT + _ROW_HEIGHT * len(bars),
            barmode="overlay",
            showlegend=True,
            xaxis=style.axis(title=title, range=ends, fixedrange=True),
            yaxis=style.axis(visible=False, range=[len(bars) - 0.6, -0.8], fixedrange=True),
            annotations=names,
        ),
    }
