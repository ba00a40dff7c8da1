"""Typed values from a table's cells, with every fault recorded under its row."""

import json
import math
from functools import cached_property
from itertools import takewhile
from typing import Any

from paretime.formats.points import Point
from paretime.formats.table.cells.dates import date_ranges, date_readings
from paretime.formats.table.cells.numbers import (
    Quantity,
    decimal_mark,
    is_nothing,
    marks_in,
    other_mark,
    quantity,
    value,
    without_scale,
)
from paretime.formats.table.cells.reading import ELAPSED_HOURS, HOURS, Reading
from paretime.formats.table.detection.header import Column, Table
from paretime.formats.table.sheets import Dated, Numeric, Row
from paretime.model.calendar import parse_moment
from paretime.v1 import Fault
from paretime.v1._errors import quoted
from paretime.v1._plain import read_plain

_TEXT_MEANINGS = {"", "ignore", "id", "activity", "name", "wbs", "mode", "group", "parent"}
_TEXT_MEANINGS |= {"predecessors", "successors", "links", "lag", "level", "calendar"}
_TEXT_MEANINGS |= {"subproject", "risk", "affected"}
_TIME_UNITS = tuple(HOURS)
_SERIAL_DATES = range(36_526, 73_051)  # 2000 to 2099, as spreadsheets count days.


