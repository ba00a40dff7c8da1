"""An answer as rows, for the terminal, the page and spreadsheets."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from paretime.model.calendar import WorkingTime
from paretime.reports import wording
from paretime.reports.changes import Change
from paretime.reports.points import landmarks, price_of_time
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
                _date(placed.start_date),
                _date(placed.finish_date),
                placed.total_float,
                "yes" if placed.critical else "",
                wording.demands(placed),
            ]
        )
    return Table([*header, "Finish date", "Float", "Critical", "Demands"], rows)


def resources(project: Project, schedule: Schedule) -> Table:
    """Return a row for each resource."""
    header = ["ID", "Name", "Peak", "Consumed", "Capacity", "From", "Due", "Released", "Late by"]
    when = _clock(project)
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
                when(resource.available_from, False) if resource.available_from else None,
                when(resource.due, True) if resource.HasField("due") else None,
                when(use.release, True) if use.peak else None,
                use.lateness or None,
            ]
        )
    return Table(header, rows)


def curve(project: Project, points: Sequence[CurvePoint], shown: Sequence[int] = ()) -> Table:
    """Return a row for each point, or for those `shown`, priced against the next row."""
    shown = shown or range(len(points))
    names = landmarks(points) if points else {}
    dates = WorkingTime(project) if project.HasField("calendar") else None
    rows: list[list[Cell]] = []
    for index, following in zip(shown, [*shown[1:], None], strict=False):
        point = points[index]
        rows.append(
            [
                point.makespan,
                dates.moment(point.makespan, finish=True) if dates else None,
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
    times = [(placed.start, placed.finish) for placed in schedule.activities]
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


def _clock(project: Project) -> Callable[[float, bool], Cell]:
    """Return a function from a time, and whether it is a finish, to its date if it has one."""
    if not project.HasField("calendar"):
        return lambda time, _: time
    dates = WorkingTime(project)
    return lambda time, finish: dates.moment(time, finish=finish)


def _date(iso: str) -> datetime | None:
    return datetime.fromisoformat(iso) if iso else None
