"""A sheet of text cells, and reading one from CSV or TSV."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from paretime.formats.result import refusal

DECORATION = re.compile(r"[-=:_+ ]*|```\w*")
"""A cell that only draws a rule or a fence."""

_SEPARATORS = "\t;,|"
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_INVISIBLE = dict.fromkeys([0, 0x200B, 0x200E, 0x200F, 0xFEFF]) | {0xA0: " ", 0x202F: " "}
_SAMPLE_ROWS = 60
_MOST_COLUMNS = 16_384
_FIRST_CHECK = 45_000


class Numeric(str):
    """A cell that a workbook stores as a number, so its point is a decimal point."""


class Dated(str):
    """A cell that a workbook stores as a date, in ISO 8601."""


class Indented(str):
    """A cell that began with spaces, which can show an outline."""

    indent: int


class Row(NamedTuple):
    """A row that is not blank."""

    number: int
    cells: list[str]

    def text(self, index: int) -> str:
        """Return a cell; nothing beyond the row's end."""
        try:
            return self.cells[index]
        except IndexError:
            return ""

    def with_text(self, index: int, text: str) -> "Row":
        """Return the row with another text in one cell."""
        before = self.cells[:index] + [""] * (index - len(self.cells))
        return Row(self.number, [*before, text, *self.cells[index + 1 :]])

    def filled(self) -> list[str]:
        """Return the cells that hold something."""
        return list(filter(None, self.cells))


@dataclass
class Sheet:
    """The rows of one table file or worksheet."""

    where: str
    name: str
    rows: list[Row]
    separator: str = ""


SizeCheck = Callable[[Sheet], None]
"""Refuses a sheet whose first rows are already past a limit."""


def fill(sheet: Sheet, rows: Iterable[Row], check: SizeCheck) -> Sheet:
    """Add the rows that are not blank, and check the size of a long sheet on the way."""
    next_check = _FIRST_CHECK
    for row in rows:
        if len(row.cells) > _MOST_COLUMNS:
            message = f"has {len(row.cells):,} cells, and the limit is {_MOST_COLUMNS:,}."
            raise refusal(f"{sheet.where}, row {row.number}", message)
        if any(row.cells):
            sheet.rows.append(row)
        if len(sheet.rows) == next_check:
            check(sheet)
            next_check *= 2
    return sheet


def tidy(text: str) -> str:
    """Return a cell's text trimmed, without what cannot be seen, and with accents in one form."""
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    trimmed = text.strip()
    if trimmed and text[0] == " ":
        trimmed = Indented(trimmed)
        trimmed.indent = len(text) - len(text.lstrip())
    return trimmed


def read_delimited(
    text: str, path: Path, recognised: Callable[[list[str]], int], check: SizeCheck
) -> Sheet:
    """Return the sheet, split at the separator that gives the most `recognised` headers."""
    if hint := _HINT.match(text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:50_000], each, recognised))
    sheet = Sheet(str(path), "", [], separator)
    rows, records = sheet.rows, enumerate(_records(text, separator), 1)
    try:
        fill(sheet, (Row(number, list(map(tidy, cells))) for number, cells in records), check)
        runaway = bool(rows) and text.count('"') % 2 and rows[-1].filled()[-1].count("\n") > 0
        line = rows[-1].number if runaway else 0
    except csv.Error:
        line = rows[-1].number + 1 if rows else 1
    if line:
        raise refusal(f"{path}, row {line}", 'a quote (") opens a cell and is never closed.')
    return sheet


def _records(text: str, separator: str) -> Iterator[list[str]]:
    padded = f'{separator} "' in text
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=padded)


def _fit(sample: str, separator: str, recognised: Callable[[list[str]], int]) -> tuple[int, int]:
    rows = [cells for cells in islice(_records(sample, separator), _SAMPLE_ROWS) if len(cells) > 1]
    widths = Counter(map(len, rows))
    headers = max(map(recognised, rows), default=0)
    return headers if headers > 1 else 0, max(widths.values(), default=0)
