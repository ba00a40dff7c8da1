"""An answer as a workbook or a CSV file. Users' text never becomes a formula or a link."""

import csv
import io
import re
import zipfile
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any

from paretime.reports import explanation, tables, verdict, wording
from paretime.reports.changes import ReferencePlan
from paretime.reports.charts import style
from paretime.reports.report import Report
from paretime.reports.tables import Cell, Table
from paretime.v1 import Project, Schedule, SolveCurveResponse
from paretime.v1._rows import project_rows

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST_COLUMN = 60
_HEAD_BYTES = 4096


def write_csv(path: Path, report: Report) -> None:
    """Write a curve's points or, if there is just one schedule, its activities."""
    answer, project = report.answer, report.project
    if isinstance(answer, SolveCurveResponse) and report.makespan is None:
        table = tables.curve(project, answer.points)
    elif (schedule := report.schedule()) is not None:
        table = tables.activities(project, schedule)
    else:
        table = tables.activities(Project(), Schedule())
    if not project.HasField("calendar"):
        table = table.without("Start date", "Finish date")
    # Without the byte-order mark, Excel reads the file in the machine's code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        rows = [table.header, *table.rows]
        csv.writer(file).writerows([_csv_cell(cell) for cell in row] for row in rows)


def write_workbook(path: Path, report: Report) -> None:
    """Write a summary, the curve with a chart, one schedule with its resources, and the project."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in _sheets(report).items():
            if table.rows:
                brief = table.brief()
                sheet = _add_sheet(book, name, brief)
                if name == "Curve" and len(table.rows) > 1:
                    _add_curve_chart(book, sheet, brief)
        for name, (header, *rows) in project_rows(report.project).items():
            width = max(map(len, (header, *rows)))
            header, *rows = ([*row, *[""] * (width - len(row))] for row in (header, *rows))
            _add_sheet(book, name, Table(list(map(str, header)), rows), is_input=True)
    path.write_bytes(content.getvalue())


def is_untouched_report(path: Path) -> bool:
    """Return whether a file is one of our workbooks of results, and was never saved again."""
    parts = ("docProps/app.xml", "docProps/core.xml", "xl/sharedStrings.xml")
    try:
        with zipfile.ZipFile(path) as archive:
            app, core, texts = (archive.open(part).read(_HEAD_BYTES) for part in parts)
    except (OSError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
    # Any program that saves it writes its own version, and the time of the change.
    times = re.findall(rb'W3CDTF">([^<]*)', core)
    is_as_written = b"<AppVersion>12.0000<" in app and len(times) == 2 and times[0] == times[1]
    opening = re.findall(rb"<t>([^<]*)", texts)[:3]
    is_summary = opening[:1] == [b"Item"] and b"Result" in opening
    return is_as_written and is_summary and b"<vt:lpstr>Summary<" in app


def _sheets(report: Report) -> dict[str, Table]:
    project, answer = report.project, report.answer
    schedule = report.schedule()
    summary: list[tuple[str, Cell]] = [
        ("Project", project.name),
        ("Result", verdict.headline(project, answer)),
        ("Request", verdict.conditions(project, report.request)),
        ("Proven", verdict.verdict(project, answer, report.request)),
        ("Time unit", project.time_unit),
        ("Currency", project.currency),
    ]
    sheets = {}
    if isinstance(answer, SolveCurveResponse):
        sheets["Curve"] = tables.curve(project, answer.points)
    if schedule is not None:
        summary += [
            ("Makespan of the schedule", schedule.makespan),
            ("Its total cost", schedule.cost.total),
        ]
        summary += [part for part in wording.cost_parts(schedule.cost) if part[1]]
        sheets["Schedule"] = tables.activities(project, schedule)
        sheets["Resources"] = tables.resources(project, schedule)
        if isinstance(answer, SolveCurveResponse):
            changed, _ = ReferencePlan(project, verdict.schedules(answer)[-1]).changes(schedule)
            sheets["Changes from the cheapest"] = tables.changed(project, changed)
    passages = explanation.conflict(project, answer) + explanation.moves(answer, report.request)
    for title, lead, items in passages + explanation.chain(schedule or Schedule()):
        summary += [(title, text) for text in (lead, *items)]
    summary += [("Warning", warning) for warning in answer.warnings]
    return {"Summary": Table(["Item", "Value"], [row for row in summary if row[1] != ""]), **sheets}


def _add_sheet(book: Any, name: str, table: Table, *, is_input: bool = False) -> Any:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "font_color": "white", "bg_color": style.BLUE})
    dates = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    for column, (title, *cells) in enumerate(zip(table.header, *table.rows, strict=True)):
        places = wording.decimals(cell for cell in cells if isinstance(cell, int | float))
        form = "General" if is_input else f"#,##0.{'0' * places}".rstrip(".")
        numbers = book.add_format({"num_format": form})
        if name in ("Summary", "Project"):
            numbers.set_align("left")
        sheet.write_string(0, column, title, bold)
        for row, cell in enumerate(cells, start=1):
            if isinstance(cell, datetime):
                sheet.write_datetime(row, column, cell, dates)
            elif isinstance(cell, int | float):
                sheet.write_number(row, column, cell, numbers)
            elif cell:
                _write_text(sheet, row, column, cell)
        widest = max([len(title) + 2, *map(len, tables.texts(cells))])
        sheet.set_column(column, column, min(widest + 2, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 0)
    if name != "Summary" and not is_input:
        sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)
    return sheet


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    # XlsxWriter copies text of this shape into the file as its own rich-text XML, unescaped.
    is_like_markup = text.startswith("<r>") and text.endswith("</r>")
    sheet.write_string(row, column, f"{text} " if is_like_markup else text)


def _add_curve_chart(book: Any, sheet: Any, table: Table) -> None:
    def cells(title: str) -> list[str | int]:
        column = table.header.index(title)
        return [sheet.name, 1, column, len(table.rows), column]

    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    for title, line in (("Cost bound", {"color": style.GREY}), ("Cost", {"color": style.BLUE})):
        series = {"name": title, "categories": cells("Makespan"), "values": cells(title)}
        chart.add_series(series | {"line": line})
    chart.set_x_axis({"name": "Makespan", "min": table.rows[0][0]})
    chart.set_y_axis({"name": "Total cost"})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 640, "height": 400})
    sheet.insert_chart(1, len(table.header) + 1, chart)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, int | float):
        return repr(cell).removesuffix(".0")
    text = cell or ""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith("=") else text
