"""Facts about the whole project, typed as a label and a value outside the tables."""

import re
from collections.abc import Iterable, Iterator

from paretime.formats.overrides import start_option
from paretime.formats.result import listed, refusal
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.values import Cells, Reading
from paretime.formats.table.detection.header import Column, Table
from paretime.formats.table.detection.words import UNIT_OF, fold, wording
from paretime.formats.table.sheets import Row, Sheet
from paretime.model.calendar import WorkingTime, calendar_faults
from paretime.v1 import Project
from paretime.v1._errors import quoted

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def setting_of(row: Row) -> tuple[str, list[str]] | None:
    """Return the setting that a row gives, and its label followed by its values."""
    cells = row.filled()
    if len(cells) == 1:
        cells = [part.strip() for part in re.split(r"[:=]", cells[0], maxsplit=1)]
    said = wording(cells[0])
    has = said.concepts - {"project"}
    rules = (
        ("indirect_cost", "indirect" in has and has - {"indirect"} and "total" not in has),
        ("late_penalty", "penalty" in has),
        ("due", has == {"due"} and "deadline" not in fold(cells[0])),
        ("start", has == {"start"}),
        ("name", "project" in said.concepts and has <= {"name"}),
        ("currency", has == {"currency"}),
        ("unit", has == {"time", "unit"}),
        ("holidays", has == {"holiday"}),
        ("hours" if said.unit == "hour" else "week", has == {"working"}),
    )
    name = next((name for name, applies in rules if applies), None)
    return (name, cells) if name and not said.unknown and len(cells) > 1 and cells[1] else None


class Settings:
    """The settings in rows that belong to no table."""

    def __init__(self, rows: Iterable[tuple[Sheet, Row]], reading: Reading) -> None:
        self._reading = reading
        self._found: dict[str, list[tuple[Sheet, Row]]] = {}
        self.sheets: set[str] = set()
        """The names of the sheets that gave any."""
        for sheet, row in rows:
            setting = setting_of(row)
            if sheet.name and wording(sheet.name).concepts == {"holiday"}:
                dates = list(filter(date_readings, row.filled()))
                setting = ("holidays", [sheet.name, *dates]) if dates else None
            if setting:
                self._found.setdefault(setting[0], []).append((sheet, Row(row.number, setting[1])))
                self.sheets.add(sheet.name)

    def unit(self) -> str:
        """Return the unit of time, if one is given."""
        return UNIT_OF.get(fold(self._text("unit")), "")

    def notes(self) -> list[str]:
        """Return what was read."""
        rows = [row for found in self._found.values() for _, row in found]
        parts = [f"{quoted(row.cells[0])} = {listed(row.cells[1:])}" for row in rows]
        return [f"Settings: {', '.join(parts)}."] if parts else []

    def fill_calendar(self, project: Project, first_start: str | None) -> None:
        """Give the project a calendar if it has a start, or else the start of its first row."""
        start = self._reading.options.start
        if start is not None:
            start = start_option(start).isoformat()
        start = start or next(self._dates("start"), None) or first_start
        if start is None:
            if self._found.keys() & {"holidays", "week", "hours"}:
                self._reading.remarks.add("Holidays and working time need a start: give --start.")
            return
        calendar = project.calendar
        calendar.start = start
        calendar.holidays.extend(date[:10] for date in self._dates("holidays"))
        calendar.working_days.extend(self._weekdays())  # type: ignore[arg-type]
        calendar.working_hours.extend(filter(None, re.split(r" *[,;] *", self._text("hours"))))
        if project.time_unit == "month":
            calendar.hours_per_unit = self._reading.hours["month"]
        if faults := calendar_faults(project):
            sheet, row = next(iter(self._found.get("hours") or self._found["start"]))
            raise refusal(f"{sheet.where}, row {row.number}", faults[0].message)
        self._reading.working_time = WorkingTime(project)

    def fill(self, project: Project) -> None:
        """Set the project's name, currency and time-dependent costs."""
        project.name = self._text("name") or project.name
        project.currency = self._text("currency") or self._reading.currency
        for name in ("indirect_cost", "late_penalty"):
            for cells, row, column in self._values(name, most=1):
                setattr(project, name, cells.rate(row, column) or 0)
        if "due" in self._found and not project.late_penalty:
            self._reading.remarks.add("The due date has no late penalty, so it is not used.")
            return
        for cells, row, column in self._values("due", most=1):
            if (due := cells.instant(row, column, finish=True)) is not None:
                project.due = due

    def _text(self, name: str) -> str:
        return self._found[name][0][1].cells[1] if name in self._found else ""

    def _values(self, name: str, most: int | None = None) -> Iterator[tuple[Cells, Row, Column]]:
        for sheet, row in self._found.get(name, [])[:most]:
            values = row.cells[1:][:most]
            if most is None:
                values = [part for value in values for part in re.split(r";|,(?! ?\d{4}$)", value)]
            rows = [Row(row.number, [value]) for value in values if value.strip()]
            column = Column(0, row.cells[0], "due", 0)
            cells = Cells(Table(sheet, [column], [], rows), self._reading)
            yield from ((cells, each, column) for each in rows)

    def _dates(self, name: str) -> Iterator[str]:
        for cells, row, column in self._values(name, most=1 if name == "start" else None):
            faults = len(self._reading.faults)
            if date := cells.date(row, column):
                yield date
            elif len(self._reading.faults) == faults and any(map(str.isdigit, row.cells[0])):
                cells.fault(row, f"{quoted(row.text(0))} is not a date. Write it as 2027-03-01.")

    def _weekdays(self) -> list[int]:
        days: list[int] = []
        text = fold(self._text("week"))
        for joint, word in re.findall(r"([-\u2013]|to\b)? ?([a-z]{3,})", text):
            if word[:3] not in _WEEKDAYS:
                continue
            day = _WEEKDAYS.index(word[:3]) + 1
            while joint and days and days[-1] % 7 + 1 != day:
                days.append(days[-1] % 7 + 1)
            days.append(day)
        if text and not days:
            sentence = "The working days are not names such as Mon-Sat, so they are Mon-Fri."
            self._reading.remarks.add(sentence)
        return sorted(set(days))
