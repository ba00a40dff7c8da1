"""A table on a sheet: where its header is, and what each of its columns holds."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from paretime.formats.result import ColumnUse
from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import is_nothing, quantity, rough_value
from paretime.formats.table.detection.meanings import DESCRIPTIONS, TIME_MEANINGS, Guess
from paretime.formats.table.detection.words import fold, time_unit, wording
from paretime.formats.table.sheets import Row, Sheet
from paretime.formats.table.workbook import column_letters
from paretime.v1._errors import quoted

HEADER_SEARCH_ROWS = 40
GIVEN = -1
"""The doubt of a meaning that the user gave."""

Guesser = Callable[[list[str]], list[Guess]]
Given = Mapping[str, str]
"""Meanings by the folded header, or column letter, that the user named."""

_SAMPLE_ROWS = 8
_CONFIRMED = 100
_NUMERIC = re.compile(r"[\s$€£]*[\d.,]+\s*")
_SIGNS = re.compile(r"[-$€£¥₹%\u2013]")


@dataclass(eq=False)
class Column:
    """One column. It has no meaning if it is not used."""

    index: int
    header: str
    meaning: str
    doubt: int
    option: int = 0
    """Which of an activity's options it describes, where they stand side by side; else 0."""
    holds: str = ""
    """`links`, `durations` or `costs`, if it is not used although it looks like those."""

    @cached_property
    def unit(self) -> str:
        """The unit of time that the header names, if any."""
        return wording(self.header).unit

    @cached_property
    def elapsed(self) -> bool:
        """Whether the header says that its time runs through nights and weekends."""
        return wording(self.header).elapsed

    @cached_property
    def scale(self) -> float:
        """What the header says that its sums of money are in."""
        return wording(self.header).scale

    @property
    def concepts(self) -> frozenset[str]:
        """What the header's words stand for."""
        return wording(self.header).concepts

    @property
    def name(self) -> str:
        """The header or, without one, the column's letter."""
        return self.header or f"column {column_letters(self.index)}"

    @property
    def title(self) -> str:
        """The column as messages name it."""
        return quoted(self.header) if self.header else self.name


@dataclass
class Table:
    """The columns and the rows under one header."""

    sheet: Sheet
    columns: list[Column]
    above: list[Row]
    rows: list[Row]
    header_row: int = 0
    """The number of the header's last row."""

    @cached_property
    def json(self) -> Column | None:
        """The column of the fields that no other column holds."""
        return self.one("json")

    def all(self, *meanings: str) -> list[Column]:
        """Return the columns with these meanings, the least doubtful first."""
        found = (column for column in self.columns if column.meaning in meanings)
        return sorted(found, key=lambda column: column.doubt)

    def one(self, *meanings: str) -> Column | None:
        """Return the least doubtful column with one of these meanings."""
        return next(iter(self.all(*meanings)), None)

    def at(self, row: Row) -> str:
        """Return where a row stands."""
        return f"{self.sheet.where}, row {row.number}"

    def texts(self, column: Column) -> list[str]:
        """Return a column's cells."""
        return [row.text(column.index) for row in self.rows]

    def values(self, column: Column) -> set[str]:
        """Return the different things that a column holds, other than blanks and dashes."""
        return {text for text in set(self.texts(column)) if not is_nothing(text)}

    def is_filled(self, column: Column) -> bool:
        """Return whether any row has something in the column."""
        return any(row.text(column.index) for row in self.rows)

    def uses(self, kind: str) -> list[ColumnUse]:
        """Return each column with its meaning, as `--column` names it, and its first cells."""
        renamed = {"activities": {"activity": "id"}, "resources": {"resource": "resource_id"}}
        uses = []
        for column in self.columns:
            texts = (row.text(column.index) for row in self.rows[:HEADER_SEARCH_ROWS])
            samples = [text[:80] for text in dict.fromkeys(texts) if text][:3]
            if column.header or samples:
                meaning = renamed.get(kind, {}).get(column.meaning, column.meaning)
                said = DESCRIPTIONS.get(column.meaning, "")
                place = kind, self.sheet.name, column_letters(column.index), str(column.header)
                uses.append(ColumnUse(*place, meaning * bool(said), said or "not used", samples))
        return uses

    def description(self) -> str:
        """Return how the columns were understood."""
        parts = [
            f"{column.title} = {DESCRIPTIONS.get(column.meaning, 'not used')}"
            + (f" of option {column.option}" if column.option and column.meaning else "")
            for column in self.columns
            if column.header or column.meaning
        ]
        return f"{self.sheet.where}: {', '.join(parts)}."


