"""Facts about the whole project, typed as a label and a value outside the tables."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from paretime.formats.overrides import start_option
from paretime.formats.points import Point
from paretime.formats.result import Loaded, listed, refusal
from paretime.formats.table.calendars import hours_on, set_days, set_hours, set_week
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import is_nothing, rough_value
from paretime.formats.table.cells.reading import Reading
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.cells.weeks import EVERY_DAY, weekdays
from paretime.formats.table.detection.header import Column, Table
from paretime.formats.table.detection.settings import (
    Setting,
    is_label,
    is_measure,
    is_rate,
    settings_in,
)
from paretime.formats.table.detection.words import time_unit, wording
from paretime.formats.table.sheets import Row, Sheet
from paretime.model.calendar import WorkingTime, calendar_faults
from paretime.v1 import Calendar, Project
from paretime.v1._errors import quoted

_MOST_ROWS = 2_000
_JOINT = re.compile(r"(?i)to|until|through|bis|[-\u2013]")


class _Typed(NamedTuple):
    """A setting as a table of one cell, whose header is its label and any unit beside it."""

    setting: Setting
    cells: Cells
    row: Row
    column: Column


class Settings:
    """The settings in rows that belong to no table."""

    def __init__(self, sheets: list[Sheet], home: Sheet, reading: Reading) -> None:
        """`home` is the sheet of the activities."""
        self._reading = reading
        self._found: dict[str, list[_Typed]] = defaultdict(list)
        self._titles: list[str] = []
        self.unused: list[Sheet] = []
        """The sheets that hold neither a setting nor a known table."""
        for sheet in sheets:
            found = [self._typed(sheet, row, each) for row, each in _settings(sheet)]
            if sheet.name != home.name and not any(each.setting.name for each in found):
                self.unused += [sheet] if sheet.rows else []
                continue
            for each in found:
                self._found[each.setting.name].append(each)
        self._check_repeats()
        for each in self._found["scale"] + self._found["currency"]:
            said = wording(" ".join([each.setting.label, *each.setting.values]))
            reading.scale = max(reading.scale, said.scale)

    def unit(self) -> tuple[str, bool]:
        """Return the unit of time, if one is given, and whether it is elapsed."""
        for setting, cells, row, _ in self._found["unit"]:
            said = wording(" ".join([setting.label, *setting.values]))
            if unit := time_unit(row.text(0)) or (said.unit and (said.unit, said.elapsed)):
                return unit
            if not self._reading.literal:
                sentence = "The unit of time {} is not known, and counts as a working day."
                cells.reading.remarks.add(sentence, row.text(0))
        return "", False

    def has_week(self) -> bool:
        """Return whether any setting says when work happens."""
        return any(
            self._found[name] for name in ("week", "weekend", "hours", "holidays", "closure")
        )

    def fill_calendar(self, project: Project, firsts: list[str], holidays: list[str]) -> None:
        """Give the project a calendar if it has a start, or else one of the table's `firsts`."""
        reading, calendar = self._reading, Calendar()
        for each in self._found["week"][:1]:
            set_week(calendar, each.cells, each.row, ", ".join(each.setting.values))
        for each in self._found["hours"][:1]:
            text = ", ".join(each.setting.values)
            (set_week if weekdays(text) and not text.isdecimal() else set_hours)(
                calendar, each.cells, each.row, text
            )
        for each in self._found["weekend"][:1]:
            set_week(calendar, each.cells, each.row, f"except {', '.join(each.setting.values)}")
        for each in self._found["holidays"] + self._found["closure"]:
            self._add_days_off(calendar, each)
        calendar.holidays.extend(holidays)
        reading.hours = hours_on(calendar, reading.unit)
        calendar.start = self._start(firsts)
        if not calendar.start:
            if self.has_week() or holidays:
                reading.remarks.add("Holidays and working time need a start: give --start.")
            return
        project.calendar.MergeFrom(calendar)
        if reading.unit == "month" and not project.calendar.HasField("hours_per_unit"):
            project.calendar.hours_per_unit = reading.hours["month"]
        if faults := calendar_faults(project):
            places = (e.cells.table.at(e.row) for e in self._found["hours"] + self._found["start"])
            raise refusal(next(places, "--start"), faults[0].message)
        reading.hours = hours_on(project.calendar, reading.unit)
        reading.working_time = WorkingTime(project)

    def fill_labels(self, project: Project) -> None:
        """Set the project's name and, in tables that Paretime wrote, the fields given as JSON."""
        if self._reading.literal:
            project.name, project.time_unit = "", self._text("unit")
        project.name = self._text("name") or project.name
        for setting, cells, row, _ in self._found["json"]:
            cells.table.columns[0].meaning = "json"
            if fields := cells.fields(row.with_text(0, "".join(setting.values)), Project):
                project.MergeFrom(fields)

    def status(self) -> Point | None:
        """Return the status date."""
        return self._point("status")

    def fill_goals(self, loaded: Loaded) -> None:
        """Set the currency, the costs of time, the due date, the deadline and the budget."""
        project, reading, remarks = loaded.project, self._reading, self._reading.remarks
        project.currency = project.currency or self._text("currency") or reading.currency
        rates = self._found["indirect_cost"]
        total = sum(each.cells.rate(each.row, each.column) or 0 for each in rates)
        project.indirect_cost = total if len(rates) < 2 else round(total, 6)
        if len(rates) > 1 or any("indirect" not in each.column.concepts for each in rates):
            sentence = "These count as the indirect cost, paid for as long as the project runs: {}."
            remarks.add(sentence, *(each.setting.label for each in rates))
        for each in self._found["late_penalty"][:1]:
            project.late_penalty = each.cells.rate(each.row, each.column) or 0
        due, deadline = self._point("due"), self._point("deadline")
        if due is None and deadline is not None and project.late_penalty:
            due, deadline = deadline, None
            sentence = (
                "As lateness has a price, {} is the date from which it is paid, and no limit."
            )
            remarks.add(sentence, self._found["deadline"][0].setting.label)
        if due is not None and not (project.late_penalty or reading.literal):
            sentence = (
                "{} has no late penalty, so it is not used. Call it Deadline if it must be met."
            )
            remarks.add(sentence, self._found["due"][0].setting.label)
        elif due is not None:
            reading.put(project, "due", due, finish=True)
        elif project.late_penalty:
            sentence = "{} is not used, as no row Due says from when it is paid."
            remarks.add(sentence, self._found["late_penalty"][0].setting.label)
        if deadline is not None:
            loaded.limits["deadline_date" if isinstance(deadline, str) else "deadline"] = deadline
        for each in self._found["budget"][:1]:
            if (budget := each.cells.money(each.row, each.column)) is not None:
                loaded.limits["budget"] = budget

    def account_for_rest(self) -> None:
        """Name the labels that are not understood, and refuse one that may be an indirect cost."""
        reading = self._reading
        is_settled = self._found["indirect_cost"] or reading.options.indirect_cost is not None
        for setting, cells, row, _ in self._found[""]:
            text = " ".join([setting.label, *setting.values])
            said = wording(text)
            if is_rate(setting) and not is_settled:
                cells.fault(
                    row,
                    f"{quoted(setting.label)} looks like a cost of time, but is not used. If it is "
                    "paid for as long as the project runs, give it with --indirect-cost; if not, "
                    "say --indirect-cost 0.",
                )
            elif setting.values and (said.concepts or any(map(str.isdigit, text))):
                reading.remarks.add("These labels are not used: {}.", setting.label)
            elif (said.unknown or said.concepts) and not is_label(text):
                self._titles.append(text[:60])

    def notes(self) -> list[str]:
        """Return what was read."""
        shown = (
            each
            for name, found in self._found.items()
            if name not in ("", "json")
            for each in found
        )
        parts = [f"{quoted(each.setting.label)} = {listed(each.setting.values)}" for each in shown]
        notes = [f"Settings: {', '.join(parts)}."] if parts else []
        return notes + [f"Skipped as titles and notes: {listed(self._titles)}."] * bool(
            self._titles
        )

    def _typed(self, sheet: Sheet, row: Row, setting: Setting) -> _Typed:
        numeric = setting.name in ("indirect_cost", "late_penalty", "budget", "deadline", "due")
        measures = [value for value in setting.values if numeric and is_measure(value)]
        values = [value for value in setting.values if value not in measures]
        if numeric and values[1:] and not (wording(values[1]).unknown or rough_value(values[1])):
            measures.append(values[1])
        header = " ".join([setting.label, *(f"({m})" if len(m) < 3 else m for m in measures)])
        header = re.sub(r"/ ?([dhw])\b", r"per (\1)", header)
        column, cell = Column(0, header, "due", 0), Row(row.number, values[:1])
        return _Typed(
            setting, Cells(Table(sheet, [column], [], [cell]), self._reading), cell, column
        )

    def _check_repeats(self) -> None:
        for name, found in self._found.items():
            first = found[0]
            for each in found[1:]:
                same_label = each.setting.label == first.setting.label
                if name in ("", "holidays", "closure") or (
                    name == "indirect_cost" and not same_label
                ):
                    continue
                found[:] = [other for other in found if other is not each]
                if each.setting.values != first.setting.values:
                    sentence = "These settings are given again, and only the first counts: {}."
                    self._reading.remarks.add(sentence, each.setting.label)

    def _text(self, name: str) -> str:
        return next((str(each.row.text(0)) for each in self._found[name]), "")

    def _point(self, name: str) -> Point | None:
        return next((e.cells.point(e.row, e.column) for e in self._found[name]), None)

    def _start(self, firsts: list[str]) -> str:
        if (start := self._reading.options.starts.get("")) is not None:
            return start_option(start).isoformat()
        for _, cells, row, column in self._found["start"]:
            if not date_readings(row.text(0)) and not is_nothing(row.text(0)):
                cells.fault(row, f"{quoted(row.text(0))} is not a date. Write it as 2027-03-01.")
            if date := cells.date(row, column):
                return date
        status = [e.cells.date(e.row, e.column, quietly=True) for e in self._found["status"]]
        return min(filter(None, firsts + status), default="")

    def _add_days_off(self, calendar: Calendar, each: _Typed) -> None:
        setting, cells, row, _ = each
        values = [
            value for value in setting.values if not is_nothing(value) or _JOINT.fullmatch(value)
        ]
        dated = [value for value in values if any(map(str.isdigit, value))]
        if not dated and (days := weekdays(", ".join(values))):
            set_days(calendar, set(calendar.working_days or EVERY_DAY) - set(days))
            return
        is_pair = len(dated) == 2 and all(map(date_readings, dated))
        if is_pair and (setting.name == "closure" or any(map(_JOINT.fullmatch, values))):
            dated = [" to ".join(dated)]
            if len(values) == 2:
                cells.reading.remarks.add(
                    "These last from their first date to their second: {}.", setting.label
                )
        calendar.holidays.extend(day for text in dated for day in cells.days(row, text))


def _settings(sheet: Sheet) -> Iterator[tuple[Row, Setting]]:
    """Yield the settings of each row. A row of labels may have its values in the next one."""
    rows = iter(sheet.rows[:_MOST_ROWS])
    following = dict(
        zip((row.number + 1 for row in sheet.rows[:_MOST_ROWS]), sheet.rows[1:], strict=False)
    )
    for row in rows:
        below, filled = following.get(row.number + 1), row.filled()
        across = len(filled) > 1 and sum(map(is_label, filled)) > len(filled) / 2
        if across and below and not is_label(below.filled()[0]):
            next(rows, None)
            pairs = [
                Row(below.number, [text, below.text(k)]) for k, text in enumerate(row.cells) if text
            ]
            yield from ((pair, each) for pair in pairs for each in settings_in(pair))
        else:
            yield from ((row, each) for each in settings_in(row))
