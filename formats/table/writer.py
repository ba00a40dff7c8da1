"""Writes rows as a workbook, and a project as one that reads back the same."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from paretime.formats.result import ReadOptions, refusal
from paretime.formats.table.project import read_table
from paretime.model.validation.project import project_faults
from paretime.v1 import InvalidInputError, Project
from paretime.v1._rows import project_rows

# As text, a list such as 2,3 is safe from being turned into a number or a date.
_TEXT_COLUMNS = ("ID", "Predecessors", "Predecessor", "Successor", "Activities")
_WIDEST_COLUMN = 95


def workbook_of(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Return an xlsx file with a bold header on each sheet. Text never becomes a formula."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        day, text = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "@"))
        bold = book.add_format({"bold": True, "bg_color": "#DDE6F0"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column in range(max(map(len, rows))):
                cells = [str(row[column]) for row in rows[:500] if column < len(row)] or [""]
                width = min(max(10, *map(len, cells)) + 3, _WIDEST_COLUMN)
                sheet.set_column(column, column, width, text if cells[0] in _TEXT_COLUMNS else None)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, date):
                        sheet.write_datetime(number, column, value, day)
                    elif not isinstance(value, str):
                        sheet.write_number(number, column, value)
                    elif value:
                        sheet.write_string(number, column, value, None if number else bold)
    return file.getvalue()


def write_tables(path: Path, project: Project, limits: Mapping[str, float | str]) -> None:
    """Write a valid project as a workbook, or refuse one that would not read back the same."""
    if faults := project_faults(project):
        raise InvalidInputError(faults)
    data = workbook_of(project_rows(project, limits))
    try:
        again = read_table(data, Path(path.name), ReadOptions()).project
        fields = (field.name for field in Project.DESCRIPTOR.fields)
        lost = next((f for f in fields if getattr(again, f) != getattr(project, f)), "")
        problem = lost and f"its {lost} would change, as an id with a space at its end would."
    except InvalidInputError as error:
        problem = str(error.faults[0])
    if problem:
        raise refusal(path.name, f"cannot hold this project: {problem} Write it as .json.")
    path.write_bytes(data)
