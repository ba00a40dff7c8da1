"""Writing to the terminal. Text is only ever text here: no markup, no escape codes."""

import json
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from rich.console import Console

    from paretime.reports.tables import Table

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDEST_CELL, _MOST_ROWS = 48, 150


def safe(text: str) -> str:
    """Return `text` on one line, with control and direction characters spelt out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def console(stream: TextIO) -> "Console":
    """Return a console on `stream` that interprets nothing and leaves wrapping to the terminal."""
    from rich.console import Console

    return Console(file=stream, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(text: str = "", style: str = "") -> None:
    """Print one line of the result on standard output."""
    _write(sys.stdout, text, style)


def heading(text: str) -> None:
    """Start a section of the result."""
    say()
    say(text, "bold")


def note(text: str) -> None:
    """Print one line about the work on standard error."""
    _write(sys.stderr, text, "dim")


def warn(text: str) -> None:
    """Print a warning on standard error."""
    _write(sys.stderr, f"warning: {text}", "yellow")


def complain(text: str) -> None:
    """Print an error on standard error, one line for each of its own."""
    for line in text.split("\n"):
        _write(sys.stderr, f"error: {line}", "red")


def print_json(data: Any, *, one_line: bool = False) -> None:
    """Print JSON on standard output: indented for a person, on one line for a program."""
    indent = 2 if sys.stdout.isatty() and not one_line else None
    print(json.dumps(data, indent=indent), flush=True)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, highlighted: Collection[int] = ()
) -> None:
    """Print aligned columns: numbers to the right with equal decimals, `None` as a blank.

    rich's own table takes many seconds for thousands of rows, and cuts numbers short to fit.
    """
    columns = [_column(title, cells) for title, *cells in zip(header, *rows, strict=True)]
    for index, cells in enumerate(zip(*columns, strict=True), start=-1):
        style = "bold" if index < 0 else "cyan" if index in highlighted else ""
        say(("  " + "  ".join(cells)).rstrip(), style)


def _column(title: str, cells: Sequence[Any]) -> list[str]:
    from rich.cells import cell_len

    from paretime.reports import tables

    texts = [_short(text) for text in (title, *tables.texts(cells))]
    numbers = tables.is_numeric(cells)
    widths = [cell_len(text) for text in texts]
    widest = max(widths)
    gaps = [" " * (widest - width) for width in widths]
    return [gap + text if numbers else text + gap for gap, text in zip(gaps, texts, strict=True)]


def _short(text: str) -> str:
    text = safe(text)
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..."


def _write(stream: TextIO, text: str, style: str) -> None:
    encoding = stream.encoding or "utf-8"
    line = safe(text).encode(encoding, "backslashreplace").decode(encoding)
    if style and stream.isatty():
        console(stream).print(line, style=style)
    else:
        print(line, file=stream, flush=True)


def print_some(table: "Table", *, every_row: bool, most: int = _MOST_ROWS) -> None:
    """Print a table, or its beginning if it would flood the screen."""
    shown = table.rows if every_row else table.rows[:most]
    print_table(table.header, shown)
    mention_hidden(len(table.rows) - len(shown))


def mention_hidden(count: int) -> None:
    """Say how many rows were left out, if any."""
    if count:
        say(f"  ... and {count:,} more, which --all prints.", "dim")
