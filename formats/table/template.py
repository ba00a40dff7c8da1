"""A filled-in workbook that shows what a table can say."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import xlsxwriter

_ACTIVITIES: list[list[Any]] = [
    ["ID", "Name", "Predecessors", "Option", "Duration (days)", "Cost", "Crash duration (days)",
     "Crash cost per day", "Crew", "Crane", "Concrete"],
    ["A", "Clear the site", "", "", 4, 3200, 3, 1500, 3],
    ["B", "Order steel", "", "Usual supplier", 18, 21000],
    ["B", "Order steel", "", "From stock", 9, 26500],
    ["C", "Foundations", "A", "", 10, 14000, 7, 1900, 4, "", 60],
    ["D", "Drainage", "C SS+3", "", 8, 6500, 6, 950, 3],
    ["E", "Steel frame", "B, C FS+2", "One gang", 12, 9000, "", "", 3, 1],
    ["E", "Steel frame", "B, C FS+2", "Two gangs", 7, 17800, "", "", 6, 1],
    ["F", "Floor slab", "D, E", "", 5, 8000, 3, 2400, 4, "", 45],
    ["G", "Roof", "E", "Sheets", 9, 12500, 7, 1700, 3, 1],
    ["G", "Roof", "E", "Panels", 4, 24000, "", "", 2, 1],
    ["H", "Fit-out", "F, G FF+3", "", 11, 15500, 8, 1400, 4],
    ["I", "Handover", "H", "", 0],
]  # fmt: skip
_GUIDE = [
    ["Replace the example with your own plan, and delete the columns that you do not need."],
    ["Then run  paretime curve plan.xlsx --output report.html"],
    [],
    ["Links. List the activities that must finish first. C SS+3 starts 3 days after C starts,"],
    ["C FS+2 starts 2 days after C finishes, and G FF+3 finishes 3 days after G finishes."],
    [],
    ["Options. Rows with the same ID are alternative ways to do one activity. One is chosen."],
    [],
    ["Crashing. An activity can be cut to its crash duration, at its crash cost for each day."],
    [],
    ["Resources. A column named like a row of the Resources sheet holds each activity's demand."],
    ["The capacity of a renewable resource holds at every moment, and that of a material in all."],
    [],
    ["Hire windows. No work uses a resource before it is available, and each day that it is"],
    ["kept after its due date costs the late penalty."],
    [],
    ["Dates. The Project sheet's start date turns working days into dates."],
]


def write_template(path: Path, today: date) -> None:
    """Write the workbook, for a project that starts on the Monday after `today`."""
    start = today + timedelta(days=7 - today.weekday())
    hired = (start + timedelta(days=14), start + timedelta(days=46))
    resources: list[list[Any]] = [
        ["Resource", "Type", "Capacity", "Rate per day", "Cost per unit", "Available from", "Due",
         "Late penalty per day"],
        ["Crew", "renewable", 7, 240],
        ["Crane", "renewable", 1, 650, 1200, *hired, 500],
        ["Concrete", "material", 120, "", 110],
    ]  # fmt: skip
    settings: list[list[Any]] = [
        ["Setting", "Value"],
        ["Project name", "Warehouse"],
        ["Start date", start],
        ["Working days", "Mon-Fri"],
        ["Holidays", start + timedelta(days=25), start + timedelta(days=28)],
        ["Currency", "EUR"],
        ["Indirect cost per day", 150],
    ]
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _add_sheet(book, "Activities", _ACTIVITIES, text_columns=(0, 2))
        _add_sheet(book, "Resources", resources)
        _add_sheet(book, "Project", settings)
        guide = book.add_worksheet("Guide")
        guide.set_column(0, 0, 95)
        for number, line in enumerate(_GUIDE):
            guide.write_row(number, 0, line)


def _add_sheet(
    book: Any, name: str, rows: Sequence[Sequence[Any]], text_columns: Sequence[int] = ()
) -> None:
    sheet = book.add_worksheet(name)
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    # As text, a list such as 2,3 is safe from being turned into a number or a date.
    text = book.add_format({"num_format": "@"})
    for column in range(max(map(len, rows))):
        width = max(len(str(row[column])) for row in rows if column < len(row))
        sheet.set_column(column, column, width + 3, text if column in text_columns else None)
    sheet.write_row(0, 0, rows[0], book.add_format({"bold": True, "bg_color": "#DDE6F0"}))
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows[1:], 1):
        for column, value in enumerate(row):
            sheet.write(number, column, value, day if isinstance(value, date) else None)