class Cells:
    """Reads one table's cells. A blank cell, or one with a fault, is None."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self._marks: dict[Column, set[str]] = {}

    def fault(self, row: Row, message: str) -> None:
        """Record a fault of a row."""
        self.reading.faults.append(Fault(self.table.at(row), message))

    def amount(self, row: Row, column: Column | None, *, signed: bool = False) -> float | None:
        """Return a number of resource units; 200% is 2."""
        units = ("%", "unit", "units", "x")
        number, part = self._number(row, column, units, "a number", signed=signed)
        return round(number / 100, 6) if number and part and part.unit == "%" else number

    def money(self, row: Row, column: Column | None) -> float | None:
        """Return a sum of money."""
        return self._number(row, column, (), "a sum of money", money=True)[0] if column else None

    def rate(self, row: Row, column: Column | None) -> float | None:
        """Return money per unit of the project's time."""
        number, part = self._number(row, column, _TIME_UNITS, "a rate", money=True)
        if not number or not column:
            return number
        unit = (part and part.unit) or column.unit
        if unit and ((part and part.elapsed) or column.elapsed):
            number *= self._calendar_days_in_one(unit)
        return round(number / self.reading.per(unit), 6) if unit else number

    def time(self, row: Row, column: Column | None, *, signed: bool = False) -> float | None:
        """Return a length of time in the project's unit."""
        if column is None:
            return None
        text, same = row.text(column.index), column.unit in ("", self.reading.unit)
        if text.isdecimal() and len(text) < 16 and same and not column.elapsed:
            return float(text)
        kind = "a length of time such as 3, 4d or 2 wks"
        number, part = self._number(row, column, _TIME_UNITS, kind, signed=signed)
        if number is None:
            return None
        unit = (part and part.unit) or column.unit
        if part and part.more:
            hours = self.reading.hours
            more = sum(n * (hours[each] / hours[unit] if each else 1) for n, each in part.more)
            number = round(number + (-more if part.digits.startswith("-") else more), 12)
        return self._converted(number, unit, self.is_elapsed(row, column), row) if number else 0

    def is_elapsed(self, row: Row, column: Column) -> bool:
        """Return whether a cell's time runs through nights and weekends."""
        text = row.text(column.index)
        part = None if text.isdecimal() else quantity(text)
        return bool(part and part.elapsed) or (column.elapsed and "work" not in text.lower())

    def date(self, row: Row, column: Column | None, *, quietly: bool = False) -> str | None:
        """Return a date in ISO 8601, or None if the cell is no date."""
        return self._date(row.text(column.index), row, quietly) if column else None

    def days(self, row: Row, text: str) -> list[str]:
        """Return the dates and ranges that a text lists, as a calendar's holidays."""
        found = []
        for ends in [] if is_nothing(text) else date_ranges(text):
            if not all(map(date_readings, ends)):
                advice = "Write it as 2027-03-08, or a range as 2027-03-08 to 2027-03-12."
                self.fault(row, f"{quoted(ends[0])} is not a date. {advice}")
                continue
            first, last = ((self._date(end, row, False) or "")[:10] for end in ends)
            if first > last > "":
                self.fault(row, f"{quoted(text)} ends before it begins.")
            elif first and last:
                found.append(first if ends[0] == ends[1] else f"{first}/{last}")
        return found

    def point(self, row: Row, column: Column | None) -> Point | None:
        """Return a point in time, given as a date or as a time from the project's start."""
        if column is None or not (text := row.text(column.index)):
            return None
        calendar = self.reading.working_time
        if not date_readings(text):
            if not is_nothing(text) and not quantity(text):
                kind = "a date such as 2027-03-01, or a time from the start"
                self.fault(row, f"{column.title} must be {kind}, not {quoted(text)}.")
                return None
            time = self.time(row, column)
            in_days = self.reading.unit in ("", "day", "week") and not self.reading.literal
            if calendar and in_days and time and int(time) in _SERIAL_DATES:
                advice = "Format the cell as a date, or write 2027-03-01."
                self.fault(row, f"{column.title} is {text}, a spreadsheet's date number. {advice}")
            return time
        if calendar is None:
            advice = "Give the project's first day with --start."
            self.fault(row, f"{column.title} is a date, but the project has no start. {advice}")
            return None
        return self.date(row, column)

    def fields(self, row: Row, kind: Any) -> Any:
        """Return the message in the row's JSON, which may run on into further cells."""
        column = self.table.json
        if column is None or not row.text(column.index):
            return None
        further = takewhile(lambda c: not c.header, self.table.columns[column.index + 1 :])
        try:
            data = json.loads("".join(row.text(each.index) for each in (column, *further)))
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            self.fault(row, f'{column.title} must hold one JSON object, such as {{"name": "A"}}.')
            return None
        message, faults = read_plain(kind, data)
        for fault in faults:
            self.fault(row, f"{column.title}, {fault.where}: {fault.message}")
        return message

    @cached_property
    def table_marks(self) -> set[str]:
        """The decimal marks that the table's numbers give away."""
        if self.reading.options.decimal:
            return {self.reading.options.decimal}
        numeric = [column for column in self.table.columns if column.meaning not in _TEXT_MEANINGS]
        return set().union(*map(self._column_marks, numeric))

    def _date(self, text: str, row: Row, quietly: bool) -> str | None:
        if self.reading.literal and type(text) is not Dated and "-" in text and parse_moment(text):
            return str(text)
        readings = date_readings(text)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if order := self.reading.date_order:
            return readings[order]
        if not quietly:
            either = " or ".join(readings.values())
            self.fault(row, f"{quoted(text)} could be {either}. Give --date-order dmy or mdy.")
        return None

    def _calendar_days_in_one(self, unit: str) -> float:
        """Return how much of the clock's `unit` passes in one of working time."""
        hours = self.reading.hours
        return hours[unit] / hours["week"] * ELAPSED_HOURS["week"] / ELAPSED_HOURS[unit]

    def _converted(self, number: float, unit: str, elapsed: bool, row: Row) -> float:
        reading = self.reading
        if elapsed and reading.hours is not ELAPSED_HOURS:
            reading.remarks.add(
                "Elapsed time (calendar days) counts as its share of the working week, in these "
                "rows: {}." + (" --start makes it exact." if reading.working_time is None else ""),
                str(row.number),
            )
            unit = unit or reading.unit or "day"
            return round(number / self._calendar_days_in_one(unit) * reading.per(unit), 2)
        exact = number * reading.per(unit)
        if exact == number:
            return number
        if math.isclose(exact, round(exact, 5), rel_tol=1e-12):
            return round(exact, 5)
        reading.remarks.add("Times are rounded to 3 decimals in these rows: {}.", str(row.number))
        return round(exact, 3)

    def _has_cents(self) -> bool:
        sums = (c for c in self.table.columns if "cost" in c.meaning or "rate" in c.meaning)
        return any(map(self._column_marks, sums))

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
        scale = self._scale(column) if money else 1
        if text.isdecimal() and len(text) < 16:
            return float(text) * scale, None
        if is_nothing(text) or (money and text.strip("$€£- ") == ""):
            return None, None
        bare, own_scale = without_scale(text) if money else (text, None)
        part, number, scale = quantity(bare), None, own_scale or scale
        if part and part.unit in ("", *units) and (money or not part.currency):
            self.reading.currency = self.reading.currency or part.currency
            plain = type(text) is Numeric
            mark = "." if plain else self._mark(row, column, part, money, scale > 1)
            if mark is None:
                return None, None
            number = value(part, mark) if not part.more or ("day" in units and not money) else None
            number = round(number * scale, 6) if number and scale > 1 else number
        if number is None or not abs(number) < 1e15:
            self.fault(row, f"{column.title} must be {kind}, not {quoted(text)}.{_advice(text)}")
        elif number < 0 and not signed:
            self.fault(row, f"{column.title} cannot be negative, but is {quoted(text)}.")
        else:
            return number, part
        return None, None

    def _scale(self, column: Column) -> float:
        scale = column.scale if column.scale > 1 else self.reading.scale
        if scale > 1:
            name = {1e3: "thousands", 1e6: "millions"}.get(scale, f"units of {scale:,.0f}")
            self.reading.remarks.add(
                f"These are in {name}, and are multiplied by {scale:,.0f}; other sums, and those "
                "in flags, count as they stand: {}.",
                column.header,
            )
        return scale

    def _mark(
        self, row: Row, column: Column, part: Quantity, money: bool, scaled: bool
    ) -> str | None:
        """Return a number's decimal mark. Only one like 1,200 or 1.200 needs outside evidence."""
        written = next((mark for mark in part.digits if mark in ".,"), None)
        if own := self.reading.options.decimal or decimal_mark(part.digits):
            return own
        if not written or (written == "." and self.reading.literal):
            return "."
        marks = self._column_marks(column)
        # Money hardly ever has three decimals, so other columns do not settle that it has.
        doubted = money and not scaled and self.table_marks == {written}
        if not marks and not (doubted and (written == "," or not self._has_cents())):
            marks = self.table_marks
        if len(marks) == 1:
            return next(iter(marks))
        text, commas = row.text(column.index), self.table.sheet.separator == ","
        money = money and not (scaled and written == ".")
        if not marks and commas and (written == "," or not (money or scaled)):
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
