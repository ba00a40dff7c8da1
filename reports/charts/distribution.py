"""How the finish and the cost of a schedule are spread over the runs."""

import numpy as np

from paretime import v1
from paretime.reports import wording
from paretime.reports.charts import style
from paretime.reports.charts.style import Spec, plain
from paretime.reports.findings import estimates
from paretime.reports.timeline import Timeline

_BINS = 24
_MARKED = (50, 80)


def finish_chart(project: v1.Project, answer: v1.SimulateResponse) -> Spec:
    """Return the distribution of the makespan, with P50 and P80 as dates where there are any."""
    timeline, outcomes = Timeline(project), answer.makespan
    texts = [wording.span(project, estimates.rounded(x, outcomes)) for x in outcomes.percentiles]
    labels = {k: estimates.date(outcomes, k) or texts[k] for k in _MARKED}
    if timeline.is_dated:
        for k, time in enumerate(outcomes.percentiles):
            end = getattr(outcomes, f"p{k}_date", "") or timeline.finish(time)
            texts[k] = f"{wording.day(end)} ({texts[k]})"
    deadline = answer.deadline if answer.HasField("deadline") else None
    marks = {"Plan": answer.schedule.makespan, "Deadline": deadline}
    figure = _chart(outcomes, [f"finish by {text}" for text in texts], labels, marks)
    least, most = figure["layout"]["xaxis"]["range"]
    figure["layout"]["xaxis"] |= style.makespan_axis(timeline, least, most, {})
    return figure


def cost_risk_chart(project: v1.Project, answer: v1.SimulateResponse) -> Spec:
    """Return the distribution of the total cost."""
    outcomes = answer.cost
    texts = [wording.money(project, estimates.rounded(x, outcomes)) for x in outcomes.percentiles]
    budget = answer.budget if answer.HasField("budget") else None
    marks = {"Plan": answer.schedule.cost.total, "Budget": budget}
    labels = {k: texts[k] for k in _MARKED}
    figure = _chart(outcomes, [f"cost at most {text}" for text in texts], labels, marks)
    figure["layout"]["xaxis"]["title"] = style.titled("Total cost", project.currency)
    return figure


def histogram(outcomes: v1.Outcomes) -> tuple[list[float], list[float]]:
    """Return the edges of equal bins, and the percentage of the runs in each.

    The runs between two neighbouring percentiles count as evenly spread.
    """
    values = np.array(outcomes.percentiles)
    edges = np.linspace(values[0], values[-1], _BINS + 1)
    below = np.interp(edges, values, np.linspace(0, 100, len(values)))
    below[0], below[-1] = 0, 100
    return edges.tolist(), np.diff(below).tolist()


def _chart(
    outcomes: v1.Outcomes, claims: list[str], labels: dict[int, str], marks: dict[str, float | None]
) -> Spec:
    values = list(outcomes.percentiles)
    edges, shares = histogram(outcomes)
    bars = {
        "type": "bar",
        "name": "Runs",
        "x": edges[:-1],
        "y": shares,
        "offset": 0,
        "width": edges[1] - edges[0],
        "yaxis": "y2",
        "marker": {"color": style.PALE_BLUE, "line": {"color": "white", "width": 1}},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    chances = {
        "type": "scatter",
        "mode": "lines",
        "x": values,
        "y": list(range(len(values))),
        "line": {"color": style.BLUE, "width": 2},
        "hovertext": [plain(f"{share}% of runs {claim}") for share, claim in enumerate(claims)],
        "hoverinfo": "text",
        "showlegend": False,
    }
    dots = {
        "type": "scatter",
        "mode": "markers",
        "x": [values[share] for share in labels],
        "y": list(labels),
        "marker": {"size": 9, "color": style.INK},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    reach = values[-1] - values[0] or 1
    # A mark far from every run would squeeze them into one bar.
    near = {
        name: x
        for name, x in marks.items()
        if x is not None and values[0] - reach <= x <= values[-1] + reach
    }
    least = min([values[0], *near.values()]) - reach / 30
    most = max([values[-1], *near.values()]) + reach / 30
    lines = [
        style.upright(name, x, *((style.MUTED, "dot") if name == "Plan" else (style.RED, "solid")))
        for name, x in near.items()
    ]
    percents = {"range": [0, 104], "ticksuffix": "%", "dtick": 20, "fixedrange": True}
    title = style.titled("Chance of staying within it", "")
    return {
        "data": [bars, chances, dots],
        "layout": style.layout(
            330,
            showlegend=True,
            xaxis=style.axis(range=[least, most], tickangle=0, showgrid=False),
            yaxis=style.axis(title=title, overlaying="y2", **percents),
            yaxis2=style.axis(visible=False, range=[0, 1.25 * max(shares)], fixedrange=True),
            shapes=lines,
            annotations=[
                _label(share, text, values[share], values[share] > (least + most) / 2)
                for share, text in labels.items()
            ],
        ),
    }


def _label(share: int, text: str, x: float, is_on_the_right: bool) -> Spec:
    return {
        "x": x,
        "y": share,
        "text": f"<b>P{share}</b> {plain(text)}",
        "showarrow": False,
        "xanchor": "right" if is_on_the_right else "left",
        "xshift": -9 if is_on_the_right else 9,
        "bgcolor": "rgba(255, 255, 255, 0.85)",
    }
