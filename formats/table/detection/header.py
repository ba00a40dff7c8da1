"""A table on a sheet: where its header is, and what each of its columns holds."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from paretime.formats.table.detection.meanings import ACTIVITY_MEANINGS, RESOURCE_MEANINGS, Guess
from paretime.formats.table.detection.words import UNIT_OF, fold, wording
from paretime.formats.table.sheets import Row, Sheet
from paretime.formats.table.workbook import column_letters
from paretime.v1._errors import quoted

HEADER_SEARCH_ROWS = 40
GIVEN = -1
"""The doubt of a meaning that the user gave."""

Guesser = Callable[[list[str]], list[Guess]]
Given = Mapping[str, str]
"""Meanings by the folded header, or column letter, that the user named."""

_NUMERIC = re.compile(r"[\s$€£]*[\d.,]+\s*")
_UNIT_CELL = re.compile(r"[(\[]?\s*(?:in )?([^\W\d]*|[-$€£¥₹%\u2013]|[$€£]/\w+)\s*[)\]]?")


@dataclass(eq=False)
class Column:
    """One column. It has no meaning if it is not used."""

    index: int
    header: str
    meaning: str
    doubt: int
    option: int = 0
    """Which of an activity's options it describes, where they stand side by side; else 0."""

    @cached_property
    def unit(self) -> str:
        """The unit of time that the header names, if any."""
        return wording(self.header).unit

    @property
    def title(self) -> str:
        """The column as messages name it."""
        return quoted(self.header) if self.header else f"column {column_letters(self.index)}"


@dataclass
class Table:
    """The columns and the rows under one header."""

    sheet: Sheet
    columns: list[Column]
    above: list[Row]
    rows: list[Row]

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

    def is_filled(self, column: Column) -> bool:
        """Return whether any row has something in the column."""
        return any(row.text(column.index) for row in self.rows)

    def description(self) -> str:
        """Return how the columns were understood."""
        words = ACTIVITY_MEANINGS | RESOURCE_MEANINGS | {"demand": "demand for a resource"}
        parts = [
            f"{column.title} = {words.get(column.meaning, 'not used')}"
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
        columns = _columns(headers, guesser, given)
        named = {column.meaning for column in columns if column.header}
        known = {(c.meaning, wording(c.header).number) for c in columns if c.meaning and c.header}
        score = len(known) - 0.5 * (height > 1)
        if score > best_score and is_enough(named):
            best, best_score = (first, first + height, headers), score
    if best is None:
        return None
    first, end, headers = best
    if end < len(sheet.rows) and _is_row_of_units(sheet.rows[end]):
        units = [sheet.rows[end].text(index).strip("()[]") for index in range(len(headers))]
        headers = [
            f"{header} ({unit})" if wording(f"({unit})").unit else header
            for header, unit in zip(headers, units, strict=True)
        ]
        end += 1
    width = max(len(row.cells) for row in sheet.rows[first:])
    headers += [""] * (width - len(headers) if not sheet.separator else 0)
    return Table(sheet, _columns(headers, guesser, given), sheet.rows[:first], sheet.rows[end:])


def keep_least_doubtful(table: Table, meaning: str) -> None:
    """Leave one column with this meaning for each option, and take it from the others."""
    seen = Counter[int]()
    for column in table.all(meaning):
        seen[column.option] += 1
        if seen[column.option] > 1:
            column.meaning = ""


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
        if above and spans and above.number + 1 == row.number:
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


def _columns(headers: list[str], guesser: Guesser, given: Given) -> list[Column]:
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


def _is_row_of_units(row: Row) -> bool:
    cells = [_UNIT_CELL.fullmatch(fold(cell)) for cell in row.filled()]
    words = [cell[1] for cell in cells if cell and cell[1].isalpha()]
    plain = all(word in UNIT_OF or not wording(word).unknown for word in words)
    named = any(len(word) > 1 and word in UNIT_OF for word in words) or not words
    return all(cells) and plain and named
