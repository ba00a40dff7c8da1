"""The sheets of an xlsx workbook, read only once its size is known to be within bounds."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, fromstring

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from paretime.formats.result import refusal
from paretime.formats.table.sheets import Dated, Numeric, Row, Sheet, SizeCheck, fill, tidy
from paretime.formats.text.decoding import TOO_LARGE
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_BYTES

_MOST_CELLS = 25_000_000
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,7})["'][^>]*(?<!/)>(?!</)""")
_FAR = re.compile(rb"""r=["'][A-Z](?:[A-Z]|\d{6})""")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_STYLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]*? s="(\d+)"')
_PERCENT_FORMATS = ("9", "10")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, KeyError, CalamineError)


def read_workbook(data: bytes, path: Path, check: SizeCheck) -> tuple[list[Sheet], list[Sheet]]:
    """Return the visible worksheets and the hidden ones."""
    try:
        parts, styles = _unpack(data, path)
        shares = {name: _percentages(xml, styles) for name, xml in parts}
        patches = {name: _survey(xml, f"{path}, sheet {quoted(name)}") for name, xml in parts}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: tuple[list[Sheet], list[Sheet]] = ([], [])
        for meta in book.sheets_metadata:
            if meta.typ == SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(meta.name)
                rows = _rows(cells, patches.get(meta.name, {}), shares.get(meta.name, {}))
                sheet = Sheet(f"{path}, sheet {quoted(meta.name)}", meta.name, [])
                hidden = meta.visible != SheetVisibleEnum.Visible
                sheets[hidden].append(fill(sheet, rows, (lambda _: None) if hidden else check))
    except (*_DAMAGED, NotImplementedError, RuntimeError):
        advice = "Open it in a spreadsheet program and save it as .xlsx."
        raise refusal(path, f"is cut short, damaged or not an xlsx workbook. {advice}") from None
    return sheets


def column_letters(index: int) -> str:
    """Return A for 0, and AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _unpack(data: bytes, path: Path) -> tuple[list[tuple[str, bytes]], set[bytes]]:
    """Return each sheet's name and XML, and the numbers of the styles that show percentages."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise refusal(path, f"unpacks to more than {TOO_LARGE} for a workbook.")
    parts = {}
    for member in archive.infolist():
        # A bounded read stops at the declared size, and fails its checksum if that was untrue.
        with archive.open(member) as file:
            parts[member.filename.replace("\\", "/")] = content = file.read(member.file_size + 1)
        if b"<!ENTITY" in content[:10_000].replace(b"\0", b""):
            raise refusal(path, "declares XML entities, which are refused. Save it again as .xlsx.")
    targets = {
        relation.get("Id"): relation.get("Target", "")
        for relation in fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    sheets = []
    for sheet in fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet"):
        key = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        target = "xl/" + targets.get(key, "").removeprefix("/").removeprefix("xl/")
        sheets.append((sheet.get("name", ""), parts.get(target, b"")))
    return sheets, _percent_styles(parts.get("xl/styles.xml") or b"<none/>")


def _percent_styles(xml: bytes) -> set[bytes]:
    root, formats = fromstring(xml), set[str | None](_PERCENT_FORMATS)
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        # A quoted or escaped sign is only shown, and does not scale the number.
        if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", each.get("formatCode", "")):
            formats.add(each.get("numFmtId"))
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number for number, style in styles if style.get("numFmtId") in formats}


def _percentages(xml: bytes, styles: set[bytes]) -> dict[int, list[int]]:
    """Return, by row, the columns whose numbers are shown as percentages."""
    columns: dict[int, list[int]] = {}
    for letters, row, style in _STYLED.findall(xml) if styles else ():
        if style in styles:
            columns.setdefault(int(row), []).append(_column_index(letters))
    return columns


def _survey(xml: bytes, where: str) -> dict[tuple[int, int], str]:
    """Refuse a sheet too wide and tall to hold, and return the cells that would read as blank."""
    cells = _FILLED.findall(xml) if _FAR.search(xml) else []
    width = max(map(_column_index, {letters for letters, _ in cells}), default=0) + 1
    height = max(map(int, {row for _, row in cells}), default=0)
    if width * height > _MOST_CELLS:
        raise refusal(
            where,
            f"reaches to column {column_letters(width - 1)} and row {height:,}, past the limit of "
            f"{_MOST_CELLS:,} cells. Delete the stray cells far from the table.",
        )
    patterns = [(_ERROR, "", b't="e"'), (_UNCALCULATED, "=", b"</f>")]
    return {
        (int(row), _column_index(letters)): prefix + text.decode(errors="replace")
        for pattern, prefix, sign in patterns
        if sign in xml
        for letters, row, text in pattern.findall(xml)
    }


def _rows(
    sheet: Any, patches: dict[tuple[int, int], str], shares: dict[int, list[int]]
) -> Iterator[Row]:
    by_row: dict[int, dict[int, str]] = {}
    for (number, column), text in patches.items():
        by_row.setdefault(number, {})[column] = text
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if values.count("") < len(values):
            cells = [tidy(value) if type(value) is str else _typed(value) for value in values]
            for column in shares.get(number, ()):
                if column < len(cells) and type(cells[column]) is Numeric:
                    cells[column] = Numeric(f"{values[column] * 100:.12g}%")
            for column, text in by_row.get(number, {}).items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cells[column] or text
            yield Row(number, cells)


@lru_cache(maxsize=2**14, typed=True)
def _typed(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Numeric(f"{value:.15g}")  # A spreadsheet shows no more digits than these.
    if isinstance(value, date | datetime):
        return Dated(value.isoformat())
    if isinstance(value, timedelta):
        return f"{round(value.total_seconds() / 60)} min"
    return str(value)
