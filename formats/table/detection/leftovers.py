"""What a file holds beyond what was read: named in a warning, or refused if it looks needed."""

from paretime.formats.result import listed
from paretime.formats.table.cells.numbers import quantity, rough_value
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.columns import all_are, is_money
from paretime.formats.table.detection.header import GIVEN, Column, Table, rough_sum
from paretime.formats.table.detection.words import time_unit
from paretime.v1 import Fault
from paretime.v1._errors import quoted

_MEANINGS = {
    "links": ("predecessors", "successors"),
    "durations": ("duration", "crash_duration"),
    "costs": ("cost", "crash_cost"),
}
_RESULTS = {"actual", "remaining", "total", "expected", "indirect", "penalty", "complete"}
_RESULTS |= {"optimistic", "likely", "pessimistic"}


def refuse_needed(cells: Cells) -> None:
    """Record a fault for each unused column of activities that looks like links, times or costs."""
    table = cells.table
    for column in _unused(table):
        holds = column.holds or _holds(table, column)
        if holds and not (holds != "links" and _repeats(table, column, holds)):
            header = column.header or column.name.split()[-1]
            first, second, third = (
                f"--column {quoted(f'{meaning}={header}')}"
                for meaning in (*_MEANINGS[holds], "ignore")
            )
            message = f"{column.title} looks like {holds}, but is not used."
            advice = f"Say what it holds with {first} or {second}, or leave it out with {third}."
            cells.reading.faults.append(Fault(table.sheet.where, f"{message} {advice}"))


def warn_of_unused(cells: Cells) -> None:
    """Name the columns that hold something and were not understood."""
    for column in _unused(cells.table):
        cells.reading.remarks.add(
            "These columns are not used: {}. --column MEANING=HEADER says what one holds, and "
            "--capacity HEADER=N makes one a resource.",
            column.name,
        )


def refuse_more_columns(cells: Cells, other: Table) -> None:
    """Record a fault if another table gives the same activities what the main one lacks."""
    table = cells.table
    kinds = ("cost", "crash_duration", "max_reduction")
    more = [c.header for c in other.all(*kinds) if not table.one(c.meaning) and other.values(c)]
    ours = {text for column in table.all("id", "name") for text in table.values(column)}
    if more and any(
        2 * len(ours & other.values(column)) > len(other.values(column))
        for column in other.all("id", "activity", "name")
    ):
        message = (
            f"gives the activities {listed(more)}, which are read only from their own table. Move "
            f"them there, or leave them out with --sheet {quoted(table.sheet.name)}."
        )
        cells.reading.faults.append(Fault(other.sheet.where, message))


def _unused(table: Table) -> list[Column]:
    return [c for c in table.all("") if c.doubt != GIVEN and table.values(c)]


def _holds(table: Table, column: Column) -> str:
    if all_are(table, column, is_money):
        return "costs"
    units = {part.unit if (part := quantity(text)) else "" for text in table.values(column)}
    is_length = all(map(time_unit, units)) and units != {"hour"}  # Hours are mostly work put in.
    return "durations" if is_length and column.doubt < 2 else ""


def _repeats(table: Table, column: Column, holds: str) -> bool:
    """Return whether the column is a result, or says no more than those that are used."""
    if column.concepts & _RESULTS:
        return True
    used = table.all("cost" if holds == "costs" else "duration")
    for row in table.rows:
        own = rough_value(row.text(column.index))
        total = rough_sum(row, used)
        is_part = holds == "costs" and not column.concepts & {"per", "rate", "crash"}
        if own and (own > total + 0.011 if is_part else own != total):
            return False
    return True
