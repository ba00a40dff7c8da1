"""An answer as rows, for the terminal, the page and spreadsheets."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from paretime.reports import wording
from paretime.reports.changes import Change
from paretime.reports.points import landmarks, price_of_time
from paretime.reports.timeline import Place, Timeline, unit_calendar
from paretime.v1 import CurvePoint, Project, Schedule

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
        columns = zip(self.header, *self.rows, strict=True)
        blank = [title for title, *cells in columns if all(c in ("", None) for c in cells)]
        return self.without(*blank)


def activities(project: Project, schedule: Schedule) -> Table:
    """Return a row for each activity, by start."""
    header = ["ID", "Name", "Mode", "How", "Start", "Finish", "Duration", "Start date"]
    rows: list[list[Cell]] = []
    for position in by_start(schedule):
        activity, placed = project.activities[position], schedule.activities[position]
        rows.append(
            [
                placed.id,
                activity.name if activity.name != placed.id else "",
                placed.mode,
                wording.how(activity, placed),
                placed.start,
                placed.finish,
                wording.duration(placed),
                _cell(placed.start_date),
                _cell(placed.finish_date),
                None if wording.progress(activity) == "finished" else wording.total_float(placed),
                "yes" if wording.is_critical(activity, placed) else "",
                wording.demands(placed),
                unit_calendar(activity, wording.mode_of(activity, placed)),
            ]
        )
    table = Table([*header, "Finish date", "Float", "Critical", "Demands", "Calendar"], rows)
    return table if any(row[-1] for row in rows) else table.without("Calendar")


def resources(project: Project, schedule: Schedule, timeline: Timeline | None = None) -> Table:
    """Return a row for each resource."""
    header = ["ID", "Name", "Peak", "Consumed", "Capacity", "From", "Due", "Released", "Late by"]
    timeline = timeline or Timeline(project)
    releases = timeline.releases(schedule)
    rows: list[list[Cell]] = []
    for resource, use in zip(project.resources, schedule.resources, strict=True):
        capacities = [change.capacity for change in resource.capacity_changes]
        rows.append(
            [
                use.id,
                resource.name if resource.name != use.id else "",
                None if resource.nonrenewable else use.peak,
                use.peak if resource.nonrenewable else None,
                max([resource.capacity, *capacities]) if resource.HasField("capacity") else None,
                _cell(timeline.given(resource, "available_from")),
                _cell(timeline.given(resource, "due")),
                _cell(releases[use.id]) if use.peak else None,
                use.lateness or None,
            ]
        )
    return Table(header, rows)


def curve(project: Project, points: Sequence[CurvePoint], shown: Sequence[int] = ()) -> Table:
    """Return a row for each point, or for those `shown`, priced against the next row."""
    shown = shown or range(len(points))
    names = landmarks(points) if points else {}
    timeline = Timeline(project)
    rows: list[list[Cell]] = []
    for index, following in zip(shown, [*shown[1:], None], strict=False):
        point = points[index]
        rows.append(
            [
                point.makespan,
                _cell(timeline.end(point) if timeline.is_dated else wording.finish_date(point)),
                point.cost,
                point.cost_bound,
                "yes" if point.proven else "no",
                None if following is None else price_of_time(point, points[following]),
                names.get(index, ""),
            ]
        )
    price = f"Cost {wording.per_time_saved(project)}"
    return Table(["Makespan", "Finish date", "Cost", "Cost bound", "Proven", price, "Note"], rows)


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


def _cell(place: Place | None) -> Cell:
    if isinstance(place, str):
        return datetime.fromisoformat(place) if place else None
    return None if place is None else float(place)
