"""A sheet of text cells, and reading one from CSV or TSV."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from paretime.formats.result import refusal

_SEPARATORS = "\t;,|"
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_INVISIBLE = dict.fromkeys([0, 0x200B, 0x200E, 0x200F, 0xFEFF]) | {0xA0: " ", 0x202F: " "}
_SAMPLE_ROWS = 60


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


def tidy(text: str) -> str:
    """Return a cell's text trimmed, without what cannot be seen, and with accents in one form."""
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    trimmed = text.strip()
    if trimmed and text[0] == " ":
        trimmed = Indented(trimmed)
        trimmed.indent = len(text) - len(text.lstrip())
    return trimmed


def read_delimited(text: str, path: Path, recognised: Callable[[list[str]], int]) -> Sheet:
    """Return the sheet, split at the separator that gives the most `recognised` headers."""
    if hint := _HINT.match(text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:50_000], each, recognised))
    rows = []
    try:
        for number, cells in enumerate(_records(text, separator), 1):
            row = Row(number, [tidy(cell) for cell in cells])
            if any(row.cells):
                rows.append(row)
        runaway = bool(rows) and text.count('"') % 2 and rows[-1].filled()[-1].count("\n") > 0
        line = rows[-1].number if runaway else 0
    except csv.Error:
        line = rows[-1].number + 1 if rows else 1
    if line:
        raise refusal(f"{path}, row {line}", 'a quote (") opens a cell and is never closed.')
    return Sheet(str(path), "", rows, separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    padded = f'{separator} "' in text
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=padded)


def _fit(sample: str, separator: str, recognised: Callable[[list[str]], int]) -> tuple[int, int]:
    rows = [cells for cells in islice(_records(sample, separator), _SAMPLE_ROWS) if len(cells) > 1]
    widths = Counter(map(len, rows))
    headers = max(map(recognised, rows), default=0)
    return headers if headers > 1 else 0, max(widths.values(), default=0)
