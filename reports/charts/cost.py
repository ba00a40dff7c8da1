"""Where a schedule's money goes."""

from paretime.reports.charts import style
from paretime.reports.charts.style import Spec
from paretime.reports.wording import cost_parts, number
from paretime.v1 import Cost, Project


def cost_chart(project: Project, cost: Cost, other: tuple[str, Cost] | None = None) -> Spec:
    """Return a bar for each part of the cost, beside those of another plan with its name."""
    plans = [("This plan", dict(cost_parts(cost)), style.BLUE)]
    if other is not None:
        plans.append((other[0], dict(cost_parts(other[1])), style.GREY))
    names = [name for name, _ in cost_parts(cost) if any(parts[name] for _, parts, _ in plans)]
    largest = max(amount for _, parts, _ in plans for amount in parts.values())
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plan,
            "y": names,
            "x": [parts[name] for name in names],
            "text": [number(parts[name]) for name in names],
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": colour},
        }
        for plan, parts, colour in plans
    ]
    amounts = style.axis(
        title=style.titled("Cost", project.currency), range=[0, 1.3 * largest or 1]
    )
    return {
        "data": traces,
        "layout": style.layout(
            100 + len(names) * (14 + 18 * len(plans)),
            showlegend=other is not None,
            xaxis=amounts | {"fixedrange": True},
            yaxis=style.axis(
                autorange="reversed", showgrid=False, ticklabelstandoff=6, fixedrange=True
            ),
        ),
    }
