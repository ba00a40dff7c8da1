"""Sorts a table's rows into data and trimmings, and settles what its doubtful columns hold."""

import re

from paretime.formats.result import Remarks, refusal
from paretime.formats.table.cells.numbers import is_nothing
from paretime.formats.table.cells.references import link_ends
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column, Table
from paretime.formats.table.detection.words import wording
from paretime.formats.table.entries import TIME_MEANINGS, choose_labels, is_total
from paretime.formats.table.modes import CRASH_PRICES, CRASH_TIMES, settle_options
from paretime.formats.table.resources import Resources
from paretime.formats.table.settings import setting_of
from paretime.formats.table.sheets import Row

_DECORATION = re.compile(r"[-=:_+ ]*|```\w*")


class Layout:
    """Takes every row that is no activity or group out of the table."""

    def __init__(self, cells: Cells) -> None:
        self._cells, table = cells, cells.table
        self.settings: list[Row] = []
        self.options = [0]
        self._limits: Row | None = None
        self._adopt_unnamed_labels()
        self._labels = table.all("id", "activity", "name", "wbs")
        self._links = table.all("predecessors", "successors")
        self._times = [column.index for column in table.all(*TIME_MEANINGS)]
        self._headers = [column.header.partition("(")[0].strip() for column in table.columns]
        table.rows = [self._fitted(row) for row in table.rows if self._is_data(row)]
        self.key, self.name = choose_labels(table)

    def settle(self, resources: Resources) -> None:
        """Decide on the columns whose meaning depends on their cells or on each other."""
        table = self._cells.table
        resources.settle_columns(table, self._limits)
        if self._limits:
            resources.read_limits(self._cells, self._limits)
        settle_options(table)
        self.options = sorted({column.option for column in table.all(*TIME_MEANINGS)} or {0})
        for meaning in ("predecessors", "successors"):
            columns = table.all(meaning)
            for column in columns:
                column.meaning = meaning if column.doubt == columns[0].doubt else ""
        for column in table.all("link_type"):
            texts = {row.text(column.index) for row in table.rows}
            if column.doubt > 0 and not all(is_nothing(t) or link_ends(t) for t in texts):
                column.meaning = ""
        prices = [column for column in table.all(*CRASH_PRICES) if table.is_filled(column)]
        for column in [] if table.one(*CRASH_TIMES) else prices:
            if column.doubt <= 0:
                raise refusal(
                    table.sheet.where,
                    f"{column.title} prices crashing, but no column says how far it goes. Name one "
                    "with --column crash_duration=HEADER (the shortest time) or --column "
                    "max_reduction=HEADER (the time that can be cut).",
                )
            column.meaning = ""

    def _adopt_unnamed_labels(self) -> None:
        """Without a known header for them, the first column that is left holds the ids."""
        table = self._cells.table
        if table.one("id", "activity", "wbs") is None:
            column = next((c for c in table.columns if table.is_filled(c)), None)
            if column and not column.meaning and not (table.one("name") and column.header):
                column.meaning, column.doubt = "activity", 9

    def _is_data(self, row: Row) -> bool:
        filled = row.filled()
        if all(map(_DECORATION.fullmatch, filled)) or (
            filled[1:] and all(map(self._heads, filled))
        ):
            return False
        if filled[0].startswith("#") and len(filled) == 1:
            return False
        if len(filled) <= 2 and self._is_setting(row):
            self.settings.append(row)
            return False
        timed = any(map(row.text, self._times))
        if not timed and len(filled) > 1 and self._is_limits(filled):
            self._limits = row
            return False
        if is_total(row, self._cells.table, self._labels, self._links):
            self._cells.reading.remarks.add(
                "These rows are skipped as totals: {}.", str(row.number)
            )
            return False
        return True

    def _heads(self, text: str) -> bool:
        return text.partition("(")[0].strip() in self._headers

    @staticmethod
    def _is_setting(row: Row) -> bool:
        setting = setting_of(row)
        return setting is not None and setting[0] in ("indirect_cost", "late_penalty")

    @staticmethod
    def _is_limits(filled: list[str]) -> bool:
        return any(
            not said.unknown and said.concepts & {"capacity", "max"}
            for said in map(wording, filled)
        )

    def _fitted(self, row: Row) -> Row:
        """Return the row at the header's width. Only a last column of links may run over."""
        columns = self._cells.table.columns
        if not any(row.cells[len(columns) :]):
            return row
        last = next(column for column in reversed(columns) if column.header or column.meaning)
        if last.meaning in ("predecessors", "successors", "resources"):
            return Row(row.number, [*row.cells[: last.index], ",".join(row.cells[last.index :])])
        self._cells.fault(
            row,
            f"there are {len(row.cells)} cells under {len(columns)} headers. Put a list, or a "
            "number with a comma in it, in quotes.",
        )
        return row


def warn_of_unused(table: Table, remarks: Remarks) -> None:
    """Name the columns that hold something and were not understood."""
    unused: list[Column] = [
        column
        for column in table.columns
        if not column.meaning and column.doubt != GIVEN and table.is_filled(column)
    ]
    for column in unused:
        remarks.add(
            "These columns are not used: {}. --column MEANING=HEADER says what one holds, and "
            "--capacity HEADER=N makes one a resource.",
            column.header or column.title,
        )
