"""Sorts a table's rows into data and trimmings: totals, footers and repeated headers."""

import math
import re

from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Table, rough_sum
from paretime.formats.table.detection.keys import are_codes, is_terminal
from paretime.formats.table.detection.meanings import LABEL_MEANINGS, LINK_MEANINGS, TIME_MEANINGS
from paretime.formats.table.detection.settings import is_measure, settings_in
from paretime.formats.table.detection.words import fold, wording
from paretime.formats.table.sheets import DECORATION, Row

_MAYBE_TOTAL = re.compile("tota|sum|gesamt|razem|итого|всего", re.IGNORECASE)
_SUBTOTAL = re.compile(r"(?:sub|sous)[- ]?tota|zwischensumme|итого")
_OF_A_FOOTER = {"project", "total", "result", "deadline", "due", "max", "capacity", "cost", "time"}
_MOST_SUMMED = 500
_MOST_FOOTERS = 40


class Layout:
    """Takes every row that is no activity or group out of the table."""

    def __init__(self, cells: Cells) -> None:
        self._cells, table = cells, cells.table
        self._remarks = cells.reading.remarks
        self.notes: list[Row] = []
        """The rows that are about the whole project."""
        self.limits: Row | None = None
        """A row of capacities under the demands."""
        if cells.reading.literal:
            return
        self._stack_halves()
        _adopt_unnamed_labels(table)
        self._labels = table.all(*LABEL_MEANINGS)
        self._links = table.all(*LINK_MEANINGS)
        self._times = [column.index for column in table.all(*TIME_MEANINGS)]
        self._headers = [column.header.partition("(")[0].strip() for column in table.columns]
        self._take_footers()
        rows, self._data = table.rows, list[Row]()
        for row in rows:
            if self._is_data(row):
                self._data.append(self._fitted(row))
        table.rows = self._data
        self._mend_short_rows()

    def _stack_halves(self) -> None:
        """Put the parts of a list that is printed side by side under each other."""
        table = self._cells.table
        headed = [column for column in table.columns if column.header]
        names = [re.sub(r"[. _]\d$", "", fold(column.header)) for column in headed]
        size = names.index(names[0], 1) if names[0] in names[1:] else 0
        first = headed[:size]
        if not size or names != names[:size] * (len(names) // size):
            return
        if first[0].meaning not in LABEL_MEANINGS and not any(c.meaning == "id" for c in first):
            return
        parts = [headed[at : at + size] for at in range(0, len(headed), size)]
        rows = [
            Row(row.number, [row.text(column.index) for column in part])
            for part in parts
            for row in table.rows
        ]
        for index, column in enumerate(first):
            column.index = index
        table.columns, table.rows = first, [row for row in rows if any(row.cells)]
        self._remarks.add(
            "The tables side by side have the same headers, and are read as one list."
        )

    def _take_footers(self) -> None:
        """Take the labels with values that close the table."""
        rows = self._cells.table.rows
        first = len(rows)
        while first > max(1, len(rows) - _MOST_FOOTERS) and _is_label_and_value(rows[first - 1]):
            first -= 1
        key = self._labels[0].index if self._labels else 0
        body, apart = [], False
        keys = [row.text(key) for row in rows[: max(first, len(rows) // 2)][:200]]
        coded = are_codes(keys) and all(keys[-3:])
        for before, row in zip(rows[first - 1 :], rows[first:], strict=False):
            apart = apart or row.number > before.number + 1
            foreign = coded and not (row.text(key) and are_codes([row.text(key)]))
            if self._is_footer(row, apart, foreign):
                self.notes.append(row)
                continue
            body.append(row)
            is_last = row is rows[-1] and row.number > before.number + 1
            if is_last and not coded and any(map(row.text, self._times)):
                sentence = "These rows stand apart under the table, and count as activities: {}."
                self._remarks.add(sentence, row.filled()[0])
        rows[first:] = body

    def _is_footer(self, row: Row, apart: bool, foreign: bool) -> bool:
        """`foreign` says that the row has no id like those above it."""
        label = row.filled()[0]
        if is_terminal(label) and not any(map(date_readings, row.cells)):
            return False
        if any(setting.name for setting in settings_in(row)):
            return apart or foreign
        if not apart or _MAYBE_TOTAL.search(label):
            return False
        said = wording(label)
        about = said.concepts & _OF_A_FOOTER and (not said.unknown or "result" in said.concepts)
        return bool(foreign or about or label.endswith(":"))

    def _is_data(self, row: Row) -> bool:
        filled = row.filled()
        if all(map(DECORATION.fullmatch, filled)) or (filled[1:] and all(map(self._heads, filled))):
            return False
        if filled[0].startswith("#") and len(filled) == 1:
            return False
        if len(filled) < 5 and len(filled[0]) > 5 and _is_label_and_value(row):
            setting = next(iter(settings_in(row)), None)
            priced = setting and setting.name in ("indirect_cost", "late_penalty")
            if priced and not wording(filled[0]).unknown:
                self.notes.append(row)
                return False
        timed = any(map(row.text, self._times))
        if not timed and len(filled) > 1 and _is_limits(filled):
            self.limits = row
            return False
        if self._is_total(row):
            self._remarks.add("These rows are skipped as totals: {}.", str(row.number))
            return False
        return True

    def _heads(self, text: str) -> bool:
        return text.partition("(")[0].strip() in self._headers

    def _is_total(self, row: Row) -> bool:
        texts = [text for column in self._labels if (text := row.text(column.index))]
        if texts and not any(map(_MAYBE_TOTAL.search, texts)):
            return False
        if not texts and all(map(quantity, row.filled())):
            return self._sums_those_above(
                row, least=2, strict=row is not self._cells.table.rows[-1]
            )
        texts = texts or [text for text in row.filled() if not quantity(text)][:1]
        totals = [said for said in map(wording, texts) if "total" in said.concepts]
        if not totals or not all(is_nothing(row.text(c.index)) for c in self._links):
            plain = {"total", "project", "cost", "time", "normal", "crash"}
            return len(totals) == len(texts) and all(
                said.concepts <= plain and not said.unknown for said in totals
            )
        # Beside a blank id, "Total groundworks" is a total. "Total station" may be an activity.
        named = len(totals) == len(texts) and not any(said.unknown for said in totals)
        has_id = len(totals) < len(texts) or (row.text(0) not in ("", *texts))
        loose = not has_id and len(texts) < len(self._labels)
        if named or loose or any(_SUBTOTAL.search(fold(text)) for text in texts):
            return True
        if self._sums_those_above(row, least=1 + has_id, strict=has_id):
            return True
        if has_id:
            return False
        sentence = (
            "These rows say total, but do not add up those above, so they are activities: {}."
        )
        self._remarks.add(sentence, texts[-1])
        return False

    def _sums_those_above(self, row: Row, least: int, strict: bool) -> bool:
        """If `strict`, both the cost and the duration must add up, where the row has them."""
        table, fits = self._cells.table, []
        for columns in (table.all("cost"), table.all(*TIME_MEANINGS)[:1]):
            if total := rough_sum(row, columns):
                added, counts = 0.0, set()
                above = self._data if row is table.rows[-1] else self._data[-_MOST_SUMMED:]
                for count, each in enumerate(reversed(above), 1):
                    added += rough_sum(each, columns)
                    if added > total + 1:
                        break
                    if math.isclose(added, total, abs_tol=0.011) and count >= least:
                        counts.add(count)
                fits.append(counts)
            least = least if total else 2
        if strict:
            return bool(table.one("cost") and fits and set.intersection(*fits))
        return bool(fits and fits[0])

    def _fitted(self, row: Row) -> Row:
        """Return the row at the header's width. Only a last column of links may run over."""
        columns = self._cells.table.columns
        if not any(row.cells[len(columns) :]):
            return row
        last = next(column for column in reversed(columns) if column.header or column.meaning)
        if last.meaning in (*LINK_MEANINGS, "links", "resources"):
            return Row(row.number, [*row.cells[: last.index], ",".join(row.cells[last.index :])])
        self._cells.fault(
            row,
            f"there are {len(row.cells)} cells under {len(columns)} headers. Put a list, or a "
            "number with a comma in it, in quotes.",
        )
        return row

    def _mend_short_rows(self) -> None:
        """Find the rows of a text file that have lost a separator, so that their cells slide."""
        table = self._cells.table
        width = max((column.index + 1 for column in table.columns if column.header), default=0)
        timed = [row for row in table.rows if len(row.filled()) > 1]
        short = [row for row in timed if len(row.cells) < width]
        if not table.sheet.separator or not short:
            return
        whole = [row for row in timed[:_MOST_SUMMED] if len(row.cells) >= width]
        names = {column.index for column in table.all("name", "resources", "ignore", "")}
        spaced = {at for row in whole for at, cell in enumerate(row.cells) if _gap(cell)} | names
        last = table.columns[width - 1]
        needed = len(whole) > len(short) and all(row.text(last.index) for row in whole)
        needed = needed and last.meaning in ("cost", "crash_cost", *TIME_MEANINGS)
        for at, row in enumerate(table.rows):
            if len(row.cells) >= width or len(row.filled()) < 2 or not whole:
                continue
            gaps = [
                (k, gap) for k, c in enumerate(row.cells) if k not in spaced and (gap := _gap(c))
            ]
            if len(gaps) == 1 and len(whole) >= len(short):
                [(k, gap)] = gaps
                cells = [*row.cells[:k], gap[1], gap[2], *row.cells[k + 1 :]]
                table.rows[at] = Row(row.number, cells)
                self._remarks.add(
                    f"In row {row.number} a separator is missing, so {{}} is read as two cells.",
                    row.cells[k],
                )
            elif needed and len(row.cells) == width - 1:
                self._remarks.add(
                    f"Check row {row.number}: it is one cell short, so its cells may stand under "
                    "the wrong headers."
                )


def _gap(cell: str) -> re.Match[str] | None:
    """Match two values with a space between them, but no list, time with its unit, or name."""
    match = re.fullmatch(
        r"([A-Z]{0,3}[\d.]*|-|[\w,]+,\w+) +([-$€£]|[$€£]?[A-Z\d][A-Z\d.,; ]*)", cell
    )
    part = match and quantity(cell)
    return None if part and (part.unit or part.currency) else match


def _adopt_unnamed_labels(table: Table) -> None:
    """Without a known header for them, the first column that is left holds the ids."""
    if table.one("id", "activity", "wbs") is None:
        column = next((c for c in table.columns if table.is_filled(c)), None)
        if column and not column.meaning and not (table.one("name") and column.header):
            column.meaning, column.doubt = "activity", 9


def _is_label_and_value(row: Row) -> bool:
    filled = row.filled()
    if len(filled) > 2 and all(map(date_readings, filled[:0:-1])):
        return bool(wording(filled[0]).concepts & {"holiday", "closure"})
    return len(filled) < 5 and len(filled) - sum(map(is_measure, filled[1:])) <= 2


def _is_limits(filled: list[str]) -> bool:
    return any(
        not said.unknown and said.concepts & {"capacity", "max"} for said in map(wording, filled)
    )
