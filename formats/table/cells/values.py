"""Typed values from a table's cells, with every fault recorded under its row."""

import math
from functools import cached_property

from paretime.formats.result import ReadOptions, Remarks
from paretime.formats.table.cells.dates import date_order, date_readings
from paretime.formats.table.cells.numbers import (
    Quantity,
    decimal_mark,
    is_nothing,
    marks_in,
    other_mark,
    quantity,
    value,
)
from paretime.formats.table.detection.header import Column, Table
from paretime.formats.table.sheets import Dated, Numeric, Row
from paretime.model.calendar import WorkingTime
from paretime.v1 import Fault
from paretime.v1._errors import quoted

HOURS = {"minute": 1 / 60, "hour": 1, "day": 8, "week": 40, "month": 160}
DATE_MEANINGS = ("start", "finish", "not_before", "finish_by", "available_from", "due")

_TEXT_MEANINGS = {
    "",
    "ignore",
    "id",
    "activity",
    "name",
    "predecessors",
    "successors",
    "wbs",
    "mode",
}
_TIME_UNITS = tuple(HOURS)
_SERIAL_DATES = range(36_526, 73_051)  # 2000 to 2099, as spreadsheets count days.


class Reading:
    """What the tables of one file share."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.faults: list[Fault] = []
        self.remarks = Remarks()
        self.unit = ""
        """The project's unit of time; empty if the file names none."""
        self.hours = dict(HOURS)
        self.currency = ""
        self.working_time: WorkingTime | None = None

    def per(self, unit: str) -> float:
        """Return how many of the project's units one `unit` is."""
        return self.hours[unit] / self.hours.get(self.unit, self.hours["day"]) if unit else 1


