"""An answer as a workbook or a CSV file. Users' text never becomes a formula or a link."""

import csv
import io
import re
import zipfile
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any

from paretime.reports import sheets, tables, wording
from paretime.reports.charts import style
from paretime.reports.report import Report
from paretime.reports.tables import Cell, Table
from paretime.v1._rows import project_rows

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST_COLUMN = 60
_HEAD_BYTES = 4096
_BARS = {"Drivers": ("Activity or risk", "Sensitivity"), "Ranking": ("ID", "Saves")}
_MOST_BARS = 15


def csv_bytes(report: Report) -> bytes:
    """Return the answer's main table."""
    table, text = sheets.main_table(report), io.StringIO(newline="")
    rows = [table.header, *table.rows]
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    # Without the byte-order mark, Excel reads the file in the machine's code page.
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(report: Report) -> bytes:
    """Return the sheets of results, some with charts, and then the project."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in sheets.results(report).items():
            if table.rows:
                brief = table.brief()
                sheet = _add_sheet(book, name, brief)
                if len(table.rows) > 1:
                    _add_charts(book, sheet, brief)
        for name, (header, *rows) in project_rows(report.project).items():
            width = max(map(len, (header, *rows)))
            header, *rows = ([*row, *[""] * (width - len(row))] for row in (header, *rows))
            _add_sheet(book, name, Table(list(map(str, header)), rows), is_input=True)
    return content.getvalue()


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


def _add_charts(book: Any, sheet: Any, table: Table) -> None:
    """Put the sheet's charts, if it has any, to the right of its table."""

    def series(x: str, y: str, colour: str, most: int = len(table.rows)) -> dict[str, Any]:
        across, up = ([sheet.name, 1, k, most, k] for k in map(table.header.index, (x, y)))
        return {"name": y, "categories": across, "values": up, "line": {"color": colour}}

    def lines(*parts: dict[str, Any], x: str, y: dict[str, Any]) -> Any:
        chart = book.add_chart({"type": "scatter", "subtype": "straight"})
        for part in parts:
            chart.add_series(part)
        least = min(row[table.header.index(x)] or 0 for row in table.rows)
        chart.set_x_axis({"name": x, "min": least})
        chart.set_y_axis(y)
        chart.set_legend({"position": "top" if len(parts) > 1 else "none"})
        return chart

    charts = []
    if sheet.name == "Curve":
        parts = [
            series("Makespan", "Cost bound", style.GREY),
            series("Makespan", "Cost", style.BLUE),
        ]
        if played := [title for title in table.header if title.endswith((" makespan", " cost"))]:
            parts.append(series(played[0], played[1], style.AMBER))
        charts.append(lines(*parts, x="Makespan", y={"name": "Total cost"}))
        charts[0].show_blanks_as("span")
    elif sheet.name == "Percentiles":
        chances = {"name": "Chance of staying within it (%)", "min": 0, "max": 100}
        for title in sorted({"Makespan", "Cost"} & {*table.header}, reverse=True):
            charts.append(lines(series(title, "Chance (%)", style.BLUE), x=title, y=chances))
    elif sheet.name in _BARS:
        (label, title), most = _BARS[sheet.name], min(len(table.rows), _MOST_BARS)
        chart = book.add_chart({"type": "bar"})
        chart.add_series(series(label, title, style.BLUE, most) | {"fill": {"color": style.BLUE}})
        chart.set_y_axis({"reverse": True, "label_position": "low"})
        chart.set_legend({"none": True})
        charts.append(chart)
    for index, chart in enumerate(charts):
        chart.set_size({"width": 640, "height": 400})
        sheet.insert_chart(1 + 21 * index, len(table.header) + 1, chart)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, int | float):
        return repr(cell).removesuffix(".0")
    text = cell or ""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith("=") else text
