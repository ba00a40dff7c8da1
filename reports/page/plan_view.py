"""All that the page shows of one schedule."""

from typing import Any

from paretime.reports import explanation, tables, verdict, wording
from paretime.reports.changes import ReferencePlan, step_summary
from paretime.reports.charts.cost import cost_chart
from paretime.reports.charts.gantt import gantt_chart
from paretime.reports.charts.resources import profiles, resource_chart
from paretime.reports.charts.style import Timeline
from paretime.reports.page import markup
from paretime.reports.points import price_of_time
from paretime.v1 import CurvePoint, Project, Schedule

_RESOURCES_A_PAGE = 6


def schedule_view(project: Project, schedule: Schedule, timeline: Timeline) -> dict[str, Any]:
    """Return a schedule's figures, its pieces of HTML by element id, and its row filters."""
    used = profiles(project, schedule)
    pages = range(0, len(used), _RESOURCES_A_PAGE)
    critical = [str(row) for row, placed in enumerate(schedule.activities) if placed.critical]
    end = wording.finish_date(schedule)
    tiles = markup.tile("Makespan", wording.span(project, schedule.makespan), end and f"ends {end}")
    if schedule.cost.total:
        tiles += markup.tile("Total cost", wording.money(project, schedule.cost.total))
    tiles += markup.tile(
        "Critical activities", f"{len(critical):,} of {len(schedule.activities):,}"
    )
    return {
        "gantt": gantt_chart(project, schedule, timeline),
        "resources": [resource_chart(used[i : i + _RESOURCES_A_PAGE], timeline) for i in pages],
        "cost": cost_chart(project, schedule.cost) if schedule.cost.total else None,
        "filters": {"critical": critical},
        "html": {
            "tiles": tiles,
            "resource-table": markup.table(tables.resources(project, schedule)),
            "changes": "",
            "chain": markup.passages(explanation.chain(schedule)),
        },
    }


def point_view(
    project: Project,
    point: CurvePoint,
    cheapest: CurvePoint,
    baseline: ReferencePlan,
    timeline: Timeline,
) -> dict[str, Any]:
    """Return the view of a curve's point, set against the cheapest that has a schedule."""
    view = schedule_view(project, point.schedule, timeline)
    gap = verdict.percent(verdict.gap(point.cost, point.cost_bound))
    proof = ("Proven", "nothing as short costs less")
    if not point.proven:
        proof = (f"Gap of {gap}", f"to the cost bound, {wording.money(project, point.cost_bound)}")
    view["html"]["tiles"] += markup.tile("Quality", *proof)
    if point.makespan == cheapest.makespan:
        return view
    changed, shifted = baseline.changes(point.schedule)
    price = wording.money(project, price_of_time(point, cheapest))
    title = f"Cost {wording.per_time_saved(project)}"
    view["html"]["tiles"] += markup.tile(title, price, "against the cheapest plan")
    view["html"]["changes"] = markup.section(
        "What changes from the cheapest plan",
        markup.element("p", step_summary(project, cheapest, point)),
        markup.table(tables.changed(project, changed)),
        markup.element("p", shifted, "muted"),
    )
    view["cost"] = cost_chart(project, point.schedule.cost, cheapest.schedule.cost)
    view["filters"]["changed"] = [str(change.position) for change in changed]
    return view