def find_table(
    sheet: Sheet, guesser: Guesser, given: Given, is_enough: Callable[[Collection[str]], bool]
) -> Table | None:
    """Return the table under the header that says most, if one says enough."""
    best, best_score = None, 0.0
    for first, height, headers in _candidates(sheet.rows[:HEADER_SEARCH_ROWS], guesser):
        columns = columns_of(headers, guesser, given)
        named = {column.meaning for column in columns if column.header}
        known = {(c.meaning, wording(c.header).number) for c in columns if c.meaning and c.header}
        score = len(known) - 0.5 * (height > 1)
        if not is_enough(named):
            continue
        score += _CONFIRMED * has_times(columns, sheet.rows[first + height :][:_SAMPLE_ROWS])
        if score > best_score:
            best, best_score = (first, first + height, headers), score
    if best is None:
        return None
    first, end, headers = best
    if end < len(sheet.rows) and is_row_of_units(sheet.rows[end]):
        units = [sheet.rows[end].text(index).strip("()[]") for index in range(len(headers))]
        headers = [
            f"{header} ({unit})" if _is_measure(unit) else header
            for header, unit in zip(headers, units, strict=True)
        ]
        end += 1
    width = max(len(row.cells) for row in sheet.rows[first:])
    headers += [""] * (width - len(headers) if not sheet.separator else 0)
    columns, rows = columns_of(headers, guesser, given), sheet.rows
    return Table(sheet, columns, rows[:first], rows[end:], rows[end - 1].number)


def rough_sum(row: Row, columns: list[Column]) -> float:
    """Return the sum of a row's numbers in these columns, as evidence on what the row is."""
    return sum(rough_value(row.text(column.index)) or 0 for column in columns if column.option < 2)


def has_times(columns: list[Column], rows: list[Row]) -> bool:
    """Return whether the rows bear a header out, with a length or a date where it says so."""
    if columns[0].meaning == "calendar":
        return False
    times = [column.index for column in columns if column.meaning in TIME_MEANINGS]
    if times:
        return any(quantity(row.text(index)) for row in rows for index in times)
    ends = [column.index for column in columns if column.meaning in ("finish", "to_node")]
    named = any(column.meaning in ("id", "activity") for column in columns)
    return named and any(date_readings(row.text(index)) for row in rows for index in ends)


def _candidates(rows: list[Row], guesser: Guesser) -> Iterator[tuple[int, int, list[str]]]:
    """Yield each row that could be a header, alone and with the row above it."""
    for position, row in enumerate(rows):
        filled = row.filled()
        if 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled) > len(filled):
            continue
        headers = [" ".join(row.text(index).split()) for index in range(len(row.cells))]
        yield position, 1, headers
        above = rows[position - 1] if position else None
        spans = above and (len(above.filled()) > 1 or not above.cells[0])
        if above and spans and above.number + 1 == row.number and not any(map(quantity, filled)):
            yield position - 1, 2, _joined(above, headers, guesser)


def _joined(above: Row, lower: list[str], guesser: Guesser) -> list[str]:
    """Return each header with the group name over it, where the two say more together."""
    headers, group = [], ""
    for index in range(max(len(lower), len(above.cells))):
        own = lower[index] if index < len(lower) else ""
        group = " ".join(above.text(index).split()) or (group if own else "")
        both = f"{group} {own}".strip()
        said, alone = wording(both), guesser([own])[0].meaning
        if wording(group).concepts == {"resource"} and own and not alone:
            headers.append(f"{own} (resource)")
        elif not own or (not said.unknown and _adds_to(alone, guesser([both])[0].meaning)):
            headers.append(both)
        else:
            headers.append(own)
    return headers


def _adds_to(alone: str, together: str) -> bool:
    labels = ("id", "activity", "name", "predecessors", "successors", "resources", "ignore")
    return bool(together) and alone not in labels


def columns_of(headers: list[str], guesser: Guesser, given: Given) -> list[Column]:
    """Return the columns under these headers."""
    columns = []
    folded = [fold(header) for header in headers]
    for index, (header, guess) in enumerate(zip(headers, guesser(headers), strict=True)):
        letter = column_letters(index).lower()
        meaning = given.get(folded[index]) or given.get(fold(header.rpartition(" (")[0]))
        meaning = meaning or (given.get(letter) if letter not in folded else None)
        if header.endswith(" (resource)"):
            guess = Guess("resources")
        columns.append(Column(index, header, *(Guess(meaning, GIVEN) if meaning else guess)))
    overruled = {column.meaning for column in columns if column.doubt == GIVEN}
    for column in columns:
        if column.doubt != GIVEN and column.meaning in overruled - {"ignore", "resources"}:
            column.meaning = ""
    return columns


def _is_measure(text: str) -> bool:
    said = wording(f"({text})")
    return bool(said.unit) or said.scale > 1


def is_row_of_units(row: Row) -> bool:
    """Return whether a row holds only such cells as days, $ and %."""
    cells = [cell.strip("()[]") for cell in row.filled() if not _SIGNS.fullmatch(cell.strip("()"))]
    numbered = [cell for cell in cells if re.search(r"\d", cell)]
    if any(wording(cell).scale == 1 or rough_value(cell) for cell in numbered):
        return False
    plain = all(time_unit(cell) or not wording(cell).unknown for cell in cells)
    return plain and (not cells or any(len(cell) > 1 and _is_measure(cell) for cell in cells))
