"""Primavera's tables, and typed values from their rows with faults located."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from paretime.formats.result import refusal
from paretime.v1 import Fault
from paretime.v1._errors import quoted

_DATE = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)[:.](\d\d)(?:[:.]\d+)*)?", re.ASCII)
_MARK = re.compile(r"%[TFRE](?:\t| *$)|%T +\w+ *$")
_NEEDED = {
    "TASK": ("task_id",),
    "TASKPRED": ("task_id", "pred_task_id"),
    "CALENDAR": ("clndr_id",),
    "RSRC": ("rsrc_id",),
}
_READ = {
    *_NEEDED,
    *("CURRTYPE", "PROJECT", "PROJWBS", "SCHEDOPTIONS", "RSRCRATE", "TASKRSRC", "PROJCOST"),
}
_LONGEST_HOURS = 1e6


class Row:
    """One record. A missing value reads as empty; a bad one is recorded and reads as absent."""

    def __init__(
        self, tables: "Tables", line: int, columns: Mapping[str, int], cells: Sequence[str]
    ) -> None:
        self._tables, self.line, self._columns, self._cells = tables, line, columns, cells

    def __getitem__(self, column: str) -> str:
        index = self._columns.get(column, len(self._cells))
        return self._cells[index].strip() if index < len(self._cells) else ""

    def name(self, column: str) -> str:
        """Return free text, in which the format doubles quotes."""
        text = self[column].replace('""', '"').replace("\x7f", " ")
        return text.rstrip("\0")

    def number(self, column: str) -> float | None:
        """Return a number. Either decimal mark will do, since digits are never grouped."""
        if not (text := self[column]):
            return None
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if abs(value) < 1e15:
            return value
        self.fault(column, "a number")
        return None

    def seconds(self, column: str) -> int | None:
        """Return a count of hours, to the minute."""
        hours = self.number(column)
        if hours is not None and abs(hours) > _LONGEST_HOURS:
            self.fault(column, f"at most {_LONGEST_HOURS:,.0f} hours")
            return None
        return None if hours is None else round(hours * 60) * 60

    def moment(self, column: str) -> datetime | None:
        """Return a local date-time."""
        if not (text := self[column]):
            return None
        try:
            if match := _DATE.fullmatch(text):
                year, month, day, hour, minute = (int(part or 0) for part in match.groups())
                return datetime(year, month, day, hour, minute)
        except ValueError:
            pass
        self.fault(column, "a date such as 2027-03-01 08:00")
        return None

    def fault(self, column: str, expected: str) -> None:
        """Record that a column does not hold what it should."""
        where, label = self._place(column)
        message = f"{label} must be {expected}, not {quoted(self[column])}."
        self._tables.faults.append(Fault(f"{self._tables.path}, {where}", message))

    def _place(self, column: str) -> tuple[str, str]:
        return f"line {self.line}", column


class Tables:
    """The rows of the tables that scheduling needs. A table that is missing is empty."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.currency = ""
        self.faults: list[Fault] = []
        self._rows: dict[str, list[Row]] = defaultdict(list)

    def __getitem__(self, table: str) -> list[Row]:
        return self._rows[table]

    def grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        """Return a table's rows by the value of one column."""
        groups = defaultdict(list)
        for row in self[table]:
            groups[row[column]].append(row)
        return groups


class XerFile(Tables):
    """The tables of an XER file."""

    def __init__(self, text: str, path: Path) -> None:
        super().__init__(path)
        self.complete = False
        """Whether it has its closing line."""
        table, columns, cells = "", dict[str, int](), [""]
        for number, record in records(text.split("\n")):
            cells = record.replace("\n", " ").split("\t")
            mark = record[:2]
            if mark == "%T":
                table, columns = record[2:].strip().upper(), {}
            elif mark == "%F":
                columns = column_places(cells)
            elif mark == "%R" and table in _READ:
                self._add(table, number, columns, cells, broken="\n" in record)
            elif mark == "%E":
                self.complete = True
            elif number == 1:
                self.currency = "".join(cells[8:9]).strip().rstrip("\0")
        if not table:
            advice = "In P6, choose File, Export and Primavera PM (XER)."
            raise refusal(path, f"is not a Primavera XER file: it has no %T line. {advice}")
        ends_in_short_row = not text.endswith("\n") and len(cells) < len(columns)
        if not self.complete and (ends_in_short_row or not self["TASKPRED"]):
            raise refusal(path, "is cut short: it has no closing %E line. Export or copy it again.")

    def _add(
        self, table: str, line: int, columns: dict[str, int], cells: list[str], *, broken: bool
    ) -> None:
        where = f"{self.path}, line {line}"
        if missing := [name for name in _NEEDED.get(table, ()) if name not in columns]:
            raise refusal(where, f"the table {table} has no column {missing[0]}. Export it again.")
        if (broken or table == "TASK") and "".join(cells[max(columns.values()) + 1 :]).strip():
            cause = "The next line lacks its %R" if broken else "A text in it may hold a tab"
            raise refusal(where, f"has more values than {table} has columns. {cause}.")
        self[table].append(Row(self, line, columns, cells))


def column_places(cells: Sequence[str]) -> dict[str, int]:
    """Return where each column of a `%F` line stands."""
    return {name.strip().lower(): index for index, name in enumerate(cells)}


def records(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Yield each record with the number of its first line. A line break in a text stays in it."""
    first, parts = 1, list[str]()
    for number, line in enumerate(lines, 1):
        if _MARK.match(line) or (parts and parts[0][:2] != "%R"):
            if parts:
                yield first, "\n".join(parts).rstrip("\n")
            first, parts = number, []
        parts.append(line)
    yield first, "\n".join(parts).rstrip("\n")
