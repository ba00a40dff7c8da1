"""An answer as rows, for the terminal, the page and spreadsheets."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from paretime.reports import wording
from paretime.reports.changes import Change
from paretime.reports.findings import estimates
from paretime.reports.points import landmarks, price_of_time
from paretime.reports.timeline import Place, Timeline, unit_calendar
from paretime.v1 import CurvePoint, Project, Resource, Schedule
from paretime.v1._rows import INDIRECT_COST, is_indirect_cost

Cell = str | float | datetime | None


class Table(NamedTuple):
    """Rows under a header. `None` and empty text are blanks."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def without(self, *titles: str) -> "Table":
        """Return the table without these columns."""
        kept = [index for index, title in enumerate(self.header) if title not in titles]
        rows = [[row[index] for index in kept] for row in self.rows]
        return Table([self.header[index] for index in kept], rows)

    def brief(self) -> "Table":
        """Return the table without the columns that are blank throughout."""
        return self.without_blank(*self.header)

    def without_blank(self, *titles: str) -> "Table":
        """Return the table without those of these columns that are blank throughout."""
        places = {title: self.header.index(title) for title in titles}
        return self.without(
            *(title for title, k in places.items() if all(r[k] in ("", None) for r in self.rows))
        )


def activities(project: Project, schedule: Schedule) -> Table:
    """Return a row for each activity, by start."""
    header = ["ID", "Name", "Mode", "How", "Start", "Finish", "Duration", "Start date"]
    timeline = Timeline(project)
    rows: list[list[Cell]] = []
    for position in by_start(schedule):
        activity, placed = project.activities[position], schedule.activities[position]
        due = due_time(timeline, activity)
        rows.append(
            [
                *names(activity),
                placed.mode,
                wording.how(activity, placed),
                placed.start,
                placed.finish,
                wording.duration(placed),
                cell(placed.start_date),
                cell(placed.finish_date),
                None if wording.progress(activity) == "finished" else wording.total_float(placed),
                "yes" if wording.is_critical(activity, placed) else "",
                wording.demands(placed),
                unit_calendar(activity, wording.mode_of(activity, placed)),
                due,
                None if due is None else placed.lateness,
            ]
        )
    header += ["Finish date", "Float", "Critical", "Demands", "Calendar", "Due", "Late by"]
    return Table(header, rows).without_blank("Calendar", "Due", "Late by")


def subprojects(project: Project, schedule: Schedule) -> Table:
    """Return a row for each project of a portfolio."""
    timeline, finishes = Timeline(project), {own.id: own for own in schedule.subprojects}
    indirect = {
        resource.id.removesuffix(INDIRECT_COST): round(use.lateness * resource.late_penalty, 6)
        for resource, use in zip(project.resources, schedule.resources, strict=True)
        if is_indirect_cost(resource)
    }
    rows: list[list[Cell]] = []
    for subproject in project.subprojects:
        if own := finishes.get(subproject.id):
            due = due_time(timeline, subproject)
            late = None if due is None else own.lateness
            penalty = round(own.lateness * subproject.late_penalty, 6) or None
            end = own.finish, cell(own.finish_date)
            rows.append([*names(subproject), *end, due, late, penalty, indirect.get(own.id)])
    header = ["ID", "Name", "Finish", "Finish date", "Due", "Late by", "Penalty", "Indirect cost"]
    return Table(header, rows).without_blank("Indirect cost")


def resources(project: Project, schedule: Schedule, timeline: Timeline | None = None) -> Table:
    """Return a row for each resource."""
    header = ["ID", "Name", "Peak", "Consumed", "Capacity", "Hired", "From", "Due", "Released"]
    timeline = timeline or Timeline(project)
    releases = timeline.releases(schedule)
    rows: list[list[Cell]] = []
    for resource, use in zip(project.resources, schedule.resources, strict=True):
        if is_indirect_cost(resource):
            continue
        rows.append(
            [
                *names(resource),
                None if resource.nonrenewable else use.peak,
                use.peak if resource.nonrenewable else None,
                capacity(resource),
                use.extra if use.extra or resource.expansion.max_extra else None,
                cell(timeline.given(resource, "available_from")),
                due_time(timeline, resource),
                cell(releases[use.id]) if use.peak else None,
                use.lateness or None,
            ]
        )
    return Table([*header, "Late by"], rows).without_blank("Hired")