class Cells:
    """Reads one table's cells. A blank cell, or one with a fault, is None."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self._marks: dict[Column, set[str]] = {}

    def fault(self, row: Row, message: str) -> None:
        """Record a fault of a row."""
        self.reading.faults.append(Fault(self.table.at(row), message))

    def amount(self, row: Row, column: Column | None) -> float | None:
        """Return a number of resource units; 200% is 2."""
        number, part = self._number(row, column, ("%", "unit", "units", "x"), "a number")
        return round(number / 100, 6) if number and part and part.unit == "%" else number

    def money(self, row: Row, column: Column | None) -> float | None:
        """Return a sum of money."""
        return self._number(row, column, (), "a sum of money", money=True)[0] if column else None

    def rate(self, row: Row, column: Column | None) -> float | None:
        """Return money per unit of the project's time."""
        number, part = self._number(row, column, _TIME_UNITS, "a rate", money=True)
        if not number or not column:
            return number
        return round(number / self.reading.per((part and part.unit) or column.unit), 6)

    def time(self, row: Row, column: Column | None, *, signed: bool = False) -> float | None:
        """Return a length of time in the project's unit."""
        if column is None:
            return None
        kind = "a length of time such as 3, 4d or 2 wks"
        number, part = self._number(row, column, _TIME_UNITS, kind, signed=signed)
        if not number:
            return number
        unit = (part and part.unit) or column.unit
        return self.converted(number, unit, bool(part and part.elapsed), row)

    def converted(self, number: float, unit: str, elapsed: bool, row: Row) -> float:
        """Return a length of time, given in `unit`, in the project's."""
        if elapsed:
            self.reading.remarks.add(
                "Elapsed time counts as five working days in seven, in these rows: {}.",
                str(row.number),
            )
            days = number * {"week": 7, "month": 30, "day": 1}.get(unit, HOURS[unit] / 24)
            return round(days * 5 / 7 * self.reading.per("day"), 2)
        if not unit or unit == self.reading.unit:
            return number
        exact = number * self.reading.per(unit)
        if math.isclose(exact, round(exact, 5), rel_tol=1e-12):
            return round(exact, 5)
        self.reading.remarks.add(
            "Times are rounded to 3 decimals in these rows: {}.", str(row.number)
        )
        return round(exact, 3)

    def date(self, row: Row, column: Column | None, *, quietly: bool = False) -> str | None:
        """Return a date in ISO 8601, or None if the cell is no date."""
        text = row.text(column.index) if column else ""
        readings = date_readings(text)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if order := self.reading.options.date_order or self._date_order:
            return readings[order]
        if not quietly:
            either = " or ".join(readings.values())
            self.fault(row, f"{quoted(text)} could be {either}. Give --date-order dmy or mdy.")
        return None

    def instant(self, row: Row, column: Column | None, *, finish: bool = False) -> float | None:
        """Return a point in the project's time, given as a date or as a time from its start."""
        if column is None:
            return None
        text, calendar = row.text(column.index), self.reading.working_time
        if not date_readings(text):
            time = self.time(row, column)
            if calendar and time in _SERIAL_DATES and self.reading.unit in ("", "day", "week"):
                advice = "Format the cell as a date, or write 2027-03-01."
                self.fault(row, f"{column.title} is {text}, a spreadsheet's date number. {advice}")
            return time
        if calendar is None:
            advice = "Give the project's first day with --start."
            self.fault(row, f"{column.title} is a date, but the project has no start. {advice}")
        elif date := self.date(row, column):
            return round(max(calendar.time_of(date, finish=finish), 0), 3)
        return None

    @cached_property
    def table_marks(self) -> set[str]:
        """The decimal marks that the table's numbers give away."""
        if self.reading.options.decimal:
            return {self.reading.options.decimal}
        numeric = [column for column in self.table.columns if column.meaning not in _TEXT_MEANINGS]
        return set().union(*map(self._column_marks, numeric))

    @cached_property
    def _date_order(self) -> str | None:
        columns = self.table.all(*DATE_MEANINGS)
        return date_order(row.text(column.index) for row in self.table.rows for column in columns)

    def _column_marks(self, column: Column) -> set[str]:
        if column not in self._marks:
            self._marks[column] = marks_in(row.text(column.index) for row in self.table.rows)
        return self._marks[column]

    def _number(
        self,
        row: Row,
        column: Column | None,
        units: tuple[str, ...],
        kind: str,
        *,
        money: bool = False,
        signed: bool = False,
    ) -> tuple[float | None, Quantity | None]:
        if column is None:
            return None, None
        text = row.text(column.index)
        if text.isdecimal() and len(text) < 16:
            return float(text), None
        if is_nothing(text) or (money and text.strip("$€£- ") == ""):
            return None, None
        part, number = quantity(text), None
        if part and part.unit in ("", *units) and (money or not part.currency):
            self.reading.currency = self.reading.currency or part.currency
            mark = "." if type(text) is Numeric else self._mark(row, column, part, money)
            if mark is None:
                return None, None
            number = value(part, mark)
        if number is None or not abs(number) < 1e15:
            self.fault(row, f"{column.title} must be {kind}, not {quoted(text)}.{_advice(text)}")
        elif number < 0 and not signed:
            self.fault(row, f"{column.title} cannot be negative, but is {quoted(text)}.")
        else:
            return number, part
        return None, None

    def _mark(self, row: Row, column: Column, part: Quantity, money: bool) -> str | None:
        """Return a number's decimal mark. Only one like 1,200 or 1.200 needs outside evidence."""
        written = next((mark for mark in part.digits if mark in ".,"), None)
        if (
            own := self.reading.options.decimal
            or decimal_mark(part.digits)
            or (not written and ".")
        ):
            return own
        assert written
        marks = self._column_marks(column)
        # Money hardly ever has three decimals, so a comma in it is not settled by other columns.
        if not marks and not (money and written == "," and self.table_marks == {","}):
            marks = self.table_marks
        if len(marks) == 1:
            return next(iter(marks))
        text, commas = row.text(column.index), self.table.sheet.separator == ","
        if not marks and commas and (written == "," or not part.currency):
            return "."
        if not marks and (money or written == "."):
            mark = other_mark(written) if money else "."
            if (written, part.currency) not in ((",", "$"), (",", "£")):
                read = "thousands" if money else "decimals"
                self.reading.remarks.add(
                    f"The {quoted(written)} is taken to mark {read} (--decimal overrules that) "
                    "in these columns: {}.",
                    column.header,
                )
            return mark
        either = f"{value(part, written):g} or {value(part, other_mark(written)):g}"
        self.fault(
            row, f"{column.title} is {quoted(text)}: {either}? Give --decimal . or , to say."
        )
        return None


def _advice(text: str) -> str:
    if type(text) is Dated:
        return " The spreadsheet has made a date of it: format the cell as a number."
    if text.startswith("="):
        return " The formula has no stored result: open the workbook and save it again."
    return " Repair the formula behind it." if text.startswith("#") else ""
