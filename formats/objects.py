"""Python's own objects as files: paths, open files, bytes and data frames."""

import codecs
import math
import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from paretime.formats.result import Source, Upload, refusal
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_BYTES, MAX_LINKS

_SHEET_NAME = re.compile(r"(?!')[^\[\]:*?/\\]{1,31}(?<!')")
_MOST_COLUMNS = 16_384


def source_of(given: Any) -> Source:
    """Return what the readers take for a path, an open file, bytes, a frame or a dict of frames."""
    if isinstance(given, str | PathLike):
        return Path(given)
    if isinstance(given, bytes | bytearray | memoryview):
        return Upload("project", bytes(given))
    if _is_frame(given):
        return _workbook({"Activities": given})
    if isinstance(given, Mapping) and given and all(map(_is_frame, given.values())):
        return _workbook(given)
    if hasattr(given, "read"):
        return _content(given)
    kinds = "a path, an open file, bytes, a data frame or a dict of data frames"
    raise TypeError(f"A project is read from {kinds}, not from {type(given).__name__}.")


def _content(file: Any) -> Upload:
    name = getattr(file, "name", None)
    name = str(name) if isinstance(name, str | PathLike) else "project"
    parts: list[bytes] = []
    size = 0
    try:
        # A stream may return less than is asked for.
        while size <= MAX_BYTES and (part := file.read(MAX_BYTES + 1 - size)):
            if isinstance(part, str):
                part = codecs.BOM_UTF8 * (not parts) + part.encode(errors="replace")
            parts.append(part)
            size += len(part)
    except UnicodeError:
        raise refusal(name, 'is open as text, but is none in that encoding. Use "rb".') from None
    return Upload(name.removesuffix(".gz"), b"".join(parts))


def _is_frame(given: Any) -> bool:
    is_listed = hasattr(given, "itertuples") or hasattr(given, "iter_rows")
    return is_listed and hasattr(given, "columns")


def _workbook(frames: Mapping[Any, Any]) -> Upload:
    from paretime.formats.table.writer import workbook_of

    names = [str(name) for name in frames]
    for name, frame in zip(names, frames.values(), strict=True):
        is_repeated = [each.lower() for each in names].count(name.lower()) > 1
        if is_repeated or not _SHEET_NAME.fullmatch(name):
            raise refusal(quoted(name), "cannot name a sheet. Call it Activities or Resources.")
        if len(frame) > MAX_LINKS or len(frame.columns) >= _MOST_COLUMNS:
            limit = f"{MAX_LINKS:,} rows and {_MOST_COLUMNS - 1:,} columns"
            raise refusal(name, f"is a data frame past the limit of {limit}.")
    sheets = dict(zip(names, map(_rows, frames.values()), strict=True))
    return Upload("frame", workbook_of(sheets))


def _rows(frame: Any) -> list[list[Any]]:
    """Return the header and rows of a pandas or Polars frame. An index that labels is a column."""
    if hasattr(frame, "itertuples"):
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            labels = [name or "ID" for name in frame.index.names]
            if not set(labels) & set(frame.columns):
                frame = frame.rename_axis(labels).reset_index()
        rows = frame.itertuples(index=False, name=None)
    else:
        rows = frame.iter_rows()
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    values = list(rows)
    if _counts_from_zero(header, values):
        ids = frame.index if hasattr(frame, "itertuples") else range(len(values))
        header, values = ["ID", *header], [(k, *row) for k, row in zip(ids, values, strict=True)]
    return [header, *([_cell(value) for value in row] for row in values)]


def _counts_from_zero(header: list[str], rows: list[tuple[Any, ...]]) -> bool:
    """Return whether lists name a row 0, and no column holds ids, so that the index must."""
    from paretime.formats.table.detection.words import wording

    if any(wording(title).concepts & {"id", "number"} for title in header):
        return False
    if rows and header and isinstance(rows[0][0], Real) and wording(header[0]).concepts == {"task"}:
        return False
    lists = (cell for row in rows for cell in row if _is_list(cell))
    return any(isinstance(item, Real) and item == 0 for cell in lists for item in cell)


def _is_list(value: Any) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str | bytes | Mapping)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "yes" if value else "no"
    if isinstance(value, timedelta):
        hours = value.total_seconds() / 3600
        return f"{hours:.15g} hours" if hours % 24 else f"{value.days} days"
    if isinstance(value, Real | Decimal):
        # As text first, so that a 32-bit 0.1 stays 0.1.
        number = float(str(value)) if "/" not in str(value) else float(value)
        return number if math.isfinite(number) else "" if math.isnan(number) else str(number)
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    if isinstance(value, date):
        return value
    if isinstance(value, Mapping):
        return ", ".join(f"{name}[{amount}]" for name, amount in value.items() if amount)
    if _is_list(value):
        return ", ".join(
            str(_cell(item)).removesuffix(".0") if isinstance(item, Real) else str(item)
            for item in value
        )
    return str(value)