def curve(
    project: Project,
    points: Sequence[CurvePoint],
    shown: Sequence[int] = (),
    confidence: float | None = None,
) -> Table:
    """Return a row for each point, or for those `shown`, priced against the next row."""
    shown = shown or range(len(points))
    notes = landmarks(points) if points else {}
    can_hire = any(wording.hired(point.schedule) for point in points)
    timeline = Timeline(project)
    rows: list[list[Cell]] = []
    for index, following in zip(shown, [*shown[1:], None], strict=False):
        point = points[index]
        is_played = point.HasField("makespan_at_confidence")
        rows.append(
            [
                point.makespan,
                cell(timeline.end(point) if timeline.is_dated else wording.finish_date(point)),
                point.cost,
                point.cost_bound,
                "yes" if point.proven else "no",
                None if following is None else price_of_time(point, points[following]),
                (wording.hired(point.schedule) or "none")
                * (can_hire and point.HasField("schedule")),
                estimates.rounded(point.makespan_at_confidence) if is_played else None,
                cell(point.finish_date_at_confidence),
                estimates.rounded(point.cost_at_confidence) if is_played else None,
                notes.get(index, ""),
            ]
        )
    price = f"Cost {wording.per_time_saved(project)}"
    level = estimates.level(confidence)
    rare = ["Hired", f"{level} makespan", f"{level} finish date", f"{level} cost"]
    header = ["Makespan", "Finish date", "Cost", "Cost bound", "Proven", price, *rare, "Note"]
    return Table(header, rows).without_blank(*rare)


def changed(project: Project, changes: Sequence[Change]) -> Table:
    """Return a row for each activity that is done differently."""
    header = ["Activity", "Before", "After", "Took", "Takes", "Extra cost"]
    return Table(header, [[wording.label(project.activities[c.position]), *c[1:]] for c in changes])


def by_start(schedule: Schedule) -> list[int]:
    """Return the activities' positions in the order of their starts."""
    times = [(p.start_date, p.start, p.finish_date, p.finish) for p in schedule.activities]
    return sorted(range(len(times)), key=times.__getitem__)


def texts(cells: Sequence[Cell]) -> list[str]:
    """Return a column as people read it, its numbers all with the same decimal places."""
    places = wording.decimals(cell for cell in cells if isinstance(cell, int | float))
    return [
        wording.number(cell, places)
        if isinstance(cell, int | float)
        else wording.moment(cell.isoformat())
        if isinstance(cell, datetime)
        else cell or ""
        for cell in cells
    ]


def is_numeric(cells: Sequence[Cell]) -> bool:
    """Return whether a column is set to the right."""
    return any(isinstance(cell, int | float) for cell in cells)


def names(thing: wording.Named) -> tuple[str, str]:
    """Return the id, and the name where that says more."""
    return thing.id, thing.name if thing.name != thing.id else ""


def capacity(resource: Resource) -> float | None:
    """Return the greatest capacity that a resource has without hiring, if it has a limit."""
    changes = (change.capacity for change in resource.capacity_changes)
    return max([resource.capacity, *changes]) if resource.HasField("capacity") else None


def due_time(timeline: Timeline, holder: Any) -> Cell:
    """Return when something is due. Midnight would read as the next day, and so is 23:59."""
    due = cell(timeline.given(holder, "due"))
    if isinstance(due, datetime) and due.time() == time.min:
        return due - timedelta(minutes=1)
    return due


def cell(place: Place | None) -> Cell:
    """Return a place as a date or a number. Empty text is a blank."""
    if isinstance(place, str):
        return datetime.fromisoformat(place) if place else None
    return None if place is None else float(place)
