"""All that the page shows of each schedule."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from paretime.reports import explanation, tables, verdict, wording
from paretime.reports.changes import differences, step_summary
from paretime.reports.charts.cost import cost_chart
from paretime.reports.charts.resources import Profile, profiles, resource_chart
from paretime.reports.charts.spending import Spending, spending, spending_chart
from paretime.reports.choices import Choice, ChoiceReader
from paretime.reports.findings import estimates
from paretime.reports.page import markup
from paretime.reports.page.findings import finding_tiles
from paretime.reports.page.gantt.data import GanttData
from paretime.reports.points import price_of_time
from paretime.reports.report import Reference, Report
from paretime.reports.timeline import Timeline
from paretime.v1 import Cost, CurvePoint, Schedule, SimulateResponse

View = dict[str, Any]
"""A schedule's figures, its data for the Gantt chart, and its pieces of HTML by element id."""

_RESOURCES_A_PAGE = 5


class _Beside(NamedTuple):
    """What the charts show of another plan, each part under that plan's name."""

    cost: tuple[str, Cost] | None = None
    spent: tuple[str, Spending] | None = None
    used: tuple[str, list[Profile]] | None = None


_ALONE = _Beside()


class PlanViews:
    """Makes the views of one answer's schedules."""

    def __init__(self, report: Report) -> None:
        self._report, self._project, self._reference = report, report.project, report.reference()
        schedules = report.schedules()
        if self._reference and self._shares_axis(self._reference):
            schedules.append(self._reference.schedule)
        # One timeline for all the plans, so that a shorter one looks shorter.
        self._timeline = Timeline(report.project, schedules)
        self._reader = ChoiceReader(self._timeline)
        self.gantt = GanttData(report, self._timeline)
        self.have_figures = False
        """Whether any view so far needs Plotly."""

    def of_schedule(self, schedule: Schedule) -> View:
        """Return the view of an answer's only schedule."""
        beside = self._beside(self._reference) if self._reference else _ALONE
        tiles = finding_tiles(self._report)
        return self._view(schedule, self._reader.read(schedule), tiles, beside)

    def of_points(self, points: Sequence[CurvePoint]) -> Iterator[View]:
        """Yield the view of each point, set against the last and cheapest. All have schedules."""
        project, cheapest, name = self._project, points[-1], "Cheapest plan"
        normal = self._reader.read(cheapest.schedule)
        least_spent = spending(self._timeline, cheapest.schedule, normal)
        beside = _Beside((name, cheapest.schedule.cost), (name, least_spent))
        for point in points[:-1]:
            choices = self._reader.read(point.schedule)
            changed, shifted = differences(cheapest.schedule, normal, point.schedule, choices)
            price = wording.money(project, price_of_time(point, cheapest))
            title = f"Cost {wording.per_time_saved(project)}"
            tiles = self._point_tiles(point) + markup.tile(
                title, price, "against the cheapest plan"
            )
            view = self._view(point.schedule, choices, tiles, beside, [c.position for c in changed])
            view["html"]["changes"] = markup.section(
                "What changes from the cheapest plan",
                markup.element("p", step_summary(project, cheapest, point)),
                markup.table(tables.changed(project, changed)),
                markup.element("p", shifted, "muted"),
            )
            yield view
        yield self._view(cheapest.schedule, normal, self._point_tiles(cheapest), _ALONE)

    def _shares_axis(self, reference: Reference) -> bool:
        return reference.project.HasField("calendar") == self._project.HasField("calendar")

    def _beside(self, reference: Reference) -> _Beside:
        name, project, schedule = reference
        cost = (name, schedule.cost) if project.currency == self._project.currency else None
        if not self._shares_axis(reference):
            return _Beside(cost)
        timeline = Timeline(project, [schedule])
        spent = cost and (name, spending(timeline, schedule, ChoiceReader(timeline).read(schedule)))
        return _Beside(cost, spent, (name, profiles(timeline, schedule)))

    def _view(
        self,
        schedule: Schedule,
        choices: Sequence[Choice],
        more_tiles: str,
        beside: _Beside,
        changed: Sequence[int] = (),
    ) -> View:
        project, timeline = self._project, self._timeline
        used = profiles(timeline, schedule)
        pages = (used[i : i + _RESOURCES_A_PAGE] for i in range(0, len(used), _RESOURCES_A_PAGE))
        gantt = self.gantt.plan(schedule, choices, changed)
        cost = spent = None
        if schedule.cost.total:
            cost = cost_chart(project, schedule.cost, beside.cost)
            spent = spending_chart(timeline, spending(timeline, schedule, choices), beside.spent)
        self.have_figures |= bool(used or cost)
        finishes = markup.table(tables.subprojects(project, schedule))
        return {
            "gantt": gantt,
            "resources": [resource_chart(page, timeline, beside.used) for page in pages],
            "cost": cost,
            "spending": spent,
            "html": {
                "tiles": self._tiles(schedule, gantt) + more_tiles,
                "subprojects": markup.section("Projects", finishes),
                "resource-table": markup.table(tables.resources(project, schedule, timeline)),
                "changes": "",
                "chain": markup.passages(explanation.chain(schedule)),
            },
        }

    def _tiles(self, schedule: Schedule, gantt: dict[str, Any]) -> str:
        project, is_played = self._project, isinstance(self._report.answer, SimulateResponse)
        end = wording.moment(wording.finish_date(schedule))
        makespan = wording.span(project, schedule.makespan)
        title = "Planned makespan" if is_played else "Makespan"
        tiles = markup.tile(title, makespan, end and f"ends {end}")
        if schedule.cost.total:
            extra = wording.hired(schedule)
            total = wording.money(project, schedule.cost.total)
            title = "Planned cost" if is_played else "Total cost"
            tiles += markup.tile(title, total, extra and f"hires {extra}")
        if is_played:
            return tiles
        finished = gantt["float"].count(None)
        late = sum(placed.lateness > 0 for placed in schedule.activities)
        remarks = [f"{finished:,} more finished"] * bool(finished)
        remarks += [f"{wording.counted(late, 'activity is', 'activities are')} late"] * bool(late)
        critical = f"{sum(gantt['critical']):,} of {len(schedule.activities) - finished:,}"
        return tiles + markup.tile("Critical activities", critical, "; ".join(remarks))

    def _point_tiles(self, point: CurvePoint) -> str:
        tiles = ""
        if point.HasField("makespan_at_confidence"):
            time, cost = estimates.at_confidence(self._project, point)
            level, end = estimates.level(self._report.confidence()), point.finish_date_at_confidence
            value, remark = (wording.day(end), f"{time}, {cost}") if end else (time, cost)
            tiles = markup.tile(f"{level} finish and cost", value, remark)
        if point.proven:
            return tiles + markup.tile("Quality", "Proven", "nothing as short costs less")
        gap = verdict.percent(verdict.gap(point.cost, point.cost_bound))
        bound = wording.money(self._project, point.cost_bound)
        return tiles + markup.tile("Quality", f"Gap of {gap}", f"to the cost bound, {bound}")
