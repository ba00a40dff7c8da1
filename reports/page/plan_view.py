"""All that the page shows of each schedule."""

from collections.abc import Iterator, Sequence
from typing import Any

from paretime.reports import explanation, tables, verdict, wording
from paretime.reports.changes import differences, step_summary
from paretime.reports.charts.cost import cost_chart
from paretime.reports.charts.resources import profiles, resource_chart
from paretime.reports.charts.spending import Spending, spending, spending_chart
from paretime.reports.choices import Choice, ChoiceReader
from paretime.reports.page import markup
from paretime.reports.page.gantt.data import GanttData
from paretime.reports.points import price_of_time
from paretime.reports.report import Report
from paretime.reports.timeline import Timeline
from paretime.v1 import CurvePoint, Schedule

View = dict[str, Any]
"""A schedule's figures, its data for the Gantt chart, and its pieces of HTML by element id."""

_RESOURCES_A_PAGE = 5


class PlanViews:
    """Makes the views of one answer's schedules."""

    def __init__(self, report: Report) -> None:
        self._project = report.project
        # One timeline for all the plans, so that a shorter one looks shorter.
        self._timeline = Timeline(report.project, verdict.schedules(report.answer))
        self._reader = ChoiceReader(self._timeline)
        self.gantt = GanttData(report, self._timeline)
        self.have_figures = False
        """Whether any view so far needs Plotly."""

    def of_schedule(self, schedule: Schedule) -> View:
        """Return the view of a schedule that stands alone."""
        return self._view(schedule, self._reader.read(schedule))

    def of_points(self, points: Sequence[CurvePoint]) -> Iterator[View]:
        """Yield the view of each point, set against the last and cheapest. All have schedules."""
        project, cheapest = self._project, points[-1]
        normal = self._reader.read(cheapest.schedule)
        least_spent = spending(self._timeline, cheapest.schedule, normal)
        for point in points[:-1]:
            choices = self._reader.read(point.schedule)
            changed, shifted = differences(cheapest.schedule, normal, point.schedule, choices)
            view = self._view(point.schedule, choices, [c.position for c in changed], least_spent)
            price = wording.money(project, price_of_time(point, cheapest))
            title = f"Cost {wording.per_time_saved(project)}"
            view["html"]["tiles"] += self._quality(point)
            view["html"]["tiles"] += markup.tile(title, price, "against the cheapest plan")
            view["html"]["changes"] = markup.section(
                "What changes from the cheapest plan",
                markup.element("p", step_summary(project, cheapest, point)),
                markup.table(tables.changed(project, changed)),
                markup.element("p", shifted, "muted"),
            )
            view["cost"] = cost_chart(project, point.schedule.cost, cheapest.schedule.cost)
            yield view
        view = self._view(cheapest.schedule, normal)
        view["html"]["tiles"] += self._quality(cheapest)
        yield view

    def _view(
        self,
        schedule: Schedule,
        choices: Sequence[Choice],
        changed: Sequence[int] = (),
        least_spent: Spending | None = None,
    ) -> View:
        project, timeline = self._project, self._timeline
        used = profiles(timeline, schedule)
        pages = range(0, len(used), _RESOURCES_A_PAGE)
        gantt = self.gantt.plan(schedule, choices, changed)
        end = wording.moment(wording.finish_date(schedule))
        makespan = wording.span(project, schedule.makespan)
        tiles = markup.tile("Makespan", makespan, end and f"ends {end}")
        cost = spent = None
        if schedule.cost.total:
            tiles += markup.tile("Total cost", wording.money(project, schedule.cost.total))
            cost = cost_chart(project, schedule.cost)
            spent = spending_chart(timeline, spending(timeline, schedule, choices), least_spent)
        self.have_figures |= bool(used or cost)
        finished = gantt["float"].count(None)
        tiles += markup.tile(
            "Critical activities",
            f"{sum(gantt['critical']):,} of {len(schedule.activities) - finished:,}",
            f"{finished:,} more finished" if finished else "",
        )
        return {
            "gantt": gantt,
            "resources": [resource_chart(used[i : i + _RESOURCES_A_PAGE], timeline) for i in pages],
            "cost": cost,
            "spending": spent,
            "html": {
                "tiles": tiles,
                "resource-table": markup.table(tables.resources(project, schedule, timeline)),
                "changes": "",
                "chain": markup.passages(explanation.chain(schedule)),
            },
        }

    def _quality(self, point: CurvePoint) -> str:
        if point.proven:
            return markup.tile("Quality", "Proven", "nothing as short costs less")
        gap = verdict.percent(verdict.gap(point.cost, point.cost_bound))
        bound = wording.money(self._project, point.cost_bound)
        return markup.tile("Quality", f"Gap of {gap}", f"to the cost bound, {bound}")
