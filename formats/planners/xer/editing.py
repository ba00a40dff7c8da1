"""Changing cells of an XER file, and keeping every other byte."""

import codecs
import re
from collections import defaultdict
from datetime import datetime

from paretime.formats.planners.xer.tables import Row, column_places, records
from paretime.formats.text.decoding import marked_encoding

Value = str | float | datetime

_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")
_BIG_ENDIAN = {codecs.BOM_UTF16_BE: "utf-16-be", codecs.BOM_UTF32_BE: "utf-32-be"}


class XerEditor:
    """Collects changes, which may be ASCII only, as the file's code page is not known for sure."""

    def __init__(self, data: bytes, decimal_mark: str) -> None:
        self._encoding, self._decimal_mark = _lossless_encoding(data), decimal_mark
        self._parts = _LINE_END.split(data.decode(self._encoding))
        self._changes: dict[int, dict[str, str]] = defaultdict(dict)
        self._added: dict[str, list[dict[str, str]]] = defaultdict(list)

    def put(self, row: Row, **values: Value) -> None:
        """Set cells. A column that the table lacks is added."""
        self._changes[row.line].update(self._texts(values))

    def refresh(self, row: Row, **values: Value) -> None:
        """Set those cells that hold a value."""
        self.put(row, **{column: value for column, value in values.items() if row[column]})

    def add(self, table: str, **values: Value) -> None:
        """Append a row, and the table too if the file lacks it."""
        self._added[table].append(self._texts(values))

    def result(self) -> bytes:
        """Return the changed file."""
        parts, added = [*self._parts, ""], dict(self._added)
        newline = parts[1] or "\r\n"
        tables: list[list[tuple[int, str]]] = [[]]
        for line, record in records(self._parts[::2]):
            tables += [[]] if record[:2] in ("%T", "%E") else []
            tables[-1].append((line, record))
        for (_, title), *rest in filter(None, tables):
            if title.startswith("%T") and rest:
                self._change_table(parts, rest, added.pop(title[2:].strip().upper(), []), newline)
        lines = []
        for table, rows in added.items():
            lines += [f"%T\t{table}", "\t".join(["%F", *rows[0]])]
            lines += ["\t".join(["%R", *row.values()]) for row in rows]
        line, last = tables[-1][0]
        if last.startswith("%E"):
            parts[2 * line - 2] = newline.join([*lines, parts[2 * line - 2]])
        elif lines:
            parts.append(newline.join(["", *lines, ""]))
        return "".join(parts).encode(self._encoding)

    def _change_table(
        self,
        parts: list[str],
        table: list[tuple[int, str]],
        added: list[dict[str, str]],
        newline: str,
    ) -> None:
        (head, header), *rows = table
        names = header.rstrip("\t ").split("\t")
        places = column_places(names)
        changes = [*(self._changes.get(line, {}) for line, _ in rows), *added]
        new = list(
            dict.fromkeys(name for change in changes for name in change if name not in places)
        )
        if new:
            names += new
            parts[2 * head - 2], places = "\t".join(names), column_places(names)
        last = 2 * head - 2
        for line, record in rows:
            last, count = 2 * line - 2, 2 * record.count("\n") + 1
            if new or self._changes.get(line) or count > 1:
                cells = "".join(parts[last : last + count]).split("\t")
                if new or self._changes.get(line):
                    cells += [""] * (len(names) - len(cells))
                for name, text in self._changes.get(line, {}).items():
                    cells[places[name]] = text
                parts[last : last + count] = ["\t".join(cells), *[""] * (count - 1)]
        for row in added:
            cells = [row.get(name.strip().lower(), "") for name in names[1:]]
            parts[last] += newline + "\t".join(["%R", *cells])

    def _texts(self, values: dict[str, Value]) -> dict[str, str]:
        return {column: self._text(value) for column, value in values.items()}

    def _text(self, value: Value) -> str:
        if isinstance(value, datetime):
            return value.isoformat(" ", "minutes")
        if isinstance(value, str):
            return value
        return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", self._decimal_mark)


def _lossless_encoding(data: bytes) -> str:
    """Return an encoding that shows the tabs and line ends, and writes the same bytes back."""
    encoding = marked_encoding(data) or "utf-8"
    if encoding == "utf-8":
        return "latin-1"
    if encoding.endswith(("-le", "-be")):
        return encoding
    return next((e for mark, e in _BIG_ENDIAN.items() if data.startswith(mark)), f"{encoding}-le")
