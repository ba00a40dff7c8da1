"""The tables of a Primavera XER file, and typed values from their rows with faults located."""

import math
import re
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from paretime.formats.result import refusal
from paretime.v1 import Fault
from paretime.v1._errors import quoted

_DATE = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)[:.](\d\d)(?:[:.]\d+)*)?", re.ASCII)
_NEEDED = {
    "TASK": ("task_id",),
    "TASKPRED": ("task_id", "pred_task_id"),
    "CALENDAR": ("clndr_id",),
    "RSRC": ("rsrc_id",),
}
_READ = {*_NEEDED, "PROJECT", "SCHEDOPTIONS", "RSRCRATE", "TASKRSRC", "PROJCOST"}
_LONGEST_HOURS = 1e6


class Row:
    """One `%R` line. A missing value reads as empty; a bad one is recorded and reads as absent."""

    def __init__(self, file: "XerFile", line: int, columns: dict[str, int], text: str) -> None:
        self._file, self._line, self._columns = file, line, columns
        self._cells = text.split("\t")

    def __getitem__(self, column: str) -> str:
        index = self._columns.get(column, len(self._cells))
        return self._cells[index].strip() if index < len(self._cells) else ""

    def name(self, column: str) -> str:
        """Return free text, in which the format doubles quotes."""
        return self[column].replace('""', '"').replace("\x7f", " ")

    def number(self, column: str) -> float | None:
        """Return a number. Either decimal mark will do, since digits are never grouped."""
        if not self[column]:
            return None
        try:
            value = float(self[column].replace(",", "."))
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
        if not self[column]:
            return None
        try:
            if match := _DATE.fullmatch(self[column]):
                year, month, day, hour, minute = (int(part or 0) for part in match.groups())
                return datetime(year, month, day, hour, minute)
        except ValueError:
            pass
        self.fault(column, "a date such as 2027-03-01 08:00")
        return None

    def fault(self, column: str, expected: str) -> None:
        """Record that a column does not hold what it should."""
        message = f"{column} must be {expected}, not {quoted(self[column])}."
        self._file.faults.append(Fault(f"{self._file.path}, line {self._line}", message))


class XerFile:
    """The rows of the tables that scheduling needs. A table that is missing is empty."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.faults: list[Fault] = []
        self._tables: dict[str, list[Row]] = defaultdict(list)
        table, columns = "", dict[str, int]()
        self.complete = False
        for number, line in enumerate(text.split("\n"), 1):
            mark = line[:2]
            if mark == "%T":
                table, columns = line[2:].strip().upper(), {}
            elif mark == "%F":
                columns = {name.strip().lower(): i for i, name in enumerate(line.split("\t"))}
            elif mark == "%R" and table in _READ:
                if missing := [name for name in _NEEDED.get(table, ()) if name not in columns]:
                    message = f"the table {table} has no column {missing[0]}. Export it again."
                    raise refusal(f"{path}, line {number}", message)
                self._tables[table].append(Row(self, number, columns, line))
            elif mark == "%E":
                self.complete = True
        self.ends_in_short_row = bool(line) and line.count("\t") + 1 < len(columns)
        if not table:
            advice = "In P6, choose File, Export and Primavera PM (XER)."
            raise refusal(path, f"is not a Primavera XER file: it has no %T line. {advice}")

    def __getitem__(self, table: str) -> list[Row]:
        return self._tables[table]

    def grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        """Return a table's rows by the value of one column."""
        groups = defaultdict(list)
        for row in self[table]:
            groups[row[column]].append(row)
        return groups
